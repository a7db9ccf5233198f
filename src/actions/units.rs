//! Ambulances logging on and off.

use super::{Acted, Tx, transports, typed::required_name};
use crate::{
    rules::{
        briefing::briefing,
        facts::{Topic, Unit},
    },
    values::UnitId,
};

/// Logs a unit on, and keeps the briefing that it was given.
pub fn log_on(tx: &mut Tx, name: &str) -> Acted<Unit> {
    tx.require_region()?;
    let briefing = briefing(&tx.situation, tx.now).join(" ");
    let unit = Unit { briefing: Some(briefing.clone()), ..named(tx, name)? };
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
        transports::clear_unit(tx, &unit.name, false)?;
        unit.logged_off_at = Some(tx.now);
        tx.db.update(&unit)?;
        tx.record(tx.entry(Topic::Unit, format!("{} logged off", unit.name)))?;
    }
    Ok(unit)
}

/// The unit of that name that is logged on, or a new one.
pub(super) fn named(tx: &mut Tx, name: &str) -> Acted<Unit> {
    let name = required_name("unit", name)?;
    let mut logged_on = tx.db.logged_on_units()?.into_iter();
    if let Some(unit) = logged_on.find(|unit| unit.name.to_lowercase() == name.to_lowercase()) {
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
