//! Reports over a range of dates, and each incident's after-action report.

mod chart;
mod dates;
mod incident;
mod incident_tables;
mod range;
mod range_tables;
mod table;

use actix_web::{HttpResponse, http::header, web};

use crate::{
    exchange::csv::Csv,
    web::{respond::Detour, visit::Visit},
};

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route("/reports", web::get().to(range::show))
        .route("/reports/{table}.csv", web::get().to(range::download))
        .route("/reports/incidents/{id}", web::get().to(incident::show))
        .route("/reports/incidents/{id}/{table}.csv", web::get().to(incident::download));
}

fn admit(visit: &Visit) -> Result<(), Detour> {
    let who = "coordinators, dispatchers, administrators and partner agencies";
    visit.only(|_| visit.sees_the_region(), who).map(drop)
}

/// `name` is made of ids and dates, so it needs no escaping.
fn attachment(name: &str, csv: Csv) -> HttpResponse {
    HttpResponse::Ok()
        .content_type("text/csv; charset=utf-8")
        .insert_header((
            header::CONTENT_DISPOSITION,
            format!("attachment; filename=\"{name}.csv\""),
        ))
        .body(csv.finish())
}
