//! The form for a hospital's staffed beds, with their history.

use actix_web::web;

use super::{as_fields, field_name};
use crate::{
    actions::{Tx, staffed},
    rules::facts::Hospital,
    values::{HospitalId, PollId},
    web::{
        forms::{Done, Field, Form, FormData, Submission},
        pages::plain::PlainPage,
        paths,
        respond::Page,
        visit::Visit,
    },
};

const LISTED: i64 = 50;

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::STAFFED_BEDS, web::get().to(show))
        .route(paths::STAFFED_BEDS, web::post().to(save));
}

fn form(v: &Visit, hospital: &Hospital) -> Form {
    let fields = v.policy().poll(&PollId::havbed()).into_iter().flat_map(|poll| &poll.fields);
    v.form("staffed", paths::staffed_beds(&hospital.id), "Save staffed beds")
        .titled(hospital.label())
        .intro(["How many you can staff, occupied or not. Enter 0 for what you do not offer, and leave blank what you do not track."])
        .fields(fields.map(|field| Field::count(field_name(&field.id), &field.label)))
        .editing(&as_fields(&hospital.staffed.0))
        .leading_back_to(v, &paths::hospital(&hospital.id))
}

async fn show(v: Visit, id: web::Path<HospitalId>) -> Page {
    v.only(
        |actor| actor.may_set_staffed_beds(v.policy(), &id),
        "those who report that hospital's beds",
    )?;
    let hospital = v.facts().hospital(&id).ok_or_else(|| v.not_on_the_board())?;
    let poll = v.policy().poll(&PollId::havbed()).ok_or_else(|| v.not_found("poll"))?;
    let history = v.read(move |db| Ok(db.baselines_of(&id, LISTED)?)).await?;
    let lines = history.iter().map(|each| {
        format!("{}, by {}: {}", v.in_full(each.set_at), each.set_by, each.staffed.describe(poll))
    });
    PlainPage::new(&v, "Staffed beds").form(form(&v, hospital)).list("History", lines).show()
}

async fn save(submission: Submission, id: web::Path<HospitalId>) -> Page {
    let hospital = id.clone();
    let again = |v: &Visit, typed: &FormData| {
        v.facts().hospital(&hospital).map_or_else(|| v.form_as_sent(typed), |each| form(v, each))
    };
    let set = move |tx: &mut Tx, typed: &FormData| {
        let stored = as_fields(&staffed::of(tx, &id)?.staffed.0);
        let counts = typed.merged(&stored)?.counts()?.into_iter();
        staffed::set(tx, &id, counts.filter_map(|(field, count)| Some((field, count?))).collect())?;
        Ok(Done::saying("The staffed beds are saved.").then(paths::hospital(&*id)))
    };
    submission.act(again, set).await
}
