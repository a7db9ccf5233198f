use std::collections::BTreeMap;

use super::{Channel, User};
use crate::values::{HospitalId, Phone, Role, ShiftId, Timestamp, UserId};

#[derive(Debug, Clone, PartialEq)]
pub struct Shift {
    pub id: ShiftId,
    pub account: UserId,
    pub hospital: HospitalId,
    pub started_at: Timestamp,
    /// The end that was given.
    pub until: Timestamp,
    /// That, or when it was ended early.
    pub ends_at: Timestamp,
}

/// What is known of a number that texts go to.
#[derive(Debug, Clone, PartialEq)]
pub struct TextNumber {
    /// In international form.
    pub id: String,
    /// When it was told how to stop.
    pub enrolled_at: Option<Timestamp>,
    pub stopped_at: Option<Timestamp>,
    /// Its STOP reached us, so its START will. Otherwise only the service's refusal told us, and only
    /// trying again can show that it has started.
    pub stopped_by_reply: bool,
}

impl TextNumber {
    pub fn unknown(id: String) -> Self {
        Self { id, enrolled_at: None, stopped_at: None, stopped_by_reply: false }
    }
}

/// The people who can be told of something, and what decides whom to tell first.
pub struct Staff {
    /// Those who are not disabled.
    pub users: Vec<User>,
    /// Those that have not ended.
    pub shifts: Vec<Shift>,
    /// When each number that has stopped texts did so.
    pub stopped: BTreeMap<String, Timestamp>,
}

impl Staff {
    pub fn at<'a>(
        &'a self,
        hospital: &'a HospitalId,
        roles: &'a [Role],
    ) -> impl Iterator<Item = &'a User> {
        self.users.iter().filter(move |user| user.works_at(hospital, roles))
    }

    pub fn shift_of(&self, user: UserId, hospital: &HospitalId, now: Timestamp) -> Option<&Shift> {
        let mut own = self.shifts.iter().filter(|shift| shift.account == user);
        own.find(|shift| shift.hospital == *hospital && now < shift.ends_at)
    }

    pub fn stopped_at(&self, phone: Option<&Phone>) -> Option<Timestamp> {
        self.stopped.get(&phone?.for_texts().ok()?).copied()
    }

    /// Whether a message could get to them that way, as far as is known beforehand.
    pub fn can_reach(&self, user: &User, channel: Channel) -> bool {
        match channel {
            Channel::Email => user.email.is_some(),
            Channel::Text => (user.phone.as_ref().and_then(|phone| phone.for_texts().ok()))
                .is_some_and(|number| !self.stopped.contains_key(&number)),
            Channel::Voice | Channel::Webhook => false,
        }
    }
}
