//! Retries, and the proof of delivery on the chase list and in the log.

use bayboard::{
    actions::messages,
    rules::{access::Actor, facts::Delivery},
    values::Role,
};

use super::wired::{ANA, Wired};
use crate::{
    channels::mocks::{http::Reply, twilio::error},
    on_both_databases,
    support::{Backend, PASSWORD, assert_has, assert_lacks},
};

on_both_databases!(
    temporary_failures_are_retried_with_back_off,
    each_state_shows_on_the_chase_list_and_in_the_log,
);

fn temporary_failures_are_retried_with_back_off(backend: Backend) {
    let region = Wired::start(backend);
    region.ana();
    region.declare();
    let gaps = [2, 4, 8, 15, 30];
    gaps.iter().for_each(|_| region.twilio.reply_next(Reply::new(503, "")));
    region.assert_quiet();

    for (tries, gap) in (1..).zip(gaps) {
        assert_eq!(region.state(0).0, Delivery::Queued);
        region.wait(&format!("{}s", gap / 2));
        region.send();
        assert_eq!(region.twilio.requests(), tries);
        region.wait(&format!("{}s", gap - gap / 2));
        region.send();
        assert_eq!(region.twilio.requests(), tries + 1);
    }
    assert_eq!(region.state(0), (Delivery::Sent, String::new()));
}

fn each_state_shows_on_the_chase_list_and_in_the_log(backend: Backend) {
    let region = Wired::start(backend);
    region.ana();
    region.declare();
    let coordinator = region.coordinator();
    let assert_shown = |on_chase_list: &str, in_log: &str| {
        let chase_list = coordinator.get("/overview").text("#beds-1-bayview .reach");
        assert_has(chase_list, &format!("Text to Ana Reyes {on_chase_list} 14:00"));
        assert_has(coordinator.get("/messages").text("#message-1"), in_log);
    };
    assert_shown("queued", "Queued Text to Ana Reyes");

    region.twilio.reply_next(error(400, 21408, "Region not enabled"));
    region.assert_quiet();
    assert_shown("failed", "21408");
    assert_has(coordinator.get("/overview").text("#beds-1-bayview .reach"), "21408");
    assert!(coordinator.get("/messages?only=failed").has("#message-1"));
    assert!(!coordinator.get("/messages?only=sent").has("#message-1"));
    region.wait("30s");
    region.assert_quiet();

    assert_eq!(
        coordinator.get("/messages").press("Try again").flash(),
        "The message is queued again."
    );
    let text = region.send_one();
    assert_shown("sent", "Sent Text to Ana Reyes");
    region.report(&text, "delivered");
    assert_shown("delivered", "Delivered Text to Ana Reyes");
    assert_lacks(coordinator.get("/messages").body, "/a/1-");
}

#[test]
fn a_message_that_keeps_failing_is_given_up_and_cannot_be_retried_too_late() {
    let region = Wired::start(Backend::Sqlite);
    region.cora();
    region.declare();
    ["bayview", "cedar", "dunes"].into_iter().for_each(|hospital| region.answer(hospital));
    region.twilio.reply_next(Reply::new(503, ""));
    region.assert_quiet();
    region.wait("1h");
    region.assert_quiet();
    let why = "Gave up: Twilio answered 503 Service Unavailable";
    assert_eq!(region.state(0), (Delivery::Failed, why.to_owned()));

    assert_lacks(region.coordinator().get("/messages").text("main"), "Try again");
    let refused = region.site.app.write(&Actor::cli(), |tx| messages::retry(tx, 1.into()));
    assert_has(
        refused.unwrap_err().to_string(),
        "It is too late to be of use, so it was not sent again.",
    );
}

#[test]
fn an_administrator_sends_a_test_and_sees_which_channels_are_missing() {
    let region = Wired::start(Backend::Sqlite);
    let admin = region.stranger();
    admin.sign_in(&region.account(Role::Admin, None), PASSWORD);
    let test = |channel, address| {
        admin.get("/messages").form("test").set("channel", channel).set("address", address).submit()
    };
    assert_has(test("text", "the desk").error_for("address"), "must be one phone number");
    for (channel, address) in [("text", ANA), ("voice", ANA), ("email", "ana@example.org")] {
        assert_eq!(test(channel, address).flash(), "The test is queued.");
    }
    let words = "Test from the My region hospital board. Nothing has happened.";
    assert_eq!(region.told(), [format!("{ANA} {words}"), format!("{ANA} call")]);

    let log = admin.get("/messages");
    assert_has(log.text(".heading"), "Email: not set up");
    assert_has(log.text("#message-3"), "This channel is not set up");
}

#[test]
fn the_log_is_not_for_hospitals_or_crews() {
    let region = Wired::start(Backend::Sqlite);
    region.ana();
    region.declare();
    assert_eq!(region.nurse("cedar").get("/messages").status, 403);
    assert_lacks(region.stranger().get("/messages").body, ANA);
    assert!(!region.coordinator().get("/messages").has("form#test"));
}
