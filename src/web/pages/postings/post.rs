//! Setting a status, or updating the one that is already active.

use super::{outcome, right_to_post};
use crate::{
    actions::{
        ActionResult, Tx,
        statuses::{self, NewPosting, Revision},
    },
    policy::{Scope, Status},
    rules::{
        access::Right,
        facts::{Place, Posting},
        warning::Warning,
        wording,
    },
    web::{
        forms::{
            Choice, Direction, Done, Field, Form, FormData, Look, Submission, TIME_AHEAD_HINT,
            form_fields,
        },
        pages::counts::{PhonedIn, received_field},
        paths,
        respond::Page,
        visit::Visit,
    },
};

form_fields! {
    pub struct StatusForm { status, hospital, zone, reason, note, authorized_by, expected_end, starts_at }
}

fn named_in<'a>(visit: &'a Visit, typed: &FormData) -> Option<(&'a Status, Place)> {
    let sent = StatusForm::of(typed);
    let status = visit.policy().status(&sent.status.if_valid()?)?;
    Some((status, Place::new(sent.hospital.if_valid(), sent.zone.if_valid())))
}

fn post_form(visit: &Visit, typed: &FormData) -> Option<Form> {
    let (status, place) = named_in(visit, typed)?;
    let name = visit.facts().place_name(&place);
    let on_behalf = right_to_post(visit, status, &place) == Some(Right::OnBehalf)
        && status.scope == Scope::Hospital;
    let ending = match status.expires_after {
        Some(span) if status.is_renewable() => {
            format!("It expires after {span}, unless it is renewed.")
        }
        Some(span) => format!("It expires after {span}."),
        None if status.is_closure() => {
            format!(
                "Every crew will be told not to transport any patient to {name}. It stays closed until a person reopens it."
            )
        }
        None => "It stays active until somebody clears it.".to_owned(),
    };
    let reasons = status.reasons.iter().map(|reason| Choice::new(reason, reason));
    let expected_end = Field::text(
        StatusForm::expected_end,
        if status.is_closure() { "Expected to reopen" } else { "Expected end" },
    );
    let expected_end = expected_end.hint(TIME_AHEAD_HINT);
    let reported_by = Field::text(PhonedIn::reported_by, "Reported by")
        .hint("The person at the hospital who gave you this.");
    let note = Field::lines(StatusForm::note, "Note", 2)
        .hint("Only this hospital and the region see it. No patient details.");
    let fields = [
        (!status.reasons.is_empty()).then(|| Field::radios(StatusForm::reason, "Reason", reasons)),
        status.authorized_by.as_ref().map(|title| {
            Field::text(StatusForm::authorized_by, "Authorized by")
                .hint(format!("Name the {title}."))
        }),
        on_behalf.then(|| reported_by.optional_if(!status.hospital_can_post())),
        Some(expected_end.optional_if(!status.needs_expected_end)),
        // An override needs a note, so that must be in view.
        Some(if status.allowed_when.is_some() { note.optional() } else { note.tucked() }),
        status.can_be_planned().then(|| {
            Field::text(StatusForm::starts_at, "Planned start").hint(TIME_AHEAD_HINT).tucked()
        }),
        on_behalf.then(received_field),
    ];
    let (button, look) = match status.is_closure() {
        true => (format!("Close {name} to ambulances"), Look::Grave),
        false => (format!("Set {}", status.label), Look::Stack),
    };
    let form = visit
        .form("post", paths::STATUSES, button)
        .titled(format!("{}: {name}", status.label))
        .look(look);
    let is_set =
        visit.facts().postings.iter().any(|each| each.status == status.id && each.is_at(&place));
    let form = if is_set { form.when_warned(format!("Update {}", status.label)) } else { form };
    let form =
        form.intro(status.meaning.iter().chain([&ending])).fields(fields.into_iter().flatten());
    let sent = StatusForm::of(typed);
    let subject = [sent.status, sent.hospital, sent.zone];
    Some(subject.iter().fold(form, |form, input| form.hide(input.name, input.text())))
}

pub async fn ask(visit: Visit) -> Page {
    visit.signed_in()?;
    let query = visit.query();
    let (status, place) = named_in(&visit, &query).ok_or_else(|| visit.not_found("status"))?;
    visit.only(|_| right_to_post(&visit, status, &place).is_some(), "those who set this status")?;
    visit.form_page(post_form(&visit, &query).ok_or_else(|| visit.not_found("status"))?)
}

pub async fn post(submission: Submission) -> Page {
    let action = |tx: &mut Tx, typed: &FormData| {
        let (now, zone) = (tx.now(), tx.policy().time_zone);
        let sent = StatusForm::of(typed);
        let starts_at = sent.starts_at.time(Direction::After(now), zone)?;
        let new = NewPosting {
            status: sent.status.chosen()?,
            hospital: sent.hospital.optional()?,
            zone: sent.zone.optional()?,
            reason: sent.reason.given(),
            note: sent.note.given(),
            authorized_by: sent.authorized_by.given(),
            reported_by: PhonedIn::of(typed).reported_by.given(),
            received_at: PhonedIn::of(typed).received_at.time(Direction::Before(now), zone)?,
            expected_end: sent
                .expected_end
                .time(Direction::After(starts_at.unwrap_or(now)), zone)?,
            starts_at,
            acknowledge: Some(typed.is_acknowledged()),
        };
        let NewPosting { reason, note, authorized_by, expected_end, reported_by, .. } = new.clone();
        let entries = tx.entries();
        let posting = statuses::post(tx, new)?;
        if tx.entries() == entries {
            let revision = Revision { reason, note, authorized_by, expected_end, reported_by };
            return offer_update(tx, &posting, &revision, typed);
        }
        Ok(outcome(tx, &posting))
    };
    submission
        .act(
            |visit, typed| post_form(visit, typed).unwrap_or_else(|| visit.form_as_sent(typed)),
            action,
        )
        .await
}

/// The same status was already set, so what was typed is offered as an update to it.
fn offer_update(
    tx: &mut Tx,
    active: &Posting,
    revision: &Revision,
    typed: &FormData,
) -> ActionResult<Done> {
    if statuses::revised(tx, active.id, revision)? == *active {
        return Ok(Done::nothing_changed());
    }
    let name = wording::posting_name(tx.situation(), active);
    if !typed.is_acknowledged() {
        let (reason, has_begun) = (active.reason.clone(), active.begun);
        return Err(Warning::AlreadyPosted { posting: name, reason, has_begun }.into());
    }
    let reason = statuses::revise(tx, active.id, revision)?.reason;
    let reason = reason.map(|reason| format!(" ({reason})")).unwrap_or_default();
    Ok(Done::saying(format!("{name} is updated{reason}.")))
}
