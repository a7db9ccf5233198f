use std::{collections::BTreeSet, fmt::Display, str::FromStr};

use actix_web::web;

use super::{
    admin::{Admin, AdminForm, every, one},
    section::{Row, Section},
};
use crate::{
    actions::{ActionResult, AtField, Tx, hospitals},
    exchange::roster,
    rules::facts::Hospital,
    values::{HospitalId, Zone, text, text::slug},
    web::{
        forms::{Choice, Done, Field, Form, FormData, Look},
        respond::Page,
        view::Badge,
        visit::Visit,
    },
};

const LIST: &str = "/settings/hospitals";

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(LIST, web::get().to(list))
        .route(LIST, web::post().to(add))
        .route("/settings/hospitals/{id}", web::get().to(show))
        .route("/settings/hospitals/{id}", web::post().to(edit))
        .route("/settings/hospitals/{id}/retire", web::post().to(retire))
        .route("/settings/hospitals/{id}/reinstate", web::post().to(reinstate));
}

async fn list(Admin(visit): Admin) -> Page {
    let mut all: Vec<Hospital> = every(&visit).await?;
    all.sort_by_cached_key(|hospital| hospital.name.to_lowercase());
    let (serving, retired): (Vec<_>, Vec<_>) =
        all.iter().partition(|hospital| hospital.retired_at.is_none());
    let row = |hospital: &Hospital| {
        let lacks_phone = hospital.phone.is_none() && hospital.retired_at.is_none();
        Row::new(&hospital.name)
            .leading_to(format!("{LIST}/{}", hospital.id))
            .badge(lacks_phone.then(|| Badge::warning("No ED phone")))
            .detail(&hospital.phone)
            .detail(hospital.zone.iter().map(Zone::name))
            .detail(hospital.tags.iter().map(|tag| visit.policy().tag_label(tag)))
    };
    Section::new(&visit, "Hospitals")
        .link("Upload a roster", "/settings/roster")
        .rows(format!("{} in service", serving.len()), serving.into_iter().map(row))
        .rows("Retired", retired.into_iter().map(row))
        .beside([add_form(&visit)])
        .show()
}

async fn show(Admin(visit): Admin, id: web::Path<HospitalId>) -> Page {
    let hospital: Hospital = one(&visit, "hospital", id.clone()).await?;
    let service = match hospital.retired_at {
        None => visit
            .button(format!("{LIST}/{id}/retire"), "Retire this hospital")
            .titled("Retire")
            .look(Look::Grave)
            .intro(["It leaves the board and every poll at once, and its statuses end. Its history stays, and you can reinstate it."]),
        Some(at) => visit
            .button(format!("{LIST}/{id}/reinstate"), "Reinstate this hospital")
            .titled("Retired")
            .intro([format!("Off the board since {}. It comes back as open.", visit.clock(at))]),
    };
    let form = edit_form(&visit, &id, Some(&hospital))
        .editing(&values_of(&hospital))
        .leading_back_to(&visit, LIST);
    Section::new(&visit, &hospital.name).form(form).beside([service]).show()
}

fn add_form(visit: &Visit) -> Form {
    with_fields(visit.form("hospital", LIST, "Add hospital").titled("Add a hospital"), visit, None)
}

fn edit_form(visit: &Visit, id: &HospitalId, hospital: Option<&Hospital>) -> Form {
    with_fields(
        visit.form("hospital", format!("{LIST}/{id}"), "Save hospital").titled("Details"),
        visit,
        hospital,
    )
}

fn with_fields(form: Form, visit: &Visit, hospital: Option<&Hospital>) -> Form {
    let policy = visit.policy();
    let mut tags = policy.tags_in_use();
    tags.extend(policy.tags.keys());
    tags.extend(visit.facts().hospitals.iter().chain(hospital).flat_map(|hospital| &hospital.tags));
    let tags: Vec<_> =
        tags.into_iter().map(|tag| Choice::new(tag, policy.tag_label(tag))).collect();
    form.field(Field::text("name", "Name"))
        .field(
            Field::input("tel", "off", "phone", "ED phone")
                .hint("The emergency department's own line.")
                .optional(),
        )
        .fields((!tags.is_empty()).then(|| Field::ticks("tags", "Tags", tags).optional()))
        .fields([
            Field::text("new_tags", "New tags").hint("With commas between.").tucked(),
            Field::text("zone", "Zone")
                .hint("Like North. Crews can filter the board by it.")
                .tucked(),
            Field::text("address", "Address").tucked(),
            Field::text("latitude", "Latitude")
                .hint("Like 37.7557. With a position, crews see the nearest first.")
                .tucked(),
            Field::text("longitude", "Longitude").hint("Like -122.4048.").tucked(),
        ])
        .tucked_under("New tags, zone, address and position")
}

