//! Whether an ED would hear of an incident now.

use super::{
    circles,
    facts::{Channel, Hearing, Shift, Sound, Staff, User},
};
use crate::{
    policy::Policy,
    values::{HospitalId, Timestamp},
};

pub struct WouldHear<'a> {
    pub screen: Hearing,
    /// Everyone whom the alarm is for.
    pub people: Vec<Person<'a>>,
}

pub struct Person<'a> {
    pub user: &'a User,
    pub shift: Option<&'a Shift>,
    /// On a channel that is set up.
    pub can_be_messaged: bool,
}

impl<'a> WouldHear<'a> {
    pub fn of(
        hospital: &'a HospitalId,
        screen: Hearing,
        staff: &'a Staff,
        policy: &'a Policy,
        channels: &[Channel],
        now: Timestamp,
    ) -> Self {
        let person = |user: &'a User| Person {
            user,
            shift: staff.shift_of(user.id, hospital, now),
            can_be_messaged: channels.iter().any(|&channel| staff.can_reach(user, channel)),
        };
        Self {
            screen,
            people: staff.at(hospital, circles::alarm_roles(policy)).map(person).collect(),
        }
    }

    /// People who are off duty are still told, but they do not count: they may be asleep, and far from the ED.
    pub fn is_reachable(&self) -> bool {
        self.screen == Hearing::Screen(Sound::On)
            || self.people.iter().any(|each| each.shift.is_some() && each.can_be_messaged)
    }
}
