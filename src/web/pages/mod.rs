//! The pages. Each module has its own routes, handlers and page structs.

mod account;
mod answer_link;
mod board;
mod column_menus;
mod counts;
mod demo;
mod destinations;
mod dispatch;
mod duty_log;
mod hospital;
mod invitation;
mod messages;
mod my_hospital;
mod notices;
mod overview;
mod plain;
mod postings;
mod reach;
mod reports;
mod restored;
mod schedules;
mod settings;
mod shifts;
mod sign_in;
mod surveys;
mod triage_tags;
mod twilio;

use std::collections::BTreeSet;

use actix_web::{
    dev::ServiceResponse,
    http::StatusCode,
    middleware::{ErrorHandlerResponse, ErrorHandlers},
    web,
};
use itertools::Itertools;
pub use sign_in::landing;

use super::{
    api::Problem,
    forms::{Choice, Field, Input},
    respond::{Page, PageError},
    visit::Visit,
};
use crate::{
    actions::ActionResult,
    rules::facts::Hospital,
    values::{HospitalId, IncidentId, Role},
};

pub fn routes(config: &mut web::ServiceConfig) {
    let modules = [
        board::routes,
        hospital::routes,
        destinations::routes,
        my_hospital::routes,
        counts::routes,
        postings::routes,
        restored::routes,
        overview::routes,
        triage_tags::routes,
        dispatch::routes,
        reports::routes,
        settings::routes,
        messages::routes,
        surveys::routes,
        shifts::routes,
        schedules::routes,
        reach::routes,
        notices::routes,
        duty_log::routes,
        sign_in::routes,
        invitation::routes,
        account::routes,
        answer_link::routes,
        twilio::routes,
        demo::routes,
    ];
    modules.into_iter().for_each(|add| add(config));
}

pub async fn not_found(visit: Visit) -> Page {
    Err(visit.not_found("page"))
}

/// An address with a mistyped id fails before its handler runs, with a message meant for programmers.
pub fn explain_mistyped_ids<B: 'static>() -> ErrorHandlers<B> {
    ErrorHandlers::new().handler(StatusCode::NOT_FOUND, |response: ServiceResponse<B>| {
        let cause = response.response().error();
        if cause.is_none_or(|cause| {
            cause.as_error::<PageError>().is_some() || cause.as_error::<Problem>().is_some()
        }) {
            return Ok(ErrorHandlerResponse::Response(response.map_into_left_body()));
        }
        Ok(ErrorHandlerResponse::Future(Box::pin(async {
            let error = Visit::of(response.request().clone()).await.not_found("page");
            Ok(response.error_response(error).map_into_right_body())
        })))
    })
}

fn choice_of(hospital: &Hospital) -> Choice {
    let agency = hospital.mutual_aid.iter().map(|agency| format!(" ({agency})"));
    Choice::new(&hospital.id, format!("{}{}", hospital.name, itertools::join(agency, "")))
}

/// The region's own first.
fn hospital_choices(visit: &Visit) -> impl Iterator<Item = Choice> {
    choices_among(visit, |_| true)
}

/// Those whose people the reader keeps. A stranger is shown all, to send a form again once signed in.
fn administered_hospitals(visit: &Visit) -> std::vec::IntoIter<Choice> {
    choices_among(visit, |each| {
        visit.actor.as_ref().is_none_or(|actor| actor.keeps_people_at(&each.id))
    })
}

/// The value to choose for somebody who has no other.
fn only_administered_hospital(visit: &Visit) -> Option<String> {
    administered_hospitals(visit)
        .exactly_one()
        .ok()
        .filter(|_| !visit.is(Role::Admin))
        .map(|only| only.value)
}

fn choices_among(visit: &Visit, wanted: impl Fn(&Hospital) -> bool) -> std::vec::IntoIter<Choice> {
    let hospitals = visit.facts().hospitals_by_name().into_iter().filter(|each| wanted(each));
    hospitals.sorted_by_key(|each| &each.mutual_aid).map(choice_of).collect::<Vec<_>>().into_iter()
}

/// For something that goes to all of the region's hospitals, or of an incident's, unless some are checked.
fn only_some_hospitals(visit: &Visit, name: &str, incident: Option<IncidentId>) -> Field {
    let incident = incident.and_then(|id| visit.facts().incident(id));
    let choices =
        choices_among(visit, |each| incident.map_or(each.is_own(), |open| open.alerts(each)));
    let field = Field::checkboxes(name, "Only these hospitals", choices);
    field.hint("Check none for all of them.").tucked()
}

/// `None` if none is checked, which means all.
fn some_hospitals(sent: Input) -> ActionResult<Option<BTreeSet<HospitalId>>> {
    Ok(Some(sent.checked()?).filter(|chosen| !chosen.is_empty()))
}
