//! Who at a hospital is told of something, and in which order.

use std::collections::BTreeSet;

use super::facts::{Channel, Staff, User};
use crate::{
    policy::Policy,
    values::{HospitalId, PollId, Role, Timestamp},
};

pub const HOSPITAL_ROLES: [Role; 2] = [Role::ChargeNurse, Role::HouseSupervisor];
/// From which reminder the ED's phone rings, and from which colleagues who may not answer are told.
pub const CALL_FROM: usize = 2;
pub const COLLEAGUES_FROM: usize = 3;

const PERSONAL: [Channel; 2] = [Channel::Email, Channel::Text];

/// One message to send.
pub struct Addressee<'a> {
    pub user: &'a User,
    pub channel: Channel,
    pub address: String,
    /// How many at this hospital are sent one on this channel first.
    pub turn: i64,
}

/// Those whom an alarm is for: whoever answers the poll for ED beds.
pub fn alarm_roles(policy: &Policy) -> &[Role] {
    let roles = policy.poll(&PollId::mci()).map_or(&[][..], |poll| &poll.answered_by);
    if roles.iter().any(|role| role.is_hospital()) { roles } else { &HOSPITAL_ROLES }
}

/// At first, those on shift. If none of them can be messaged, and from the first reminder, everyone with the role.
pub fn circle<'a>(
    staff: &'a Staff,
    hospital: &'a HospitalId,
    roles: &'a [Role],
    reminders: usize,
    now: Timestamp,
) -> Vec<Addressee<'a>> {
    let is_on_shift = |user: &User| staff.shift_of(user.id, hospital, now).is_some();
    let mut people: Vec<_> = staff.at(hospital, roles).collect();
    let would_hear = |user: &&User| {
        is_on_shift(user) && PERSONAL.iter().any(|&channel| staff.can_reach(user, channel))
    };
    if reminders == 0 && people.iter().any(would_hear) {
        people.retain(|user| is_on_shift(user));
    }
    people.sort_by_key(|user| !is_on_shift(user));
    in_turn(staff, &people)
}

/// Those on shift who lack the role, and can go and find somebody who has it.
pub fn colleagues<'a>(
    staff: &'a Staff,
    hospital: &'a HospitalId,
    roles: &'a [Role],
    now: Timestamp,
) -> Vec<Addressee<'a>> {
    let others = staff.at(hospital, &HOSPITAL_ROLES).filter(|user| !user.works_at(hospital, roles));
    let on_shift = others.filter(|user| staff.shift_of(user.id, hospital, now).is_some());
    in_turn(staff, &on_shift.collect::<Vec<_>>())
}

/// An address that is known not to work goes last. One that people share, like a charge phone, gets one message.
fn in_turn<'a>(staff: &Staff, people: &[&'a User]) -> Vec<Addressee<'a>> {
    let mut all = Vec::new();
    for channel in PERSONAL {
        let mut people = people.to_vec();
        people.sort_by_key(|user| !staff.can_reach(user, channel));
        let mut seen = BTreeSet::new();
        for user in people {
            let (address, key) = match (channel, &user.email, &user.phone) {
                (Channel::Email, Some(email), _) => (email.to_string(), email.folded()),
                (Channel::Text, _, Some(phone)) => {
                    (phone.to_string(), phone.for_texts().unwrap_or_else(|_| phone.to_string()))
                }
                _ => continue,
            };
            let turn = seen.len() as i64;
            if seen.insert(key) {
                all.push(Addressee { user, channel, address, turn });
            }
        }
    }
    all
}
