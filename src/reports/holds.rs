//! How long ambulances were held at hospitals.

use std::collections::BTreeMap;

use super::{Spread, spread::Lengths};
use crate::{
    rules::facts::{HospitalNames, Transport},
    values::{HospitalId, Period, Span, Timestamp, text::sort_key},
};

#[derive(Clone, Copy, Default)]
pub struct Holds {
    pub count: usize,
    pub still_held: usize,
    /// Cut at the report's ends, so that neighbouring reports add up.
    pub total: Span,
    /// Each hold in full: midnight did not make it shorter for the crew.
    pub lengths: Spread,
}

pub struct HoldsByHospital {
    /// Those that held a unit, by name.
    pub hospitals: Vec<(String, Holds)>,
    pub all: Holds,
}

#[derive(Default)]
pub struct HoldTally(BTreeMap<HospitalId, (Holds, Lengths)>);

impl HoldTally {
    /// Counts those transports that were held at some time in the period.
    pub fn add(&mut self, transports: &[Transport], period: Period, now: Timestamp) {
        for transport in transports {
            let Some(held_at) = transport.held_at else { continue };
            let released_at = transport.transferred_at.or(transport.cleared_at);
            let Some(part) = period.cut(held_at, released_at) else { continue };
            let (holds, lengths) = self.0.entry(transport.hospital.clone()).or_default();
            lengths.extend([released_at.unwrap_or(now) - held_at]);
            holds.count += 1;
            holds.still_held += usize::from(released_at.is_none());
            holds.total = holds.total + part.length();
        }
    }

    pub fn finish(self, names: &HospitalNames) -> HoldsByHospital {
        let mut hospitals = Vec::new();
        let (mut all, mut every_length) = (Holds::default(), Vec::new());
        for (id, (own, mut lengths)) in self.0 {
            hospitals.push((names.name(&id), Holds { lengths: lengths.spread(), ..own }));
            all.count += own.count;
            all.still_held += own.still_held;
            all.total = all.total + own.total;
            every_length.push(lengths);
        }
        hospitals.sort_by_cached_key(|(name, _)| sort_key(name));
        all.lengths = Lengths::joined(every_length).spread();
        HoldsByHospital { hospitals, all }
    }
}
