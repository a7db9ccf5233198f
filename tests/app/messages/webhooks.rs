//! Dispatch systems and pagers.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    thread,
    time::Duration,
};

use bayboard::{
    outbox::{
        SENDERS_PER_CHANNEL,
        channels::webhook::{AddressGuard, Webhooks},
    },
    rules::facts::Delivery,
};
use serde_json::json;

use super::wired::Wired;
use crate::{
    channels::mocks::http::Reply,
    on_both_databases,
    support::{Backend, assert_has, assert_lacks},
};

on_both_databases!(a_slow_or_dead_receiver_holds_up_no_other);

fn a_slow_or_dead_receiver_holds_up_no_other(backend: Backend) {
    let region = Wired::start(backend);
    let [slow, dead, healthy] = ["Slow", "Dead", "Healthy"].map(|name| region.receiver(name));
    slow.delay_replies(Duration::from_secs(600));
    // Enough to take every sender, if one address could.
    let each = SENDERS_PER_CHANNEL + 1;
    for number in 0..each {
        dead.reply_next(Reply::new(503, ""));
        region.declare_named(&format!("Fire {number}"), false);
    }

    let (outbox, stopping) = (region.site.outbox.clone(), Arc::new(AtomicBool::new(false)));
    let stop = stopping.clone();
    let workers = thread::spawn(move || outbox.run(&|| stopping.load(Ordering::Relaxed)));
    healthy.await_requests(each);
    slow.await_requests(1);
    assert_eq!((healthy.received().len(), slow.requests(), dead.received().len()), (each, 1, 0));

    stop.store(true, Ordering::Relaxed);
    drop(slow);
    workers.join().unwrap();
}

#[test]
fn a_receiver_gets_signed_json_in_which_markup_stays_text() {
    let region = Wired::start(Backend::Sqlite);
    let receiver = region.receiver("County dispatch");
    region.declare_named("<b>\"},\\\n\"drill\": true", false);
    region.send();

    let data = json!({
        "text": "Level 1 MCI declared: <b>\"},\\ \"drill\": true.",
        "drill": false, "hospital": null, "posting": null, "incident": 1, "duty": null,
    });
    let payload =
        json!({ "type": "incident.declared", "timestamp": "2026-01-15T22:00:00Z", "data": data });
    assert_eq!(receiver.received()[0].body, payload);
    assert_eq!(region.state(0).0, Delivery::Delivered);

    let coordinator = region.coordinator();
    let log = coordinator.get("/messages");
    assert_has(log.text("#message-1 p"), "<b>");
    assert_lacks(log.body, "path-secret");
}

#[test]
fn a_retry_heeds_retry_after_and_keeps_its_id() {
    let region = Wired::start(Backend::Sqlite);
    let receiver = region.receiver("County dispatch");
    receiver.reply_next(Reply::new(429, "").header("retry-after", "400"));
    region.post("cedar", "ed-diversion");
    for (wait, requests) in [("1s", 1), ("399s", 1), ("1s", 2)] {
        region.wait(wait);
        region.send();
        assert_eq!(receiver.requests(), requests);
    }

    // As if the process had died before it could store the outcome.
    region.database.execute("UPDATE messages SET delivery = 'queued'").unwrap();
    region.wait("20s");
    region.send();
    let received = receiver.received();
    assert_eq!(received[0].id, received[1].id);
    assert_eq!(received[1].timestamp - received[0].timestamp, 20);
}

#[test]
fn a_receiver_that_is_gone_gets_nothing_more() {
    let region = Wired::start(Backend::Sqlite);
    let receiver = region.receiver("County dispatch");
    receiver.reply_next(Reply::new(410, ""));
    region.post("cedar", "ed-diversion");
    region.post("dunes", "ed-diversion");
    region.send();
    region.post("bayview", "ed-diversion");
    region.send();
    assert_eq!((receiver.requests(), region.state(0).0), (1, Delivery::Failed));
}

#[test]
fn a_private_address_is_refused_without_connecting_unless_allowed() {
    let region = Wired::start_with(Backend::Sqlite, "standard", |options| {
        options.services.webhooks = Some(Webhooks::new(AddressGuard::new(Vec::new())));
    });
    let receiver = region.receiver("On this machine");
    region.post("cedar", "ed-diversion");
    region.send();
    let (delivery, why) = region.state(0);
    assert_eq!((delivery, receiver.requests()), (Delivery::Failed, 0));
    assert_has(why, "The webhook's address");
}
