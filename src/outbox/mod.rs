//! Delivery of queued messages, at least once each.

pub mod channels;
mod compose;
mod lease;
mod limits;
mod replies;
mod send;
mod settle;
mod workers;

use std::sync::atomic::{AtomicBool, Ordering};

use channels::{
    email::Mailer,
    twilio::Twilio,
    webhook::{AddressGuard, Webhooks},
};
pub use limits::{Limit, Limits, SENDERS_PER_CHANNEL};

use crate::{actions::App, rules::facts::Channel, urls::Urls, values::Word};

/// The services that the operator has set up. Bayboard runs with none.
pub struct Services {
    pub mailer: Option<Mailer>,
    pub twilio: Option<Twilio>,
    /// `None` only where nothing at all may be sent, as in the demo.
    pub webhooks: Option<Webhooks>,
    pub guard: AddressGuard,
    pub limits: Limits,
}

impl Services {
    pub fn none() -> Self {
        Self {
            mailer: None,
            twilio: None,
            webhooks: None,
            guard: AddressGuard::new(Vec::new()),
            limits: Limits::NONE,
        }
    }

    pub fn channels(&self) -> Vec<Channel> {
        Channel::ALL.iter().copied().filter(|&channel| self.has(channel)).collect()
    }

    pub fn has(&self, channel: Channel) -> bool {
        match channel {
            Channel::Email => self.mailer.is_some(),
            Channel::Text | Channel::Voice => self.twilio.is_some(),
            Channel::Webhook => self.webhooks.is_some(),
        }
    }
}

pub struct Outbox {
    pub app: App,
    pub urls: Urls,
    pub services: Services,
    /// Twilio has said that it cannot reach the public address.
    callback_was_refused: AtomicBool,
}

impl Outbox {
    pub fn new(app: App, urls: Urls, services: Services) -> Self {
        Self { app, urls, services, callback_was_refused: AtomicBool::new(false) }
    }

    /// Whether delivery reports, replies and key presses could get back to us.
    pub fn twilio_can_call_back(&self) -> bool {
        self.urls.is_on_the_internet() && !self.callback_was_refused.load(Ordering::Relaxed)
    }

    /// Whether people are being sent links that they cannot open.
    pub fn sends_useless_links(&self) -> bool {
        let sends_links = self.services.has(Channel::Email) || self.services.has(Channel::Text);
        sends_links && !self.urls.is_public()
    }
}
