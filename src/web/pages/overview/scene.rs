//! The proposal for a whole scene, as the list that Send works through.

use actix_web::web;
use askama::Template;

use super::{more_hospitals, open_incident, position, sender, shares};
use crate::{
    actions::{Tx, scene},
    rules::{
        distribution,
        facts::Incident,
        proposal::{Proposal, Share, Wanted, propose},
    },
    values::{Category, IncidentId, Triage, Word, text},
    web::{
        forms::{Done, Field, Form, FormData, Look, Submission},
        paths,
        respond::{Page, see_other},
        view::Menu,
        visit::Visit,
    },
};

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::SCENE, web::get().to(show))
        .route(paths::SCENE, web::post().to(set_patients));
}

#[derive(Template)]
#[template(path = "overview/scene.html")]
struct ScenePage<'a> {
    v: &'a Visit,
    incident: &'a Incident,
    /// `None` until somebody has typed the patients.
    left: Option<Triage>,
    proposal: Proposal<'a>,
    patients: Form,
    /// The unit and the tags, which every Send button takes along.
    send: Form,
    more_hospitals: Option<String>,
}

async fn show(visit: Visit, id: web::Path<IncidentId>) -> Page {
    let v = &visit;
    if v.runs_the_region() && v.facts().incident(*id).is_none() {
        return Ok(see_other(&v.url(paths::OVERVIEW)));
    }
    let incident = open_incident(v, *id)?;
    let wanted = Wanted::of(v.facts(), incident);
    let left = wanted.as_ref().map(|wanted| wanted.counts);
    v.render(ScenePage {
        v,
        incident,
        left,
        proposal: propose(v.facts(), incident, &wanted.unwrap_or_default()),
        patients: patients_form(v, *id).editing(&values_of(left)),
        send: sender::form_for_shares(v, *id),
        more_hospitals: more_hospitals::url(v, incident),
    })
}

impl ScenePage<'_> {
    fn progress(&self) -> String {
        let placed = distribution::placed(self.v.facts(), self.incident);
        match self.left.map(|left| left.total()) {
            Some(left @ 1..) => format!("{left} left · {placed} placed"),
            _ => format!("{placed} placed"),
        }
    }

    fn menu(&self, share: &Share) -> Menu {
        shares::menu(self.v, self.incident.id, share)
    }
}

fn patients_form(visit: &Visit, id: IncidentId) -> Form {
    let form = visit.form("scene", paths::scene(id), "Propose").titled("Patients still to place");
    form.look(Look::Row).fields(Category::ALL.iter().copied().map(Field::triage))
}

fn values_of(left: Option<Triage>) -> FormData {
    FormData::default().with_triage(left.unwrap_or_default())
}

async fn set_patients(submission: Submission, id: web::Path<IncidentId>) -> Page {
    let id = *id;
    let action = move |tx: &mut Tx, typed: &FormData| {
        let left = scene::still_to_place(tx, id)?.map(|wanted| wanted.counts);
        let patients = typed.merged(&values_of(left))?.triage()?;
        scene::set_patients(tx, id, patients)?;
        Ok(Done::saying(format!(
            "{} to place. This sent nobody.",
            text::plural(patients.total(), "patient")
        )))
    };
    submission.act(|visit, _| patients_form(visit, id), action).await
}
