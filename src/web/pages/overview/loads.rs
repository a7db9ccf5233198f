//! What becomes of patients who have been sent: they arrive, are redirected or were a mistake.

use actix_web::web;

use super::sender::describe;
use crate::{
    actions::{
        Tx,
        patients::{self, Redirection},
    },
    rules::{
        distribution::{self},
        facts::Load,
    },
    values::{LoadId, text},
    web::{
        forms::{Choice, Done, Field, Form, FormPage, Look, Submission, Typed},
        respond::Page,
        visit::Visit,
    },
};

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route("/patients/{id}/arrive", web::post().to(arrive))
        .route("/patients/{id}/withdraw", web::post().to(withdraw))
        .route("/patients/{id}/redirect", web::get().to(ask_to_redirect))
        .route("/patients/{id}/redirect", web::post().to(redirect));
}

pub fn outcome(tx: &Tx, load: &Load, verb: &str) -> Done {
    let hospital = tx.situation().hospital_name(&load.hospital);
    Done::saying(text::marked(load.drill, format!("{} {verb} {hospital}.", load.describe())))
}

async fn arrive(submission: Submission, id: web::Path<LoadId>) -> Page {
    submission
        .press(move |tx, _| patients::arrive(tx, *id).map(|load| outcome(tx, &load, "arrived at")))
        .await
}

async fn withdraw(submission: Submission, id: web::Path<LoadId>) -> Page {
    submission
        .press(move |tx, _| {
            patients::withdraw(tx, *id).map(|load| outcome(tx, &load, "no longer counted at"))
        })
        .await
}

fn redirect_form(visit: &Visit, id: LoadId) -> Option<Form> {
    let facts = visit.facts();
    let load = facts.loads.iter().find(|load| load.id == id)?;
    let suggestions = distribution::suggestions(
        facts,
        facts.incident(facts.shown_under(load)?)?,
        load.counts,
        &load.patient,
    );
    let choices = suggestions
        .iter()
        .filter(|suggestion| suggestion.hospital.id != load.hospital)
        .map(|suggestion| {
            let label =
                format!("{}: {}", suggestion.hospital.name, suggestion.judgement.verdict.label());
            Choice::new(&suggestion.hospital.id, label)
                .hint(Some(describe(visit, suggestion, load.counts).join(" · ")))
        });
    let title =
        format!("Redirect {} from {}", load.describe(), facts.hospital_name(&load.hospital));
    let form = visit
        .form("redirect", format!("/patients/{id}/redirect"), "Redirect")
        .titled(title)
        .look(Look::Stack);
    Some(form.field(Field::radios("hospital", "New hospital", choices)))
}

async fn ask_to_redirect(visit: Visit, id: web::Path<LoadId>) -> Page {
    visit.only(|actor| actor.runs_the_region(), "coordinators and dispatchers")?;
    let form = redirect_form(&visit, *id).ok_or_else(|| visit.not_found("load on its way"))?;
    visit.render(FormPage { v: &visit, form: form.leading_back_to(&visit, "/overview") })
}

async fn redirect(submission: Submission, id: web::Path<LoadId>) -> Page {
    let id = *id;
    let action = move |tx: &mut Tx, typed: &Typed| {
        let to = Redirection {
            hospital: typed.chosen("hospital")?,
            acknowledge: Some(typed.is_ticked("acknowledge")),
        };
        patients::redirect(tx, id, to).map(|load| outcome(tx, &load, "redirected to"))
    };
    submission
        .act(
            |visit, typed| redirect_form(visit, id).unwrap_or_else(|| visit.form_as_sent(typed)),
            action,
        )
        .await
}
