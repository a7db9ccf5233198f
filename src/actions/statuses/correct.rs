//! Correcting a posting: its particulars, or its having been cleared.

use super::{
    Amendment, StatusChanges,
    amend::{has_ended, to_end},
    changes::{entry, particulars},
    not_yours,
    post::{authorizer, expected_end, reason},
};
use crate::{
    actions::{
        ActionError, ActionResult, Tx,
        input::{optional_name, optional_note},
        source::PHONED_IN_WITHIN,
    },
    policy::DutyEvent,
    rules::{
        cascade,
        facts::{Ending, Entry, Posting},
    },
    values::{PostingId, Timestamp},
};

/// What is given replaces what the posting has, and the rest stays.
#[derive(Debug, Clone, Default)]
pub struct Revision {
    pub reason: Option<String>,
    pub note: Option<String>,
    pub authorized_by: Option<String>,
    pub expected_end: Option<Timestamp>,
    pub reported_by: Option<String>,
}

/// The posting as a revision would leave it.
pub fn revised(tx: &mut Tx, id: PostingId, revision: &Revision) -> ActionResult<Posting> {
    let (posting, policy) = (tx.get::<Posting>("posting", &id)?, tx.policy());
    let status = policy.status(&posting.status).filter(|_| posting.ended_at.is_none());
    let status = status.ok_or_else(|| has_ended(tx, &posting))?;
    tx.actor
        .right_to_post(status, &posting.place(), &tx.situation)
        .ok_or_else(|| not_yours(status))?;
    let mut revised = posting.clone();
    // The reason of a status that set itself is its number, which the public may see.
    let is_a_number = posting.automatic && status.posts_when.is_some();
    if revision.reason.is_some() && !is_a_number {
        revised.reason = reason(status, revision.reason.as_deref())?;
    }
    if revision.authorized_by.is_some() {
        revised.authorized_by = authorizer(status, revision.authorized_by.as_deref())?;
    }
    if revision.expected_end.is_some() {
        revised.expected_end =
            expected_end(status, revision.expected_end, posting.starts_at.max(tx.now))?;
        revised.overdue = revised.overdue_at().is_some_and(|at| at <= tx.now) && posting.overdue;
    }
    revised.note = optional_note("note", revision.note.as_deref())?.or(posting.note);
    Ok(revised)
}

/// Changes a posting's particulars, and leaves its timers running.
pub fn revise(tx: &mut Tx, id: PostingId, revision: &Revision) -> ActionResult<Posting> {
    let posting = revised(tx, id, revision)?;
    if tx.situation.posting(id) != Some(&posting) {
        let entry = entry(tx, &posting, &particulars(tx, &posting, "updated"), None);
        let reported_by = optional_name("reported_by", revision.reported_by.as_deref())?;
        tx.record(Entry { reported_by, ..entry.noting(revision.note.as_ref()) })?;
        StatusChanges::store(tx, posting)?;
        StatusChanges::default().finish(tx)?;
    }
    tx.get("posting", &id)
}

/// Brings back a posting that was cleared in error, with its own start and timers.
pub fn take_back_clear(tx: &mut Tx, id: PostingId) -> ActionResult<Posting> {
    let (cleared, _, _) = to_end(tx, id, &Amendment::default())?;
    let Some(ended_at) = cleared.ended_at else { return Ok(cleared) };
    let posting = Posting { ended_at: None, ending: None, suspended: None, ..cleared.clone() };
    let situation = &tx.situation;
    let is_as_it_was = situation.policy.status(&posting.status).is_some_and(|status| {
        status.severity == posting.severity && status.scope == posting.place().scope()
    });
    let obstacle = if cleared.ending != Some(Ending::Cleared) || cleared.withdrawn_at.is_some() {
        "was not cleared by a person"
    } else if tx.now - ended_at > PHONED_IN_WITHIN {
        "was cleared too long ago"
    } else if posting.begun && situation.standing(&posting.status, &posting.place()).is_some() {
        "has been set again since"
    } else if posting.until.is_some_and(|until| until <= tx.now) {
        "would have expired by now"
    } else if !is_as_it_was
        || posting.hospital.as_ref().is_some_and(|id| situation.hospital(id).is_none())
        || posting.begun && cascade::is_cancelled(situation, &posting)
        || posting.begun && cascade::has_lapsed(situation, &posting, &[])
    {
        "is not allowed now"
    } else if !posting.begun && posting.starts_at <= tx.now {
        "was to have started by now"
    } else {
        return bring_back(tx, posting);
    };
    Err(ActionError::Refused(format!(
        "{} {obstacle}, so it cannot be brought back.",
        posting.label
    )))
}

fn bring_back(tx: &mut Tx, posting: Posting) -> ActionResult<Posting> {
    let (id, mut changes) = (posting.id, StatusChanges::default());
    let postings = &mut tx.situation.postings;
    postings.insert(postings.partition_point(|other| other.id < id), posting.clone());
    let entry = entry(tx, &posting, "is back, because it was cleared in error", None);
    let event = if posting.begun { DutyEvent::Posted } else { DutyEvent::Planned };
    changes.happen(tx, event, posting, entry)?;
    changes.finish(tx)?;
    tx.get("posting", &id)
}
