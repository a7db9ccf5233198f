//! How much each service is handed at a time.

use crate::rules::facts::{Channel, Rate};

/// Where a service sets no limit of its own.
pub const SENDERS_PER_CHANNEL: usize = 24;

/// Across all instances.
#[derive(Debug, Clone, Copy)]
pub struct Limit {
    pub at_once: usize,
    pub rate: Option<Rate>,
}

impl Limit {
    pub const NONE: Self = Self { at_once: SENDERS_PER_CHANNEL, rate: None };

    pub fn per_second(units: f64) -> Self {
        Self { rate: Some(Rate::per_second(units)), ..Self::NONE }
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Limits {
    pub email: Limit,
    /// Its rate counts segments.
    pub text: Limit,
    pub voice: Limit,
}

impl Limits {
    pub const NONE: Self = Self { email: Limit::NONE, text: Limit::NONE, voice: Limit::NONE };

    pub fn of(&self, channel: Channel) -> Limit {
        match channel {
            Channel::Email => self.email,
            Channel::Text => self.text,
            Channel::Voice => self.voice,
            Channel::Webhook => Limit::NONE,
        }
    }
}
