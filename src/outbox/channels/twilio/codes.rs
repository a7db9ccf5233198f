//! Twilio's error codes, in words.

use crate::{outbox::channels::SendError, values::Span};

/// What to do about an error, whether a request or a callback brought it.
pub fn sort(code: u32, why: String, retry_after: Option<Span>) -> SendError {
    match code {
        20429 | 21611 | 30001 | 30022 => SendError::Throttled { why, retry_after },
        30036 => SendError::Temporary { why, retry_after },
        21211 | 21217 | 21612 | 21614 | 30005 | 30006 => SendError::Undeliverable(why),
        21609 => SendError::CallbackRefused,
        21610 => SendError::OptedOut(why),
        _ => SendError::Permanent(why),
    }
}

/// Always shows the code, which is what Twilio's documentation and support go by.
pub fn explain(code: u32, if_unknown: &str) -> String {
    format!("{} (Twilio error {code})", meaning(code).unwrap_or(if_unknown))
}

pub fn meaning(code: u32) -> Option<&'static str> {
    Some(match code {
        20003 => "Twilio did not accept the account SID and auth token",
        20429 => "Twilio is getting too many requests from this account",
        21211 | 21217 => "That is not a working phone number",
        21408 => "The Twilio account is not allowed to text that region",
        21606 => "The Twilio number cannot send texts",
        21608 => "A trial account can only reach numbers verified with Twilio",
        21610 => "The recipient has opted out, and must text START to get texts again",
        21611 | 30001 => "Too many texts are waiting to leave the Twilio number",
        21612 => "Twilio has no route to that number",
        21614 => "That is not a mobile number",
        21617 => "The text is too long",
        30003 => "The phone is switched off or out of reach",
        30005 => "The carrier does not know that number",
        30006 => "That number is a landline, or its carrier cannot be reached",
        30007 => "The text was filtered as spam",
        30008 => "The carrier did not deliver the text, and gave no reason",
        30022 => "The Twilio number is sending faster than carriers allow",
        30036 => "The text waited too long in Twilio's queue",
        30032 => "The toll-free Twilio number has not been verified",
        30034 => "The Twilio number is not registered for A2P 10DLC",
        _ => return None,
    })
}
