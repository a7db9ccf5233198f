//! Ambulances logging on and off.

use super::{ActionResult, Tx, input::required_name, transports};
use crate::{
    rules::{
        briefing::briefing,
        facts::{Topic, Unit},
    },
    values::UnitId,
};

/// Logs a unit on, and keeps the briefing that it was given.
pub fn log_on(tx: &mut Tx, name: &str) -> ActionResult<Unit> {
    tx.require_region()?;
    let briefing = briefing(&tx.situation, tx.now).join(" ");
    let unit = Unit { briefing: Some(briefing.clone()), ..named(tx, name)? };
    tx.db.update(&unit)?;
    tx.record(
        tx.entry(Topic::Unit, format!("{} logged on and was briefed: {briefing}", unit.name)),
    )?;
    Ok(unit)
}

pub fn log_off(tx: &mut Tx, id: UnitId) -> ActionResult<Unit> {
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

/// The unit of that name that is logged on, or a new one. Naming it is news of it.
pub(super) fn named(tx: &mut Tx, name: &str) -> ActionResult<Unit> {
    let name = required_name("unit", name)?;
    let Some(unit) = tx.db.logged_on_unit(&name)? else { return begin_shift(tx, name) };
    if tx.now - unit.last_news_at < tx.situation.policy.forget_after {
        return with_news(tx, unit);
    }
    // That shift is long over, and its briefing is out of date.
    tx.db.update(&Unit { logged_off_at: Some(tx.now), ..unit.clone() })?;
    begin_shift(tx, unit.name)
}

/// Keeps a unit on the desk for as long as there is news of its transport.
pub(super) fn heard_from(tx: &mut Tx, name: &str) -> ActionResult<()> {
    tx.db.logged_on_unit(name)?.map_or(Ok(()), |unit| with_news(tx, unit).map(drop))
}

fn with_news(tx: &mut Tx, unit: Unit) -> ActionResult<Unit> {
    let unit = Unit { last_news_at: tx.now, ..unit };
    tx.db.update(&unit)?;
    Ok(unit)
}

fn begin_shift(tx: &mut Tx, name: String) -> ActionResult<Unit> {
    let unit = Unit {
        id: tx.db.next_id::<Unit>()?,
        name_key: Unit::key(&name),
        name,
        logged_on_at: tx.now,
        briefing: None,
        logged_off_at: None,
        last_news_at: tx.now,
    };
    tx.db.insert(&unit)?;
    Ok(unit)
}
