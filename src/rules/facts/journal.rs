use std::net::IpAddr;

use crate::values::{EntryId, HospitalId, IncidentId, Timestamp, UserId, words};

words! {
    /// How an act reached Bayboard.
    Route {
        Page = "page",
        Api = "api",
        Station = "station",
        Link = "link",
        Phone = "phone",
        Text = "text",
        Cli = "cli",
        System = "system",
    }
}

words! {
    Topic {
        Status = "status",
        Incident = "incident",
        Poll = "poll",
        Patients = "patients",
        Unit = "unit",
        Feed = "feed",
        Threshold = "threshold",
        Duty = "duty",
        Notice = "notice",
        Survey = "survey",
        Hospital = "hospital",
        People = "people",
        SignIn = "sign-in",
        Privacy = "privacy",
        Settings = "settings",
    }
}

impl Topic {
    /// What a timeline shows. The index `journal_timeline` lists the same, in this order.
    pub const TIMELINE: [Self; 4] = [Self::Status, Self::Incident, Self::Poll, Self::Patients];

    /// These keep the address that they came from, and go to the server's log too.
    pub fn is_about_access(self) -> bool {
        matches!(self, Self::People | Self::SignIn | Self::Privacy | Self::Settings)
    }
}

/// One line of the append-only journal.
#[derive(Debug, Clone, PartialEq)]
pub struct Entry {
    pub id: EntryId,
    pub at: Timestamp,
    pub topic: Topic,
    pub summary: String,
    pub actor: String,
    pub account: Option<UserId>,
    pub route: Route,
    pub hospital: Option<HospitalId>,
    pub incident: Option<IncidentId>,
    pub drill: bool,
    pub reported_by: Option<String>,
    pub received_at: Option<Timestamp>,
    pub address: Option<IpAddr>,
}

impl Entry {
    /// For what was phoned in, the time received.
    pub fn happened_at(&self) -> Timestamp {
        self.received_at.unwrap_or(self.at)
    }

    /// Its own entries, and what happened around it while it was open.
    pub fn belongs_to(&self, incident: &super::Incident) -> bool {
        let meanwhile = incident.was_open_at(self.at);
        self.incident.map_or(meanwhile && self.drill == incident.drill, |own| own == incident.id)
    }
}
