//! The pages. Each module has its own routes, handlers and page structs.

mod account;
mod answer_link;
mod board;
mod counts;
mod demo;
mod destinations;
mod dispatch;
mod hospital;
mod invitation;
mod messages;
mod my_hospital;
mod overview;
mod postings;
mod reports;
mod settings;
mod sign_in;
mod twilio;

use actix_web::web;
pub use sign_in::landing;

use super::{forms::Choice, respond::Page, visit::Visit};

pub fn routes(config: &mut web::ServiceConfig) {
    let modules = [
        board::routes,
        hospital::routes,
        destinations::routes,
        my_hospital::routes,
        counts::routes,
        postings::routes,
        overview::routes,
        dispatch::routes,
        reports::routes,
        settings::routes,
        messages::routes,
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

fn hospital_choices(visit: &Visit) -> impl Iterator<Item = Choice> {
    visit
        .facts()
        .hospitals_by_name()
        .into_iter()
        .map(|hospital| Choice::new(&hospital.id, &hospital.name))
}
