//! Hospitals that leave or join a round after it has started.

use super::{ask, entry, is_asked};
use crate::{
    actions::{Acted, Tx},
    rules::facts::{Ask, Hospital, Round},
    values::{HospitalId, Timestamp},
};

/// A closed hospital is not asked for ED beds: closing excuses it, and reopening asks it again.
pub(in crate::actions) fn follow_closure(tx: &mut Tx, id: &HospitalId) -> Acted<()> {
    let Some(hospital) = tx.situation.hospital(id).cloned() else { return Ok(()) };
    let closures = tx.situation.postings_of(id).filter(|each| each.stands() && each.is_closure());
    let closed_at = closures.map(|closure| closure.starts_at).min();
    for round in tx.db.open_rounds()?.iter().filter(|round| round.poll.is_mci()) {
        match closed_at {
            Some(at) => excuse(tx, round, &hospital, at, "closed")?,
            None => join(tx, round, &hospital, "reopened and joined")?,
        }
    }
    Ok(())
}

pub(in crate::actions) fn excuse_retired(tx: &mut Tx, hospital: &Hospital) -> Acted<()> {
    for round in tx.db.open_rounds()? {
        excuse(tx, &round, hospital, tx.now, "was retired")?;
    }
    Ok(())
}

/// A hospital that is added, reinstated or tagged during an incident joins the incident's rounds.
pub(in crate::actions) fn join_incidents(tx: &mut Tx, ids: &[HospitalId]) -> Acted<()> {
    for round in tx.db.open_rounds()?.iter().filter(|round| round.incident.is_some()) {
        for id in ids {
            if let Some(hospital) = tx.situation.hospital(id).cloned() {
                join(tx, round, &hospital, "joined")?;
            }
        }
    }
    Ok(())
}

/// A hospital that had already missed its deadline stays overdue.
fn excuse(tx: &mut Tx, round: &Round, hospital: &Hospital, at: Timestamp, why: &str) -> Acted<()> {
    let ask = tx.db.ask(round.id, &hospital.id)?;
    let Some(ask) = ask.filter(|ask| ask.is_silent() && at < ask.due_at) else { return Ok(()) };
    tx.db.update(&Ask { excused_at: Some(at), chase_at: None, ..ask })?;
    let summary = format!("{} {why}, and is excused from the {}", hospital.name, round.label);
    tx.record(entry(tx, round, summary).at_hospital(&hospital.id))
}

fn join(tx: &mut Tx, round: &Round, hospital: &Hospital, how: &str) -> Acted<()> {
    let poll = tx.situation.policy.poll(&round.poll);
    if !poll.is_some_and(|poll| is_asked(tx, round, poll, hospital)) {
        return Ok(());
    }
    let earlier = tx.db.ask(round.id, &hospital.id)?;
    if earlier.as_ref().is_some_and(|ask| !ask.is_excused()) {
        return Ok(());
    }
    ask(tx, round, &hospital.id, earlier.map(|ask| ask.id))?;
    let due = tx.clock(tx.now + round.window());
    let summary = format!("{} {how} the {}, due {due}", hospital.name, round.label);
    tx.record(entry(tx, round, summary).at_hospital(&hospital.id))
}
