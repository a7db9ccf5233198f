use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
};

use super::{Hospital, Incident, NeighborReport, Place, Posting, Traffic};
use crate::{
    policy::{Condition, Patient, Policy, Suspension},
    values::{
        HospitalId, IncidentId, PostingId, StatusId, Zone,
        text::{self, sort_key},
    },
};

/// What the status rules look at: small enough to load for every write.
#[derive(Debug, Clone)]
pub struct Situation {
    pub policy: Arc<Policy>,
    /// Those in service, mutual aid included, in order of id.
    pub hospitals: Vec<Hospital>,
    /// Those that stand or are planned, oldest first.
    pub postings: Vec<Posting>,
    /// The open ones: real before drills, then oldest first.
    pub incidents: Vec<Incident>,
    /// For the mutual-aid hospitals that a neighbor's feed reports on.
    pub neighbors: BTreeMap<HospitalId, NeighborReport>,
}

impl Situation {
    pub fn hospital(&self, id: &HospitalId) -> Option<&Hospital> {
        self.hospitals
            .binary_search_by(|hospital| hospital.id.cmp(id))
            .ok()
            .map(|index| &self.hospitals[index])
    }

    pub fn own_hospitals(&self) -> impl Iterator<Item = &Hospital> {
        self.hospitals.iter().filter(|hospital| hospital.is_own())
    }

    /// Whether it is the region's own, or a real incident has called on it.
    pub fn is_taking_part(&self, hospital: &Hospital) -> bool {
        hospital.is_own() || self.is_alerted(hospital, false)
    }

    /// By any open incident of that kind.
    pub fn is_alerted(&self, hospital: &Hospital, drill: bool) -> bool {
        self.incidents.iter().any(|incident| incident.drill == drill && incident.alerts(hospital))
    }

    /// Whether a status there is the region's news. One at an idle mutual-aid hospital is not.
    pub fn concerns_the_region(&self, hospital: Option<&HospitalId>) -> bool {
        hospital.and_then(|id| self.hospital(id)).is_none_or(|each| self.is_taking_part(each))
    }

    /// Whether its statuses come from a backup, and may have changed since.
    pub fn is_unconfirmed(&self, hospital: Option<&HospitalId>) -> bool {
        hospital
            .and_then(|id| self.hospital(id))
            .is_some_and(|each| each.unconfirmed_since.is_some())
    }

    /// Those that are taking part, by label.
    pub fn unconfirmed(&self) -> Vec<&Hospital> {
        self.hospitals_that(|each| each.unconfirmed_since.is_some() && self.is_taking_part(each))
    }

    pub fn hospitals_by_name(&self) -> Vec<&Hospital> {
        let mut hospitals: Vec<_> = self.hospitals.iter().collect();
        hospitals.sort_by_cached_key(|hospital| sort_key(&hospital.name));
        hospitals
    }

    /// For lists that show short names.
    pub fn hospitals_by_label(&self) -> Vec<&Hospital> {
        self.hospitals_that(|_| true)
    }

    /// By label.
    pub fn hospitals_that(&self, wanted: impl Fn(&Hospital) -> bool) -> Vec<&Hospital> {
        let mut hospitals: Vec<_> = self.hospitals.iter().filter(|each| wanted(each)).collect();
        hospitals.sort_by_cached_key(|hospital| sort_key(hospital.label()));
        hospitals
    }

    pub fn hospital_label(&self, id: &HospitalId) -> String {
        self.hospital(id).map_or_else(|| self.hospital_name(id), |found| found.label().to_owned())
    }

    pub fn hospital_name(&self, id: &HospitalId) -> String {
        self.hospital(id)
            .map_or_else(|| text::label_from_id(id.as_str()), |hospital| hospital.name.clone())
    }

    pub fn place_name(&self, place: &Place) -> String {
        match place {
            Place::Hospital(id) => self.hospital_name(id),
            Place::Zone(zone) => zone.label(),
            Place::Region => self.policy.name.clone(),
        }
    }

    /// As it is said on the radio.
    pub fn place_label(&self, place: &Place) -> String {
        place.hospital().map_or_else(|| self.place_name(place), |id| self.hospital_label(id))
    }

    pub fn zones(&self) -> BTreeSet<&Zone> {
        self.own_hospitals().filter_map(|hospital| hospital.zone.as_ref()).collect()
    }

    pub fn hospitals_in<'a>(&'a self, place: &'a Place) -> impl Iterator<Item = &'a Hospital> {
        self.hospitals.iter().filter(move |hospital| covers(place, hospital))
    }

    pub fn posting(&self, id: PostingId) -> Option<&Posting> {
        self.postings.iter().find(|posting| posting.id == id)
    }

