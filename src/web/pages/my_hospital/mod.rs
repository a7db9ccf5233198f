//! Everything that a hospital is asked for and can do, on one page.

mod alarm;
mod incident;
mod poll;

use actix_web::{http::StatusCode, web};
use askama::Template;
use incident::IncidentCard;
use poll::PollCard;

use super::postings;
use crate::{
    rules::facts::{DutyList, Hospital},
    values::HospitalId,
    web::{
        respond::Page,
        view::{Badge, ToDo},
        visit::Visit,
    },
};

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route("/my-hospital", web::get().to(show))
        .route("/hospitals/{id}/acknowledge", web::post().to(alarm::acknowledge))
        .route("/hospitals/{id}/checklist/{incident}", web::post().to(incident::tick))
        .route("/hospitals/{id}/walk-ins/{incident}", web::post().to(incident::walk_in));
}

#[derive(Template)]
#[template(path = "my_hospital.html")]
struct MyHospitalPage<'a> {
    v: &'a Visit,
    hospital: &'a Hospital,
    /// Their own hospitals. A dispatcher, here on a hospital's behalf, has none.
    own: Vec<&'a Hospital>,
    /// Those that are being asked for, the most pressing first.
    asked: Vec<PollCard<'a>>,
    others: Vec<PollCard<'a>>,
    incidents: Vec<IncidentCard<'a>>,
    statuses: postings::Panel,
    duties: ToDo<'a>,
}

async fn show(visit: Visit) -> Page {
    let (v, facts) = (&visit, visit.facts());
    let actor = v.only(
        |actor| actor.runs_the_region() || actor.own_hospitals().next().is_some(),
        "hospital staff, coordinators and dispatchers",
    )?;
    let own: Vec<_> = actor.own_hospitals().filter_map(|id| facts.hospital(id)).collect();
    let chosen = v.query().text("hospital").parse::<HospitalId>().ok();
    let hospital = chosen
        .map_or(own.first().copied(), |id| facts.hospital(&id))
        .ok_or_else(|| {
            let why = "That hospital is not on the board. It may have been retired: an administrator can reinstate it under Settings.";
            v.error_page(StatusCode::NOT_FOUND, "Hospital not found", why)
        })?;
    v.only(|actor| actor.may_act_for(&hospital.id), "that hospital's staff")?;

    let duties = ToDo::at_a_glance(v, DutyList::Hospital(hospital.id.clone())).await?;
    let cards = [false, true]
        .into_iter()
        .flat_map(|drill| facts.policy.polls.iter().map(move |poll| (poll, drill)));
    let (mut asked, others): (Vec<_>, Vec<_>) = cards
        .filter_map(|(poll, drill)| PollCard::of(v, actor, hospital, poll, drill))
        .partition(PollCard::comes_first);
    asked.sort_by_key(PollCard::urgency);
    v.render(MyHospitalPage {
        v,
        hospital,
        own,
        asked,
        others,
        incidents: IncidentCard::all(v, hospital),
        statuses: postings::Panel::of_hospital(v, hospital),
        duties,
    })
}
