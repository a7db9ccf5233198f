use diesel::prelude::*;

use super::{
    Db, Stored,
    column::{Column, raws},
    schema::messages,
};
use crate::{
    rules::facts::{Channel, Delivery, Message, Subject},
    values::{MessageId, Timestamp, UserId},
};

impl Db {
    /// Queued messages that are free to take, but for those to `busy` addresses. They go by priority, then
    /// by turn, and then in the order that they were queued, whatever the clocks said.
    pub fn messages_due(
        &mut self,
        channel: Channel,
        now: Timestamp,
        busy: Vec<String>,
        limit: i64,
    ) -> Stored<Vec<Message>> {
        let queued = messages::table.filter(messages::delivery.eq(Delivery::Queued.raw()));
        let due = queued
            .filter(messages::channel.eq(channel.raw()))
            .filter(messages::try_at.le(now.raw()));
        self.rows(
            due.filter(messages::address.ne_all(busy))
                .order((messages::priority, messages::turn, messages::id))
                .limit(limit),
        )
    }

    /// The addresses that some worker is sending to now.
    pub fn addresses_being_tried(
        &mut self,
        channel: Channel,
        now: Timestamp,
    ) -> Stored<Vec<String>> {
        let queued = messages::table.filter(messages::delivery.eq(Delivery::Queued.raw()));
        let waiting = queued
            .filter(messages::channel.eq(channel.raw()))
            .filter(messages::try_at.gt(now.raw()));
        self.values(waiting.filter(messages::leased).select(messages::address))
    }

    /// Whether one about any of these was queued for the same address and hospital afterwards.
    pub fn has_later_message(&mut self, message: &Message, about: &[Subject]) -> Stored<bool> {
        let later = messages::table
            .filter(messages::subject.eq_any(raws(about)))
            .filter(messages::id.gt(message.id.raw()))
            .filter(messages::address.eq(message.address.clone()));
        let later: Vec<Message> = self.rows(later)?;
        Ok(later.iter().any(|later| later.hospital == message.hospital))
    }

    /// The message to the same hospital that waits for a later turn than this one's.
    pub fn next_in_turn(&mut self, message: &Message) -> Stored<Option<Message>> {
        let waiting = messages::table
            .filter(messages::subject.eq(message.subject.raw()))
            .filter(messages::hospital.eq(message.hospital.raw()))
            .filter(messages::channel.eq(message.channel.raw()))
            .filter(messages::attempts.eq(0).and(messages::turn.gt(message.turn)));
        let waiting: Vec<Message> = self.rows(waiting.order(messages::turn))?;
        Ok(waiting.into_iter().find(|next| next.delivery == Delivery::Queued))
    }

    /// Newest first.
    pub fn messages_to(&mut self, accounts: &[UserId], since: Timestamp) -> Stored<Vec<Message>> {
        let theirs = messages::table.filter(messages::account.eq_any(raws(accounts)));
        self.rows(theirs.filter(messages::created_at.ge(since.raw())).order(messages::id.desc()))
    }

    /// Returns how many there were.
    pub fn drop_queued_messages(&mut self, why: &str, now: Timestamp) -> Stored<usize> {
        let queued = messages::table.filter(messages::delivery.eq(Delivery::Queued.raw()));
        let queued: Vec<Message> = self.rows(queued)?;
        let (count, detail) = (queued.len(), Some(why.to_owned()));
        for message in queued {
            self.update(&Message {
                delivery: Delivery::Dropped,
                detail: detail.clone(),
                leased: false,
                updated_at: now,
                ..message
            })?;
        }
        Ok(count)
    }

    pub fn messages_queued(&mut self) -> Stored<i64> {
        self.value(messages::table.filter(messages::delivery.eq(Delivery::Queued.raw())).count())
    }

    pub fn queued_about(&mut self, subject: Subject) -> Stored<Vec<Message>> {
        let queued = messages::table.filter(messages::delivery.eq(Delivery::Queued.raw()));
        self.rows(queued.filter(messages::subject.eq(subject.raw())))
    }

    pub fn messages_about(&mut self, subjects: &[Subject]) -> Stored<Vec<Message>> {
        let about = messages::table.filter(messages::subject.eq_any(raws(subjects)));
        self.rows(about.order(messages::id))
    }

    /// Newest first.
    pub fn message_log(
        &mut self,
        delivery: Option<Delivery>,
        before: Option<MessageId>,
        limit: i64,
    ) -> Stored<Vec<Message>> {
        let mut log = messages::table
            .filter(messages::id.lt(before.map_or(i64::MAX, |id| id.0)))
            .into_boxed();
        if let Some(delivery) = delivery {
            log = log.filter(messages::delivery.eq(delivery.raw()));
        }
        self.rows(log.order(messages::id.desc()).limit(limit))
    }
}
