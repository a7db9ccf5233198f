//! Setting a region up, and keeping it. All of it is for administrators.

mod access;
mod admin;
mod contacts;
mod feeds;
mod handover;
mod hospitals;
mod journal;
mod neighbors;
mod people;
mod people_import;
mod policy;
mod readiness;
mod roster;
mod section;
mod set_up;
mod stations;
mod tokens;

use actix_web::web;

pub fn routes(config: &mut web::ServiceConfig) {
    let modules = [
        readiness::routes,
        set_up::routes,
        hospitals::routes,
        roster::routes,
        // Before `people`, whose `{id}` would take its path.
        people_import::routes,
        people::routes,
        stations::routes,
        contacts::routes,
        tokens::routes,
        feeds::routes,
        neighbors::routes,
        access::routes,
        policy::routes,
        journal::routes,
    ];
    modules.into_iter().for_each(|add| add(config));
}
