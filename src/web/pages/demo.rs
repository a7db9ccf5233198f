//! The demo's one-click sign-in. It exists in no other mode.

use actix_web::web;

use super::sign_in::first_page;
use crate::{
    actions::{
        ActionResult, AtField, Tx, accounts, invitations,
        sign_in::{self, Admitted},
        stations,
    },
    rules::access::Actor,
    values::{Role, Word},
    web::{
        Site,
        cookies::CookieName,
        forms::{Done, FormData, Submission, form_fields},
        paths,
        respond::{Page, with_cookies},
    },
};

form_fields! {
    struct DemoForm { role, station }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config.route(paths::DEMO_SIGN_IN, web::post().to(sign_in));
}

async fn sign_in(mut submission: Submission) -> Page {
    let (visit, typed) = (&submission.visit, submission.typed.clone());
    if !visit.is_demo() {
        return Err(visit.not_found("page"));
    }
    let write = move |site: &Site| site.app.write(&Actor::cli(), |tx| admit(tx, &typed));
    let admitted = visit.site.block(write).await.map_err(|error| visit.failure(&error))?;
    submission.admit(&admitted);
    let home = first_page(&submission.visit);
    // A visitor who tries another role should not go on hearing the shared computer's alarms.
    let unenrolled =
        admitted.actor.account.map(|_| CookieName::Computer.set(&submission.visit.site.urls, ""));
    Ok(with_cookies(submission.finish(Done::saying("").then(home)), unenrolled))
}

/// As the account named after a role, or as a new station at the charge nurse's hospital.
fn admit(tx: &mut Tx, typed: &FormData) -> ActionResult<Admitted> {
    let sent = DemoForm::of(typed);
    if !sent.station.is_checked() {
        let user = accounts::named(tx, sent.role.text())?;
        return sign_in::admit(tx, sign_in::Verified::by_operator(tx, user)?);
    }
    let nurse = accounts::named(tx, Role::ChargeNurse.as_str())?;
    let hospital = nurse.hospitals.first().ok_or("has no hospital").at(DemoForm::station)?;
    let link = stations::add(tx, hospital, "Demo ED desk")?;
    invitations::enroll(tx, &link)
}
