//! Hands a parcel to its channel's service.

use super::{
    Outbox,
    channels::{SendError, email::Letter, twilio::twiml, webhook::WebhookSecret},
    compose::Parcel,
};
use crate::{
    rules::facts::Channel,
    values::{Phone, Timestamp},
};

impl Outbox {
    /// Returns the service's own id for it, if there is one.
    pub(super) fn send(
        &self,
        parcel: &Parcel,
        now: Timestamp,
    ) -> Result<Option<String>, SendError> {
        let (message, services) = (&parcel.message, &self.services);
        let missing = || SendError::Permanent(format!("{} is not set up", message.channel.label()));
        let phone = || {
            message
                .address
                .parse::<Phone>()
                .map_err(|error| SendError::Permanent(format!("The number {error}")))
        };
        let callback = self.urls.absolute(format_args!("/twilio/{}/status", message.id));
        // Twilio refuses the whole message if it could never reach the callback.
        let callback = Some(callback.as_str()).filter(|_| self.urls.is_public());
        match message.channel {
            Channel::Email => {
                let (subject, body) = (parcel.subject(), parcel.email_body());
                let email = Letter {
                    id: &parcel.id,
                    to_name: &message.recipient,
                    to: &message.address,
                    subject: &subject,
                    body: &body,
                };
                services.mailer.as_ref().ok_or_else(missing)?.send(&email, now).map(|()| None)
            }
            Channel::Text => services
                .twilio
                .as_ref()
                .ok_or_else(missing)?
                .text(&phone()?, &parcel.text(), callback)
                .map(Some),
            Channel::Voice => {
                let keypress = self.urls.absolute(format_args!("/twilio/{}/keypress", message.id));
                let script = twiml::press_one(&parcel.marked(&message.wording), &keypress);
                services
                    .twilio
                    .as_ref()
                    .ok_or_else(missing)?
                    .call(&phone()?, &script, callback)
                    .map(Some)
            }
            Channel::Webhook => {
                let secret = parcel
                    .webhook_secret
                    .as_ref()
                    .and_then(|secret| WebhookSecret::parse(secret).ok());
                let secret = secret.ok_or_else(|| {
                    SendError::Permanent("The contact has no webhook any more".to_owned())
                })?;
                let webhooks = services.webhooks.as_ref().ok_or_else(missing)?;
                webhooks
                    .send(&message.address, &secret, &parcel.id, &parcel.json(), now)
                    .map(|()| None)
            }
        }
    }
}
