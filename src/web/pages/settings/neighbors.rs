//! Neighboring regions' feeds, and which of their hospitals crews here see.

use actix_web::web;

use super::{
    admin::{Admin, AdminForm, every, one},
    section::{Row, Section},
};
use crate::{
    actions::{AtField, Tx, hospitals, neighbors},
    exchange::roster,
    live::neighbors::checked_address,
    rules::facts::{Hospital, ListedHospital, Neighbor},
    values::{HospitalCode, NeighborId, Secret, text},
    web::{
        forms::{Choice, Done, Field, Form, FormData, Look, form_fields},
        paths,
        respond::Page,
        view::Badge,
        visit::Visit,
    },
};

form_fields! {
    /// A field named as a password is never drawn again.
    struct NeighborForm { name, url, token = "password" }
    struct ListedForm { codes }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::NEIGHBORS, web::get().to(list))
        .route(paths::NEIGHBORS, web::post().to(add))
        .route(paths::REMOVE_NEIGHBOR, web::post().to(remove))
        .route(paths::NEIGHBOR, web::get().to(show))
        .route(paths::NEIGHBOR, web::post().to(add_hospitals));
}

fn state_row(v: &Visit, title: &str, neighbor: &Neighbor) -> Row {
    let badge = match neighbor.tried_at {
        None => Badge::muted("Not read yet"),
        Some(_) if neighbor.is_stale(v.now) => Badge::bad("Down"),
        Some(_) => Badge::good("Live"),
    };
    Row::new(title)
        .badge(badge)
        .detail([neighbor.url.host()])
        .detail([neighbor.state(v.policy().time_zone, v.now)])
}

async fn list(Admin(visit): Admin) -> Page {
    let (v, all): (_, Vec<Neighbor>) = (&visit, every(&visit).await?);
    let row = |each: &Neighbor| state_row(v, &each.name, each).leading_to(paths::neighbor(each.id));
    Section::new(v, "Neighbors")
        .intro("Crews see a neighbor's hospitals under its name, with the statuses that it publishes as EDXL-HAVE. Another Bayboard has that at /api/v1/have.xml.")
        .rows("Feeds", all.iter().map(row))
        .beside([add_form(v)])
        .show()
}

fn add_form(visit: &Visit) -> Form {
    visit.form("neighbor", paths::NEIGHBORS, "Add neighbor").titled("Add a neighbor").fields([
        Field::text(NeighborForm::name, "Name").hint("Like Ridge County. Crews see it."),
        Field::input("url", "off", NeighborForm::url, "Address of its feed"),
        Field::input("password", "off", NeighborForm::token, "Token")
            .hint("If its board needs a sign-in.")
            .optional(),
    ])
}

async fn add(AdminForm(submission): AdminForm) -> Page {
    let guard = submission.visit.site.outbox.services.guard.clone();
    let action = move |tx: &mut Tx, typed: &FormData| {
        let sent = NeighborForm::of(typed);
        let token = sent.token.given().map(Secret::from);
        let url = checked_address(&guard, sent.url.text(), token.as_ref())?;
        let neighbor = neighbors::add(tx, sent.name.text(), url, token)?;
        Ok(Done::saying(format!("{} is added. Now choose its hospitals.", neighbor.name))
            .then(paths::neighbor(neighbor.id)))
    };
    submission.act(|visit, _| add_form(visit), action).await
}

fn ours<'a>(
    hospitals: &'a [Hospital],
    neighbor: &Neighbor,
    listed: &ListedHospital,
) -> Option<&'a Hospital> {
    let has_code = |each: &Hospital| each.codes.iter().any(|code| code.key() == listed.code.key());
    hospitals.iter().find(|each| each.belongs_to(&neighbor.name) && has_code(each))
}

