//! Storing what became of a message.

use super::{
    Outbox,
    channels::{SendError, twilio::callback::Progress},
    compose::Parcel,
    lease::pace,
};
use crate::{
    actions::{ActionResult, messages, text_numbers},
    rules::{
        access::Actor,
        delivery::{self, LONGEST_PAUSE, LONGEST_PAUSE_ASKED_FOR, LONGEST_WAIT_IF_THROTTLED},
        facts::{Channel, Delivery, Message, Pace},
    },
    store::{Db, Stored},
    values::{MessageId, Timestamp},
};

impl Outbox {
    pub(super) fn deliver(&self, parcel: &Parcel) -> ActionResult<()> {
        let result = self.send(parcel, self.app.clock.now());
        let (leased, now) = (&parcel.message, self.app.clock.now());
        let settled = Message { leased: false, updated_at: now, ..leased.clone() };
        let settled = match &result {
            // A webhook's answer is the receiver's own. The others only say that a service has it.
            Ok(provider_id) => Message {
                delivery: if leased.channel == Channel::Webhook {
                    Delivery::Delivered
                } else {
                    Delivery::Sent
                },
                provider_id: provider_id.clone(),
                detail: None,
                ..settled
            },
            Err(error) => {
                tracing::warn!(message_id = %leased.id, channel = %leased.channel, %error, "a message was not sent");
                after_failure(settled, error, now)
            }
        };
        // A slow worker must not overwrite a newer attempt, nor a callback that came first.
        self.amend(leased.id, result.as_ref().err(), |stored| {
            let is_this_attempt = stored.attempts == leased.attempts && stored.leased;
            // Its words may have been redacted while it was being sent.
            is_this_attempt.then(|| Message { wording: stored.wording, ..settled.clone() })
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
        let error = match progress {
            Progress::StillGoing | Progress::Sent => return Ok(()),
            Progress::Delivered => None,
            Progress::Failed(error) => Some(error),
        };
        let now = self.app.clock.now();
        self.amend(id, error.as_ref(), |stored| {
            let is_known = stored.provider_id.as_deref() == Some(provider_id);
            let counts = match stored.delivery {
                Delivery::Sent => is_known,
                // A new id is from a request whose answer has not come yet, or never did.
                Delivery::Queued => !is_known && (stored.leased || error.is_none()),
                Delivery::Delivered | Delivery::Failed | Delivery::Dropped => false,
            };
            let provider_id = Some(provider_id.to_owned());
            let reported = Message { provider_id, leased: false, updated_at: now, ..stored };
            counts.then(|| match &error {
                Some(error) => after_failure(reported, error, now),
                None => Message { delivery: Delivery::Delivered, detail: None, ..reported },
            })
        })
    }

    /// Changes a message's state and, in the same transaction, all that follows from it.
    fn amend(
        &self,
        id: MessageId,
        error: Option<&SendError>,
        change: impl Fn(Message) -> Option<Message>,
    ) -> ActionResult<()> {
        let store = |db: &mut Db| -> Stored<()> {
            let Some(message) = db.find(&id)?.and_then(&change) else { return Ok(()) };
            db.update(&message)?;
            follow_up(db, &message, error)
        };
        let message = self.app.store.read(|db| db.find::<Message>(&id))?;
        match message.and_then(|message| message.subject.duty()) {
            Some(duty) => self
                .app
                .write_shared(&Actor::system(), |tx| messages::amend_for_duty(tx, duty, store)),
            None => self.app.store.write_shared(|db| Ok(store(db)?)),
        }
    }
}

fn after_failure(message: Message, error: &SendError, now: Timestamp) -> Message {
    let back_off = delivery::retry_after(&message);
    let wait = match error {
        SendError::Temporary { retry_after, .. } => {
            Some(back_off.max(retry_after.unwrap_or_default()))
        }
        SendError::Throttled { .. } => Some(back_off.min(LONGEST_WAIT_IF_THROTTLED)),
        _ => None,
    };
    Message {
        delivery: if wait.is_some() { Delivery::Queued } else { Delivery::Failed },
        try_at: wait.map_or(message.try_at, |wait| message.expires_at.min(now + wait)),
        detail: Some(error.to_string()),
        is_undeliverable: matches!(error, SendError::Undeliverable(_) | SendError::Gone),
        ..message
    }
}

fn follow_up(db: &mut Db, message: &Message, error: Option<&SendError>) -> Stored<()> {
    let now = message.updated_at;
    match error {
        None => return text_numbers::learn(db, message, true, now),
        Some(SendError::OptedOut(_)) => text_numbers::learn(db, message, false, now)?,
        Some(SendError::Throttled { retry_after, .. }) => {
            let pause = delivery::retry_after(message)
                .min(LONGEST_PAUSE)
                .max(retry_after.unwrap_or_default().min(LONGEST_PAUSE_ASKED_FOR));
            let pace = pace(db, message.channel, now)?;
            db.save(&Pace { paused_until: pace.paused_until.max(now + pause), ..pace })?;
        }
        Some(_) => {}
    }
    // A hospital whose first message failed has not had one, so its next does not wait for everyone's second.
    let has_failed = message.delivery == Delivery::Failed && message.hospital.is_some();
    match has_failed.then(|| db.next_in_turn(message)).transpose()?.flatten() {
        Some(next) => db.update(&Message { turn: message.turn, ..next }),
        None => Ok(()),
    }
}
