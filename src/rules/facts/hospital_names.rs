use std::collections::BTreeMap;

use super::{AnswerState, Ask, Hospital, Place, Round};
use crate::values::{HospitalId, Period, ServiceChangeId, Span, Timestamp, text::sort_key};

/// Every hospital that the region has ever had.
pub struct HospitalNames {
    hospitals: BTreeMap<HospitalId, Hospital>,
    /// Oldest first.
    service: BTreeMap<HospitalId, Vec<ServiceChange>>,
}

/// A hospital was added, retired or reinstated.
#[derive(Debug, Clone, PartialEq)]
pub struct ServiceChange {
    pub id: ServiceChangeId,
    pub hospital: HospitalId,
    pub at: Timestamp,
    pub is_in_service: bool,
}

impl HospitalNames {
    pub fn new(hospitals: Vec<Hospital>) -> Self {
        let hospitals = hospitals.into_iter().map(|hospital| (hospital.id.clone(), hospital));
        Self { hospitals: hospitals.collect(), service: BTreeMap::new() }
    }

    pub fn with_service(mut self, mut changes: Vec<ServiceChange>) -> Self {
        changes.sort_by_key(|change| change.id);
        for change in changes {
            self.service.entry(change.hospital.clone()).or_default().push(change);
        }
        self
    }

    /// The region's own, retired or not, by name.
    pub fn own(&self) -> Vec<&Hospital> {
        let mut own: Vec<_> = self.hospitals.values().filter(|each| each.is_own()).collect();
        own.sort_by_cached_key(|each| sort_key(&each.name));
        own
    }

    /// How much of the period it spent in service.
    pub fn time_in_service(&self, id: &HospitalId, period: Period) -> Span {
        let Some(changes) = self.service.get(id) else { return period.length() };
        let ends = changes.iter().skip(1).map(|next| Some(next.at)).chain([None]);
        let stretches = changes.iter().zip(ends).filter(|(change, _)| change.is_in_service);
        let stretches = stretches.filter_map(|(change, end)| period.cut(change.at, end));
        stretches.fold(Span::ZERO, |sum, stretch| sum + stretch.length())
    }

    /// The region's own.
    pub fn in_service(&self) -> impl Iterator<Item = &HospitalId> {
        self.hospitals
            .keys()
            .filter(|id| self.retired_at(id).is_none() && self.agency(id).is_none())
    }

    pub fn agency(&self, id: &HospitalId) -> Option<&str> {
        self.hospitals.get(id)?.mutual_aid.as_deref()
    }

    pub fn retired_at(&self, id: &HospitalId) -> Option<Timestamp> {
        self.hospitals.get(id)?.retired_at
    }

    pub fn name(&self, id: &HospitalId) -> String {
        match self.hospitals.get(id) {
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
