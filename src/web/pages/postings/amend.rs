//! Renewing, clearing and withdrawing a status, and taking a clearing back.

use actix_web::{http::StatusCode, web};

use super::{as_seen, may_clear, outcome, right_to_post};
use crate::{
    actions::{
        ActionResult, Tx,
        statuses::{self, Amendment, Revision},
    },
    rules::{facts::Posting, wording},
    values::PostingId,
    web::{
        forms::{
            Choice, Direction, Done, Field, Form, FormData, Submission, TIME_AHEAD_HINT,
            form_fields,
        },
        pages::counts::{PhonedIn, received_field},
        paths::{self, StatusChange},
        respond::{Page, PageError},
        visit::Visit,
    },
};

form_fields! {
    struct AmendForm { reason, note, expected_end }
}

/// Whether a status can be renewed only with a new expected end.
pub fn needs_a_new_end(visit: &Visit, posting: &Posting) -> bool {
    visit.policy().status(&posting.status).is_some_and(|status| status.needs_expected_end)
        && posting.expected_end.is_none_or(|end| end <= visit.now)
}

fn has_ended(visit: &Visit) -> PageError {
    visit.error_page(
        StatusCode::NOT_FOUND,
        "That status has ended",
        "There is nothing left to change.",
    )
}

fn values_of(posting: &Posting) -> FormData {
    FormData::default().with(AmendForm::reason, &posting.reason)
}

fn amend_form(visit: &Visit, id: PostingId, change: StatusChange) -> Option<Form> {
    let posting = visit.facts().posting(id)?;
    let name = visit.facts().place_name(&posting.place());
    let (button, intro) = match change {
        StatusChange::Renew => (
            "Update and renew".to_owned(),
            "This confirms that it is still active, and restarts its timer.",
        ),
        StatusChange::Clear if posting.is_planned() => {
            (format!("Cancel the planned {}", posting.label), "It will not start.")
        }
        StatusChange::Clear if posting.is_closure() => {
            (format!("Reopen {name}"), "Crews will start bringing patients again.")
        }
        StatusChange::Clear => {
            (format!("Clear {}", posting.label), "It ends now, and stays in the history.")
        }
        StatusChange::Withdraw => (
            format!("Withdraw {}", posting.label),
            "For a status that was set in error. The history keeps it, and reports leave it out.",
        ),
    };
    let phoned_in = visit.runs_the_region() && posting.hospital.is_some();
    let fields = [
        (change == StatusChange::Renew).then(|| {
            let field =
                Field::text(AmendForm::expected_end, "New expected end").hint(TIME_AHEAD_HINT);
            field.optional_if(!needs_a_new_end(visit, posting))
        }),
        phoned_in.then(|| Field::text(PhonedIn::reported_by, "Reported by").optional()),
        Some(Field::lines(AmendForm::note, "Note", 2).optional()),
        phoned_in.then(received_field),
    ];
    let form = visit
        .form("amend", paths::change_status(id, change), button)
        .titled(format!("{}: {name}", posting.label));
    let listed = visit.policy().status(&posting.status).map_or(&[][..], |status| &status.reasons);
    let reasons = listed.iter().map(|reason| Choice::new(reason, reason));
    let reason = (change == StatusChange::Renew && !listed.is_empty())
        .then(|| Field::radios(AmendForm::reason, "Reason", reasons));
    let form =
        form.intro([intro]).showing(&as_seen(posting)).fields(reason).editing(&values_of(posting));
    Some(form.fields(fields.into_iter().flatten()))
}

pub async fn ask(visit: Visit, path: web::Path<(PostingId, StatusChange)>) -> Page {
    visit.signed_in()?;
    let posting = visit.facts().posting(path.0).ok_or_else(|| has_ended(&visit))?;
    let may_change = match (path.1, visit.policy().status(&posting.status)) {
        (StatusChange::Renew, Some(status)) => {
            right_to_post(&visit, status, &posting.place()).is_some()
        }
        _ => may_clear(&visit, posting),
    };
    visit.only(|_| may_change, "those who set this status")?;
    visit.form_page(amend_form(&visit, path.0, path.1).ok_or_else(|| has_ended(&visit))?)
}

pub async fn amend(submission: Submission, path: web::Path<(PostingId, StatusChange)>) -> Page {
    let (id, change) = *path;
    let action = move |tx: &mut Tx, typed: &FormData| -> ActionResult<Done> {
        let (now, policy) = (tx.now(), tx.policy());
        let is_theirs = |posting: &&Posting| {
            tx.actor().may_clear(policy.status(&posting.status), &posting.place(), tx.situation())
        };
        if let Some(posting) = tx.situation().posting(id).filter(is_theirs) {
            require_seen(tx, posting, typed)?;
            let reason = AmendForm::of(&typed.merged(&values_of(posting))?).reason.given();
            if change == StatusChange::Renew && reason.is_some() && reason != posting.reason {
                statuses::revise(tx, id, &Revision { reason, ..Revision::default() })?;
            }
        }
        let zone = policy.time_zone;
        let sent = AmendForm::of(typed);
        let amendment = Amendment {
            note: sent.note.given(),
            acknowledge: Some(typed.is_acknowledged()),
            expected_end: sent.expected_end.time(Direction::After(now), zone)?,
            reported_by: PhonedIn::of(typed).reported_by.given(),
            received_at: PhonedIn::of(typed).received_at.time(Direction::Before(now), zone)?,
        };
        let posting = match change {
            StatusChange::Renew => statuses::renew(tx, id, amendment),
            StatusChange::Clear => statuses::clear(tx, id, amendment),
            StatusChange::Withdraw => statuses::withdraw(tx, id, amendment),
        }?;
        let done = outcome(tx, &posting);
        Ok(if change == StatusChange::Clear {
            done.undone_by(paths::restore_status(id))
        } else {
            done
        })
    };
    submission
        .act(
            |visit, typed| {
                amend_form(visit, id, change).unwrap_or_else(|| visit.form_as_sent(typed))
            },
            action,
        )
        .await
}

/// Stops a change to a status that somebody else has updated since the person saw it.
fn require_seen(tx: &Tx, posting: &Posting, typed: &FormData) -> ActionResult<()> {
    typed.require_seen(&as_seen(posting), || {
        let name = wording::posting_name(tx.situation(), posting);
        let reason = posting.reason.as_ref().map(|reason| format!(" ({reason})"));
        let end =
            posting.until.or(posting.expected_end).map(|end| format!(", until {}", tx.clock(end)));
        format!(
            "This has just been updated. It is now {name}{}{}.",
            reason.unwrap_or_default(),
            end.unwrap_or_default()
        )
    })
}

pub async fn take_back_clear(submission: Submission, id: web::Path<PostingId>) -> Page {
    let action = move |tx: &mut Tx, _: &FormData| {
        let posting = statuses::take_back_clear(tx, *id)?;
        Ok(Done::saying(format!("{} is back.", wording::posting_name(tx.situation(), &posting))))
    };
    submission.press(action).await
}
