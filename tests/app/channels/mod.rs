//! The senders, against servers on the loopback address.

mod callback;
mod email;
mod guard;
pub mod mocks;
mod sms;
mod twilio;
mod twiml;
mod webhook;

use bayboard::{
    outbox::channels::{SendError, email::Mailer, twilio::Twilio, webhook::Webhooks},
    values::{Span, Timestamp},
};

const AWKWARD_NAME: &str = "St. Mary's\r\nBcc: eve@example.org\n</Say><b>\"A&E\"</b> \\ José";
const AWKWARD_NAME_ON_ONE_LINE: &str =
    "St. Mary's Bcc: eve@example.org </Say><b>\"A&E\"</b> \\ José";

fn now() -> Timestamp {
    "2026-03-02T08:00:00Z".parse().unwrap()
}

fn temporary(why: &str, retry_after: Option<Span>) -> SendError {
    SendError::Temporary { why: why.into(), retry_after }
}

fn throttled(why: &str, retry_after: Option<Span>) -> SendError {
    SendError::Throttled { why: why.into(), retry_after }
}

fn permanent(why: &str) -> SendError {
    SendError::Permanent(why.into())
}

#[test]
fn every_sender_can_be_shared_between_threads() {
    fn shared<T: Send + Sync>() {}
    shared::<(Mailer, Twilio, Webhooks)>();
}
