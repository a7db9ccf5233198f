//! What a dispatch feed's rows do to the transports that are known.

use std::collections::BTreeMap;

use super::{
    facts::{GivenTime, TimeSource, Transport, TripStep, Unit},
    same_trip::{fits, is_same_unit},
};
use crate::values::{HospitalId, Timestamp, TransportId, UserId};

/// One row, with each field checked by itself.
pub struct Row {
    pub key: String,
    pub unit: Option<String>,
    pub hospital: Option<HospitalId>,
    /// In the order of the steps.
    pub times: Vec<GivenTime>,
    pub cancelled: bool,
}

impl Row {
    pub fn time(&self, step: TripStep) -> Option<Timestamp> {
        self.times.iter().find(|time| time.step == step).map(|time| time.at)
    }

    /// Whether it would leave its transport as it is.
    pub fn repeats(&self, known: &Transport) -> bool {
        let mut after = known.clone();
        self.update(&mut after);
        after == *known
    }

    /// It lacks a step that the feed has given since, so its hospital and unit may be out of date.
    fn is_older_than(&self, known: &Transport) -> bool {
        let latest = known.times().filter(|time| time.source == TimeSource::Feed).last();
        self.times.last().zip(latest).is_some_and(|(own, latest)| own.step < latest.step)
    }

    fn update(&self, transport: &mut Transport) {
        if !self.is_older_than(transport) {
            transport.hospital = self.hospital.clone().unwrap_or(transport.hospital.clone());
            transport.unit = self.unit.clone().or(transport.unit.take());
        }
        self.times.iter().for_each(|&time| transport.take_time(time));
        // For good: the `false` of an earlier message may be yet to arrive.
        transport.cancelled |= self.cancelled;
    }
}

/// The transports that one call could touch: those of its keys, and its units' others.
pub struct Trips {
    pub feed: UserId,
    pub feed_name: String,
    pub known: BTreeMap<TransportId, Transport>,
    pub next_id: TransportId,
    pub now: Timestamp,
}

impl Trips {
    /// Changes nothing if the row is refused.
    pub fn apply(&mut self, row: &Row) -> Result<(), &'static str> {
        let is_its = |known: &&Transport| {
            known.feed == Some(self.feed) && known.feed_key.as_ref() == Some(&row.key)
        };
        let keyed = self.known.values().find(is_its).cloned();
        if keyed.as_ref().is_some_and(|keyed| row.repeats(keyed)) {
            return Ok(());
        }
        let twin = self.twin(row, keyed.as_ref()).cloned();
        let before = match twin.or(keyed.clone()) {
            Some(known) => known,
            None => self.fresh(row)?,
        };
        let mut after =
            Transport { feed: Some(self.feed), feed_key: Some(row.key.clone()), ..before.clone() };
        row.update(&mut after);
        check_order(&after)?;
        if after.cancelled {
            after.cleared_at = after.cleared_at.or(Some(self.now));
        } else if after.cleared_source.is_none()
            && after.record_key.is_none()
            && after.last_time() > before.last_time()
        {
            // It had only been taken to have ended.
            after.cleared_at = None;
        }
        if let Some(left) = keyed.filter(|keyed| keyed.id != after.id) {
            let cleared_at = left.cleared_at.or(Some(self.now));
            self.known.insert(left.id, Transport { feed_key: None, cleared_at, ..left });
        }
        self.next_id = self.next_id.max(TransportId(after.id.0 + 1));
        let unit = Unit::key(after.name());
        self.known.insert(after.id, after);
        self.end_earlier_trips(&unit);
        Ok(())
    }

    /// The same trip as the desk, an incident or a file gave it. A known key finds one only if its unit was redirected.
    fn twin(&self, row: &Row, keyed: Option<&Transport>) -> Option<&Transport> {
        let hospital = row.hospital.as_ref()?;
        if keyed.is_some_and(|keyed| keyed.hospital == *hospital || row.is_older_than(keyed)) {
            return None;
        }
        let unit = row.unit.as_deref().or(keyed.map(Transport::name))?;
        let began_at = row.times.first().map(|time| time.at).or(keyed.map(|keyed| keyed.sent_at))?;
        self.known.values().rfind(|known| {
            known.feed.is_none()
                && known.hospital == *hospital
                && known.unit.as_deref().is_some_and(|name| is_same_unit(name, unit))
                && fits(known, began_at, row.time(TripStep::Arrival))
        })
    }

    fn fresh(&self, row: &Row) -> Result<Transport, &'static str> {
        let (Some(_), Some(hospital), Some(first)) = (&row.unit, &row.hospital, row.times.first())
        else {
            return Err("This key is new, so it needs `unit`, `hospital` and at least one time.");
        };
        let new =
            Transport::new(row.unit.clone(), hospital.clone(), first.at, self.feed_name.clone());
        Ok(Transport { id: self.next_id, ..new })
    }

    /// A unit is on one trip at a time. Another provider's unit of the same name is another unit.
    fn end_earlier_trips(&mut self, unit: &str) {
        let is_its = |trip: &&mut Transport| {
            trip.feed.is_none_or(|feed| feed == self.feed)
                && !trip.cancelled
                && Unit::key(trip.name()) == unit
        };
        let mut trips: Vec<_> = self.known.values_mut().filter(is_its).collect();
        // A trip that was redirected at the desk, and that the feed then saw arrive, is the later one.
        trips.sort_by_key(|trip| (trip.arrived_at.unwrap_or(trip.sent_at), trip.id));
        let Some(latest) = trips.pop() else { return };
        for earlier in trips.into_iter().filter(|trip| trip.cleared_at.is_none()) {
            earlier.cleared_at = Some(latest.sent_at.max(earlier.last_time()).min(self.now));
        }
    }
}

/// Only the feed's own times are held against each other.
fn check_order(transport: &Transport) -> Result<(), &'static str> {
    let own = |step| {
        transport.time(step).filter(|time| time.source == TimeSource::Feed).map(|time| time.at)
    };
    let pairs = [
        (TripStep::EnRoute, TripStep::Arrival, "`arrived_at` is before `en_route_at`."),
        (TripStep::Arrival, TripStep::Transfer, "`transferred_at` is before `arrived_at`."),
        (TripStep::Arrival, TripStep::Available, "`available_at` is before `arrived_at`."),
    ];
    let is_backwards = |&(first, then, _): &(_, _, _)| {
        own(first).zip(own(then)).is_some_and(|(first, then)| then < first)
    };
    pairs.into_iter().find(is_backwards).map_or(Ok(()), |(.., why)| Err(why))
}
