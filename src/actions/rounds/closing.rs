//! Closing rounds, by hand, by time or with their incident.

use std::collections::BTreeMap;

use super::entry;
use crate::{
    actions::{ActionResult, Tx},
    rules::facts::{Ask, Report, Round},
    values::{IncidentId, RoundId},
};

pub fn close(tx: &mut Tx, id: RoundId) -> ActionResult<Round> {
    tx.require_region()?;
    let round: Round = tx.get("round", &id)?;
    if round.closed_at.is_none() {
        tx.record(entry(tx, &round, format!("{} closed", round.label)))?;
        shut(tx, round)?;
    }
    tx.get("round", &id)
}

/// Closes the rounds that take no more answers, so that no screen goes on asking for one.
pub(in crate::actions) fn close_expired(tx: &mut Tx) -> ActionResult<()> {
    for round in tx.db.current_rounds()? {
        if round.has_expired(tx.now) {
            let summary = format!("{} closed, a day after its deadline", round.label);
            tx.record(entry(tx, &round, summary))?;
            shut(tx, round)?;
        }
    }
    Ok(())
}

pub(in crate::actions) fn shut_all_of(tx: &mut Tx, incident: IncidentId) -> ActionResult<()> {
    let (rounds, asks) = (tx.db.open_rounds_of(incident)?, tx.db.open_asks_in(incident)?);
    store_closed(tx, rounds, asks)
}

pub(super) fn shut(tx: &mut Tx, round: Round) -> ActionResult<()> {
    let asks = tx.db.asks_of(round.id)?;
    store_closed(tx, vec![round.clone()], asks)?;
    if round.supersedes { release_superseded(tx, &round) } else { Ok(()) }
}

/// Each ask keeps the answer that is its newest now. The rounds are all real, or all a drill's.
fn store_closed(tx: &mut Tx, rounds: Vec<Round>, asks: Vec<Ask>) -> ActionResult<()> {
    let Some(drill) = rounds.first().map(|round| round.drill) else { return Ok(()) };
    let closed_before_report = Some(tx.db.next_id::<Report>()?);
    let shown = tx.db.current_reports()?.into_iter().filter(|report| report.drill == drill);
    let shown: BTreeMap<_, _> = shown.map(|each| ((each.hospital, each.poll), each.id)).collect();
    for round in rounds {
        tx.db.update(&Round { closed_at: Some(tx.now), closed_before_report, ..round })?;
    }
    for ask in asks {
        let report =
            ask.newest_answer(shown.get(&(ask.hospital.clone(), ask.poll.clone())).copied());
        tx.db.update(&Ask { report, chase_at: None, is_open: false, ..ask })?;
    }
    Ok(())
}

/// The rounds that a closed one had superseded are back on the screens, unless another repeats them too.
fn release_superseded(tx: &mut Tx, closed: &Round) -> ActionResult<()> {
    for earlier in tx.db.rounds_superseded_by(closed.id)? {
        let newer = match closed.superseded_by {
            Some(id) => Some(tx.get("round", &id)?),
            None => tx.db.current_rounds()?.into_iter().find(|newer| newer.repeats(&earlier)),
        };
        tx.db.update(&Round { superseded_by: newer.as_ref().map(|newer| newer.id), ..earlier })?;
        if let Some(newer) = newer {
            tx.db.update(&Round { supersedes: true, ..newer })?;
        }
    }
    Ok(())
}
