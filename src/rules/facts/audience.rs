use std::collections::BTreeSet;

use crate::{policy::Poll, values::HospitalId};

/// Whom a copy of the facts is for.
#[derive(Debug, Clone, PartialEq)]
pub enum Audience {
    /// Anybody who has not signed in.
    Public,
    /// The staff of these hospitals. They see every other hospital as the public does.
    Staff(BTreeSet<HospitalId>),
    /// Those who run or oversee the region. They see everything.
    Region,
}

impl Audience {
    /// Whether they see a hospital whole: its notes, names, history and private polls.
    pub fn sees_inside(&self, hospital: &HospitalId) -> bool {
        match self {
            Self::Public => false,
            Self::Staff(own) => own.contains(hospital),
            Self::Region => true,
        }
    }

    pub fn sees_counts_of(&self, poll: &Poll, hospital: &HospitalId) -> bool {
        poll.public || self.sees_inside(hospital)
    }

    /// Whether they see every hospital's answer, so that a total or a tally would be true.
    pub fn sees_all_counts(&self, poll: &Poll, drill: bool) -> bool {
        *self == Self::Region || poll.public && !drill
    }
}
