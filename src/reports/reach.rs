//! How much of the time each ED could have been reached, and how it did in checks.

use std::collections::BTreeMap;

use super::{Spread, spread::Lengths};
use crate::{
    rules::facts::{Conversation, HospitalNames, ReachDay},
    values::{HospitalId, Span, Timestamp},
};

#[derive(Clone, Copy, Default)]
pub struct Reachability {
    pub measured: Span,
    pub reachable: Span,
    pub checks: usize,
    /// By the deadline.
    pub acknowledged: usize,
    pub times: Spread,
}

impl Reachability {
    /// From 0 to 1, or `None` if nothing was measured.
    pub fn share(&self) -> Option<f64> {
        self.measured.share(self.reachable)
    }
}

pub struct ReachByHospital {
    /// By name.
    pub hospitals: Vec<(HospitalId, Reachability)>,
    pub all: Reachability,
}

#[derive(Default)]
pub struct ReachTally(BTreeMap<HospitalId, (Reachability, Lengths)>);

impl ReachTally {
    pub fn add_days(&mut self, days: &[ReachDay]) {
        for day in days {
            let (own, _) = self.0.entry(day.hospital.clone()).or_default();
            (own.measured, own.reachable) =
                (own.measured + day.measured, own.reachable + day.reachable);
        }
    }

    /// One that is still running is not counted against a silent hospital.
    pub fn add_checks(&mut self, checks: &[Conversation], now: Timestamp) {
        for Conversation { notice, threads, .. } in checks {
            let is_over = notice.chase.as_ref().is_some_and(|chase| chase.due_at < now);
            for thread in threads.iter().filter(|thread| is_over || thread.seen_at.is_some()) {
                let (own, times) = self.0.entry(thread.hospital.clone()).or_default();
                let took = notice.time_to_acknowledge(thread);
                own.checks += 1;
                own.acknowledged += usize::from(took.is_some());
                times.extend(took);
            }
        }
    }

    pub fn finish(self, names: &HospitalNames) -> ReachByHospital {
        let (mut hospitals, mut all, mut every_time) =
            (Vec::new(), Reachability::default(), Vec::new());
        for (id, (own, mut times)) in self.0 {
            hospitals.push((id, Reachability { times: times.spread(), ..own }));
            (all.measured, all.reachable) =
                (all.measured + own.measured, all.reachable + own.reachable);
            all.checks += own.checks;
            all.acknowledged += own.acknowledged;
            every_time.push(times);
        }
        hospitals.sort_by_cached_key(|(id, _)| names.order(id));
        all.times = Lengths::joined(every_time).spread();
        ReachByHospital { hospitals, all }
    }
}
