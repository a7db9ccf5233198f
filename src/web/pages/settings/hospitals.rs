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
    values::{
        HospitalId, Zone,
        text::{self, slug, sort_key},
    },
    web::{
        forms::{Choice, Done, Field, Form, FormData, Input, Look, form_fields},
        paths,
        respond::Page,
        view::Badge,
        visit::Visit,
    },
};

form_fields! {
    struct HospitalForm { name, short_name, phone, tags, new_tags, zone, address, latitude, longitude, codes, mutual_aid }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::HOSPITALS, web::get().to(list))
        .route(paths::HOSPITALS, web::post().to(add))
        .route(paths::EDIT_HOSPITAL, web::get().to(show))
        .route(paths::EDIT_HOSPITAL, web::post().to(edit))
        .route(paths::RETIRE_HOSPITAL, web::post().to(retire))
        .route(paths::REINSTATE_HOSPITAL, web::post().to(reinstate));
}

async fn list(Admin(visit): Admin) -> Page {
    let mut all: Vec<Hospital> = every(&visit).await?;
    all.sort_by_cached_key(|hospital| sort_key(&hospital.name));
    let (serving, retired): (Vec<_>, Vec<_>) =
        all.iter().partition(|hospital| hospital.retired_at.is_none());
    let (serving, aid): (Vec<_>, Vec<_>) =
        serving.into_iter().partition(|hospital| hospital.is_own());
    let row = |hospital: &Hospital| {
        let lacks_phone = hospital.phone.is_none() && hospital.retired_at.is_none();
        Row::new(&hospital.name)
            .leading_to(paths::edit_hospital(&hospital.id))
            .badge(lacks_phone.then(|| Badge::warning("No ED phone")))
            .detail(&hospital.mutual_aid)
            .detail(&hospital.short_name)
            .detail(&hospital.phone)
            .detail(hospital.zone.iter().map(Zone::name))
            .detail(hospital.tags.iter().map(|tag| visit.policy().tag_label(tag)))
    };
    Section::new(&visit, "Hospitals")
        .link("Upload a hospital list", paths::HOSPITAL_LIST)
        .rows(format!("{} in service", serving.len()), serving.into_iter().map(row))
        .rows("Mutual aid", aid.into_iter().map(row))
        .rows("Retired", retired.into_iter().map(row))
        .beside([add_form(&visit)])
        .show()
}

async fn show(Admin(visit): Admin, id: web::Path<HospitalId>) -> Page {
    let hospital: Hospital = one(&visit, "hospital", id.clone()).await?;
    let service = match hospital.retired_at {
        None => visit
            .button(paths::retire_hospital(&*id), "Retire this hospital")
            .titled("Retire")
            .look(Look::Grave)
            .intro(["It leaves the board and every poll at once, and its statuses end. Its history stays, and you can reinstate it."]),
        Some(at) => visit
            .button(paths::reinstate_hospital(&*id), "Reinstate this hospital")
            .titled("Retired")
            .intro([format!("Off the board since {}. It comes back as open.", visit.clock(at))]),
    };
    let form = edit_form(&visit, &id, Some(&hospital))
        .editing(&values_of(&hospital))
        .leading_back_to(&visit, paths::HOSPITALS);
    Section::new(&visit, &hospital.name).form(form).beside([service]).show()
}

fn add_form(visit: &Visit) -> Form {
    with_fields(
        visit.form("hospital", paths::HOSPITALS, "Add hospital").titled("Add a hospital"),
        visit,
        None,
    )
}

