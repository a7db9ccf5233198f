//! What imported trips add to the transports that are known.

use std::collections::{BTreeSet, HashMap};

use super::{
    facts::{GivenTime, TimeSource, Transport, TripStep},
    same_trip::{SAME_ARRIVAL, is_same_unit},
};
use crate::values::{Digest, HospitalId, Span, Timestamp, text::plural};

/// With no unit to go by, two sources must agree this closely.
const SAME_ARRIVAL_UNNAMED: Span = Span::minutes(1);

/// All that is kept of a row or a patient-care record.
#[derive(Debug, Clone, PartialEq)]
pub struct PastTrip {
    pub unit: Option<String>,
    pub hospital: HospitalId,
    pub key: Option<Digest>,
    pub source: TimeSource,
    pub arrived_at: Timestamp,
    pub transferred_at: Option<Timestamp>,
    pub available_at: Option<Timestamp>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Merged {
    pub added: usize,
    /// Known from elsewhere, and told something new.
    pub matched: usize,
    pub unchanged: usize,
}

impl Merged {
    pub fn sentence(self, is_done: bool) -> String {
        let (add, update) = if is_done { ("Added", "updated") } else { ("Would add", "update") };
        format!(
            "{add} {}, and {update} {} known from elsewhere. {} already on record.",
            plural(self.added, "transport"),
            self.matched,
            self.unchanged
        )
    }
}

impl std::ops::AddAssign for Merged {
    fn add_assign(&mut self, more: Self) {
        self.added += more.added;
        self.matched += more.matched;
        self.unchanged += more.unchanged;
    }
}

impl PastTrip {
    fn times(&self) -> impl Iterator<Item = GivenTime> {
        let steps = [
            (TripStep::Arrival, Some(self.arrived_at)),
            (TripStep::Transfer, self.transferred_at),
            (TripStep::Available, self.available_at),
        ];
        steps
            .into_iter()
            .filter_map(|(step, at)| Some(GivenTime { step, at: at?, source: self.source }))
    }

    /// How far apart the arrivals are, if this is that transport.
    fn distance_from(&self, known: &Transport) -> Option<Span> {
        let distance = (known.arrived_at? - self.arrived_at).abs();
        let is_same_source = known.arrived_source == Some(self.source);
        let is_same = match self.unit.as_deref().zip(known.unit.as_deref()) {
            Some((own, its)) if is_same_source => distance == Span::ZERO && is_same_unit(own, its),
            Some((own, its)) => distance <= SAME_ARRIVAL && is_same_unit(own, its),
            None if is_same_source => self.times().all(|time| {
                known.time(time.step) == Some(time) || known.other_times.contains(&time)
            }),
            None => distance <= SAME_ARRIVAL_UNNAMED,
        };
        is_same.then_some(distance)
    }
}

/// Updates `known`, and adds new transports at its end, with no id yet. Gives the places of those that it touched.
pub fn merge(
    known: &mut Vec<Transport>,
    trips: &[PastTrip],
    by: &str,
) -> (Merged, BTreeSet<usize>) {
    let mut index = Index::default();
    known.iter().enumerate().for_each(|(place, transport)| index.add(place, transport));
    let (mut merged, mut touched) = (Merged::default(), BTreeSet::new());
    for trip in trips {
        let found = index.find(trip, known);
        let before = found.map(|place| known[place].clone());
        let place = found.unwrap_or_else(|| {
            known.push(Transport::new(
                trip.unit.clone(),
                trip.hospital.clone(),
                trip.arrived_at,
                by.to_owned(),
            ));
            known.len() - 1
        });
        take(&mut known[place], trip);
        match before {
            Some(before) if before == known[place] => {
                merged.unchanged += 1;
                continue;
            }
            Some(_) => merged.matched += 1,
            None => merged.added += 1,
        }
        index.add(place, &known[place]);
        touched.insert(place);
    }
    (merged, touched)
}

fn take(transport: &mut Transport, trip: &PastTrip) {
    trip.times().for_each(|time| transport.take_time(time));
    // Only a record that is known by its number can be trusted to correct the destination.
    if trip.key.is_some() && transport.record_key == trip.key {
        transport.hospital = trip.hospital.clone();
    }
    transport.record_key = transport.record_key.take().or(trip.key.clone());
    // One that is followed live goes on until its own source ends it.
    if transport.last_news_at.is_none() {
        transport.cleared_at = transport.cleared_at.or(transport.transferred_at);
    } else if transport.cleared_at.is_some() {
        transport.last_news_at = None;
    }
}

#[derive(Default)]
struct Index {
    by_key: HashMap<Digest, usize>,
    by_arrival: BTreeSet<(HospitalId, Timestamp, usize)>,
}

impl Index {
    fn add(&mut self, place: usize, transport: &Transport) {
        self.by_key.extend(transport.record_key.clone().map(|key| (key, place)));
        let arrived_at = transport.arrived_at.filter(|_| !transport.drill && !transport.cancelled);
        self.by_arrival.extend(arrived_at.map(|at| (transport.hospital.clone(), at, place)));
    }

    fn find(&self, trip: &PastTrip, known: &[Transport]) -> Option<usize> {
        let nearest = || {
            let edge = |at, place| (trip.hospital.clone(), at, place);
            let near = edge(trip.arrived_at - SAME_ARRIVAL, 0)
                ..=edge(trip.arrived_at + SAME_ARRIVAL, usize::MAX);
            let fitting = self
                .by_arrival
                .range(near)
                .filter_map(|&(.., place)| Some((trip.distance_from(&known[place])?, place)));
            fitting.min().map(|(_, place)| place)
        };
        trip.key.as_ref().and_then(|key| self.by_key.get(key)).copied().or_else(nearest)
    }
}
