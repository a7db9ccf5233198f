//! Hospitals that leave or join a round after it has started.

use std::collections::BTreeMap;

use super::{ask, entry, is_asked};
use crate::{
    actions::{ActionResult, Tx},
    rules::facts::{Ask, Hospital, Round},
    values::{HospitalId, Timestamp},
};

/// A closed hospital is not asked for ED beds: closing excuses it, and reopening asks it again.
pub(in crate::actions) fn follow_closure(tx: &mut Tx, id: &HospitalId) -> ActionResult<()> {
    let Some(hospital) = tx.situation.hospital(id).cloned() else { return Ok(()) };
    let closures = tx.situation.postings_of(id).filter(|each| each.stands() && each.is_closure());
    let closed_at = closures.map(|closure| closure.starts_at).min();
    match closed_at.or(tx.situation.is_closed(id).then_some(tx.now)) {
        Some(at) => excuse(tx, &hospital, at, "closed", |ask| ask.poll.is_mci()),
        None => {
            let mut rounds = tx.db.open_rounds()?;
            rounds.retain(|round| round.poll.is_mci());
            let is_unknown = tx.situation.is_unknown(id);
            let how = if is_unknown { "may be open, and joined" } else { "reopened and joined" };
            join(tx, &rounds, &hospital, how)
        }
    }
}

pub(in crate::actions) fn excuse_retired(tx: &mut Tx, hospital: &Hospital) -> ActionResult<()> {
    excuse(tx, hospital, tx.now, "was retired", |_| true)
}

pub(in crate::actions) fn excuse_from_routine(
    tx: &mut Tx,
    hospital: &Hospital,
) -> ActionResult<()> {
    excuse(tx, hospital, tx.now, "is now mutual aid", |ask| ask.incident.is_none())
}

/// A hospital that is added, reinstated, tagged or called on during an incident joins the incident's rounds.
pub(in crate::actions) fn join_incidents(tx: &mut Tx, ids: &[HospitalId]) -> ActionResult<()> {
    let mut rounds = tx.db.open_rounds()?;
    rounds.retain(|round| round.incident.is_some());
    for id in ids {
        if let Some(hospital) = tx.situation.hospital(id).cloned() {
            join(tx, &rounds, &hospital, "joined")?;
        }
    }
    Ok(())
}

/// A hospital that had already missed its deadline stays overdue.
fn excuse(
    tx: &mut Tx,
    hospital: &Hospital,
    at: Timestamp,
    why: &str,
    wanted: impl Fn(&Ask) -> bool,
) -> ActionResult<()> {
    for ask in tx.db.unanswered_asks_to(&hospital.id)? {
        if wanted(&ask) && ask.is_silent() && at < ask.due_at {
            let round: Round = tx.get("round", &ask.round)?;
            tx.db.update(&Ask { excused_at: Some(at), chase_at: None, ..ask })?;
            let summary =
                format!("{} {why}, and is excused from the {}", hospital.name, round.label);
            tx.record(entry(tx, &round, summary).at_hospital(&hospital.id))?;
        }
    }
    Ok(())
}

fn join(tx: &mut Tx, rounds: &[Round], hospital: &Hospital, how: &str) -> ActionResult<()> {
    if rounds.is_empty() {
        return Ok(());
    }
    let asks = tx.db.open_asks_to(&hospital.id)?;
    let asks: BTreeMap<_, _> = asks.iter().map(|ask| (ask.round, ask)).collect();
    for round in rounds {
        let (poll, earlier) = (tx.situation.policy.poll(&round.poll), asks.get(&round.id));
        if poll.is_some_and(|poll| is_asked(tx, round, poll, hospital))
            && earlier.is_none_or(|ask| ask.is_excused())
        {
            ask(tx, round, &hospital.id, earlier.map(|ask| ask.id))?;
            let due = tx.clock(tx.now + round.window());
            let summary = format!("{} {how} the {}, due {due}", hospital.name, round.label);
            tx.record(entry(tx, round, summary).at_hospital(&hospital.id))?;
        }
    }
    Ok(())
}
