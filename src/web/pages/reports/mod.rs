//! Reports over a range of dates, and each incident's after-action report.

mod chart;
mod dates;
mod incident;
mod incident_beds;
mod incident_tables;
mod offload;
mod offload_chart;
mod offload_tables;
mod range;
mod range_tables;
mod table;
mod trip_import;

use crate::web::paths;
use actix_web::web;
use table::on_screen;

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::REPORTS, web::get().to(range::show))
        .route(paths::OFFLOAD_REPORT, web::get().to(offload::show))
        .route("/reports/offload/{table}.csv", web::get().to(offload::download))
        .configure(trip_import::routes)
        .route("/reports/{table}.csv", web::get().to(range::download))
        .route(paths::INCIDENT_REPORT, web::get().to(incident::show))
        .route("/reports/incidents/{id}/{table}.csv", web::get().to(incident::download));
}
