use diesel::prelude::*;

use super::{Db, Stored, column::Column, schema::messages};
use crate::{
    rules::facts::{Channel, Delivery, Message},
    values::{DutyId, MessageId, RoundId, Timestamp},
};

impl Db {
    /// Queued messages that are free to take, but for those to `busy` addresses. They go in the order
    /// that they were queued, whatever the clocks said, and subscribers last: a long list of them must not keep a poll from the hospitals.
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
                .order((messages::subscribed, messages::id))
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

    /// What was queued for the same address afterwards.
    pub fn messages_following(&mut self, message: &Message) -> Stored<Vec<Message>> {
        let later = messages::table.filter(messages::id.gt(message.id.raw()));
        self.rows(later.filter(messages::address.eq(message.address.clone())))
    }

    pub fn messages_queued(&mut self) -> Stored<i64> {
        self.value(messages::table.filter(messages::delivery.eq(Delivery::Queued.raw())).count())
    }

    pub fn messages_of_round(&mut self, round: RoundId) -> Stored<Vec<Message>> {
        self.rows(messages::table.filter(messages::round.eq(round.raw())).order(messages::id))
    }

    pub fn messages_of_duty(&mut self, duty: DutyId) -> Stored<Vec<Message>> {
        self.rows(messages::table.filter(messages::duty.eq(duty.raw())))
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
