//! Cards to print and pin up, with the board's QR code.

use actix_web::web;
use askama::Template;

use super::admin::Admin;
use crate::{
    rules::facts::Hospital,
    values::{PollId, Span},
    web::{forms::form_fields, paths, respond::Page, view::QrCode, visit::Visit},
};

/// As many as fill one sheet.
const STATION_CARDS: usize = 2;

form_fields! {
    struct CardsQuery { place }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config.route(paths::CARDS, web::get().to(show));
}

#[derive(Template)]
#[template(path = "settings/cards.html")]
struct CardsPage<'a> {
    v: &'a Visit,
    /// `None` for the stations' cards.
    hospitals: Option<Vec<&'a Hospital>>,
    address: String,
    qr_code: Option<QrCode>,
    window: Option<Span>,
}

async fn show(Admin(visit): Admin) -> Page {
    let is_for_eds = CardsQuery::of(&visit.query()).place.text() != "stations";
    let address = visit.site.urls.absolute(paths::BOARD);
    visit.render(CardsPage {
        v: &visit,
        hospitals: is_for_eds.then(|| visit.facts().hospitals_that(Hospital::is_own)),
        qr_code: QrCode::of(&address, "QR code of the board's address"),
        address: address.trim_start_matches("https://").trim_end_matches('/').to_owned(),
        window: visit.policy().poll(&PollId::mci()).map(|poll| poll.window),
    })
}
