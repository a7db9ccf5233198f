//! Withdrawing duties that are no longer true. Only those that a change could affect are read.

use super::entry;
use crate::{
    actions::{ActionResult, Tx, statuses::StatusChanges},
    policy::DutyEvent,
    rules::{
        duties,
        facts::{Duty, MetThreshold, Script},
    },
    values::{HospitalId, TransportId},
};

/// These are true only while their posting is in some state, so few can be open at once.
const PASSING_STATES: [DutyEvent; 5] = [
    DutyEvent::Planned,
    DutyEvent::Long,
    DutyEvent::Overdue,
    DutyEvent::Suspended,
    DutyEvent::Resumed,
];
/// These are true until the next change at their place.
const ENDINGS: [DutyEvent; 2] = [DutyEvent::Cleared, DutyEvent::Reopened];

/// After a change to the statuses. A duty of any other event is true until its posting ends.
pub(super) fn lapse_outdated(tx: &mut Tx, changes: &StatusChanges) -> ActionResult<()> {
    let changed: Vec<_> = changes.begun().chain(&changes.ended).collect();
    let mut affected = tx.db.lapsing_duties(&PASSING_STATES, None)?;
    if !changed.is_empty() {
        // `None` if a zone's or the region's status is among them.
        let hospitals: Option<Vec<_>> = changed.iter().map(|each| each.hospital.clone()).collect();
        affected.extend(tx.db.lapsing_duties(&ENDINGS, hospitals.as_deref())?);
    }
    for posting in &changes.ended {
        affected.extend(tx.db.duties_of(posting.id)?);
    }
    affected.retain(|duty| duties::is_outdated(&tx.situation, duty, &changed, tx.now));
    lapse(tx, affected)
}

pub(in crate::actions) fn lapse_for_transport(tx: &mut Tx, id: TransportId) -> ActionResult<()> {
    let duties = tx.db.duties_of_transport(id)?;
    lapse(tx, duties)
}

pub(in crate::actions) fn lapse_for_hospital(tx: &mut Tx, id: &HospitalId) -> ActionResult<()> {
    let duties = tx.db.open_duties_about(id)?;
    lapse(tx, duties)
}

fn raised_by(tx: &mut Tx, met: &MetThreshold) -> ActionResult<Vec<Duty>> {
    let mut duties =
        tx.db.lapsing_duties(&[DutyEvent::Threshold], Some(std::slice::from_ref(&met.hospital)))?;
    duties.retain(|duty| duty.threshold.as_ref() == Some(&met.threshold));
    Ok(duties)
}

pub(in crate::actions) fn lapse_for_threshold(tx: &mut Tx, met: &MetThreshold) -> ActionResult<()> {
    let duties = raised_by(tx, met)?;
    lapse(tx, duties)
}

/// The threshold is still met, by another number.
pub(in crate::actions) fn reword_for_threshold(
    tx: &mut Tx,
    met: &MetThreshold,
    words: &str,
) -> ActionResult<()> {
    for mut duty in raised_by(tx, met)? {
        if let Some(Script::Policy { threshold, .. }) = &mut duty.script {
            *threshold = words.to_owned();
            tx.db.update(&duty)?;
        }
    }
    Ok(())
}

/// Withdraws the open ones, but for those that the policy says are owed regardless.
pub(in crate::actions) fn lapse(tx: &mut Tx, mut duties: Vec<Duty>) -> ActionResult<()> {
    duties.retain(|duty| duty.lapses && duty.closed_at.is_none());
    duties.sort_by_key(|duty| duty.id);
    duties.dedup_by_key(|duty| duty.id);
    for duty in duties {
        tx.by_itself(|tx| tx.record(entry(tx, &duty, "No longer true")))?;
        tx.db.update(&Duty { closed_at: Some(tx.now), ..duty })?;
    }
    Ok(())
}