async fn show(Admin(visit): Admin, id: web::Path<NeighborId>) -> Page {
    let (v, facts) = (&visit, visit.facts());
    let neighbor: Neighbor = one(v, "neighbor", *id).await?;
    let theirs =
        facts.hospitals_that(|each| each.belongs_to(&neighbor.name)).into_iter().map(|hospital| {
            let badge = match facts.neighbors.get(&hospital.id) {
                Some(said) => Badge::muted(said.label()),
                None => Badge::warning("The feed has none of its codes"),
            };
            Row::new(&hospital.name)
                .badge(badge)
                .detail(&hospital.codes)
                .leading_to(paths::edit_hospital(&hospital.id))
        });
    let others =
        neighbor.listed.iter().filter(|each| ours(&facts.hospitals, &neighbor, each).is_none());
    let others: Vec<_> = others
        .map(|each| {
            Choice::new(&each.code, each.name.as_deref().unwrap_or(each.code.as_str()))
                .hint(Some(&each.code))
        })
        .collect();
    let remove = v
        .button(paths::REMOVE_NEIGHBOR, format!("Remove {}", neighbor.name))
        .hide(NeighborForm::name, &neighbor.name)
        .titled("Remove")
        .look(Look::Grave)
        .intro(["Its hospitals leave the board, and stay as mutual aid. To change its address or token, remove it and add it again."]);
    let state = state_row(v, "Feed", &neighbor);
    let state = if neighbor.is_stale(v.now) {
        state.link("Look again", paths::neighbor(*id))
    } else {
        state
    };
    let section =
        Section::new(v, &neighbor.name).rows("Its feed", [state]).rows("Its hospitals", theirs);
    let choose = (!others.is_empty()).then(|| {
        let form = listed_form(v, *id)
            .intro(["Then give each its tags, so that the policy knows which patients it suits."]);
        form.field(Field::checkboxes(ListedForm::codes, "Hospitals", others))
    });
    choose.into_iter().fold(section, Section::form).beside([remove]).show()
}

fn listed_form(visit: &Visit, id: NeighborId) -> Form {
    visit.form("listed", paths::neighbor(id), "Add as mutual aid").titled("Others in the feed")
}

async fn add_hospitals(AdminForm(submission): AdminForm, id: web::Path<NeighborId>) -> Page {
    let id = *id;
    let action = move |tx: &mut Tx, typed: &FormData| {
        let neighbor: Neighbor = tx.administered("neighbor", &id)?;
        let codes = ListedForm::of(typed).codes.checked::<HospitalCode>()?;
        if codes.is_empty() {
            return Err("must have at least one checked").at(ListedForm::codes);
        }
        let mut known = hospitals::including_retired(tx)?;
        let before = known.len();
        for listed in neighbor.listed.iter().filter(|each| codes.contains(&each.code)) {
            match ours(&known, &neighbor, listed) {
                Some(had) => drop(hospitals::reinstate(tx, &had.id)?),
                None => known.push(as_mutual_aid(&neighbor, listed, &known)),
            }
        }
        hospitals::import(tx, known.split_off(before), Vec::new())?;
        Ok(Done::saying(format!(
            "Crews now see {} more of {}.",
            text::plural(codes.len(), "hospital"),
            neighbor.name
        )))
    };
    submission.act(|visit, _| listed_form(visit, id), action).await
}

/// Crews could not tell two hospitals of one name apart, so the second has its agency's too.
fn as_mutual_aid(neighbor: &Neighbor, listed: &ListedHospital, known: &[Hospital]) -> Hospital {
    let name = listed.name.as_deref().unwrap_or(listed.code.as_str());
    let is_taken = known
        .iter()
        .flat_map(|each| [&each.name, each.label()])
        .any(|own| own.eq_ignore_ascii_case(name));
    let name = if is_taken { format!("{name}, {}", neighbor.name) } else { name.to_owned() };
    Hospital {
        mutual_aid: Some(neighbor.name.clone()),
        codes: [listed.code.clone()].into(),
        phone: listed.phone.as_ref().and_then(|phone| phone.parse().ok()),
        latitude: listed.position.map(|at| at.latitude),
        longitude: listed.position.map(|at| at.longitude),
        ..Hospital::new(roster::id_for(&name, known), name)
    }
}

async fn remove(AdminForm(submission): AdminForm) -> Page {
    let action = |tx: &mut Tx, typed: &FormData| {
        let removed = neighbors::remove(tx, NeighborForm::of(typed).name.text())?;
        Ok(Done::saying(format!("{} is removed.", removed.name)).then(paths::NEIGHBORS))
    };
    submission.press(action).await
}
