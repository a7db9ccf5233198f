//! Marking duties and their calls as done, and taking that back.

mod lapse;
mod raise;
mod warn_unit;

pub(super) use lapse::{
    lapse, lapse_for_hospital, lapse_for_threshold, lapse_for_transport, reword_for_threshold,
};
pub(super) use raise::{follow, unit_held};
use serde::Deserialize;
pub(super) use warn_unit::{follow_neighbor, warn_again, warn_of_destination};

use super::{ActionError, ActionResult, Tx, input::optional_note};
use crate::{
    policy::DutyEvent,
    rules::{
        duties,
        facts::{Duty, DutyCall, Entry, MetThreshold, Subject, Topic, Transport, TransportState},
        warning::Warning,
        wording,
    },
    values::{DutyCallId, DutyId, MetThresholdId},
};

#[derive(Debug, Default, Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
pub struct DutyDone {
    pub note: Option<String>,
}

/// Doing one twice keeps the first name and time. The record names anyone on its list who was not reached.
pub fn done(tx: &mut Tx, id: DutyId, done: DutyDone) -> ActionResult<Duty> {
    let duty = own_duty(tx, id)?;
    if duty.closed_at.is_some() {
        return Ok(duty);
    }
    let not_reached = not_reached(tx, &duty)?.map(|warning| warning.to_string());
    let notes = [not_reached, optional_note("note", done.note.as_deref())?];
    let note =
        Some(itertools::join(notes.into_iter().flatten(), " ")).filter(|note| !note.is_empty());
    close(tx, duty, note)
}

/// Whoever on a duty's list has had no call and no message.
pub fn not_reached(tx: &mut Tx, duty: &Duty) -> ActionResult<Option<Warning>> {
    let messages = tx.db.messages_about(&[Subject::Duty(duty.id)])?;
    let was_sent = |call: &DutyCall| {
        messages.iter().any(|message| message.recipient == call.name && message.delivery.went_out())
    };
    let mut calls = tx.db.calls_of(duty.id)?;
    calls.retain(|call| call.ticked_at.is_none() && !was_sent(call));
    calls.sort_by_key(|call| call.id);
    let names: Vec<_> = calls.into_iter().map(|call| call.name).collect();
    Ok((!names.is_empty()).then_some(Warning::NotReached { names }))
}

pub(super) fn close(tx: &mut Tx, duty: Duty, note: Option<String>) -> ActionResult<Duty> {
    tx.record(entry(tx, &duty, "Done").noting(note.as_ref()))?;
    let say = wording::of_duty(&tx.situation, &duty, tx.now);
    let duty =
        Duty { say, closed_at: Some(tx.now), done_by: Some(tx.actor.name.clone()), note, ..duty };
    tx.db.update(&duty)?;
    Ok(duty)
}

/// It is to do again, unless it has stopped being true since.
pub fn take_back_done(tx: &mut Tx, id: DutyId) -> ActionResult<Duty> {
    let duty = own_duty(tx, id)?;
    if duty.closed_at.is_none() {
        return Ok(duty);
    }
    let (closed_at, what) = match is_owed(tx, &duty)? {
        true => (None, "Not done after all"),
        false => (Some(tx.now), "Not done after all, and no longer true"),
    };
    tx.record(entry(tx, &duty, what))?;
    let duty = Duty { closed_at, done_by: None, note: None, ..duty };
    tx.db.update(&duty)?;
    Ok(duty)
}

/// Whether a closed duty would still have to be done, if it had not been.
pub(super) fn is_owed(tx: &mut Tx, duty: &Duty) -> ActionResult<bool> {
    let about =
        if duty.event == DutyEvent::Held { TransportState::Held } else { TransportState::OnTheWay };
    let transport = duty.transport.map(|id| tx.get::<Transport>("transport", &id)).transpose()?;
    let is_there = match transport {
        Some(transport) if transport.state() == TransportState::Clear => {
            about == TransportState::OnTheWay
                && tx.db.loads_in(&[transport.id])?.iter().any(|load| load.is_on_the_way())
        }
        other => other.is_none_or(|transport| transport.state() == about),
    };
    let is_met = match duty.hospital.as_ref().zip(duty.threshold.as_ref()) {
        Some((hospital, threshold)) => {
            (tx.db.find::<MetThreshold>(&MetThresholdId::new(hospital, threshold))?)
                .is_some_and(|met| met.since <= duty.raised_at)
        }
        None => true,
    };
    Ok(!duty.lapses || is_there && is_met && duties::is_still_true(&tx.situation, duty, tx.now))
}

/// Marks one person to phone as reached. The last of them completes the duty.
pub fn call_made(tx: &mut Tx, id: DutyCallId) -> ActionResult<DutyCall> {
    let mut call: DutyCall = tx.get("call", &id)?;
    let duty = own_duty(tx, call.duty)?;
    if call.ticked_at.is_none() {
        (call.ticked_at, call.ticked_by) = (Some(tx.now), Some(tx.actor.name.clone()));
        tx.db.update(&call)?;
        tx.record(entry(tx, &duty, &format!("Reached {}", call.name)))?;
        if duty.closed_at.is_none()
            && tx.db.calls_of(duty.id)?.iter().all(|call| call.ticked_at.is_some())
        {
            close(tx, duty, None)?;
        }
    }
    Ok(call)
}

pub fn take_back_call(tx: &mut Tx, id: DutyCallId) -> ActionResult<DutyCall> {
    let mut call: DutyCall = tx.get("call", &id)?;
    let duty = own_duty(tx, call.duty)?;
    if call.ticked_at.is_some() {
        (call.ticked_at, call.ticked_by) = (None, None);
        tx.db.update(&call)?;
        tx.record(entry(tx, &duty, &format!("Did not reach {} after all", call.name)))?;
        take_back_done(tx, duty.id)?;
    }
    Ok(call)
}

/// A duty that this person may do, and that has not been withdrawn.
pub fn own_duty(tx: &mut Tx, id: DutyId) -> ActionResult<Duty> {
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
