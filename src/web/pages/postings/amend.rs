//! Renewing, clearing and withdrawing a status, and taking a clearing back.

use actix_web::web;

use super::{Change, as_seen, may_clear, on_its_own_page, outcome, right_to_post};
use crate::{
    actions::{
        ActionResult, Tx,
        statuses::{self, Amendment, Revision},
    },
    rules::{facts::Posting, wording},
    values::PostingId,
    web::{
        forms::{Choice, Direction, Done, Field, Form, FormData, Submission, TIME_AHEAD_HINT},
        pages::counts::received_field,
        respond::Page,
        visit::Visit,
    },
};

fn values_of(posting: &Posting) -> FormData {
    FormData::default().with("reason", &posting.reason)
}

fn amend_form(visit: &Visit, id: PostingId, change: Change) -> Option<Form> {
    let posting = visit.facts().posting(id)?;
    let name = visit.facts().place_name(&posting.place());
    let (button, intro) = match change {
        Change::Renew => (
            "Update and renew".to_owned(),
            "This confirms that it still stands, and restarts its timer.",
        ),
        Change::Clear if posting.is_closure() => {
            (format!("Reopen {name}"), "Crews will start bringing patients again.")
        }
        Change::Clear => {
            (format!("Clear {}", posting.label), "It ends now, and stays in the history.")
        }
        Change::Withdraw => (
            format!("Withdraw {}", posting.label),
            "The history keeps it, and reports leave it out.",
        ),
    };
    let phoned_in = visit.runs_the_region() && posting.hospital.is_some();
    let fields = [
        (change == Change::Renew).then(|| {
            Field::text("expected_end", "New expected end").hint(TIME_AHEAD_HINT).optional()
        }),
        phoned_in.then(|| Field::text("reported_by", "Reported by").optional()),
        Some(Field::lines("note", "Note", 2).optional()),
        phoned_in.then(received_field),
    ];
    let form = visit
        .form("amend", format!("/postings/{id}/{change}"), button)
        .titled(format!("{}: {name}", posting.label));
    let listed = visit.policy().status(&posting.status).map_or(&[][..], |status| &status.reasons);
    let reasons = listed.iter().map(|reason| Choice::new(reason, reason));
    let reason = (change == Change::Renew && !listed.is_empty())
        .then(|| Field::radios("reason", "Reason", reasons));
    let form =
        form.intro([intro]).showing(&as_seen(posting)).fields(reason).editing(&values_of(posting));
    Some(form.fields(fields.into_iter().flatten()))
}

pub async fn ask(visit: Visit, path: web::Path<(PostingId, Change)>) -> Page {
    visit.signed_in()?;
    let posting =
        visit.facts().posting(path.0).ok_or_else(|| visit.not_found("status standing"))?;
    let may_change = match (path.1, visit.policy().status(&posting.status)) {
        (Change::Renew, Some(status)) => right_to_post(&visit, status, &posting.place()).is_some(),
        _ => may_clear(&visit, posting),
    };
    visit.only(|_| may_change, "those who set this status")?;
    on_its_own_page(
        &visit,
        amend_form(&visit, path.0, path.1).ok_or_else(|| visit.not_found("status standing"))?,
    )
}

pub async fn amend(submission: Submission, path: web::Path<(PostingId, Change)>) -> Page {
    let (id, change) = *path;
    let action = move |tx: &mut Tx, typed: &FormData| -> ActionResult<Done> {
        let (now, policy) = (tx.now(), tx.policy());
        let is_theirs = |posting: &&Posting| {
            tx.actor().may_clear(policy.status(&posting.status), &posting.place(), tx.situation())
        };
        if let Some(posting) = tx.situation().posting(id).filter(is_theirs) {
            require_seen(tx, posting, typed)?;
            let reason = typed.merged(&values_of(posting))?.given("reason");
            if change == Change::Renew && reason.is_some() && reason != posting.reason {
                statuses::revise(tx, id, &Revision { reason, ..Revision::default() })?;
            }
        }
        let zone = policy.time_zone;
        let amendment = Amendment {
            note: typed.given("note"),
            expected_end: typed.time("expected_end", Direction::After(now), zone)?,
            reported_by: typed.given("reported_by"),
            received_at: typed.time("received_at", Direction::Before(now), zone)?,
        };
        let posting = match change {
            Change::Renew => statuses::renew(tx, id, amendment),
            Change::Clear => statuses::clear(tx, id, amendment),
            Change::Withdraw => statuses::withdraw(tx, id, amendment),
        }?;
        let done = outcome(tx, &posting);
        Ok(if change == Change::Clear {
            done.undone_by(format!("/postings/{id}/restore"))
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
