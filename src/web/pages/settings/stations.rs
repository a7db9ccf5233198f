use actix_web::web;

use super::{
    admin::{Admin, AdminForm, every},
    handover::{Handover, hand_over},
    section::{Row, Section},
};
use crate::{
    actions::{Tx, stations},
    rules::facts::Station,
    values::StationId,
    web::{
        Site,
        forms::{Done, Field, Form, FormData, Look},
        pages::hospital_choices,
        respond::Page,
        view::Badge,
        visit::Visit,
    },
};

const LIST: &str = "/settings/stations";

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(LIST, web::get().to(list))
        .route(LIST, web::post().to(add))
        .route("/settings/stations/{id}/revoke", web::post().to(revoke));
}

async fn list(Admin(visit): Admin) -> Page {
    let all: Vec<Station> = every(&visit).await?;
    let (working, revoked): (Vec<_>, Vec<_>) =
        all.iter().partition(|station| station.revoked_at.is_none());
    Section::new(&visit, "Stations")
        .intro("A station is an emergency department's shared computer. It stays signed in for that hospital alone, and asks for a name with each act.")
        .rows("In use", working.into_iter().map(|station| row(&visit, station)))
        .rows("Revoked", revoked.into_iter().map(|station| row(&visit, station)))
        .beside([form(&visit)])
        .show()
}

fn row(visit: &Visit, station: &Station) -> Row {
    let hospital = visit.facts().hospital(&station.hospital);
    let row = Row::new(&station.name)
        .detail([hospital.map_or("A retired hospital", |hospital| &hospital.name)]);
    if let Some(at) = station.revoked_at {
        return row.detail([format!("revoked {}", visit.clock(at))]);
    }
    let revoke = visit
        .button(format!("{LIST}/{}/revoke", station.id), format!("Revoke {}", station.name))
        .titled("Revoke")
        .look(Look::Grave)
        .intro(["That computer is signed out at once, and no longer sounds for polls."]);
    row.badge(
        station
            .enrolled_at
            .map_or(Badge::warning("Link not opened yet"), |_| Badge::good("Enrolled")),
    )
    .last_step(Some(revoke))
}

fn form(visit: &Visit) -> Form {
    visit.form("station", LIST, "Add station").titled("Add a station").fields([
        Field::select("hospital", "Hospital", hospital_choices(visit)),
        Field::text("name", "Name").hint("As the record shows it, like Cedar Hill ED desk."),
    ])
}

async fn add(AdminForm(submission): AdminForm) -> Page {
    let action = |tx: &mut Tx, typed: &FormData, site: &Site| {
        let name = typed.text("name");
        let token = stations::add(tx, &typed.chosen("hospital")?, name)?;
        Ok(Handover {
            title: format!("{name} is added"),
            advice: "Open this link on that computer, not on your own. It works once, for a week.",
            secrets: vec![Row::new("Enrollment link").secret(site.urls.invitation(&token))],
        })
    };
    hand_over(submission, LIST, |visit, _| form(visit), action).await
}

async fn revoke(AdminForm(submission): AdminForm, id: web::Path<StationId>) -> Page {
    submission
        .press(move |tx, _| {
            stations::revoke(tx, *id).map(|()| Done::saying("The station is revoked."))
        })
        .await
}
