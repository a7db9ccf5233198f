//! Standard Webhooks, for dispatch systems and pagers.

mod guard;
mod secret;

use std::time::Duration;

pub use guard::{AddressGuard, UrlError};
pub use secret::WebhookSecret;
use ureq::{
    Agent,
    unversioned::resolver::{DefaultResolver, Resolver},
};

use super::{SendError, TIMEOUT, check_id, http};
use crate::values::Timestamp;

#[derive(Clone)]
pub struct Webhooks {
    agent: Agent,
    guard: AddressGuard,
    timeout: Duration,
}

impl Webhooks {
    pub fn new(guard: AddressGuard) -> Self {
        Self::with_resolver(guard, DefaultResolver::default())
    }

    /// Looks names up through `resolver`. The guard still judges what it finds.
    pub fn with_resolver(guard: AddressGuard, resolver: impl Resolver) -> Self {
        Self { agent: guard.agent(resolver), guard, timeout: TIMEOUT }
    }

    pub fn with_timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// Posts `body`, which is JSON. `id` must be the same on every attempt, so that the receiver can drop repeats.
    pub fn send(
        &self,
        url: &str,
        secret: &WebhookSecret,
        id: &str,
        body: &str,
        now: Timestamp,
    ) -> Result<(), SendError> {
        check_id(id)?;
        let url = self.guard.check_url(url)?;
        let request =
            self.agent.post(url.as_str()).config().timeout_global(Some(self.timeout)).build();
        let response = request
            .content_type("application/json")
            .header("webhook-id", id)
            .header("webhook-timestamp", now.utc().timestamp().to_string())
            .header("webhook-signature", secret.sign(id, body, now))
            .send(body)
            .map_err(|error| self.explain(&error))?;

        // The reply's body is never read: an error page may repeat the URL, which is often a secret itself.
        let status = response.status();
        let why = match status.as_u16() {
            200..300 => return Ok(()),
            410 => return Err(SendError::Gone),
            300..400 => format!(
                "The receiver answered {status}. Redirects are not followed: enter its new address"
            ),
            _ => format!("The receiver answered {status}"),
        };
        // The standard retries every other failure: a receiver may answer 404 or 401 while it is being deployed.
        Err(SendError::Temporary { why, retry_after: http::retry_after(&response, now) })
    }

    fn explain(&self, error: &ureq::Error) -> SendError {
        UrlError::behind(error)
            .map_or_else(|| http::no_answer("The receiver", error, self.timeout), Into::into)
    }
}

impl From<UrlError> for SendError {
    fn from(error: UrlError) -> Self {
        Self::Permanent(format!("The webhook's address {error}"))
    }
}
