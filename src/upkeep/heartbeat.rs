//! A call each minute to an outside monitor, which raises the alarm when the calls stop.

use std::{
    sync::{Mutex, PoisonError},
    time::Duration,
};

use ureq::Agent;

use crate::{
    outbox::channels::http,
    values::{PrivateUrl, Span, Timestamp},
};

const EVERY: Span = Span::minutes(1);
const TIMEOUT: Duration = Duration::from_secs(10);

pub struct Heartbeat {
    pub url: PrivateUrl,
    agent: Agent,
    /// The last call, and why it failed if it did.
    last: Mutex<Option<(Timestamp, Option<String>)>>,
}

impl Heartbeat {
    pub fn new(url: PrivateUrl) -> Self {
        Self {
            url,
            agent: http::config().timeout_global(Some(TIMEOUT)).build().into(),
            last: Mutex::default(),
        }
    }

    pub fn last(&self) -> Option<(Timestamp, Option<String>)> {
        self.last.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Call this only while the server is healthy.
    pub fn step(&self, now: Timestamp) {
        let last = self.last();
        if last.as_ref().is_some_and(|(at, _)| (*at..*at + EVERY).contains(&now)) {
            return;
        }
        let failure = match self.agent.get(self.url.expose()).call() {
            Ok(answer) if answer.status().is_success() => None,
            Ok(answer) => Some(format!("The monitor answered {}", answer.status())),
            Err(error) => Some(http::no_answer("The monitor", &error, TIMEOUT).to_string()),
        };
        if let Some(why) =
            failure.as_ref().filter(|_| last.is_none_or(|(_, before)| before.is_none()))
        {
            tracing::warn!("the heartbeat failed: {why}");
        }
        *self.last.lock().unwrap_or_else(PoisonError::into_inner) = Some((now, failure));
    }
}
