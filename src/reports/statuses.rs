//! Time on each status, for each hospital, zone and the region.

use std::collections::BTreeMap;

use crate::{
    policy::Severity,
    rules::facts::{Place, Posting, Roll, SuspendedPeriod},
    values::{Period, Periods, PostingId, StatusId},
};

pub struct PlaceTime {
    pub name: String,
    pub statuses: Vec<StatusTime>,
    /// On at least one status.
    pub any: Standing,
}

pub struct StatusTime {
    /// As the newest posting has it.
    pub label: String,
    pub severity: Option<Severity>,
    pub standing: Standing,
}

/// When some postings stood. No instant is both in force and suspended.
pub struct Standing {
    pub postings: usize,
    pub in_force: Periods,
    pub suspended: Periods,
}

/// The part of one posting that falls in the report.
struct Stint<'a> {
    posting: &'a Posting,
    stood: Period,
    in_force: Periods,
}

impl Standing {
    fn of<'a>(stints: impl Iterator<Item = &'a Stint<'a>> + Clone) -> Self {
        let in_force = stints.clone().flat_map(|stint| stint.in_force.iter()).collect();
        let stood: Periods = stints.clone().map(|stint| stint.stood).collect();
        Self { postings: stints.count(), suspended: stood.without(&in_force), in_force }
    }
}

/// Every hospital in service and any other that had a status, by name; then zones and the region.
pub fn time_on_statuses(
    postings: &[Posting],
    suspensions: &[SuspendedPeriod],
    roll: &Roll,
    period: Period,
) -> Vec<PlaceTime> {
    let mut places: BTreeMap<Place, BTreeMap<&StatusId, Vec<Stint>>> =
        roll.in_service().map(|id| (Place::Hospital(id.clone()), BTreeMap::new())).collect();
    for stint in stints(postings, suspensions, period) {
        let statuses = places.entry(stint.posting.place()).or_default();
        statuses.entry(&stint.posting.status).or_default().push(stint);
    }
    let mut places: Vec<_> = places.into_iter().collect();
    places.sort_by_cached_key(|(place, _)| (place.scope(), roll.place_name(place).to_lowercase()));
    places
        .iter()
        .map(|(place, statuses)| PlaceTime {
            name: roll.place_name(place),
            statuses: statuses.values().filter_map(|stints| status_time(stints)).collect(),
            any: Standing::of(statuses.values().flatten()),
        })
        .collect()
}

fn stints<'a>(
    postings: &'a [Posting],
    suspensions: &[SuspendedPeriod],
    period: Period,
) -> Vec<Stint<'a>> {
    let mut suspended: BTreeMap<PostingId, Vec<Period>> = BTreeMap::new();
    for each in suspensions {
        let part = period.cut(each.started_at, each.ended_at);
        suspended.entry(each.posting).or_default().extend(part);
    }
    let counted = postings.iter().filter(|posting| posting.begun && posting.withdrawn_at.is_none());
    counted
        .filter_map(|posting| {
            let stood = period.cut(posting.starts_at, posting.ended_at.or(posting.until))?;
            let holes = suspended.remove(&posting.id).into_iter().flatten().collect();
            Some(Stint { posting, stood, in_force: Periods::from_iter([stood]).without(&holes) })
        })
        .collect()
}

fn status_time(stints: &[Stint]) -> Option<StatusTime> {
    let newest = stints.iter().map(|stint| stint.posting).max_by_key(|posting| posting.id)?;
    Some(StatusTime {
        label: newest.label.clone(),
        severity: newest.severity,
        standing: Standing::of(stints.iter()),
    })
}
