use actix_web::web;

use super::{
    admin::{Admin, AdminForm, AnyAdmin, AnyAdminForm, every},
    handover::{Handover, hand_over},
    section::{Row, Section},
};
use crate::{
    actions::{Tx, stations},
    rules::facts::Station,
    values::StationId,
    web::{
        Site,
        forms::{Done, Field, Form, FormData, Look, form_fields},
        pages::{administered_hospitals, only_administered_hospital},
        paths,
        respond::Page,
        view::Badge,
        visit::Visit,
    },
};

form_fields! {
    struct ComputerForm { hospital, name }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::COMPUTERS, web::get().to(list))
        .route(paths::COMPUTERS, web::post().to(add))
        .route(paths::REVOKE_COMPUTER, web::post().to(revoke));
}

async fn list(Admin(visit): AnyAdmin) -> Page {
    let mut all: Vec<Station> = every(&visit).await?;
    all.retain(|station| visit.is_one_who(|actor| actor.keeps_people_at(&station.hospital)));
    let (working, revoked): (Vec<_>, Vec<_>) =
        all.iter().partition(|station| station.revoked_at.is_none());
    Section::new(&visit, "Shared computers")
        .intro("An emergency department's shared computer stays signed in for that hospital alone, and asks for a name each time something is saved.")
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
        .button(paths::revoke_computer(station.id), format!("Revoke {}", station.name))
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
    visit.form("station", paths::COMPUTERS, "Add computer").titled("Add a shared computer").fields(
        [
            Field::select(ComputerForm::hospital, "Hospital", administered_hospitals(visit))
                .filled(only_administered_hospital(visit)),
            Field::text(ComputerForm::name, "Name")
                .hint("As the record shows it, like Cedar Hill ED desk."),
        ],
    )
}

async fn add(AdminForm(submission): AnyAdminForm) -> Page {
    let action = |tx: &mut Tx, typed: &FormData, site: &Site| {
        let sent = ComputerForm::of(typed);
        let name = sent.name.text();
        let token = stations::add(tx, &sent.hospital.chosen()?, name)?;
        Ok(Handover {
            title: format!("{name} is added"),
            advice: "Open this link on that computer, not on your own. It works once, for a week.",
            secrets: vec![Row::new("Enrollment link").secret(site.urls.invitation(&token))],
        })
    };
    hand_over(submission, paths::COMPUTERS, |visit, _| form(visit), action).await
}

async fn revoke(AdminForm(submission): AnyAdminForm, id: web::Path<StationId>) -> Page {
    submission
        .press(move |tx, _| {
            stations::revoke(tx, *id).map(|()| Done::saying("The computer is revoked."))
        })
        .await
}
