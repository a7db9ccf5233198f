//! Lease, send, settle. After a crash the lease runs out, and the message is tried again under the same id.

use std::collections::BTreeSet;

use super::{
    Outbox,
    channels::{SendError, twilio::callback::Progress},
    compose::Parcel,
};
use crate::{
    actions::{
        ActionResult,
        messages::{self, outdated},
    },
    rules::{
        access::Actor,
        delivery,
        facts::{Channel, Delivery, Message},
    },
    store::{Db, Stored},
    values::{MessageId, Span, Timestamp, Word},
};

/// Longer than any sender's time-out.
const LEASE: Span = Span::seconds(20);
const LOOKED_AT: i64 = 200;

impl Outbox {
    /// Sends, one by one, all that is due now. The server uses [`Outbox::run`].
    pub fn drain(&self) -> ActionResult<()> {
        for &channel in Channel::ALL {
            while self.has_work(channel)? {
                self.lease(channel, 1)?.iter().try_for_each(|parcel| self.deliver(parcel))?;
            }
        }
        Ok(())
    }

    pub(super) fn has_work(&self, channel: Channel) -> Stored<bool> {
        self.app
            .store
            .read(|db| Ok(!free_to_take(db, channel, self.app.clock.now(), 1)?.is_empty()))
    }

    /// Takes up to `wanted` messages, and drops those on the way that must not be sent.
    pub(super) fn lease(&self, channel: Channel, wanted: usize) -> Stored<Vec<Parcel>> {
        let mut duties = BTreeSet::new();
        let parcels = self.app.store.write(|db| -> Stored<_> {
            let (now, region) = (self.app.clock.now(), db.region()?);
            let policy = self.app.policy(db, &region)?;
            let situation = db.situation(policy)?;
            let mut parcels: Vec<Parcel> = Vec::new();
            for message in free_to_take(db, channel, now, LOOKED_AT)? {
                if parcels.len() == wanted {
                    break;
                } else if parcels.iter().any(|parcel| parcel.message.address == message.address) {
                    continue;
                }
                let content = match self.services.has(channel) {
                    true => outdated::review(db, &situation, &message, now)?,
                    false => Err("This channel is not set up"),
                };
                match content {
                    Ok(content) => {
                        let leased = Message {
                            wording: content.wording.clone(),
                            attempts: message.attempts + 1,
                            try_at: now + LEASE,
                            leased: true,
                            ..message
                        };
                        db.update(&leased)?;
                        parcels.push(self.pack(db, &region, leased, content, now)?);
                    }
                    Err(why) => {
                        duties.extend(message.subject.duty());
                        db.update(&given_up(message, why, now))?;
                    }
                }
            }
            Ok(parcels)
        })?;
        // A dropped message may be the last that its duty was waiting for.
        for duty in duties {
            if let Err(error) =
                self.app.write(&Actor::system(), |tx| messages::review_duty(tx, duty))
            {
                tracing::error!(%error, "a duty was left open, though its messages may have gone");
            }
        }
        Ok(parcels)
    }

    pub(super) fn deliver(&self, parcel: &Parcel) -> ActionResult<()> {
        let result = self.send(parcel, self.app.clock.now());
        let (leased, now) = (&parcel.message, self.app.clock.now());
        let mut settled = Message { leased: false, updated_at: now, ..leased.clone() };
        match &result {
            Ok(provider_id) => {
                // A webhook's answer is the receiver's own. The others only say that a service has it.
                settled.delivery = if leased.channel == Channel::Webhook {
                    Delivery::Delivered
                } else {
                    Delivery::Sent
                };
                (settled.provider_id, settled.detail) = (provider_id.clone(), None);
            }
            Err(error) => {
                tracing::warn!(message_id = %leased.id, channel = %leased.channel, %error, "a message was not sent");
                settled.detail = Some(error.to_string());
                match error {
                    SendError::Temporary { retry_after, .. } => {
                        let wait = delivery::retry_after(leased.attempts)
                            .max(retry_after.unwrap_or_default());
                        settled.try_at = leased.expires_at.min(now + wait);
                    }
                    SendError::Permanent(_) | SendError::Gone => {
                        settled.delivery = Delivery::Failed
                    }
                }
            }
        }
        // A slow worker must not overwrite a newer attempt, nor a callback that came first.
        self.amend(leased.id, |stored| {
            (stored.attempts == leased.attempts && stored.leased).then(|| settled.clone())
        })?;
        if let (Err(SendError::Gone), Some(contact)) = (result, leased.contact) {
            self.app.write(&Actor::system(), |tx| messages::switch_off_webhook(tx, contact))?;
        }
        Ok(())
    }

    /// Takes a service's word on a message. Reports can repeat and come out of order, so none undoes a final one.
    pub fn note_progress(
        &self,
        id: MessageId,
        provider_id: &str,
        progress: Progress,
    ) -> ActionResult<()> {
        let (delivery, detail) = match progress {
            Progress::StillGoing | Progress::Sent => return Ok(()),
            Progress::Delivered => (Delivery::Delivered, None),
            Progress::Failed(why) => (Delivery::Failed, Some(why)),
        };
        let updated_at = self.app.clock.now();
        self.amend(id, |stored| {
            let is_known = stored.provider_id.as_deref() == Some(provider_id);
            let counts = match stored.delivery {
                Delivery::Sent => is_known,
                // A new id is from a request whose answer has not come yet, or never did.
                Delivery::Queued => !is_known && (stored.leased || delivery == Delivery::Delivered),
                Delivery::Delivered | Delivery::Failed | Delivery::Dropped => false,
            };
            let provider_id = Some(provider_id.to_owned());
            counts.then_some(Message {
                delivery,
                detail: detail.clone(),
                provider_id,
                leased: false,
                updated_at,
                ..stored
            })
        })
    }

    /// Changes a message's state and, in the same transaction, that of the duty it was sent for.
    fn amend(
        &self,
        id: MessageId,
        change: impl Fn(Message) -> Option<Message>,
    ) -> ActionResult<()> {
        let for_a_duty = self
            .app
            .store
            .read(|db| db.find::<Message>(&id))?
            .is_some_and(|message| message.subject.duty().is_some());
        if for_a_duty {
            return self
                .app
                .write_shared(&Actor::system(), |tx| messages::amend_for_duty(tx, id, &change));
        }
        self.app.store.write_shared(|db| {
            Ok(db.find(&id)?.and_then(&change).map_or(Ok(()), |message| db.update(&message))?)
        })
    }
}

/// One message at a time goes to an address, so a dead or slow one holds up only itself.
fn free_to_take(db: &mut Db, channel: Channel, now: Timestamp, limit: i64) -> Stored<Vec<Message>> {
    let busy = db.addresses_being_tried(channel, now)?;
    db.messages_due(channel, now, busy, limit)
}

/// One that ran out of time while it was failing has failed. Any other was never owed.
fn given_up(message: Message, why: &str, now: Timestamp) -> Message {
    let (delivery, detail) = match &message.detail {
        Some(failure) if now >= message.expires_at => {
            (Delivery::Failed, format!("Gave up: {failure}"))
        }
        _ => (Delivery::Dropped, why.to_owned()),
    };
    Message { delivery, detail: Some(detail), leased: false, updated_at: now, ..message }
}
