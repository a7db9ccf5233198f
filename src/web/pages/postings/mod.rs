//! Posting, renewing, clearing and withdrawing statuses.

mod panel;

use actix_web::web;
pub use panel::{Panel, withdraw_button};

use super::counts::received_field;
use crate::{
    actions::{
        Acted, Tx,
        statuses::{self, Amendment, NewPosting},
    },
    policy::{Scope, Status},
    rules::{
        access::Right,
        facts::{Place, Posting},
    },
    values::{PostingId, words},
    web::{
        forms::{
            Choice, Direction, Done, Field, Form, FormPage, Look, Submission, TIME_AHEAD_HINT,
            Typed, local_path,
        },
        respond::Page,
        visit::Visit,
    },
};

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route("/postings/new", web::get().to(ask_to_post))
        .route("/postings", web::post().to(post))
        .route("/postings/{id}/{change}", web::get().to(ask_to_amend))
        .route("/postings/{id}/{change}", web::post().to(amend));
}

words! {
    Change { Renew = "renew", Clear = "clear", Withdraw = "withdraw" }
}

fn right_to_post(visit: &Visit, status: &Status, place: &Place) -> Option<Right> {
    visit.actor.as_ref()?.right_to_post(status, place, visit.facts())
}

fn may_clear(visit: &Visit, posting: &Posting) -> bool {
    let status = visit.policy().status(&posting.status);
    visit.is_one_who(|actor| actor.may_clear(status, &posting.place(), visit.facts()))
}

fn on_its_own_page(visit: &Visit, form: Form) -> Page {
    let form = form
        .signed_at_station(visit)
        .leading_back_to(visit, local_path(visit.query().text("back")).unwrap_or("/home"));
    visit.render(FormPage { v: visit, form })
}

fn named_in<'a>(visit: &'a Visit, typed: &Typed) -> Option<(&'a Status, Place)> {
    let status = visit.policy().status(&typed.text("status").parse().ok()?)?;
    Some((status, Place::new(typed.text("hospital").parse().ok(), typed.text("zone").parse().ok())))
}

fn post_form(visit: &Visit, typed: &Typed) -> Option<Form> {
    let (status, place) = named_in(visit, typed)?;
    let name = visit.facts().place_name(&place);
    let on_behalf = right_to_post(visit, status, &place) == Some(Right::OnBehalf)
        && status.scope == Scope::Hospital;
    let ending = match status.expires_after {
        Some(span) if status.is_renewable() => {
            format!("It runs out after {span}, unless it is renewed.")
        }
        Some(span) => format!("It runs out after {span}."),
        None if status.is_closure() => {
            format!(
                "Every crew will be told to bring no patient to {name}, however ill. It stays closed until a person reopens it."
            )
        }
        None => "It stands until somebody clears it.".to_owned(),
    };
    let reasons = status.reasons.iter().map(|reason| Choice::new(reason, reason));
    let expected_end = Field::text(
        "expected_end",
        if status.is_closure() { "Expected to reopen" } else { "Expected end" },
    );
    let expected_end = expected_end.hint(TIME_AHEAD_HINT);
    let reported_by = Field::text("reported_by", "Reported by")
        .hint("The person at the hospital who gave you this.");
    let fields = [
        (!status.reasons.is_empty()).then(|| Field::radios("reason", "Reason", reasons)),
        status.authorized_by.as_ref().map(|title| {
            Field::text("authorized_by", "Authorized by").hint(format!("Name the {title}."))
        }),
        on_behalf
            .then(|| if status.hospital_can_post() { reported_by } else { reported_by.optional() }),
        Some(if status.needs_expected_end { expected_end } else { expected_end.optional() }),
        Some(
            Field::lines("note", "Note", 2)
                .hint("Only signed-in people see it. No patient details.")
                .tucked(),
        ),
        status
            .can_be_planned()
            .then(|| Field::text("starts_at", "Planned start").hint(TIME_AHEAD_HINT).tucked()),
        on_behalf.then(received_field),
    ];
    let (button, look) = match status.is_closure() {
        true => (format!("Close {name} to ambulances"), Look::Grave),
        false => (format!("Post {}", status.label), Look::Stack),
    };
    let form = visit
        .form("post", "/postings", button)
        .titled(format!("{}: {name}", status.label))
        .look(look);
    let form =
        form.intro(status.meaning.iter().chain([&ending])).fields(fields.into_iter().flatten());
    Some(
        ["status", "hospital", "zone"]
            .iter()
            .fold(form, |form, key| form.hide(key, typed.text(key))),
    )
}

async fn ask_to_post(visit: Visit) -> Page {
    visit.signed_in()?;
    let query = visit.query();
    let (status, place) = named_in(&visit, &query).ok_or_else(|| visit.not_found("status"))?;
    visit.only(|_| right_to_post(&visit, status, &place).is_some(), "those who set this status")?;
    on_its_own_page(&visit, post_form(&visit, &query).ok_or_else(|| visit.not_found("status"))?)
}

async fn post(submission: Submission) -> Page {
    let action = |tx: &mut Tx, typed: &Typed| {
        let (now, zone) = (tx.now(), tx.policy().time_zone);
        let starts_at = typed.time("starts_at", Direction::After(now), zone)?;
        let new = NewPosting {
            status: typed.chosen("status")?,
            hospital: typed.optional("hospital")?,
            zone: typed.optional("zone")?,
            reason: typed.given("reason"),
            note: typed.given("note"),
            authorized_by: typed.given("authorized_by"),
            reported_by: typed.given("reported_by"),
            received_at: typed.time("received_at", Direction::Before(now), zone)?,
            expected_end: typed.time(
                "expected_end",
                Direction::After(starts_at.unwrap_or(now)),
                zone,
            )?,
            starts_at,
        };
        let posting = statuses::post(tx, new)?;
        Ok(outcome(tx, &posting))
    };
    submission
        .act(
            |visit, typed| post_form(visit, typed).unwrap_or_else(|| visit.form_as_sent(typed)),
            action,
        )
        .await
}

fn outcome(tx: &Tx, posting: &Posting) -> Done {
    let clock = |time: crate::values::Timestamp| time.clock(tx.policy().time_zone, tx.now());
    let state = match posting.until {
        _ if posting.withdrawn_at.is_some() => "is withdrawn as an error".to_owned(),
        _ if posting.ended_at.is_some() => "has ended".to_owned(),
        _ if posting.is_planned() => format!("is planned for {}", clock(posting.starts_at)),
        Some(until) => format!("stands until {}", clock(until)),
        None if posting.renewed_at.is_some() => "is renewed".to_owned(),
        None => "is posted".to_owned(),
    };
    Done::saying(format!(
        "{}: {} {state}.",
        tx.situation().place_name(&posting.place()),
        posting.label
    ))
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
    Some(form.intro([intro]).fields(fields.into_iter().flatten()))
}

async fn ask_to_amend(visit: Visit, path: web::Path<(PostingId, Change)>) -> Page {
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

async fn amend(submission: Submission, path: web::Path<(PostingId, Change)>) -> Page {
    let (id, change) = *path;
    let action = move |tx: &mut Tx, typed: &Typed| -> Acted<Done> {
        let (now, zone) = (tx.now(), tx.policy().time_zone);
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
        Ok(outcome(tx, &posting))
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
