use crate::{
    policy::{Policy, Scope, Severity},
    values::{HospitalId, PostingId, StatusId, SuspensionId, Timestamp, Zone, words},
};

/// What a status is on.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    Hospital(HospitalId),
    Zone(Zone),
    Region,
}

impl Place {
    pub fn new(hospital: Option<HospitalId>, zone: Option<Zone>) -> Self {
        hospital.map(Self::Hospital).or(zone.map(Self::Zone)).unwrap_or(Self::Region)
    }

    pub fn hospital(&self) -> Option<&HospitalId> {
        if let Self::Hospital(id) = self { Some(id) } else { None }
    }

    pub fn zone(&self) -> Option<&Zone> {
        if let Self::Zone(zone) = self { Some(zone) } else { None }
    }

    pub fn scope(&self) -> Scope {
        match self {
            Self::Hospital(_) => Scope::Hospital,
            Self::Zone(_) => Scope::Zone,
            Self::Region => Scope::Region,
        }
    }
}

words! {
    Ending {
        Cleared = "cleared",
        Expired = "expired",
        Cancelled = "cancelled",
        /// What it depended on no longer holds.
        Lapsed = "lapsed",
        /// It was planned, and at its start the status already stood or was cancelled.
        Unbegun = "unbegun",
        Withdrawn = "withdrawn",
    }
}

words! {
    PostingState { Planned = "planned", Suspended = "suspended", Overdue = "overdue", Active = "active", Ended = "ended" }
}

/// A status that has been put up. It keeps its label, severity and deadlines whatever a later policy says.
#[derive(Debug, Clone, PartialEq)]
pub struct Posting {
    pub id: PostingId,
    pub status: StatusId,
    pub label: String,
    pub severity: Option<Severity>,
    pub hospital: Option<HospitalId>,
    pub zone: Option<Zone>,
    pub reason: Option<String>,
    pub note: Option<String>,
    pub authorized_by: Option<String>,
    pub reported_by: Option<String>,
    pub posted_by: String,
    /// It posted itself, by `starts_when` or `posts_when`.
    pub automatic: bool,
    /// It was set or renewed although its `allowed_when` was not met: the number then, and the person's note.
    pub overridden: Option<String>,
    pub posted_at: Timestamp,
    /// The planned start, or the time it was received.
    pub starts_at: Timestamp,
    pub begun: bool,
    pub renewed_at: Option<Timestamp>,
    pub expected_end: Option<Timestamp>,
    pub review_at: Option<Timestamp>,
    /// When to warn that it is running out. `None` once that is done.
    pub warn_at: Option<Timestamp>,
    /// The automatic end.
    pub until: Option<Timestamp>,
    pub overdue: bool,
    /// Why it is suspended for every patient.
    pub suspended: Option<String>,
    pub ended_at: Option<Timestamp>,
    pub ending: Option<Ending>,
    pub withdrawn_at: Option<Timestamp>,
}

impl Posting {
    pub fn place(&self) -> Place {
        Place::new(self.hospital.clone(), self.zone.clone())
    }

    pub fn is_at(&self, place: &Place) -> bool {
        self.hospital.as_ref() == place.hospital() && self.zone.as_ref() == place.zone()
    }

    pub fn stands(&self) -> bool {
        self.begun && self.ended_at.is_none()
    }

    pub fn is_planned(&self) -> bool {
        !self.begun && self.ended_at.is_none()
    }

    pub fn is_in_force(&self) -> bool {
        self.stands() && self.suspended.is_none()
    }

    pub fn is_closure(&self) -> bool {
        self.severity == Some(Severity::Closed)
    }

    /// "Stroke Diversion (No CT)".
    pub fn label_with_reason(&self) -> String {
        match &self.reason {
            Some(reason) => format!("{} ({reason})", self.label),
            None => self.label.clone(),
        }
    }

    /// One from the policy's own list, or a public number that set the status. Never a closure's.
    pub fn public_reason(&self, policy: &Policy) -> Option<&String> {
        let status = policy.status(&self.status)?;
        let threshold = status.posts_when.as_ref().and_then(|id| policy.threshold(id));
        let is_a_number = self.automatic && threshold.is_some_and(|each| policy.is_public(each));
        self.reason
            .as_ref()
            .filter(|reason| (is_a_number || status.reasons.contains(reason)) && !self.is_closure())
    }

    pub fn is_running_out(&self) -> bool {
        self.stands() && self.until.is_some() && self.warn_at.is_none()
    }

    pub fn overdue_at(&self) -> Option<Timestamp> {
        self.review_at.into_iter().chain(self.expected_end).min()
    }

    pub fn state(&self) -> PostingState {
        match self {
            Self { ended_at: Some(_), .. } => PostingState::Ended,
            Self { begun: false, .. } => PostingState::Planned,
            Self { suspended: Some(_), .. } => PostingState::Suspended,
            Self { overdue: true, .. } => PostingState::Overdue,
            _ => PostingState::Active,
        }
    }
}

/// A period for which a posting was suspended for every patient.
#[derive(Debug, Clone, PartialEq)]
pub struct SuspendedPeriod {
    pub id: SuspensionId,
    pub posting: PostingId,
    pub because: String,
    pub started_at: Timestamp,
    pub ended_at: Option<Timestamp>,
}
