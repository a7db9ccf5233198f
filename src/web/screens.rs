//! The heartbeat of a page that sounds a hospital's alarm.

use std::collections::BTreeSet;

use actix_web::{HttpResponse, web};

use super::{
    forms::{Submission, form_fields},
    respond::Page,
    visit::Visit,
};
use crate::{
    actions::{ActionResult, AtField},
    live::Heartbeat,
    rules::access::Actor,
    values::{Digest, HospitalId},
};

form_fields! {
    struct HeartbeatForm { screen, number, sound, leaving }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config.route("/heartbeat", web::post().to(hear));
}

impl Visit {
    /// The reader's own hospitals, and the shared computer's whoever is signed in on it.
    pub fn alarm_hospitals(&self) -> BTreeSet<HospitalId> {
        let own = self.actor.iter().chain(&self.computer).flat_map(Actor::own_hospitals);
        own.filter(|id| self.snapshot.facts.hospital(id).is_some()).cloned().collect()
    }
}

async fn hear(submission: Submission) -> Page {
    let (visit, typed) = (&submission.visit, &submission.typed);
    let (screens, hospitals) = (&visit.site.live.screens, visit.alarm_hospitals());
    let sent = HeartbeatForm::of(typed);
    let screen = Digest::of(sent.screen.text().as_bytes());
    if visit.unchecked {
        return Ok(HttpResponse::ServiceUnavailable().finish());
    }
    if hospitals.is_empty() {
        screens.forget(&screen);
        return Ok(HttpResponse::Forbidden().finish());
    }
    let read = || -> ActionResult<_> {
        Ok(Heartbeat {
            screen,
            number: sent.number.if_valid().ok_or("must be a number").at(HeartbeatForm::number)?,
            sound: sent.sound.chosen()?,
            is_leaving: sent.leaving.is_checked(),
        })
    };
    screens.hear(read().map_err(|error| visit.failure(&error))?, hospitals, visit.now);
    Ok(HttpResponse::Ok().finish())
}
