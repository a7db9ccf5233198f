//! What follows a restore. Whatever happened after the backup is lost, so nothing in it can be taken as current.

use super::{ActionResult, Tx};
use crate::{
    rules::facts::{Ask, Chore, Hospital, Round, Topic},
    store::{Db, Stored},
    values::{HospitalId, Timestamp, Version},
};

/// For a database that was put back by other means, or that no backup dated. Its next write then calls [`carry_on`].
pub fn mark(db: &mut Db) -> Stored<()> {
    let mut region = db.region()?;
    let last_act = db.search_journal(&Default::default(), 1)?.pop().map(|entry| entry.at);
    region.backed_up_at.get_or_insert(region.settled_at.max(last_act.unwrap_or(region.settled_at)));
    db.update(&region)
}

/// For a move to another database, when the server was stopped before the backup.
pub fn unmark(db: &mut Db) -> Stored<()> {
    let mut region = db.region()?;
    region.backed_up_at = None;
    db.update(&region)
}

/// `settle` handles what has fallen due since the backup.
pub(super) fn carry_on(
    tx: &mut Tx,
    as_of: Timestamp,
    settle: fn(&mut Tx) -> ActionResult<()>,
) -> ActionResult<()> {
    // No region makes a change each millisecond, so no screen or client holds a version this high.
    let skipped = (tx.now.millis() - tx.region.settled_at.millis()).max(0);
    tx.region.version = Version(tx.region.version.0 + skipped + 1);
    tx.ambulances_changed(None);
    for hospital in &mut tx.situation.hospitals {
        if !tx.situation.neighbors.contains_key(&hospital.id) {
            hospital.unconfirmed_since.get_or_insert(as_of);
            tx.db.update(hospital)?;
        }
    }
    settle(tx)?;
    excuse_lost_answers(tx, as_of)?;
    let dropped = tx.db.drop_queued_messages(
        "It was queued before the board was restored from a backup",
        tx.now,
    )?;
    for chore in tx.db.all::<Chore>()? {
        tx.db.update(&Chore { taken_until: None, ..chore })?;
    }
    let as_of = as_of.in_full(tx.situation.policy.time_zone);
    let summary = format!(
        "Restored from a backup of {as_of}. What was done after that is lost. Messages not sent: {dropped}"
    );
    tx.record(tx.entry(Topic::Settings, summary))
}

/// A hospital may well have answered in the time that was lost, so no deadline in it counts against them.
fn excuse_lost_answers(tx: &mut Tx, as_of: Timestamp) -> ActionResult<()> {
    let hospitals: Vec<_> = tx.situation.hospitals.iter().map(|each| each.id.clone()).collect();
    for ask in tx.db.asks_between(&hospitals, as_of - Round::LONGEST_RUNNING, tx.now)? {
        if ask.is_silent() && (as_of..tx.now).contains(&ask.due_at) && ask.incident.is_none() {
            tx.db.update(&Ask { excused_at: Some(ask.due_at), chase_at: None, ..ask })?;
        }
    }
    Ok(())
}

/// Says that what the board shows for a hospital is right.
pub fn confirm(tx: &mut Tx, id: &HospitalId) -> ActionResult<Hospital> {
    tx.require_acting_for(id)?;
    let before = tx.hospital(id)?;
    let hospital = Hospital { unconfirmed_since: None, ..before.clone() };
    if before.unconfirmed_since.is_some() {
        tx.db.update(&hospital)?;
        tx.situation
            .hospitals
            .iter_mut()
            .filter(|each| each.id == *id)
            .for_each(|each| each.unconfirmed_since = None);
        tx.record(
            tx.entry(
                Topic::Status,
                format!("{}: status confirmed after the restore", hospital.name),
            )
            .at_hospital(id),
        )?;
    }
    Ok(hospital)
}
