//! What becomes of patients who have been sent: they arrive, are redirected or were a mistake.

use actix_web::web;

use super::suggestion::describe;
use crate::{
    actions::{
        ActionResult, Tx,
        patients::{self, Redirection},
    },
    rules::{distribution, facts::Load, verdict::judge},
    values::{LoadId, text},
    web::{
        forms::{Choice, Done, Field, Form, FormData, Submission, form_fields},
        paths,
        respond::Page,
        visit::Visit,
    },
};

form_fields! {
    struct RedirectForm { hospital }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::ARRIVE, web::post().to(arrive))
        .route(paths::NOT_ARRIVED, web::post().to(take_back_arrival))
        .route(paths::WITHDRAW_PATIENTS, web::post().to(withdraw))
        .route(paths::RESTORE_PATIENTS, web::post().to(take_back_withdrawal))
        .route(paths::REDIRECT, web::get().to(ask_to_redirect))
        .route(paths::REDIRECT, web::post().to(redirect));
}

pub fn outcome(tx: &Tx, load: &Load, verb: &str) -> Done {
    let hospital = tx.situation().hospital_name(&load.hospital);
    Done::saying(text::marked(load.drill, format!("{} {verb} {hospital}.", load.describe())))
}

fn require_not_redirected(tx: &mut Tx, id: LoadId, typed: &FormData) -> ActionResult<()> {
    let load = patients::own(tx, id)?;
    let hospital = tx.situation().hospital_name(&load.hospital);
    typed.require_seen(&load.hospital, || {
        format!("{} was redirected to {hospital}.", load.describe())
    })
}

async fn arrive(submission: Submission, id: web::Path<LoadId>) -> Page {
    let action = move |tx: &mut Tx, typed: &FormData| {
        require_not_redirected(tx, *id, typed)?;
        let load = patients::arrive(tx, *id)?;
        Ok(outcome(tx, &load, "arrived at").undone_by(paths::not_arrived(*id)))
    };
    submission.press_as("Arrived", action).await
}

async fn take_back_arrival(submission: Submission, id: web::Path<LoadId>) -> Page {
    let action = move |tx: &mut Tx, _: &FormData| {
        patients::take_back_arrival(tx, *id).map(|load| outcome(tx, &load, "still en route to"))
    };
    submission.press(action).await
}

async fn withdraw(submission: Submission, id: web::Path<LoadId>) -> Page {
    let action = move |tx: &mut Tx, typed: &FormData| {
        require_not_redirected(tx, *id, typed)?;
        let load = patients::withdraw(tx, *id)?;
        Ok(outcome(tx, &load, "no longer counted at").undone_by(paths::restore_patients(*id)))
    };
    submission.press_as("Undo", action).await
}

async fn take_back_withdrawal(submission: Submission, id: web::Path<LoadId>) -> Page {
    let action = move |tx: &mut Tx, _: &FormData| {
        patients::take_back_withdrawal(tx, *id).map(|load| outcome(tx, &load, "counted again at"))
    };
    submission.press(action).await
}

/// Best first. With no incident open there are no beds to go by, and the statuses alone decide.
fn other_hospitals(visit: &Visit, load: &Load) -> Vec<Choice> {
    let facts = visit.facts();
    let mut choices: Vec<_> =
        match facts.incidents.iter().find(|incident| incident.drill == load.drill) {
            Some(open) => {
                let incident = facts.incident(load.incident).unwrap_or(open);
                let suggestions =
                    distribution::suggestions(facts, incident, load.counts, &load.patient);
                let described = suggestions.iter().map(|each| {
                    (each.hospital, each.judgement.clone(), describe(visit, each, load.counts))
                });
                described.collect()
            }
            None => {
                let sickest = load.counts.categories().next();
                let patient =
                    sickest.map_or(load.patient.clone(), |each| load.patient.in_category(each));
                let judged = facts.listed().into_iter().map(|hospital| {
                    let judgement = judge(facts, hospital, &patient, None);
                    (hospital, judgement.clone(), judgement.reasons)
                });
                let mut judged: Vec<_> = judged.collect();
                judged.sort_by_key(|(_, judgement, _)| judgement.verdict);
                judged
            }
        };
    choices.retain(|(hospital, ..)| hospital.id != load.hospital);
    let choices = choices.into_iter().map(|(hospital, judgement, reasons)| {
        Choice::new(&hospital.id, format!("{}: {}", hospital.name, judgement.headline()))
            .hint(Some(reasons.join(" · ")))
    });
    choices.collect()
}

fn redirect_form(visit: &Visit, load: &Load) -> Form {
    let from = visit.facts().hospital_name(&load.hospital);
    visit
        .form("redirect", paths::redirect(load.id), "Redirect")
        .titled(text::marked(load.drill, format!("Redirect {} from {from}", load.describe())))
        .showing(&load.hospital)
        .field(Field::radios(RedirectForm::hospital, "New hospital", other_hospitals(visit, load)))
}

async fn ask_to_redirect(visit: Visit, id: web::Path<LoadId>) -> Page {
    visit.only(|actor| actor.runs_the_region(), "coordinators and dispatchers")?;
    let load = visit.read(move |db| Ok(db.load(*id)?)).await?.filter(Load::is_on_the_way);
    let load = load.ok_or_else(|| visit.not_found("transport en route"))?;
    visit.form_page(redirect_form(&visit, &load).prefilled(&visit.query()))
}

async fn redirect(submission: Submission, id: web::Path<LoadId>) -> Page {
    let id = *id;
    let action = move |tx: &mut Tx, typed: &FormData| {
        require_not_redirected(tx, id, typed)?;
        let to = Redirection {
            hospital: RedirectForm::of(typed).hospital.chosen()?,
            acknowledge: Some(typed.is_acknowledged()),
        };
        patients::redirect(tx, id, to).map(|load| outcome(tx, &load, "redirected to"))
    };
    let form = |visit: &Visit, typed: &FormData| {
        let load = visit.facts().loads.iter().find(|load| load.id == id && visit.runs_the_region());
        load.map_or_else(|| visit.form_as_sent(typed), |load| redirect_form(visit, load))
    };
    submission.act(form, action).await
}
