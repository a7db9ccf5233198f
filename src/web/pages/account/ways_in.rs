//! The part of Account that shows a person's second factor, single sign-on and browsers.

use actix_web::web;
use askama::Template;

use super::own_account;
use crate::{
    actions::{
        Tx,
        sign_in::{browsers, providers},
    },
    rules::facts::{SignIn, User},
    urls::with_query,
    values::{Digest, ProviderId, Secret, text},
    web::{
        forms::{Done, Form, FormData, Look, Submission, form_fields},
        pages::sign_in::single_sign_on::{StartQuery, permit_to_connect},
        paths,
        respond::{Page, PageError, see_other},
        view::Badge,
        visit::Visit,
    },
};

const LISTED: usize = 50;

form_fields! {
    struct EndForm { browser }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::END_BROWSERS, web::post().to(end))
        .route(paths::CONNECTION, web::get().to(connect_or_ask))
        .route(paths::CONNECTION, web::post().to(disconnect));
}

#[derive(Template)]
#[template(path = "account/ways_in.html")]
pub struct WaysIn<'a> {
    v: &'a Visit,
    user: &'a User,
    is_required: bool,
    /// Each with the button that ends it, unless it is this one.
    browsers: Vec<(SignIn, Option<Form>)>,
    unlisted: usize,
    end_others: Option<Form>,
}

impl<'a> WaysIn<'a> {
    pub async fn of(visit: &'a Visit, user: &'a User) -> Result<Self, PageError> {
        visit.store_usage().await;
        let (id, now, this) = (user.id, visit.now, visit.cookie_token().map(Secret::digest));
        let mut all = visit.read(move |db| Ok(browsers::of(db, id, now)?)).await?;
        all.sort_by_key(|each| Some(&each.id) != this.as_ref());
        let trusted = user.authenticator.iter().flat_map(|own| own.trusted_at(now)).count();
        let end_others = (all.len() > 1 || trusted > 0).then(|| {
            let form = visit.button(paths::END_BROWSERS, "Sign out everywhere else");
            match trusted {
                0 => form,
                _ => form.footnote(format!(
                    "You have trusted {}. Signing any out has them all ask for a code again.",
                    text::plural(trusted, "browser")
                )),
            }
        });
        let unlisted = all.len().saturating_sub(LISTED);
        let with_button = |(place, browser): (usize, SignIn)| {
            let end = visit.button(paths::END_BROWSERS, "End").renamed(format!("end-{place}"));
            let end = end
                .about(format!("the sign-in of {}", visit.clock(browser.started_at)))
                .hide(EndForm::browser, &browser.id.0);
            let is_another = Some(&browser.id) != this.as_ref();
            (browser, is_another.then_some(end))
        };
        Ok(Self {
            v: visit,
            user,
            is_required: visit.snapshot.region.sign_in_rules.needs_second_factor(user),
            browsers: all.into_iter().take(LISTED).enumerate().map(with_button).collect(),
            unlisted,
            end_others,
        })
    }
}

async fn end(submission: Submission) -> Page {
    let action = |tx: &mut Tx, typed: &FormData| {
        let ended = browsers::end(tx, EndForm::of(typed).browser.given().map(Digest).as_ref())?;
        Ok(Done::saying(match ended {
            0 => "Every browser will ask for a code again.".to_owned(),
            _ => format!("Signed out of {}.", text::plural(ended, "other browser")),
        }))
    };
    submission.press(action).await
}

/// The person's account, if they have only just signed in. Otherwise they are sent to sign in again first.
pub(super) async fn just_signed_in(visit: &Visit) -> Result<User, PageError> {
    let (user, this) = (own_account(visit).await?, visit.cookie_token().map(Secret::digest));
    let this =
        visit.read(move |db| Ok(this.map_or(Ok(None), |id| db.find::<SignIn>(&id))?)).await?;
    match this.is_some_and(|this| browsers::has_just_begun(&this, visit.now)) {
        true => Ok(user),
        false => Err(PageError::To(visit.url(paths::sign_in_then(&visit.path_and_query())))),
    }
}

async fn connect_or_ask(visit: Visit, id: web::Path<ProviderId>) -> Page {
    let user = just_signed_in(&visit).await?;
    let provider =
        visit.snapshot.region.provider(*id).ok_or_else(|| visit.not_found("single sign-on"))?;
    if !user.is_connected_to(provider) {
        let start = with_query(
            &paths::single_sign_on(*id),
            [(StartQuery::connect, permit_to_connect(&visit))],
        );
        return Ok(see_other(&visit.url(start)));
    }
    let form = visit
        .form("disconnect", paths::connection(*id), "Disconnect")
        .titled(format!("Disconnect from {}", provider.name));
    super::ask(&visit, form.look(Look::Grave).intro(["It will no longer sign you in here."]))
}

async fn disconnect(submission: Submission, id: web::Path<ProviderId>) -> Page {
    submission
        .press(move |tx, _| {
            providers::disconnect_own(tx, *id).map(|()| Done::saying("It is disconnected."))
        })
        .await
}
