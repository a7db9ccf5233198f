use std::collections::BTreeMap;

use super::{AnswerState, Ask, Hospital, Place, Round};
use crate::values::{HospitalId, Timestamp, text::sort_key};

/// Every hospital that the region has ever had.
pub struct HospitalNames(BTreeMap<HospitalId, Hospital>);

impl HospitalNames {
    pub fn new(hospitals: Vec<Hospital>) -> Self {
        Self(hospitals.into_iter().map(|hospital| (hospital.id.clone(), hospital)).collect())
    }

    /// The region's own.
    pub fn in_service(&self) -> impl Iterator<Item = &HospitalId> {
        self.0.keys().filter(|id| self.retired_at(id).is_none() && self.agency(id).is_none())
    }

    pub fn agency(&self, id: &HospitalId) -> Option<&str> {
        self.0.get(id)?.mutual_aid.as_deref()
    }

    pub fn retired_at(&self, id: &HospitalId) -> Option<Timestamp> {
        self.0.get(id)?.retired_at
    }

    pub fn name(&self, id: &HospitalId) -> String {
        match self.0.get(id) {
            Some(Hospital { name, retired_at: Some(_), .. }) => format!("{name} (retired)"),
            Some(Hospital { name, .. }) => name.clone(),
            None => id.to_string(),
        }
    }

    pub fn place_name(&self, place: &Place) -> String {
        match place {
            Place::Hospital(id) => self.name(id),
            Place::Zone(zone) => zone.label(),
            Place::Region => "Whole region".to_owned(),
        }
    }

    /// Sorts hospitals by name.
    pub fn order(&self, id: &HospitalId) -> String {
        sort_key(&self.name(id))
    }

    /// As [`Ask::state`], but a hospital that was retired before its deadline owed no answer.
    pub fn state_of(&self, ask: &Ask, round: &Round, now: Timestamp) -> AnswerState {
        let was_retired = self.retired_at(&ask.hospital).is_some_and(|at| at <= ask.due_at);
        if ask.is_silent() && was_retired { AnswerState::Excused } else { ask.state(round, now) }
    }
}
