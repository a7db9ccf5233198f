//! Ambulances: logging on, and where each is going.

use serde::Deserialize;

use super::{Acted, ActionError, Tx, duties, typed::required_name};
use crate::{
    rules::{
        briefing::briefing,
        facts::{Topic, Transport, TransportState, Unit},
    },
    values::{HospitalId, TransportId, UnitId, text},
};

#[derive(Debug, Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewTransport {
    pub unit: String,
    pub hospital: HospitalId,
    /// Accepts the warning about the statuses in force there.
    pub acknowledge: Option<bool>,
}

/// Logs a unit on, and keeps the briefing that it was given.
pub fn log_on(tx: &mut Tx, name: &str) -> Acted<Unit> {
    tx.require_region()?;
    let briefing = briefing(&tx.situation, tx.now).join(" ");
    let unit = Unit { briefing: Some(briefing.clone()), ..unit_named(tx, name)? };
    tx.db.update(&unit)?;
    tx.record(
        tx.entry(Topic::Unit, format!("{} logged on and was briefed: {briefing}", unit.name)),
    )?;
    Ok(unit)
}

pub fn log_off(tx: &mut Tx, id: UnitId) -> Acted<Unit> {
    tx.require_region()?;
    let mut unit: Unit = tx.get("unit", &id)?;
    if unit.logged_off_at.is_none() {
        clear_earlier(tx, &unit)?;
        unit.logged_off_at = Some(tx.now);
        tx.db.update(&unit)?;
        tx.record(tx.entry(Topic::Unit, format!("{} logged off", unit.name)))?;
    }
    Ok(unit)
}

/// Sends a unit to a hospital, or to another than the one it was going to. No status blocks this.
pub fn transport(tx: &mut Tx, new: NewTransport) -> Acted<Transport> {
    tx.require_region()?;
    let hospital = tx.hospital_in("hospital", &new.hospital)?;
    let unit = unit_named(tx, &new.unit)?;
    let in_force = tx.situation.postings_of(&hospital.id).filter(|posting| posting.is_in_force());
    let in_force = Some(text::list(in_force.map(|posting| &posting.label), "and"))
        .filter(|labels| !labels.is_empty());
    if let Some(labels) = in_force.as_ref().filter(|_| new.acknowledge != Some(true)) {
        return Err(ActionError::Warning(format!("{} is on {labels}.", hospital.name)));
    }
    clear_earlier(tx, &unit)?;
    let transport = Transport {
        id: tx.db.next_id::<Transport>()?,
        unit: unit.name,
        hospital: hospital.id,
        acknowledged: in_force,
        sent_at: tx.now,
        sent_by: tx.actor.name.clone(),
        arrived_at: None,
        held_at: None,
        cleared_at: None,
    };
    tx.db.insert(&transport)?;
    let accepted = transport
        .acknowledged
        .as_ref()
        .map(|labels| format!(", acknowledging {labels}"))
        .unwrap_or_default();
    let summary = format!("{} is on its way to {}{accepted}", transport.unit, hospital.name);
    tx.record(tx.entry(Topic::Unit, summary).at_hospital(&transport.hospital))?;
    Ok(transport)
}

/// Moves a transport on to arrived, held or clear. It never moves back.
pub fn advance(tx: &mut Tx, id: TransportId, to: TransportState) -> Acted<Transport> {
    tx.require_region()?;
    let mut transport: Transport = tx.get("transport", &id)?;
    if transport.state() == to {
        return Ok(transport);
    } else if transport.state() > to {
        return Err(ActionError::Refused(format!(
            "{} is already marked {}.",
            transport.unit,
            transport.state()
        )));
    }
    let what = match to {
        TransportState::Clear => {
            transport.cleared_at = Some(tx.now);
            "is clear of"
        }
        TransportState::Held => {
            transport.arrived_at.get_or_insert(tx.now);
            transport.held_at = Some(tx.now);
            "is held at"
        }
        TransportState::Arrived | TransportState::OnTheWay => {
            transport.arrived_at = Some(tx.now);
            "arrived at"
        }
    };
    tx.db.update(&transport)?;
    let summary =
        format!("{} {what} {}", transport.unit, tx.situation.hospital_name(&transport.hospital));
    tx.record(tx.entry(Topic::Unit, summary).at_hospital(&transport.hospital))?;
    duties::lapse_those(tx, |_, duty| duty.transport == Some(id))?;
    if to == TransportState::Held {
        duties::unit_held(tx, &transport)?;
    }
    Ok(transport)
}

/// The unit of that name that is logged on, or a new one.
fn unit_named(tx: &mut Tx, name: &str) -> Acted<Unit> {
    let name = required_name("unit", name)?;
    if let Some(unit) = tx
        .db
        .logged_on_units()?
        .into_iter()
        .find(|unit| unit.name.to_lowercase() == name.to_lowercase())
    {
        return Ok(unit);
    }
    let unit = Unit {
        id: tx.db.next_id::<Unit>()?,
        name,
        logged_on_at: tx.now,
        briefing: None,
        logged_off_at: None,
    };
    tx.db.insert(&unit)?;
    Ok(unit)
}

fn clear_earlier(tx: &mut Tx, unit: &Unit) -> Acted<()> {
    for earlier in
        tx.db.open_transports()?.into_iter().filter(|transport| transport.unit == unit.name)
    {
        advance(tx, earlier.id, TransportState::Clear)?;
    }
    Ok(())
}
