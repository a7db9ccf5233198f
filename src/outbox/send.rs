//! Hands a parcel to its channel's service.

use std::sync::atomic::Ordering;

use super::{
    Outbox,
    channels::{SendError, email::Letter, twilio::twiml, webhook::WebhookSecret},
    compose::Parcel,
};
use crate::{
    rules::facts::Channel,
    values::{Phone, Timestamp},
};

fn not_set_up(channel: Channel) -> SendError {
    SendError::Permanent(format!("{} is not set up", channel.label()))
}

impl Outbox {
    /// Returns the service's own id for it, if there is one.
    pub(super) fn send(
        &self,
        parcel: &Parcel,
        now: Timestamp,
    ) -> Result<Option<String>, SendError> {
        match parcel.message.channel {
            Channel::Email => self.by_email(parcel, now).map(|()| None),
            Channel::Webhook => self.by_webhook(parcel, now).map(|()| None),
            Channel::Text | Channel::Voice => {
                match self.by_phone(parcel, self.twilio_can_call_back(), now) {
                    Err(SendError::CallbackRefused) => {
                        tracing::warn!(
                            "Twilio cannot reach the public address, so nothing will be heard back"
                        );
                        self.callback_was_refused.store(true, Ordering::Relaxed);
                        self.by_phone(parcel, false, now).map(Some)
                    }
                    outcome => outcome.map(Some),
                }
            }
        }
    }

    fn by_email(&self, parcel: &Parcel, now: Timestamp) -> Result<(), SendError> {
        let (subject, body) = (parcel.subject(), parcel.email_body());
        let email = Letter {
            id: &parcel.id,
            to_name: &parcel.message.recipient,
            to: &parcel.message.address,
            subject: &subject,
            body: &body,
            unsubscribe: parcel.unsubscribe_url(),
            file: parcel.file.as_ref(),
        };
        self.services.mailer.as_ref().ok_or_else(|| not_set_up(Channel::Email))?.send(&email, now)
    }

    /// Twilio refuses the whole message if it could never reach the callback.
    fn by_phone(
        &self,
        parcel: &Parcel,
        hears_back: bool,
        now: Timestamp,
    ) -> Result<String, SendError> {
        let message = &parcel.message;
        let twilio = self.services.twilio.as_ref().ok_or_else(|| not_set_up(message.channel))?;
        let phone = message.address.parse::<Phone>();
        let phone =
            phone.map_err(|error| SendError::Undeliverable(format!("The number {error}")))?;
        let url = |what| {
            hears_back.then(|| self.urls.absolute(format_args!("/twilio/{}/{what}", message.id)))
        };
        let status = url("status");
        if message.channel == Channel::Text {
            let of_use_for = message.expires_at - now;
            return twilio.text(&phone, &parcel.text(hears_back), of_use_for, status.as_deref());
        }
        let script = match url("keypress").filter(|_| parcel.can_be_acknowledged()) {
            Some(keypress) => twiml::press_one(&message.wording, message.drill, &keypress),
            None => twiml::say_twice(&message.wording, message.drill),
        };
        twilio.call(&phone, &script, status.as_deref())
    }

    fn by_webhook(&self, parcel: &Parcel, now: Timestamp) -> Result<(), SendError> {
        let secret =
            parcel.webhook_secret.as_ref().and_then(|secret| WebhookSecret::parse(secret).ok());
        let secret = secret.ok_or_else(|| {
            SendError::Permanent("The contact has no webhook any more".to_owned())
        })?;
        let webhooks =
            self.services.webhooks.as_ref().ok_or_else(|| not_set_up(Channel::Webhook))?;
        webhooks.send(&parcel.message.address, &secret, &parcel.id, &parcel.json(), now)
    }
}
