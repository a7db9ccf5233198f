//! How long ambulances stay at EDs.

use std::collections::BTreeMap;

use chrono::{Datelike, NaiveDate, Timelike};

use super::nearest_rank;
use crate::{
    policy::Policy,
    rules::facts::Stay,
    values::{HospitalId, Span, words},
};

words! {
    Measure {
        /// Arrival to transfer of care.
        Offload = "offload",
        /// Arrival to available. It is never judged against the standard.
        Turnaround = "turnaround",
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Figures {
    pub transports: usize,
    pub median: Option<Span>,
    pub ninetieth_percentile: Option<Span>,
    /// One for each of the policy's edges, and one for those beyond the last.
    pub buckets: Vec<usize>,
    /// `None` for turnaround.
    pub judged: Option<Judged>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Judged {
    pub within_standard: usize,
    /// The time beyond the standard, added up.
    pub lost: Span,
    /// How many rest on the hospital's own tap.
    pub provisional: usize,
}

/// Some stays' lengths, in whole seconds. An exact median needs every one, so they are kept small.
#[derive(Default)]
pub struct Stays {
    offloads: Vec<u32>,
    turnarounds: Vec<u32>,
    judged: Judged,
}

impl Stays {
    fn add(&mut self, stay: &Stay, standard: Span) {
        let seconds = |span: Option<Span>| u32::try_from(span?.whole_seconds()).ok();
        self.turnarounds.extend(seconds(stay.turnaround()));
        let Some(offload) = seconds(stay.offload()) else { return };
        self.offloads.push(offload);
        let beyond = Span::seconds(offload.into()) - standard;
        self.judged.within_standard += usize::from(beyond <= Span::ZERO);
        self.judged.lost = self.judged.lost + beyond.max(Span::ZERO);
        self.judged.provisional += usize::from(stay.is_provisional);
    }

    pub fn figures(&mut self, measure: Measure, policy: &Policy) -> Figures {
        let (lengths, judged) = match measure {
            Measure::Offload => (&mut self.offloads, Some(self.judged)),
            Measure::Turnaround => (&mut self.turnarounds, None),
        };
        lengths.sort_unstable();
        let span = |seconds: u32| Span::seconds(seconds.into());
        let edges = policy.offload.buckets.iter();
        let ends = edges.map(|&edge| lengths.partition_point(|&each| span(each) <= edge));
        let mut start = 0;
        let buckets =
            ends.chain([lengths.len()]).map(|end| end - std::mem::replace(&mut start, end));
        Figures {
            transports: lengths.len(),
            median: nearest_rank(lengths, 50).map(span),
            ninetieth_percentile: nearest_rank(lengths, 90).map(span),
            buckets: buckets.collect(),
            judged,
        }
    }
}

/// Each stay belongs to the local day and hour of its arrival.
#[derive(Default)]
pub struct OffloadTally {
    pub all: Stays,
    pub hospitals: BTreeMap<HospitalId, Stays>,
    /// By the first day of each.
    pub months: BTreeMap<NaiveDate, Stays>,
    pub hours: [Stays; 24],
}

impl OffloadTally {
    pub fn add<'a>(&mut self, stays: impl IntoIterator<Item = &'a Stay>, policy: &Policy) {
        for stay in stays.into_iter().filter(|stay| stay.offload().or(stay.turnaround()).is_some())
        {
            let arrival = stay.arrived_at.local(policy.time_zone).naive_local();
            let month = arrival.date().with_day(1).unwrap_or(arrival.date());
            let groups = [
                &mut self.all,
                self.hospitals.entry(stay.hospital.clone()).or_default(),
                self.months.entry(month).or_default(),
                &mut self.hours[arrival.hour() as usize],
            ];
            let standard = policy.offload.standard_on(arrival.date());
            groups.into_iter().for_each(|group| group.add(stay, standard));
        }
    }

    /// Offload, unless only turnaround is known.
    pub fn best_measure(&self) -> Measure {
        match self.all.offloads.is_empty() && !self.all.turnarounds.is_empty() {
            true => Measure::Turnaround,
            false => Measure::Offload,
        }
    }
}