fn values_of(hospital: &Hospital) -> FormData {
    FormData::default()
        .with("name", [&hospital.name])
        .with("phone", &hospital.phone)
        .with("tags", &hospital.tags)
        .with("zone", hospital.zone.iter().map(Zone::name))
        .with("address", &hospital.address)
        .with("latitude", hospital.latitude)
        .with("longitude", hospital.longitude)
}

/// The ids that are ticked, with those typed as words: "Out of county" is `out-of-county`.
pub fn ticked_and_typed<T: FromStr<Err: Display> + Ord>(
    typed: &FormData,
    ticks: &str,
    words: &str,
) -> ActionResult<BTreeSet<T>> {
    let mut ids = typed.ticked(ticks)?;
    for item in typed.text(words).split([',', ';']).filter(|item| !item.trim().is_empty()) {
        ids.insert(slug(item).parse().at(words)?);
    }
    Ok(ids)
}

fn read_into(hospital: &mut Hospital, typed: &FormData) -> ActionResult<()> {
    let degrees = |name: &str| {
        let number =
            typed.given(name).map(|text| text.replace(',', ".").replace('−', "-").parse::<f64>());
        number.transpose().map_err(|_| "must be a number of degrees, like 37.7557").at(name)
    };
    hospital.name = typed.text("name").to_owned();
    hospital.phone = typed.optional("phone")?;
    hospital.tags = ticked_and_typed(typed, "tags", "new_tags")?;
    hospital.zone = typed.given("zone").map(|zone| slug(&zone).parse()).transpose().at("zone")?;
    hospital.address = typed.given("address");
    (hospital.latitude, hospital.longitude) = (degrees("latitude")?, degrees("longitude")?);
    match (hospital.latitude, hospital.longitude) {
        (Some(_), None) => Err("must be given with the latitude").at("longitude"),
        (None, Some(_)) => Err("must be given with the longitude").at("latitude"),
        _ => Ok(()),
    }
}

/// Crews could not tell two hospitals of one name apart.
fn require_new_name(name: &str, hospitals: &[Hospital]) -> ActionResult<()> {
    let name = text::name(name).at("name")?.unwrap_or_default().to_lowercase();
    match hospitals.iter().find(|hospital| hospital.name.to_lowercase() == name) {
        Some(Hospital { retired_at: None, .. }) => {
            Err("is that of another hospital. Add its town or campus").at("name")
        }
        Some(_) => Err("is that of a retired hospital. Reinstate that one, or choose another name")
            .at("name"),
        None => Ok(()),
    }
}

async fn add(AdminForm(submission): AdminForm) -> Page {
    let action = |tx: &mut Tx, typed: &FormData| {
        let (existing, name) = (hospitals::including_retired(tx)?, typed.text("name"));
        require_new_name(name, &existing)?;
        let mut hospital = Hospital::new(roster::id_for(name, &existing), name);
        read_into(&mut hospital, typed)?;
        hospitals::add(tx, hospital)?;
        Ok(Done::saying(format!("{name} is on the board.")))
    };
    submission.act(|visit, _| add_form(visit), action).await
}

async fn edit(AdminForm(submission): AdminForm, id: web::Path<HospitalId>) -> Page {
    let edited = id.clone();
    let action = move |tx: &mut Tx, typed: &FormData| {
        let existing = hospitals::including_retired(tx)?;
        let hospital = hospitals::edit(tx, &edited, |hospital| {
            let typed = &typed.merged(&values_of(hospital))?;
            if hospital.name.to_lowercase() != typed.text("name").to_lowercase() {
                require_new_name(typed.text("name"), &existing)?;
            }
            read_into(hospital, typed)
        })?;
        Ok(Done::saying(format!("{} is saved.", hospital.name)))
    };
    submission.act(|visit, _| edit_form(visit, &id, None), action).await
}

async fn retire(AdminForm(submission): AdminForm, id: web::Path<HospitalId>) -> Page {
    submission
        .press(move |tx, _| {
            Ok(Done::saying(format!("{} is retired.", hospitals::retire(tx, &id)?.name)))
        })
        .await
}

async fn reinstate(AdminForm(submission): AdminForm, id: web::Path<HospitalId>) -> Page {
    submission
        .press(move |tx, _| {
            Ok(Done::saying(format!(
                "{} is back on the board.",
                hospitals::reinstate(tx, &id)?.name
            )))
        })
        .await
}
