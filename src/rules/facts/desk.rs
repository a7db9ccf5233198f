//! What the dispatch desk keeps track of.

use serde::{Deserialize, Serialize};

use super::{Channel, Place, Subscription};
use crate::{
    policy::{DutyEvent, DutyOwner},
    values::{
        ContactId, DutyCallId, DutyId, DutyKind, Email, Group, HospitalId, Phone, PostingId,
        PrivateUrl, Secret, StatusId, ThresholdId, Timestamp, TransportId, UnitId, Zone,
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
    /// What it is looked up by: see [`Unit::key`].
    pub name_key: String,
    /// When it last logged on, or was sent somewhere, or its transport changed.
    pub last_news_at: Timestamp,
}

impl Unit {
    /// "MEDIC 4" and "Medic 4" are one unit.
    pub fn key(name: &str) -> String {
        name.to_lowercase()
    }
}

/// Whose open duties a page lists.
#[derive(Debug, Clone, PartialEq)]
pub enum DutyList {
    Dispatchers,
    Coordinators,
    Hospital(HospitalId),
}

impl DutyList {
    pub fn owner(&self) -> DutyOwner {
        match self {
            Self::Dispatchers => DutyOwner::Dispatcher,
            Self::Coordinators => DutyOwner::Coordinator,
            Self::Hospital(_) => DutyOwner::Hospital,
        }
    }
}

/// What a duty's wording is made from each time that it is shown or sent.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Script {
    /// The policy's `say`, with the parts of it that later changes cannot make untrue.
    Policy {
        say: String,
        status: String,
        reason: String,
        unit: String,
        time: Timestamp,
        /// Its label and number, kept current for as long as the duty is open.
        #[serde(default)]
        threshold: String,
    },
    /// A feed has the unit going to a hospital that turns patients away.
    WrongDestination {
        who: String,
    },
    WarnUnit {
        who: String,
    },
}

#[derive(Debug, Clone, PartialEq)]
pub struct Duty {
    pub id: DutyId,
    pub kind: DutyKind,
    pub label: String,
    pub owner: DutyOwner,
    pub event: DutyEvent,
    /// The wording when it was raised, and then when it was done.
    pub say: Option<String>,
    pub script: Option<Script>,
    pub hospital: Option<HospitalId>,
    pub zone: Option<Zone>,
    pub status: Option<StatusId>,
    pub posting: Option<PostingId>,
    pub transport: Option<TransportId>,
    pub threshold: Option<ThresholdId>,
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
pub struct DutyCall {
    pub id: DutyCallId,
    pub duty: DutyId,
    pub name: String,
    pub phone: Option<Phone>,
    pub email: Option<Email>,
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
    pub email: Option<Email>,
    pub webhook: Option<PrivateUrl>,
    pub webhook_secret: Option<Secret>,
    pub subscription: Subscription,
    pub retired_at: Option<Timestamp>,
}

impl Contact {
    pub fn addresses(&self) -> Vec<(Channel, String)> {
        let email = self.email.iter().map(|email| (Channel::Email, email.to_string()));
        let phone = self.phone.iter().map(|phone| (Channel::Text, phone.to_string()));
        let webhook = self.webhook.iter().map(|url| (Channel::Webhook, url.expose().to_owned()));
        email.chain(phone).chain(webhook).collect()
    }

    /// Any other contact may be a desk that a duty has somebody call.
    pub fn relies_on_texts(&self) -> bool {
        !self.subscription.news.is_empty() && self.email.is_none() && self.webhook.is_none()
    }
}
