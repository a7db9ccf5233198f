//! Reminders of a notice that sounds, its deadline and its end.

use super::entry;
use crate::{
    actions::{ActionResult, Tx, notify},
    rules::{
        facts::{ChaseStep, Notice},
        message_wording,
    },
    values::{IncidentId, text},
};

pub(in crate::actions) fn chase(tx: &mut Tx) -> ActionResult<()> {
    for notice in tx.db.chased_notices()? {
        let chase_at = match notice.chase.as_ref().zip(notice.chase_at) {
            Some((chase, due)) if due <= tx.now => {
                let is_owed = take_step(tx, &notice, chase.step(due, tx.now))?;
                chase.next_after(tx.now).filter(|_| is_owed || tx.now <= chase.due_at)
            }
            _ => notice.chase_at,
        };
        tx.db.update(&Notice { chase_at, ..notice })?;
        tx.outreach_is_due(chase_at);
    }
    Ok(())
}

/// Whether any hospital has yet to acknowledge it.
fn take_step(tx: &mut Tx, notice: &Notice, step: ChaseStep) -> ActionResult<bool> {
    let threads = tx.db.threads_of(notice.id)?;
    let unseen = threads.iter().filter(|thread| thread.seen_at.is_none());
    let silent = tx.in_service(unseen.map(|thread| &thread.hospital));
    match step {
        ChaseStep::Remind(reminders) => {
            silent.iter().try_for_each(|id| notify::notices::sounded(tx, notice, id, reminders))?
        }
        ChaseStep::Overdue if !silent.is_empty() => {
            let wording = message_wording::notice_missing(&tx.situation, notice, silent.iter());
            tx.record(entry(tx, notice, text::without_period(&wording)))?;
            notify::notices::missing(tx, notice, wording)?;
        }
        ChaseStep::Overdue | ChaseStep::Nothing => {}
    }
    Ok(!silent.is_empty())
}

/// An incident's notices stop sounding when it closes. They can still be read and answered.
pub(in crate::actions) fn silence_all_of(tx: &mut Tx, incident: IncidentId) -> ActionResult<()> {
    if tx.region.outreach_due_at.is_none() {
        return Ok(());
    }
    let own = tx.db.chased_notices()?.into_iter().filter(|each| each.incident == Some(incident));
    own.into_iter().try_for_each(|notice| Ok(tx.db.update(&Notice { chase_at: None, ..notice })?))
}
