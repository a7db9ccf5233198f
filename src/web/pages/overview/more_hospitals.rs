//! Calling on mutual aid, or on the region's own hospitals that an incident left out.

use actix_web::web;
use itertools::Itertools;

use super::open_incident;
use crate::{
    actions::{
        Tx,
        mutual_aid::{self, MoreHospitals},
    },
    rules::{facts::Incident, placing::distance},
    values::{IncidentId, text},
    web::{
        forms::{Choice, Done, Field, Form, FormData, Look, Submission, form_fields},
        paths,
        respond::Page,
        visit::Visit,
    },
};

form_fields! {
    struct MoreForm { hospitals, the_rest }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::MORE_HOSPITALS, web::get().to(ask))
        .route(paths::MORE_HOSPITALS, web::post().to(alert));
}

/// Where the form is, if there is any hospital left to alert.
pub fn url(visit: &Visit, incident: &Incident) -> Option<String> {
    let is_any_left = visit.facts().hospitals.iter().any(|each| !incident.alerts(each));
    (is_any_left && visit.runs_the_region())
        .then(|| visit.url_of_form(paths::more_hospitals(incident.id)))
}

fn form(v: &Visit, incident: &Incident) -> Form {
    let facts = v.facts();
    let left = facts.hospitals_that(|each| !incident.alerts(each)).into_iter();
    let left = left.map(|each| (each, distance(incident, each)));
    let left = left.sorted_by_key(|(each, far)| (!each.is_own(), far.is_none(), *far));
    let choices = left.map(|(hospital, far)| {
        let said = facts.neighbors.get(&hospital.id).map(|said| said.label().to_owned());
        let tags = hospital.tags.iter().map(|tag| v.policy().tag_label(tag));
        let about = hospital.mutual_aid.clone().into_iter().chain(said);
        let about =
            about.chain(far.map(|far| format!("{far} in a straight line"))).chain(tags).join(" · ");
        Choice::new(&hospital.id, &hospital.name)
            .hint(Some(about).filter(|about| !about.is_empty()))
    });
    v.form("more-hospitals", paths::more_hospitals(incident.id), "Alert these hospitals")
        .titled(text::marked(incident.drill, "Add hospitals"))
        .look(Look::Grave)
        .intro([
            "Each gets the alarm and the incident's messages, and has the whole time to answer.",
        ])
        .fields(
            (!incident.alerts_all)
                .then(|| Field::checkbox(MoreForm::the_rest, "All the rest of the region's own")),
        )
        .field(Field::checkboxes(MoreForm::hospitals, "Hospitals", choices))
}

async fn ask(visit: Visit, id: web::Path<IncidentId>) -> Page {
    visit.form_page(form(&visit, open_incident(&visit, *id)?))
}

async fn alert(submission: Submission, id: web::Path<IncidentId>) -> Page {
    let id = *id;
    let action = move |tx: &mut Tx, typed: &FormData| {
        let sent = MoreForm::of(typed);
        let mut hospitals = sent.hospitals.checked()?;
        let own = tx.situation().own_hospitals().filter(|_| sent.the_rest.is_checked());
        hospitals.extend(own.map(|each| each.id.clone()));
        let before = tx.situation().incident(id).map_or(0, |open| open.called_on.len());
        let incident = mutual_aid::call_on(tx, id, MoreHospitals { hospitals })?.incident;
        let added = text::plural(incident.called_on.len() - before, "more hospital");
        Ok(Done::saying(format!("{added} alerted.")).marked(incident.drill))
    };
    let form = |visit: &Visit, typed: &FormData| {
        open_incident(visit, id)
            .map_or_else(|_| visit.form_as_sent(typed), |open| form(visit, open))
    };
    submission.act(form, action).await
}
