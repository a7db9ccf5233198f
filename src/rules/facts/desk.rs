//! What the dispatch desk keeps track of.

use super::{Place, Subscription};
use crate::{
    policy::{DutyEvent, DutyOwner},
    values::{
        CallId, ContactId, DutyId, DutyKind, Group, HospitalId, LoadId, Phone, PostingId, Secret,
        StatusId, Timestamp, TransportId, UnitId, Zone, words,
    },
};

/// One shift of an ambulance.
#[derive(Debug, Clone, PartialEq)]
pub struct Unit {
    pub id: UnitId,
    pub name: String,
    pub logged_on_at: Timestamp,
    /// What it was told. `None` if it first appeared already on a transport.
    pub briefing: Option<String>,
    pub logged_off_at: Option<Timestamp>,
}

words! {
    TransportState { OnTheWay = "on-the-way", Arrived = "arrived", Held = "held", Clear = "clear" }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Transport {
    pub id: TransportId,
    pub unit: String,
    pub hospital: HospitalId,
    /// The statuses in force that the dispatcher acknowledged.
    pub acknowledged: Option<String>,
    pub sent_at: Timestamp,
    pub sent_by: String,
    pub arrived_at: Option<Timestamp>,
    pub held_at: Option<Timestamp>,
    pub cleared_at: Option<Timestamp>,
}

impl Transport {
    pub fn state(&self) -> TransportState {
        match self {
            Self { cleared_at: Some(_), .. } => TransportState::Clear,
            Self { held_at: Some(_), .. } => TransportState::Held,
            Self { arrived_at: Some(_), .. } => TransportState::Arrived,
            _ => TransportState::OnTheWay,
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Duty {
    pub id: DutyId,
    pub kind: DutyKind,
    pub label: String,
    pub owner: DutyOwner,
    pub event: DutyEvent,
    pub say: Option<String>,
    pub hospital: Option<HospitalId>,
    pub zone: Option<Zone>,
    pub status: Option<StatusId>,
    pub posting: Option<PostingId>,
    pub transport: Option<TransportId>,
    pub load: Option<LoadId>,
    pub contacts: Option<Group>,
    pub lapses: bool,
    pub raised_at: Timestamp,
    /// When it was done, or lapsed.
    pub closed_at: Option<Timestamp>,
    /// `None` on a closed duty means that it lapsed.
    pub done_by: Option<String>,
    pub note: Option<String>,
}

impl Duty {
    pub fn place(&self) -> Place {
        Place::new(self.hospital.clone(), self.zone.clone())
    }

    pub fn has_lapsed(&self) -> bool {
        self.closed_at.is_some() && self.done_by.is_none()
    }
}

/// One member of a duty's contact group, to be phoned and ticked off.
#[derive(Debug, Clone, PartialEq)]
pub struct Call {
    pub id: CallId,
    pub duty: DutyId,
    pub name: String,
    pub phone: Option<Phone>,
    pub email: Option<String>,
    pub ticked_at: Option<Timestamp>,
    pub ticked_by: Option<String>,
}

/// A person, pager or dispatch system that has no account.
#[derive(Debug, Clone)]
pub struct Contact {
    pub id: ContactId,
    pub name: String,
    pub groups: std::collections::BTreeSet<Group>,
    pub phone: Option<Phone>,
    pub email: Option<String>,
    pub webhook: Option<String>,
    pub webhook_secret: Option<Secret>,
    pub subscription: Subscription,
    pub retired_at: Option<Timestamp>,
}
