//! Blocking senders, one for each outside service. Each makes one attempt, and may be shared between threads.

pub mod email;
mod error;
pub mod http;
pub mod sms;
pub mod twilio;
pub mod webhook;

use std::time::Duration;

pub use error::{SendError, SetupError};

/// The longest that one attempt takes, from looking up the name to the last reply.
pub const TIMEOUT: Duration = Duration::from_secs(15);

/// An id goes into headers and signed content, where a dot or a line break would change the meaning.
fn check_id(id: &str) -> Result<(), SendError> {
    let allowed = |b: u8| b.is_ascii_alphanumeric() || b == b'-' || b == b'_';
    if (1..=128).contains(&id.len()) && id.bytes().all(allowed) {
        Ok(())
    } else {
        Err(SendError::Permanent(
            "A message id must be 1 to 128 letters, digits, hyphens and underscores".into(),
        ))
    }
}

/// Turns each run of white space and control characters into one space.
fn one_line(text: &str) -> String {
    let words =
        text.split(|c: char| c.is_whitespace() || c.is_control()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join(" ")
}
