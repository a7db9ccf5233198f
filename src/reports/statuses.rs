//! Time on each status, for each hospital, zone and the region.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::coverage::Coverage;
use crate::{
    policy::Severity,
    rules::facts::{HospitalNames, Place, Posting, SuspendedPeriod},
    values::{Period, Periods, PostingId, Span, StatusId, Timestamp, text::sort_key},
};

pub struct PlaceTime {
    pub place: Place,
    pub name: String,
    /// The period, less any time before a hospital was added or while it was retired.
    pub in_service: Span,
    pub statuses: Vec<StatusTime>,
    /// On at least one status.
    pub any: Standing,
}

impl PlaceTime {
    /// From 0 to 1. A status that was phoned in can have begun just before its hospital was added.
    pub fn share(&self, standing: &Standing) -> Option<f64> {
        self.in_service.max(self.any.in_force.length).share(standing.in_force.length)
    }
}

pub struct StatusTime {
    /// As the newest posting has it.
    pub label: String,
    pub severity: Option<Severity>,
    pub standing: Standing,
}

/// When some postings stood. No instant is both in force and suspended.
#[derive(Default)]
pub struct Standing {
    pub postings: usize,
    pub in_force: Coverage,
    pub suspended: Coverage,
}

/// Works backwards through time, so that what no remaining posting can overlap is added up and forgotten.
pub struct StatusTally {
    period: Period,
    places: BTreeMap<Place, PlaceTally>,
}

#[derive(Default)]
struct PlaceTally {
    /// Each with its newest posting.
    statuses: BTreeMap<StatusId, (Newest, StandingTally)>,
    any: StandingTally,
}

struct Newest {
    id: PostingId,
    label: String,
    severity: Option<Severity>,
}

#[derive(Default)]
struct StandingTally {
    settled: Standing,
    /// These two lists hold what a posting that is still to come may overlap.
    in_force: Vec<Period>,
    suspended: Vec<Period>,
}

impl StatusTally {
    pub fn new(names: &HospitalNames, period: Period) -> Self {
        let empty = |id: &_| (Place::Hospital(Clone::clone(id)), PlaceTally::default());
        Self { period, places: names.in_service().map(empty).collect() }
    }

    /// Postings that have not ended must come first, and then the others from the last to end to the first.
    pub fn add(&mut self, postings: &[Posting], suspensions: &[SuspendedPeriod]) {
        let suspensions = suspensions.iter().into_group_map_by(|each| each.posting);
        for posting in postings.iter().filter(|each| each.begun && each.withdrawn_at.is_none()) {
            let end = posting.ended_at.or(posting.until);
            let Some(stood) = self.period.cut(posting.starts_at, end) else { continue };
            let own = suspensions.get(&posting.id).into_iter().flatten();
            let suspended = own.filter_map(|each| stood.cut(each.started_at, each.ended_at));
            let place = self.places.entry(posting.place()).or_default();
            place.add(posting, stood, &suspended.collect());
        }
        if let Some(reached) = postings.last().and_then(|posting| posting.ended_at) {
            self.settle(Some(reached));
        }
    }

    /// Every hospital in service and any other that had a status, by name; then zones and the region.
    pub fn finish(mut self, names: &HospitalNames) -> Vec<PlaceTime> {
        self.settle(None);
        let order = |place: &Place| (place.scope(), sort_key(&names.place_name(place)));
        let status_time = |(newest, tally): (Newest, StandingTally)| StatusTime {
            label: newest.label,
            severity: newest.severity,
            standing: tally.settled,
        };
        let places = self.places.into_iter().sorted_by_cached_key(|(place, _)| order(place));
        places
            .map(|(place, tally)| PlaceTime {
                name: names.place_name(&place),
                in_service: match &place {
                    Place::Hospital(id) => names.time_in_service(id, self.period),
                    _ => self.period.length(),
                },
                place,
                statuses: tally.statuses.into_values().map(status_time).collect(),
                any: tally.any.settled,
            })
            .collect()
    }

    fn settle(&mut self, after: Option<Timestamp>) {
        for place in self.places.values_mut() {
            let statuses = place.statuses.values_mut().map(|(_, tally)| tally);
            statuses.chain([&mut place.any]).for_each(|tally| tally.settle(after, self.period));
        }
    }
}

impl PlaceTally {
    fn add(&mut self, posting: &Posting, stood: Period, suspended: &Periods) {
        let this =
            || Newest { id: posting.id, label: posting.label.clone(), severity: posting.severity };
        let status = self.statuses.entry(posting.status.clone());
        let (newest, own) = status.or_insert_with(|| (this(), StandingTally::default()));
        if posting.id > newest.id {
            *newest = this();
        }
        let in_force = Periods::from_iter([stood]).without(suspended);
        for tally in [own, &mut self.any] {
            tally.settled.postings += 1;
            tally.in_force.extend(in_force.iter());
            tally.suspended.extend(suspended.iter());
        }
    }
}

impl StandingTally {
    /// Adds up the periods that start after a time, or all of them.
    fn settle(&mut self, after: Option<Timestamp>, whole: Period) {
        let in_force: Periods = self.in_force.drain(..).collect();
        let suspended = self.suspended.drain(..).collect::<Periods>().without(&in_force);
        for (periods, settled, unsettled) in [
            (in_force, &mut self.settled.in_force, &mut self.in_force),
            (suspended, &mut self.settled.suspended, &mut self.suspended),
        ] {
            for period in periods.iter().rev() {
                if after.is_none_or(|after| period.start > after) {
                    settled.prepend(period, whole);
                } else {
                    unsettled.push(period);
                }
            }
        }
    }
}
