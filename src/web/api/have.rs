use actix_web::http::StatusCode;

use super::{Answer, Problem};
use crate::{
    exchange::have,
    web::{cache::Content, visit::Visit},
};

/// The board as OASIS EDXL-HAVE 1.0.
///
/// Blank, stale and planned numbers are left out. 404 while the region has no hospital.
#[utoipa::path(get, path = "/have.xml", security((), ("token" = [])), responses(
    (status = 200, description = "A `HospitalStatus` document", content_type = "application/xml", headers(
        ("ETag" = String), ("Bayboard-Confirmed-At" = String, description = "When the database last confirmed it"))),
    (status = 304, description = "It has not changed since the `If-None-Match`")))]
pub async fn get_have(visit: Visit) -> Answer {
    visit.api_reader()?;
    if visit.facts().own_hospitals().next().is_none() {
        let why = "The region has no hospital yet, and an EDXL-HAVE document needs one.";
        return Err(Problem::new(StatusCode::NOT_FOUND, why));
    }
    let make = || match have::document(&visit.snapshot.public, visit.now) {
        Ok(document) => Ok(Content::Data("application/xml", document.into())),
        Err(error) => Err(Problem::new(StatusCode::INTERNAL_SERVER_ERROR, error)),
    };
    visit.cached(visit.path(), make)
}
