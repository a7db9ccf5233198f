use std::collections::BTreeSet;

use crate::values::{HospitalCode, HospitalId, Phone, Position, Tag, Timestamp, Zone};

pub const MAX_HOSPITALS: usize = 10_000;
/// In characters: what fits beside three numbers on a phone.
pub const MAX_SHORT_NAME: usize = 24;

#[derive(Debug, Clone, PartialEq)]
pub struct Hospital {
    pub id: HospitalId,
    pub name: String,
    /// What crews call it.
    pub short_name: Option<String>,
    pub address: Option<String>,
    /// The emergency department's number.
    pub phone: Option<Phone>,
    pub latitude: Option<f64>,
    pub longitude: Option<f64>,
    pub zone: Option<Zone>,
    pub tags: BTreeSet<Tag>,
    pub codes: BTreeSet<HospitalCode>,
    /// How rosters have identified it, so that a later import knows it even after local edits.
    pub roster_keys: BTreeSet<String>,
    pub retired_at: Option<Timestamp>,
    /// The agency whose hospital it is, if it is not the region's own.
    pub mutual_aid: Option<String>,
    /// The time of the backup that its statuses come from, until somebody confirms them.
    pub unconfirmed_since: Option<Timestamp>,
    /// As its newest [`super::Baseline`] has them.
    pub staffed: super::Staffed,
}

impl Hospital {
    pub fn new(id: HospitalId, name: impl Into<String>) -> Self {
        Self {
            id,
            name: name.into(),
            short_name: None,
            address: None,
            phone: None,
            latitude: None,
            longitude: None,
            zone: None,
            tags: BTreeSet::new(),
            codes: BTreeSet::new(),
            roster_keys: BTreeSet::new(),
            retired_at: None,
            mutual_aid: None,
            unconfirmed_since: None,
            staffed: super::Staffed::default(),
        }
    }

    /// Its name where space is tight.
    pub fn label(&self) -> &str {
        self.short_name.as_deref().unwrap_or(&self.name)
    }

    pub fn is_own(&self) -> bool {
        self.mutual_aid.is_none()
    }

    pub fn belongs_to(&self, agency: &str) -> bool {
        self.mutual_aid.as_ref().is_some_and(|own| own.to_lowercase() == agency.to_lowercase())
    }

    pub fn position(&self) -> Option<Position> {
        Position::new(self.latitude?, self.longitude?).ok()
    }

    /// A rule with no tag is about every hospital.
    pub fn matches(&self, tag: Option<&Tag>) -> bool {
        tag.is_none_or(|tag| self.tags.contains(tag))
    }
}
