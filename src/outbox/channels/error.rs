use super::one_line;
use crate::values::{Secret, Span};

const MAX_QUOTE: usize = 300;

/// Why an attempt failed, in words for an administrator. It never holds a secret.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum SendError {
    /// Worth another try, though the message may already have arrived.
    #[error("{why}")]
    Temporary { why: String, retry_after: Option<Span> },
    /// The service is being handed too much. It took nothing.
    #[error("{why}")]
    Throttled { why: String, retry_after: Option<Span> },
    /// Nothing can be delivered to this address.
    #[error("{0}")]
    Undeliverable(String),
    /// The number has told the service to stop texts.
    #[error("{0}")]
    OptedOut(String),
    #[error("Twilio cannot reach the public address (Twilio error 21609)")]
    CallbackRefused,
    /// Will fail again until somebody changes the message or the settings.
    #[error("{0}")]
    Permanent(String),
    /// The webhook should be disabled.
    #[error("The receiver answered 410 Gone: it wants no more messages at this address")]
    Gone,
}

impl SendError {
    pub(super) fn temporary(why: impl Into<String>) -> Self {
        Self::Temporary { why: why.into(), retry_after: None }
    }
}

/// A setting that cannot work. It never repeats a secret.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct SetupError(pub(super) &'static str);

/// Makes another server's words fit to store and show: it may echo what it was sent, at any length.
pub(super) fn quote(words: &str, secrets: &[Secret]) -> String {
    let secrets = secrets.iter().map(Secret::expose).filter(|secret| !secret.is_empty());
    let hidden = secrets.fold(words.to_owned(), |words, secret| words.replace(secret, "[secret]"));
    one_line(&hidden).chars().take(MAX_QUOTE).collect()
}
