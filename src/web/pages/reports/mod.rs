//! Reports over a range of dates, and each incident's after-action report.

mod bed_file;
mod bed_tables;
pub mod beds;
mod chart;
mod dates;
mod incident;
mod incident_beds;
mod incident_tables;
mod mailing;
mod offload;
mod offload_chart;
mod offload_tables;
mod packet;
mod packet_tables;
mod range;
mod range_tables;
mod state;
mod table;
mod trip_import;

use crate::{
    rules::access::Actor,
    web::{paths, visit::Visit},
};
use actix_web::web;
use table::on_screen;

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::REPORTS, web::get().to(range::show))
        .route(paths::OFFLOAD_REPORT, web::get().to(offload::show))
        .route("/reports/offload/{table}.csv", web::get().to(offload::download))
        .configure(trip_import::routes)
        .configure(beds::routes)
        .configure(bed_file::routes)
        .configure(packet::routes)
        .configure(state::routes)
        .configure(mailing::routes)
        .route("/reports/{table}.csv", web::get().to(range::download))
        .route(paths::INCIDENT_REPORT, web::get().to(incident::show))
        .route("/reports/incidents/{id}/{table}.csv", web::get().to(incident::download));
}

/// The reports that this person may open, each with its path.
fn kinds(v: &Visit) -> Vec<(&'static str, &'static str)> {
    let sees_the_region = v.is_one_who(Actor::sees_the_region);
    let all = [
        ("Statuses and polls", paths::REPORTS, sees_the_region),
        ("Ambulance offload", paths::OFFLOAD_REPORT, sees_the_region),
        ("Beds", paths::BEDS_REPORT, true),
        ("Committee packet", paths::PACKET, true),
        ("For the state", paths::STATE_REPORTS, v.is_one_who(Actor::may_send_reports)),
    ];
    all.into_iter().filter(|(.., may)| *may).map(|(label, path, _)| (label, path)).collect()
}
