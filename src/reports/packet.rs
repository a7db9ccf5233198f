//! One month's figures for the committee, from the same tallies as the other reports.

use std::collections::BTreeMap;

use super::{
    compliance::{ComplianceTally, PollCompliance},
    offload::{Figures, Measure, OffloadTally},
    reach::{ReachByHospital, ReachTally},
    statuses::StatusTally,
};
use crate::{
    policy::{Policy, Severity},
    rules::facts::{HospitalNames, Place, Posting},
    store::{Db, Stored},
    values::{DateRange, HospitalId, Span, Timestamp},
};

pub struct Month {
    /// For each of the region's own hospitals.
    pub diversions: BTreeMap<HospitalId, Diversion>,
    pub offloads: BTreeMap<HospitalId, Figures>,
    pub every_offload: Figures,
    pub polls: Vec<PollCompliance>,
    pub reach: ReachByHospital,
}

#[derive(Clone, Copy, Default)]
pub struct Diversion {
    pub diverting: Span,
    pub in_service: Span,
}

impl Month {
    pub fn read(
        db: &mut Db,
        policy: &Policy,
        names: &HospitalNames,
        days: DateRange,
        now: Timestamp,
    ) -> Stored<Self> {
        let (whole, elapsed) = (days.whole(policy.time_zone), days.elapsed(policy.time_zone, now));
        let mut statuses = StatusTally::new(names, elapsed);
        db.postings_during(elapsed, |postings, suspensions| {
            let turns_away = |each: &&Posting| {
                matches!(each.severity, Some(Severity::Divert | Severity::Closed))
            };
            statuses
                .add(&postings.iter().filter(turns_away).cloned().collect::<Vec<_>>(), suspensions);
        })?;
        let places = statuses.finish(names);
        let diversions = names.own().into_iter().map(|hospital| {
            let own = places.iter().find(|each| each.place == Place::Hospital(hospital.id.clone()));
            let diverting = own.map_or(Span::ZERO, |own| own.any.in_force.length);
            let in_service = names.time_in_service(&hospital.id, elapsed).max(diverting);
            (hospital.id.clone(), Diversion { diverting, in_service })
        });

        let mut stays = OffloadTally::default();
        db.stays_during(whole, |page| stays.add(page, policy))?;
        let offloads = stays.hospitals.into_iter();

        let mut polls = ComplianceTally::default();
        db.rounds_started_in(whole, |rounds, asks| polls.add(rounds, asks, names, now))?;

        let mut reach = ReachTally::default();
        db.reach_during(whole, |days| reach.add_days(days))?;

        Ok(Self {
            diversions: diversions.collect(),
            offloads: offloads
                .map(|(id, mut own)| (id, own.figures(Measure::Offload, policy)))
                .collect(),
            every_offload: stays.all.figures(Measure::Offload, policy),
            polls: polls.finish(names),
            reach: reach.finish(names),
        })
    }

    pub fn every_diversion(&self) -> Diversion {
        self.diversions.values().fold(Diversion::default(), |sum, each| Diversion {
            diverting: sum.diverting + each.diverting,
            in_service: sum.in_service + each.in_service,
        })
    }
}