fn edit_form(visit: &Visit, id: &HospitalId, hospital: Option<&Hospital>) -> Form {
    with_fields(
        visit.form("hospital", paths::edit_hospital(id), "Save hospital").titled("Details"),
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
    form.field(Field::text(HospitalForm::name, "Name"))
        .field(
            Field::text(HospitalForm::short_name, "Short name")
                .hint("What crews call it, like General. The board shows this.")
                .optional(),
        )
        .field(
            Field::input("tel", "off", HospitalForm::phone, "ED phone")
                .hint("The emergency department's own line.")
                .optional(),
        )
        .fields(
            (!tags.is_empty())
                .then(|| Field::checkboxes(HospitalForm::tags, "Tags", tags).optional()),
        )
        .fields([
            Field::text(HospitalForm::new_tags, "New tags").hint("With commas between.").tucked(),
            Field::text(HospitalForm::zone, "Zone")
                .hint("Like North. Crews can filter the board by it.")
                .tucked(),
            Field::text(HospitalForm::address, "Address").tucked(),
            Field::text(HospitalForm::latitude, "Latitude")
                .hint("Like 37.7557. With a position, crews see the nearest first.")
                .tucked(),
            Field::text(HospitalForm::longitude, "Longitude").hint("Like -122.4048.").tucked(),
            Field::text(HospitalForm::codes, "Codes")
                .hint("What dispatch and patient-care records call it, with semicolons between.")
                .tucked(),
            Field::text(HospitalForm::mutual_aid, "Mutual aid from")
                .hint("Another agency, like Ridge County. The hospital then stays off the board until an incident calls on it.")
                .tucked(),
        ])
        .tucked_under("New tags, zone, address, position, codes and mutual aid")
}

fn values_of(hospital: &Hospital) -> FormData {
    FormData::default()
        .with(HospitalForm::name, [&hospital.name])
        .with(HospitalForm::short_name, &hospital.short_name)
        .with(HospitalForm::phone, &hospital.phone)
        .with(HospitalForm::tags, &hospital.tags)
        .with(HospitalForm::zone, hospital.zone.iter().map(Zone::name))
        .with(HospitalForm::mutual_aid, &hospital.mutual_aid)
        .with(HospitalForm::address, &hospital.address)
        .with(HospitalForm::latitude, hospital.latitude)
        .with(HospitalForm::longitude, hospital.longitude)
        .with(HospitalForm::codes, [itertools::join(&hospital.codes, "; ")])
}

/// The ids that are checked, with those typed as words: "Out of county" is `out-of-county`.
pub fn checked_and_typed<T: FromStr<Err: Display> + Ord>(
    boxes: Input,
    words: Input,
) -> ActionResult<BTreeSet<T>> {
    let mut ids = boxes.checked()?;
    for item in words.text().split([',', ';']).filter(|item| !item.trim().is_empty()) {
        ids.insert(slug(item).parse().at(words.name)?);
    }
    Ok(ids)
}

fn read_into(hospital: &mut Hospital, typed: &FormData) -> ActionResult<()> {
    let sent = HospitalForm::of(typed);
    let degrees = |input: Input| {
        let number =
            input.given().map(|text| text.replace(',', ".").replace('−', "-").parse::<f64>());
        number.transpose().map_err(|_| "must be a number of degrees, like 37.7557").at(input.name)
    };
    hospital.name = sent.name.text().to_owned();
    hospital.short_name = sent.short_name.given();
    hospital.phone = sent.phone.optional()?;
    hospital.tags = checked_and_typed(sent.tags, sent.new_tags)?;
    hospital.zone =
        sent.zone.given().map(|zone| slug(&zone).parse()).transpose().at(HospitalForm::zone)?;
    hospital.mutual_aid = sent.mutual_aid.given();
    hospital.address = sent.address.given();
    let codes = sent.codes.text().split(';').filter(|code| !code.trim().is_empty());
    hospital.codes =
        codes.map(|code| code.parse().at(HospitalForm::codes)).collect::<ActionResult<_>>()?;
    (hospital.latitude, hospital.longitude) = (degrees(sent.latitude)?, degrees(sent.longitude)?);
    match (hospital.latitude, hospital.longitude) {
        (Some(_), None) => Err("must be given with the latitude").at(HospitalForm::longitude),
        (None, Some(_)) => Err("must be given with the longitude").at(HospitalForm::latitude),
        _ => Ok(()),
    }
}

/// Crews could not tell two hospitals of one name apart.
fn require_new_name(name: &str, hospitals: &[Hospital]) -> ActionResult<()> {
    let name = text::name(name).at(HospitalForm::name)?.unwrap_or_default().to_lowercase();
    match hospitals.iter().find(|hospital| hospital.name.to_lowercase() == name) {
        Some(Hospital { retired_at: None, .. }) => {
            Err("is that of another hospital. Add its town or campus").at(HospitalForm::name)
        }
        Some(_) => Err("is that of a retired hospital. Reinstate that one, or choose another name")
            .at(HospitalForm::name),
        None => Ok(()),
    }
}

async fn add(AdminForm(submission): AdminForm) -> Page {
    let action = |tx: &mut Tx, typed: &FormData| {
        let (existing, name) =
            (hospitals::including_retired(tx)?, HospitalForm::of(typed).name.text());
        require_new_name(name, &existing)?;
        let mut hospital = Hospital::new(roster::id_for(name, &existing), name);
        read_into(&mut hospital, typed)?;
        let place = if hospital.is_own() { "on the board" } else { "ready as mutual aid" };
        hospitals::add(tx, hospital)?;
        Ok(Done::saying(format!("{name} is {place}.")))
    };
    submission.act(|visit, _| add_form(visit), action).await
}

async fn edit(AdminForm(submission): AdminForm, id: web::Path<HospitalId>) -> Page {
    let edited = id.clone();
    let action = move |tx: &mut Tx, typed: &FormData| {
        let existing = hospitals::including_retired(tx)?;
        let hospital = hospitals::edit(tx, &edited, |hospital| {
            let typed = &typed.merged(&values_of(hospital))?;
            if hospital.name.to_lowercase() != HospitalForm::of(typed).name.text().to_lowercase() {
                require_new_name(HospitalForm::of(typed).name.text(), &existing)?;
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
