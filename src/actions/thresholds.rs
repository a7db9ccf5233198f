//! Keeping the record of which thresholds each hospital meets.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::{ActionResult, Tx, duties};
use crate::{
    policy::Threshold,
    rules::{
        facts::{Hospital, MetThreshold, Topic},
        thresholds::{self, Evidence, Reading},
    },
    values::{HospitalId, MetThresholdId, Timestamp},
};

/// The hospitals whose numbers may have changed since they were measured.
#[derive(Default)]
pub(super) struct Unmeasured {
    all: bool,
    some: BTreeSet<HospitalId>,
}

impl Unmeasured {
    /// `None` is every hospital.
    pub fn add(&mut self, hospital: Option<&HospitalId>) {
        self.all |= hospital.is_none();
        self.some.extend(hospital.cloned());
    }

    pub fn is_empty(&self) -> bool {
        !self.all && self.some.is_empty()
    }

    fn has(&self, hospital: &HospitalId) -> bool {
        self.all || self.some.contains(hospital)
    }

    fn only(&self) -> Option<&HospitalId> {
        self.some.iter().exactly_one().ok().filter(|_| !self.all)
    }
}

/// Measures what has changed, and gives the thresholds that have just come to be met.
pub(super) fn measure(tx: &mut Tx) -> ActionResult<Vec<MetThreshold>> {
    let (wanted, policy) = (std::mem::take(&mut tx.unmeasured), tx.policy());
    if wanted.is_empty() {
        return Ok(Vec::new());
    } else if wanted.all {
        tx.region.thresholds_due_at = None;
    }
    let evidence = evidence(tx, wanted.only())?;
    let stored = tx.db.all::<MetThreshold>()?.into_iter().filter(|met| wanted.has(&met.hospital));
    let mut lost: BTreeMap<_, _> = stored.map(|met| (met.id.clone(), met)).collect();
    let hospitals: Vec<_> =
        tx.situation.own_hospitals().filter(|each| wanted.has(&each.id)).cloned().collect();
    let mut new = Vec::new();
    for (hospital, threshold) in hospitals.iter().cartesian_product(&policy.thresholds) {
        let reading = thresholds::read(&tx.situation, &evidence, threshold, hospital, tx.now);
        measure_again_at(tx, reading.changes_at);
        let Some(number) = reading.number.filter(|_| reading.is_met).map(i64::from) else {
            continue;
        };
        match lost.remove(&MetThresholdId::new(&hospital.id, &threshold.id)) {
            None => new.push(meet(tx, hospital, threshold, number)?),
            Some(met) if met.number != number => {
                duties::reword_for_threshold(tx, &met, &threshold.with_number(number))?;
                tx.db.update(&MetThreshold { number, ..met })?;
            }
            Some(_) => {}
        }
    }
    lost.into_values().try_for_each(|met| lose(tx, &met))?;
    Ok(new)
}

pub(super) fn measure_again_at(tx: &mut Tx, time: Option<Timestamp>) {
    let later = time.filter(|&time| time > tx.now);
    tx.region.thresholds_due_at = tx.region.thresholds_due_at.into_iter().chain(later).min();
}

pub(super) fn read(
    tx: &mut Tx,
    threshold: &Threshold,
    hospital: &Hospital,
) -> ActionResult<Reading> {
    let evidence = evidence(tx, Some(&hospital.id))?;
    Ok(thresholds::read(&tx.situation, &evidence, threshold, hospital, tx.now))
}

/// Only what some threshold needs.
fn evidence(tx: &mut Tx, only: Option<&HospitalId>) -> ActionResult<Evidence> {
    let (policy, mut evidence) = (tx.policy(), Evidence::default());
    if policy.thresholds.iter().any(|each| each.poll().is_none()) {
        let since = tx.now - policy.forget_after;
        let mut found = match only {
            Some(hospital) => tx.db.live_transports_to(hospital, since)?,
            None => tx.db.live_transports(since)?,
        };
        found.retain(|transport| transport.cleared_at.is_none());
        if let Some(longest) = policy.thresholds.iter().filter_map(Threshold::recent).max() {
            found.extend(tx.db.transports_cleared_since(tx.now - longest)?);
        }
        for transport in found {
            evidence.transports.entry(transport.hospital.clone()).or_default().push(transport);
        }
        evidence.feeds = tx.db.feeds()?;
    }
    if policy.thresholds.iter().any(|each| each.poll().is_some()) {
        let shown = tx.db.current_reports()?;
        evidence.numbers = tx.db.current_numbers(&shown)?;
        for report in shown.into_iter().filter(|report| !report.drill) {
            evidence.reports.entry(report.hospital.clone()).or_default().push(report);
        }
    }
    Ok(evidence)
}

fn meet(
    tx: &mut Tx,
    hospital: &Hospital,
    threshold: &Threshold,
    number: i64,
) -> ActionResult<MetThreshold> {
    let met = MetThreshold {
        id: MetThresholdId::new(&hospital.id, &threshold.id),
        hospital: hospital.id.clone(),
        threshold: threshold.id.clone(),
        number,
        since: tx.now,
        stood: BTreeSet::new(),
        withdrawn: BTreeSet::new(),
    };
    tx.db.insert(&met)?;
    let summary = format!("{} meets: {}", hospital.name, threshold.with_number(number));
    tx.record(tx.entry(Topic::Threshold, summary).at_hospital(&hospital.id))?;
    Ok(met)
}

fn lose(tx: &mut Tx, met: &MetThreshold) -> ActionResult<()> {
    let label = tx
        .situation
        .policy
        .threshold(&met.threshold)
        .map_or(met.threshold.as_str(), |each| &each.label);
    let summary = format!("{} no longer meets: {label}", tx.situation.hospital_name(&met.hospital));
    tx.record(tx.entry(Topic::Threshold, summary).at_hospital(&met.hospital))?;
    duties::lapse_for_threshold(tx, met)?;
    Ok(tx.db.delete::<MetThreshold>(&met.id)?)
}
