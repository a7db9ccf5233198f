//! Where each ambulance is going and when it got there, with or without an incident's patients.

mod progress;
mod send;

pub use progress::{Progress, advance, advance_at, find, of_unit, take_back};
pub(super) use progress::{arrive, clear, clear_unit, unarrive};
pub use send::{NewTransport, destination_of, send};
pub(super) use send::{Warnings, blank, en_route, redirect, start};

use super::{ActionResult, Tx, units};
use crate::{
    rules::facts::{Entry, Load, PatientGroup, Topic, Transport, TransportState},
    values::{HospitalId, LoadId},
};

/// The real ambulances on their way to a hospital, each with the incident's patients in it.
pub(super) fn en_route_to(
    tx: &mut Tx,
    hospital: &HospitalId,
) -> ActionResult<Vec<(Transport, Vec<Load>)>> {
    let mut loads = tx.db.current_loads(&tx.situation, tx.now)?;
    loads.retain(|load| load.hospital == *hospital && load.is_on_the_way() && !load.drill);
    let mut found =
        tx.db.live_transports_to(hospital, tx.now - tx.situation.policy.forget_after)?;
    found.retain(|each| each.state() == TransportState::OnTheWay);
    for id in loads.iter().filter_map(|load| load.transport) {
        if found.iter().all(|transport| transport.id != id) {
            found.push(tx.get("transport", &id)?);
        }
    }
    let aboard = |transport: Transport| {
        let own = loads.iter().filter(|load| load.transport == Some(transport.id));
        let own = own.cloned().collect();
        (transport, own)
    };
    Ok(found.into_iter().map(aboard).collect())
}

/// Stores news of a transport. It is followed until its unit is clear and its patients are accounted for.
pub(super) fn store(tx: &mut Tx, transport: Transport) -> ActionResult<Transport> {
    let is_open = transport.cleared_at.is_none()
        || transport.arrived_at.is_none() && !tx.db.loads_in(&[transport.id])?.is_empty();
    let last_news_at = (is_open && !transport.drill).then_some(tx.now);
    let transport = Transport { last_news_at, ..transport };
    tx.db.update(&transport)?;
    tx.ambulances_changed(Some(&transport.hospital));
    if transport.is_on_the_desk() {
        units::heard_from(tx, transport.name())?;
    }
    Ok(transport)
}

pub(super) fn amend_patients(
    tx: &mut Tx,
    id: LoadId,
    change: impl FnOnce(&mut PatientGroup),
) -> ActionResult<()> {
    let mut group: PatientGroup = tx.get("group of patients", &id)?;
    change(&mut group);
    Ok(tx.db.update(&group)?)
}

/// Patients en route take the beds of whatever real incident is open, even if their own has closed.
pub(super) fn count_in_open_incident(tx: &mut Tx, id: LoadId) -> ActionResult<()> {
    let Some(open) = tx.situation.episode(false) else { return Ok(()) };
    amend_patients(tx, id, |group| group.episode = if group.drill { group.episode } else { open })
}

/// Journals what became of patients, in their own incident.
pub(super) fn record_patients(tx: &mut Tx, load: &Load, summary: String) -> ActionResult<()> {
    let entry = tx.entry(Topic::Patients, summary).at_hospital(&load.hospital);
    tx.record(Entry { incident: Some(load.incident), drill: load.drill, ..entry })?;
    tx.touch_incident(load.incident)
}

/// Journals what a unit did, if the desk follows it.
fn record_unit(tx: &mut Tx, transport: &Transport, verb: &str, more: &str) -> ActionResult<()> {
    if !transport.is_on_the_desk() {
        return Ok(());
    }
    let hospital = tx.situation.hospital_name(&transport.hospital);
    let summary = format!("{} {verb} {hospital}{more}", transport.name());
    tx.record(tx.entry(Topic::Unit, summary).at_hospital(&transport.hospital))
}
