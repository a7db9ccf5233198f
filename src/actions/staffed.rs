//! A hospital's baseline of staffed beds.

use super::{ActionError, ActionResult, Tx, rounds::poll_named};
use crate::{
    rules::facts::{Baseline, Counts, Hospital, Staffed, Topic},
    values::{HospitalId, PollId},
};

/// For somebody who may change them.
pub fn of(tx: &mut Tx, id: &HospitalId) -> ActionResult<Hospital> {
    let may = tx.actor.may_set_staffed_beds(&tx.situation.policy, id);
    tx.require(may, "those who report its beds, or an administrator,")?;
    tx.hospital(id)
}

pub fn set(tx: &mut Tx, id: &HospitalId, counts: Counts) -> ActionResult<Staffed> {
    let (hospital, poll) = (of(tx, id)?, poll_named(tx, &PollId::havbed())?);
    let known = || poll.fields.iter().map(|field| &field.id);
    if let Some(unknown) = counts.keys().find(|id| known().all(|field| field != *id)) {
        return Err(ActionError::unknown("counts", unknown, known()));
    }
    let staffed = Staffed(counts);
    if staffed == hospital.staffed {
        return Ok(staffed);
    }
    let baseline = Baseline {
        id: tx.db.next_id::<Baseline>()?,
        hospital: id.clone(),
        staffed: staffed.clone(),
        set_at: tx.now,
        set_by: tx.actor.name.clone(),
    };
    tx.db.insert(&baseline)?;
    let summary = format!("{} set its staffed beds: {}", hospital.name, staffed.describe(&poll));
    tx.db.update(&Hospital { staffed: staffed.clone(), ..hospital })?;
    tx.situation = tx.db.situation(tx.policy())?;
    tx.record(tx.entry(Topic::Hospital, summary).at_hospital(id))?;
    Ok(staffed)
}
