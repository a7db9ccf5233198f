//! Ticking off duties and their calls.

mod raise;

pub(super) use raise::{follow, lapse_those, unit_held};
use serde::Deserialize;

use super::{Acted, ActionError, Tx, typed::optional_note};
use crate::{
    rules::facts::{Call, Duty, Entry, Topic},
    values::{CallId, DutyId},
};

#[derive(Debug, Default, Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
pub struct DutyDone {
    pub note: Option<String>,
}

/// Doing one twice keeps the first name and time.
pub fn done(tx: &mut Tx, id: DutyId, done: DutyDone) -> Acted<Duty> {
    let duty = own_duty(tx, id)?;
    if duty.closed_at.is_some() {
        return Ok(duty);
    }
    let note = optional_note("note", done.note.as_deref())?;
    close(tx, duty, note)
}

pub(super) fn close(tx: &mut Tx, duty: Duty, note: Option<String>) -> Acted<Duty> {
    tx.record(entry(tx, &duty, "Done").noting(note.as_ref()))?;
    let duty = Duty { closed_at: Some(tx.now), done_by: Some(tx.actor.name.clone()), note, ..duty };
    tx.db.update(&duty)?;
    Ok(duty)
}

/// Ticks off one person to phone. The last of them completes the duty.
pub fn call_made(tx: &mut Tx, id: CallId) -> Acted<Call> {
    let mut call: Call = tx.get("call", &id)?;
    let duty = own_duty(tx, call.duty)?;
    if call.ticked_at.is_none() {
        (call.ticked_at, call.ticked_by) = (Some(tx.now), Some(tx.actor.name.clone()));
        tx.db.update(&call)?;
        tx.record(entry(tx, &duty, &format!("Reached {}", call.name)))?;
    }
    if duty.closed_at.is_none()
        && tx.db.calls_of(duty.id)?.iter().all(|call| call.ticked_at.is_some())
    {
        close(tx, duty, None)?;
    }
    Ok(call)
}

fn own_duty(tx: &mut Tx, id: DutyId) -> Acted<Duty> {
    let duty: Duty = tx.get("duty", &id)?;
    tx.require(tx.actor.may_do_duty(duty.owner, duty.hospital.as_ref()), "those whose duty it is")?;
    if duty.has_lapsed() {
        let message = "That duty was withdrawn because it is no longer true. If you have passed it on, correct it.";
        return Err(ActionError::Refused(message.to_owned()));
    }
    Ok(duty)
}

pub(super) fn entry(tx: &Tx, duty: &Duty, what: &str) -> Entry {
    let summary = format!("{what}: {} ({})", duty.label, tx.situation.place_name(&duty.place()));
    Entry { hospital: duty.hospital.clone(), ..tx.entry(Topic::Duty, summary) }
}
