use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::{Authenticator, Channel, Identity, Provider};
use crate::values::{Email, HospitalId, Phone, Role, Secret, StationId, Timestamp, UserId, words};

#[derive(Debug, Clone)]
pub struct User {
    pub id: UserId,
    /// Lower case.
    pub username: String,
    pub name: Option<String>,
    pub roles: BTreeSet<Role>,
    pub hospitals: BTreeSet<HospitalId>,
    pub email: Option<Email>,
    pub phone: Option<Phone>,
    pub password_hash: Option<Secret>,
    pub subscription: Subscription,
    pub disabled_at: Option<Timestamp>,
    /// Otherwise the region did it, and only the region can undo it.
    pub disabled_by_hospital: bool,
    /// How often their access has been reset. Links sent before the last reset no longer work.
    pub resets: i64,
    pub last_sign_in_at: Option<Timestamp>,
    pub authenticator: Option<Authenticator>,
    pub identities: Vec<Identity>,
    /// When somebody last decided that the account is needed: by adding, enabling or keeping it.
    pub reviewed_at: Option<Timestamp>,
}

impl User {
    pub fn display_name(&self) -> &str {
        self.name.as_deref().unwrap_or(&self.username)
    }

    pub fn is_active(&self) -> bool {
        self.disabled_at.is_none()
    }

    /// Whether they have accepted an invitation, and so have a way to sign in.
    pub fn has_joined(&self) -> bool {
        self.password_hash.is_some() || !self.identities.is_empty()
    }

    pub fn is_connected_to(&self, provider: &Provider) -> bool {
        self.identities.iter().any(|own| own.issuer == provider.issuer)
    }

    pub fn addresses(&self) -> Vec<(Channel, String)> {
        let email = self.email.iter().map(|email| (Channel::Email, email.to_string()));
        email.chain(self.phone.iter().map(|phone| (Channel::Text, phone.to_string()))).collect()
    }

    pub fn works_at(&self, hospital: &HospitalId, roles: &[Role]) -> bool {
        self.hospitals.contains(hospital)
            && roles.iter().any(|role| role.is_hospital() && self.roles.contains(role))
    }
}

/// Whether an address that a message went to is this email or this phone, however each is written.
pub fn is_reached_at(address: &str, email: Option<&Email>, phone: Option<&Phone>) -> bool {
    email.is_some_and(|email| email.folded() == address.to_lowercase())
        || phone
            .is_some_and(|phone| address.parse().is_ok_and(|sent_to| phone.is_same_as(&sent_to)))
}

words! {
    /// A kind of event that people can ask to be told about.
    News { Closures = "closures", Statuses = "statuses", Incidents = "incidents" }
}

impl News {
    pub fn label(self) -> &'static str {
        match self {
            Self::Closures => "A hospital closes or reopens",
            Self::Statuses => "Any status begins or ends",
            Self::Incidents => "An incident is declared, changes level or closes",
        }
    }
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Subscription {
    pub news: BTreeSet<News>,
    /// Empty means every hospital.
    pub hospitals: BTreeSet<HospitalId>,
}

impl Subscription {
    pub fn wants(&self, kinds: &[News], hospital: Option<&HospitalId>) -> bool {
        let about_theirs =
            hospital.is_none_or(|id| self.hospitals.is_empty() || self.hospitals.contains(id));
        about_theirs && kinds.iter().any(|kind| self.news.contains(kind))
    }
}

/// An emergency department's shared computer.
#[derive(Debug, Clone, PartialEq)]
pub struct Station {
    pub id: StationId,
    pub hospital: HospitalId,
    pub name: String,
    pub enrolled_at: Option<Timestamp>,
    pub revoked_at: Option<Timestamp>,
}
