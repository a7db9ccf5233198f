//! Delivery of queued messages, at least once each.

pub mod channels;
mod compose;
mod send;
mod step;
mod workers;

use channels::{
    email::Mailer,
    twilio::Twilio,
    webhook::{AddressGuard, Webhooks},
};
pub use workers::SENDERS_PER_CHANNEL;

use crate::{actions::App, rules::facts::Channel, urls::Urls};

/// The services that the operator has set up. Bayboard runs with none.
pub struct Services {
    pub mailer: Option<Mailer>,
    pub twilio: Option<Twilio>,
    /// `None` only where nothing at all may be sent, as in the demo.
    pub webhooks: Option<Webhooks>,
    pub guard: AddressGuard,
}

impl Services {
    pub fn none() -> Self {
        Self { mailer: None, twilio: None, webhooks: None, guard: AddressGuard::new(Vec::new()) }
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
}

impl Outbox {
    /// Whether people are being sent links that they cannot open.
    pub fn sends_useless_links(&self) -> bool {
        let sends_links = self.services.has(Channel::Email) || self.services.has(Channel::Text);
        sends_links && !self.urls.is_public()
    }
}
