//! Confirming each hospital's status after a restore.

use actix_web::web;
use askama::Template;

use crate::{
    actions::{Tx, restored},
    rules::{
        access::Actor,
        facts::{Hospital, Situation},
    },
    values::{HospitalId, PostingId},
    web::{
        forms::{Done, Form, FormData, Look, Submission},
        paths,
        respond::Page,
        view::StatusLine,
        visit::Visit,
    },
};

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::RESTORED, web::get().to(show))
        .route(paths::CONFIRM_STATUS, web::post().to(confirm));
}

#[derive(Template)]
#[template(path = "restored.html")]
struct RestoredPage<'a> {
    v: &'a Visit,
    hospitals: Vec<&'a Hospital>,
}

impl Visit {
    /// `None` once it has been confirmed.
    pub fn confirmation_for(&self, hospital: &Hospital) -> Option<Form> {
        hospital.unconfirmed_since?;
        let button = self
            .button(paths::confirm_status(&hospital.id), "This is right")
            .about(format!("for {}", hospital.label()));
        Some(button.look(Look::Prompt).showing(&statuses(self.facts(), &hospital.id)))
    }
}

fn statuses(situation: &Situation, hospital: &HospitalId) -> Vec<(PostingId, bool)> {
    situation.postings_of(hospital).map(|posting| (posting.id, posting.stands())).collect()
}

async fn show(visit: Visit) -> Page {
    let actor = visit
        .only(Actor::may_act_for_a_hospital, "hospital staff, coordinators and dispatchers")?;
    let is_theirs = |each: &Hospital| {
        actor.works_at(&each.id) || actor.runs_the_region() && visit.facts().is_taking_part(each)
    };
    let hospitals =
        visit.facts().hospitals_that(|each| each.unconfirmed_since.is_some() && is_theirs(each));
    visit.render(RestoredPage { v: &visit, hospitals })
}

async fn confirm(submission: Submission, id: web::Path<HospitalId>) -> Page {
    let action = move |tx: &mut Tx, typed: &FormData| {
        let hospital = restored::confirm(tx, &id)?;
        typed.require_seen(&statuses(tx.situation(), &id), || {
            format!("The status of {} has just changed.", hospital.name)
        })?;
        Ok(Done::saying(format!("The status of {} is confirmed.", hospital.name)))
    };
    submission.press_as("This is right", action).await
}
