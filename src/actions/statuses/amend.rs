use serde::Deserialize;

use super::{
    StatusChanges, by_number, earlier_postings, not_yours,
    post::{expected_end, record_override},
};
use crate::{
    actions::{ActionError, ActionResult, Tx, input::optional_note, source::Source},
    rules::{
        access::Right,
        facts::{Ending, Entry, Posting, Topic},
        limits,
    },
    values::{PostingId, Timestamp},
};

#[derive(Debug, Clone, Default, Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Amendment {
    pub note: Option<String>,
    /// Used when renewing.
    pub expected_end: Option<Timestamp>,
    pub reported_by: Option<String>,
    pub received_at: Option<Timestamp>,
    /// With a `note`, renews it although the hospital does not meet its `allowed_when`.
    pub acknowledge: Option<bool>,
}

pub fn renew(tx: &mut Tx, id: PostingId, amendment: Amendment) -> ActionResult<Posting> {
    let mut posting: Posting = tx.get("posting", &id)?;
    let policy = tx.policy();
    let status = policy.status(&posting.status).ok_or_else(|| has_ended(tx, &posting))?;
    let right = tx
        .actor
        .right_to_post(status, &posting.place(), &tx.situation)
        .ok_or_else(|| not_yours(status))?;
    if posting.is_planned() {
        return Err(ActionError::Refused(format!(
            "{} has not begun, so it cannot be renewed.",
            posting.label
        )));
    } else if !posting.stands() {
        return Err(has_ended(tx, &posting));
    } else if !status.is_renewable() {
        return Err(ActionError::Refused(format!("{} cannot be renewed.", posting.label)));
    }
    let source = tx.source(right, amendment.reported_by.as_deref(), amendment.received_at)?;
    let note = optional_note("note", amendment.note.as_deref())?;
    if let Some(words) =
        by_number::check_number(tx, status, &posting.place(), amendment.acknowledge, note.as_ref())?
    {
        posting.overridden = Some(words);
        record_override(tx, &posting)?;
    }
    let still_ahead = posting.expected_end.filter(|&end| end > tx.now);
    posting.expected_end = expected_end(status, amendment.expected_end.or(still_ahead), tx.now)?;
    posting.renewed_at =
        Some(source.received_at.max(posting.renewed_at.unwrap_or(posting.starts_at)));
    posting.note = note.clone().or(posting.note);
    let earlier = earlier_postings(tx, status, posting.hospital.as_ref())?;
    limits::set_timers(&mut posting, status, &earlier, &policy);

    let mut changes = StatusChanges::reported(&source);
    changes.renew(tx, posting, &source, note.as_ref())?;
    changes.finish(tx)?;
    tx.get("posting", &id)
}

pub fn clear(tx: &mut Tx, id: PostingId, amendment: Amendment) -> ActionResult<Posting> {
    let (posting, source, note) = to_end(tx, id, &amendment)?;
    if posting.ended_at.is_some() {
        return Err(has_ended(tx, &posting));
    }
    let mut changes = StatusChanges::reported(&source);
    changes.end(tx, posting, Ending::Cleared, Some(&source), note.as_ref())?;
    changes.finish(tx)?;
    tx.get("posting", &id)
}

/// "Set in error": the history keeps it, and no report, cool-down or limit counts it.
pub fn withdraw(tx: &mut Tx, id: PostingId, amendment: Amendment) -> ActionResult<Posting> {
    let (mut posting, source, note) = to_end(tx, id, &amendment)?;
    if posting.withdrawn_at.is_some() {
        return Ok(posting);
    }
    posting.withdrawn_at = Some(tx.now);
    by_number::note_withdrawal(tx, &posting)?;
    if posting.ended_at.is_none() {
        let mut changes = StatusChanges::reported(&source);
        changes.end(tx, posting, Ending::Withdrawn, Some(&source), note.as_ref())?;
        changes.finish(tx)?;
    } else {
        tx.db.update(&posting)?;
        let place = tx.situation.place_name(&posting.place());
        let summary = format!(
            "{place}: {} of {} withdrawn as an error",
            posting.label,
            tx.clock(posting.starts_at)
        );
        let entry = tx.entry(Topic::Status, summary).sourced(&source).noting(note.as_ref());
        tx.record(Entry { hospital: posting.hospital.clone(), ..entry })?;
        give_back_time(tx, &posting)?;
    }
    tx.get("posting", &id)
}

/// A standing posting that the daily limit had cut short gets back what the withdrawn one used.
fn give_back_time(tx: &mut Tx, withdrawn: &Posting) -> ActionResult<()> {
    let policy = tx.policy();
    let status = policy.status(&withdrawn.status).filter(|status| status.daily_limit.is_some());
    let standing = tx.situation.standing(&withdrawn.status, &withdrawn.place()).cloned();
    let Some((status, before)) = status.zip(standing) else { return Ok(()) };
    let mut after = before.clone();
    limits::set_timers(
        &mut after,
        status,
        &earlier_postings(tx, status, before.hospital.as_ref())?,
        &policy,
    );
    if after.until > before.until {
        StatusChanges::store(tx, Posting { review_at: before.review_at, ..after })?;
    }
    Ok(())
}

pub(super) fn to_end(
    tx: &mut Tx,
    id: PostingId,
    amendment: &Amendment,
) -> ActionResult<(Posting, Source, Option<String>)> {
    let posting: Posting = tx.get("posting", &id)?;
    let status = tx.situation.policy.status(&posting.status);
    if !tx.actor.may_clear(status, &posting.place(), &tx.situation) {
        return Err(status.map_or_else(
            || ActionError::Forbidden("Only a coordinator can do this.".into()),
            not_yours,
        ));
    }
    let right = if tx.actor.runs_the_region() { Right::OnBehalf } else { Right::Own };
    let source = tx.source(right, amendment.reported_by.as_deref(), amendment.received_at)?;
    Ok((posting, source, optional_note("note", amendment.note.as_deref())?))
}

pub(super) fn has_ended(tx: &Tx, posting: &Posting) -> ActionError {
    ActionError::Refused(format!(
        "{} already ended at {}.",
        posting.label,
        tx.clock(posting.ended_at.unwrap_or(tx.now))
    ))
}
