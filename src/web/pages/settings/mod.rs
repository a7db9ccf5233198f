//! Setting a region up, and keeping it. It is for administrators, and a hospital's own has two of its pages.

mod access;
mod admin;
mod cards;
mod contacts;
mod dormant;
mod feeds;
mod handover;
mod hospitals;
mod journal;
mod neighbors;
mod people;
mod people_import;
mod person;
mod policy;
mod providers;
mod readiness;
mod redaction;
mod roster;
mod section;
mod set_up;
mod stations;
mod test_poll;
mod tokens;

use actix_web::web;

pub fn routes(config: &mut web::ServiceConfig) {
    let modules = [
        readiness::routes,
        set_up::routes,
        test_poll::routes,
        cards::routes,
        hospitals::routes,
        roster::routes,
        // Before `person`, whose `{id}` would take their paths.
        dormant::routes,
        people_import::routes,
        people::routes,
        person::routes,
        stations::routes,
        contacts::routes,
        tokens::routes,
        feeds::routes,
        neighbors::routes,
        access::routes,
        providers::routes,
        redaction::routes,
        policy::routes,
        journal::routes,
    ];
    modules.into_iter().for_each(|add| add(config));
}
