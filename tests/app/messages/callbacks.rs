//! What Twilio reports back.

use bayboard::rules::facts::Delivery;

use super::wired::{PUBLIC, Wired};
use crate::{
    channels::mocks::{http::Reply, twilio::signed_callback},
    on_both_databases,
    support::{Backend, assert_has},
};

on_both_databases!(
    repeated_and_late_reports_do_not_undo_a_delivery,
    a_report_about_an_earlier_attempt_does_not_fail_a_retry,
);

fn region_with_a_text_queued(backend: Backend) -> Wired {
    let region = Wired::start(backend);
    region.ana();
    region.declare();
    region
}

fn repeated_and_late_reports_do_not_undo_a_delivery(backend: Backend) {
    let region = region_with_a_text_queued(backend);
    let text = region.send_one();
    region.report(&text, "sending");
    assert_eq!(region.state(0).0, Delivery::Sent);
    for status in ["delivered", "sent", "delivered", "queued", "undelivered", "something-new"] {
        region.report(&text, status);
        assert_eq!(region.state(0), (Delivery::Delivered, String::new()), "{status}");
    }
}

fn a_report_about_an_earlier_attempt_does_not_fail_a_retry(backend: Backend) {
    let region = region_with_a_text_queued(backend);
    let first = region.send_one();
    region.report(&first, "undelivered");
    region.coordinator().get("/messages").press("Try again").flash();

    // As while a worker has the retry in hand.
    region.database.execute("UPDATE messages SET leased = TRUE").unwrap();
    region.report(&first, "undelivered");
    let second = region.send_one();
    region.report(&first, "undelivered");
    assert_eq!(region.state(0).0, Delivery::Sent);
    region.report(&second, "delivered");
    assert_eq!(region.state(0).0, Delivery::Delivered);
}

#[test]
fn a_text_that_arrived_though_its_request_failed_is_not_sent_again() {
    let region = region_with_a_text_queued(Backend::Sqlite);
    region.twilio.reply_next(Reply::new(504, "Gateway timeout"));
    region.assert_quiet();
    let fields = [("MessageSid", "SM1"), ("MessageStatus", "delivered")];
    region.call_back(&format!("{PUBLIC}/twilio/1/status"), &fields);
    region.wait("2s");
    region.assert_quiet();
    assert_eq!(region.state(0).0, Delivery::Delivered);
}

#[test]
fn only_a_report_signed_for_that_message_is_believed() {
    let region = region_with_a_text_queued(Backend::Sqlite);
    let text = region.send_one();
    let url = &text.fields["StatusCallback"];
    let sign = |url: &str, status| {
        signed_callback(url, &[("MessageSid", &text.sid), ("MessageStatus", status)])
    };
    for (case, signature) in [
        ("none", String::new()),
        ("other fields", sign(url, "sent").1),
        ("another message", sign(&format!("{PUBLIC}/twilio/2/status"), "delivered").1),
        ("the inner address", sign(&format!("{}/twilio/1/status", region.url), "delivered").1),
    ] {
        assert_eq!(
            region.post_as_twilio(url, &sign(url, "delivered").0, &signature).0,
            403,
            "{case}"
        );
    }
    assert_eq!(region.state(0).0, Delivery::Sent);
}

#[test]
fn an_unanswered_call_fails_with_the_reason() {
    let region = Wired::start(Backend::Sqlite);
    region.declare();
    region.wait("5m");
    let call = region.send().remove(0);
    let fields = [("CallSid", call.sid.as_str()), ("CallStatus", "no-answer")];
    region.call_back(&call.fields["StatusCallback"], &fields);
    assert_eq!(region.state(0), (Delivery::Failed, "Nobody answered".to_owned()));
}

#[test]
fn with_no_public_address_texts_go_without_a_callback_and_the_log_says_so() {
    let region = Wired::start_with(Backend::Sqlite, "standard", |options| {
        options.urls = "http://127.0.0.1:8080".parse().unwrap();
    });
    region.ana();
    region.declare();
    assert_eq!(region.send_one().fields.get("StatusCallback"), None);
    assert_has(region.coordinator().get("/messages").text("main"), "--public-url");
}
