//! Taking messages to send, no faster than their service takes them, so that our order is not lost in
//! its queue. After a crash the lease runs out, and the message is tried again under the same id.

use std::collections::BTreeSet;

use super::{Outbox, compose::Parcel};
use crate::{
    actions::{
        ActionResult,
        messages::{self, outdated},
    },
    rules::{
        access::Actor,
        facts::{Channel, Delivery, Message, Pace},
    },
    store::{Db, Stored},
    values::{DutyId, Span, Timestamp, Word},
};

/// Longer than any sender's time-out.
const LEASE: Span = Span::seconds(20);
const LOOKED_AT: i64 = 200;

impl Outbox {
    /// Sends, one by one, all that can go now. The server uses [`Outbox::run`].
    pub fn drain(&self) -> ActionResult<()> {
        for &channel in Channel::ALL {
            while self.ready_in(channel)? == Some(Span::ZERO) {
                self.lease(channel, 1)?.iter().try_for_each(|parcel| self.deliver(parcel))?;
            }
        }
        Ok(())
    }

    /// How long until the service has room for a message that is waiting. `None` if none is, or if as many
    /// as it allows are being sent.
    pub(super) fn ready_in(&self, channel: Channel) -> Stored<Option<Span>> {
        self.app.store.read(|db| {
            let (now, limit) = (self.app.clock.now(), self.services.limits.of(channel));
            let busy = db.addresses_being_tried(channel, now)?;
            if busy.len() >= limit.at_once || db.messages_due(channel, now, busy, 1)?.is_empty() {
                return Ok(None);
            }
            Ok(Some((pace(db, channel, now)?.free_at(limit.rate) - now).max(Span::ZERO)))
        })
    }

    /// Takes up to `wanted` messages, and drops those on the way that must not be sent.
    pub(super) fn lease(&self, channel: Channel, wanted: usize) -> Stored<Vec<Parcel>> {
        let mut duties = BTreeSet::new();
        let parcels = self.app.store.write(|db| self.take(db, channel, wanted, &mut duties))?;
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

    fn take(
        &self,
        db: &mut Db,
        channel: Channel,
        wanted: usize,
        duties_of_dropped: &mut BTreeSet<DutyId>,
    ) -> Stored<Vec<Parcel>> {
        let (now, region, limit) =
            (self.app.clock.now(), db.region()?, self.services.limits.of(channel));
        let policy = self.app.policy(db, &region)?;
        let (situation, mut pace) = (db.situation(policy)?, pace(db, channel, now)?);
        // One message at a time goes to an address, so a dead or slow one holds up only itself.
        let busy = db.addresses_being_tried(channel, now)?;
        let wanted = wanted.min(limit.at_once.saturating_sub(busy.len()));
        let mut parcels: Vec<Parcel> = Vec::new();
        for message in db.messages_due(channel, now, busy, LOOKED_AT)? {
            if parcels.len() == wanted || pace.free_at(limit.rate) > now {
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
                    let parcel = self.pack(db, &region, &situation.policy, leased, content, now)?;
                    pace.take(limit.rate, parcel.units(self.twilio_can_call_back()));
                    parcels.push(parcel);
                }
                Err(why) => {
                    duties_of_dropped.extend(message.subject.duty());
                    db.update(&given_up(message, why, now))?;
                }
            }
        }
        if limit.rate.is_some() {
            db.save(&pace)?;
        }
        Ok(parcels)
    }
}

pub(super) fn pace(db: &mut Db, channel: Channel, now: Timestamp) -> Stored<Pace> {
    Ok(Pace::at(db.find(&channel)?, channel, now))
}

/// One that had been failing has failed, whatever ended it, and keeps its error. Any other was never owed.
fn given_up(message: Message, why: &str, now: Timestamp) -> Message {
    let (delivery, detail) = match &message.detail {
        Some(failure) => (Delivery::Failed, format!("Gave up: {failure}")),
        None => (Delivery::Dropped, why.to_owned()),
    };
    Message { delivery, detail: Some(detail), leased: false, updated_at: now, ..message }
}
