//! The demo's one-click sign-in. It exists in no other mode.

use actix_web::web;

use super::sign_in::home_of;
use crate::{
    actions::{accounts, sign_in},
    rules::access::Actor,
    web::{
        forms::{Done, Submission},
        respond::Page,
    },
};

pub fn routes(config: &mut web::ServiceConfig) {
    config.route("/demo/sign-in", web::post().to(sign_in));
}

async fn sign_in(mut submission: Submission) -> Page {
    let (visit, username) = (&submission.visit, submission.typed.text("role").to_owned());
    if !visit.is_demo() {
        return Err(visit.not_found("page"));
    }
    let admit = move |site: &crate::web::Site| {
        site.app.write(&Actor::system(), |tx| {
            accounts::named(tx, &username).and_then(|user| sign_in::admit(tx, &user))
        })
    };
    let admitted = visit.site.block(admit).await.map_err(|error| visit.failure(&error))?;
    submission.admit(&admitted);
    let home = home_of(&submission.visit);
    Ok(submission.finish(Done::saying("").then(home)))
}
