//! What falls due by itself. Every write starts here, so history is right after any downtime
//! and each thing happens once, however many instances there are.

use super::{
    ActionResult, Tx, bed_days, feed, neighbors, notices, restored, rounds, schedules, statuses,
    surveys, triage_tags,
};
use crate::rules::due;

pub(super) fn catch_up(tx: &mut Tx) -> ActionResult<()> {
    if tx.region.owes_bed_days {
        bed_days::file_all(tx)?;
    }
    match tx.region.backed_up_at.take() {
        Some(as_of) => restored::carry_on(tx, as_of, settle),
        None => settle(tx),
    }
}

fn settle(tx: &mut Tx) -> ActionResult<()> {
    let mut settled = tx.region.settled_at.min(tx.written_at);
    loop {
        let next = due::next_to_settle(&tx.situation, settled)
            .into_iter()
            .chain(tx.db.chase_due(tx.written_at)?)
            .chain(tx.db.next_round_expiry()?)
            .chain(tx.region.feed_silent_at)
            .chain(tx.region.thresholds_due_at)
            .min();
        let Some(next) = next.filter(|&at| at <= tx.written_at) else { break };
        tx.now = next.max(settled);
        tx.changed = true;
        feed::mark_silent(tx)?;
        if tx.region.thresholds_due_at.is_some_and(|due| due <= tx.now) {
            tx.unmeasured.add(None);
        }
        neighbors::mark_stale(tx)?;
        statuses::settle(tx)?;
        rounds::close_expired(tx)?;
        rounds::start_daily(tx, settled)?;
        rounds::chase(tx)?;
        settled = tx.now;
    }
    tx.now = tx.written_at;
    if tx.region.outreach_due_at.is_some_and(|due| due <= tx.now) {
        reach_out(tx)?;
    }
    if tx.region.tags_due_at.is_some_and(|due| due <= tx.now) {
        triage_tags::erase_due(tx)?;
    }
    Ok(())
}

/// These are dated now, and not when they fell due: a check that nobody could hear must not count against them.
fn reach_out(tx: &mut Tx) -> ActionResult<()> {
    (tx.region.outreach_due_at, tx.changed) = (None, true);
    notices::chase(tx)?;
    surveys::chase(tx)?;
    schedules::run(tx)
}