    /// Planned ones too.
    pub fn postings_of<'a>(&'a self, hospital: &HospitalId) -> impl Iterator<Item = &'a Posting> {
        self.postings.iter().filter(move |posting| posting.hospital.as_ref() == Some(hospital))
    }

    pub fn standing_at<'a>(&'a self, place: &Place) -> impl Iterator<Item = &'a Posting> {
        self.postings.iter().filter(move |posting| posting.stands() && posting.is_at(place))
    }

    pub fn standing(&self, status: &StatusId, place: &Place) -> Option<&Posting> {
        self.standing_at(place).find(|posting| posting.status == *status)
    }

    /// What a neighbor says of a hospital, like "“Closed” in Ridge County", unless it says that it is open.
    pub fn neighbors_warning(&self, hospital: &HospitalId) -> Option<String> {
        let said = self.neighbors.get(hospital).filter(|said| said.severity().is_some())?;
        Some(format!("“{}” in {}", said.label(), said.neighbor))
    }

    /// A neighbor reports on it, and has not said whether it is open.
    pub fn is_unknown(&self, hospital: &HospitalId) -> bool {
        self.neighbors.get(hospital).is_some_and(|said| said.traffic.is_none())
    }

    /// Whether it may be called "open to all traffic".
    pub fn is_unrestricted(&self, hospital: &HospitalId) -> bool {
        !self.postings_of(hospital).any(Posting::stands)
            && self.neighbors_warning(hospital).is_none()
    }

    pub fn is_closed(&self, hospital: &HospitalId) -> bool {
        self.postings_of(hospital).any(|posting| posting.stands() && posting.is_closure())
            || self
                .neighbors
                .get(hospital)
                .is_some_and(|said| said.traffic == Some(Traffic::Closed))
    }

    /// The region and zone statuses that stand over a hospital.
    pub fn banners_over<'a>(&'a self, hospital: &'a Hospital) -> impl Iterator<Item = &'a Posting> {
        let wider =
            self.postings.iter().filter(|posting| posting.hospital.is_none() && posting.stands());
        wider.filter(|posting| {
            hospital.is_own() && (posting.zone.is_none() || posting.zone == hospital.zone)
        })
    }

    pub fn incident(&self, id: IncidentId) -> Option<&Incident> {
        self.incidents.iter().find(|incident| incident.id == id)
    }

    /// The run of real incidents, or of drills, that is going on.
    pub fn episode(&self, drill: bool) -> Option<IncidentId> {
        self.incidents
            .iter()
            .find(|incident| incident.drill == drill)
            .map(|incident| incident.episode)
    }

    /// Whether one of these levels or wider statuses holds over the hospital. A drill holds nothing.
    pub fn is_during(&self, causes: &[String], hospital: &Hospital) -> bool {
        let levels = self
            .incidents
            .iter()
            .filter(|incident| !incident.drill)
            .map(|incident| incident.level.as_str());
        let mut holding =
            levels.chain(self.banners_over(hospital).map(|posting| posting.status.as_str()));
        holding.any(|id| causes.iter().any(|cause| cause == id))
    }

    /// The part of a condition that is not about the patient.
    pub fn applies(&self, condition: Condition, hospital: &Hospital) -> bool {
        hospital.matches(condition.tag)
            && condition.during.is_none_or(|causes| self.is_during(causes, hospital))
    }

    pub fn holds(&self, condition: Condition, hospital: &Hospital, patient: &Patient) -> bool {
        patient.fits(condition.patient) && self.applies(condition, hospital)
    }

    /// The suspensions that now lift a posting, for all patients or for some. None lifts a closure.
    pub fn suspensions_of<'a>(
        &'a self,
        posting: &'a Posting,
    ) -> impl Iterator<Item = &'a Suspension> {
        let hospital = posting.hospital.as_ref().and_then(|id| self.hospital(id));
        let hospital = hospital.filter(|_| posting.stands() && !posting.is_closure());
        self.policy.suspensions.iter().filter(move |suspension| {
            suspension.lifts.contains(&posting.status)
                && hospital.is_some_and(|hospital| self.applies(suspension.condition(), hospital))
        })
    }

    /// The suspension to tell crews of. A standing exception for some patients is part of the status's meaning.
    pub fn notable_suspension<'a>(&'a self, posting: &'a Posting) -> Option<&'a Suspension> {
        self.suspensions_of(posting).find(|each| each.during.is_some() || each.patient.is_empty())
    }
}

/// The region and its zones hold only its own hospitals.
fn covers(place: &Place, hospital: &Hospital) -> bool {
    match place {
        Place::Hospital(id) => hospital.id == *id,
        Place::Zone(zone) => hospital.is_own() && hospital.zone.as_ref() == Some(zone),
        Place::Region => hospital.is_own(),
    }
}
