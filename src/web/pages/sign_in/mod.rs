mod code;
pub mod single_sign_on;

use actix_web::{http::StatusCode, web};
use askama::Template;
use single_sign_on::StartQuery;

use crate::{
    actions::{
        ActionError, Tx, invitations,
        sign_in::{self, Step},
    },
    rules::{access::Actor, facts::Channel},
    urls::with_query,
    values::Role,
    web::{
        cookies::CookieName,
        forms::{
            CodeForm, Done, Field, Form, FormData, FormPage, Submission, form_fields,
            username_field,
        },
        paths,
        respond::{Page, explain, see_other, status_of, with_cookies},
        visit::Visit,
    },
};

form_fields! {
    struct SignInForm { username, password, next }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::HOME, web::get().to(landing))
        .route(paths::SIGN_IN, web::get().to(show))
        .route(paths::SIGN_IN, web::post().to(sign_in))
        .route(paths::SIGN_OUT, web::post().to(sign_out))
        .route(paths::FORGOT_PASSWORD, web::get().to(ask_for_reset))
        .route(paths::FORGOT_PASSWORD, web::post().to(request_reset))
        .configure(code::routes)
        .configure(single_sign_on::routes);
}

/// Where each role starts its work.
pub fn home_of(visit: &Visit) -> &'static str {
    let is_unfinished =
        visit.snapshot.region.policy.is_none() || visit.facts().hospitals.is_empty();
    match () {
        () if visit.is(Role::Admin) && is_unfinished => paths::SETTINGS,
        () if visit.works_at_a_hospital() => paths::MY_HOSPITAL,
        () if visit.is(Role::Coordinator) => paths::OVERVIEW,
        () if visit.is(Role::Dispatcher) => paths::DISPATCH,
        () if visit.is(Role::Admin) => paths::SETTINGS,
        () if visit.is(Role::HospitalAdmin) => paths::PEOPLE,
        () => paths::BOARD,
    }
}

/// Hospital staff who have just signed in are offered a shift.
pub fn first_page(visit: &Visit) -> String {
    match home_of(visit) {
        paths::MY_HOSPITAL if !visit.is_station() => super::shifts::path_with_offer(),
        home => home.to_owned(),
    }
}

/// Where a right first factor leads: on to the code, to the page that was wanted, or to the person's work.
pub fn page_after(visit: &Visit, step: &Step, next: Option<&str>) -> String {
    match step {
        Step::NeedsCode { .. } => {
            with_query(paths::SIGN_IN_CODE, next.map(|next| (CodeForm::next, next)))
        }
        Step::In(_) => next.map_or_else(|| first_page(visit), str::to_owned),
    }
}

pub async fn landing(visit: Visit) -> Page {
    Ok(see_other(&visit.url(home_of(&visit))))
}

#[derive(Template)]
#[template(path = "sign_in.html")]
struct SignInPage<'a> {
    v: &'a Visit,
    form: Form,
    /// Each one's name, and its address.
    providers: Vec<(&'a str, String)>,
}

fn page<'a>(visit: &'a Visit, form: Form, sent: &FormData) -> SignInPage<'a> {
    let providers =
        single_sign_on::offers(visit, StartQuery::next, SignInForm::of(sent).next.text());
    SignInPage { v: visit, form, providers }
}

fn form(visit: &Visit) -> Form {
    visit
        .form("sign-in", paths::SIGN_IN, "Sign in")
        .hide(SignInForm::next, SignInForm::of(&visit.query()).next.text())
        .fields([
            username_field(SignInForm::username),
            Field::input("password", "current-password", SignInForm::password, "Password"),
        ])
}

async fn show(visit: Visit) -> Page {
    visit.render(page(&visit, form(&visit), &visit.query()))
}

async fn sign_in(mut submission: Submission) -> Page {
    let sent = SignInForm::of(&submission.typed);
    match submission.sign_in(sent.username.text().to_owned(), sent.password.secret()).await {
        Ok(step) => {
            let next = SignInForm::of(&submission.typed).next.local_path();
            let next = page_after(&submission.visit, &step, next);
            Ok(submission.finish(Done::saying("").then(next)))
        }
        Err(error) => refuse(&submission.visit, &submission.typed, &error),
    }
}

/// The whole page again, so that every other way in is still offered.
fn refuse(visit: &Visit, sent: &FormData, error: &ActionError) -> Page {
    let form = form(visit).refilled(sent).with_problem(explain(error));
    visit.render_as(status_of(error), page(visit, form, sent))
}

/// Ends a person's sign-in. Only an administrator ends a shared computer's.
async fn sign_out(mut submission: Submission) -> Page {
    if let Some(token) = submission
        .visit
        .cookie_token()
        .filter(|_| submission.visit.actor.is_some() || submission.visit.unchecked)
        .filter(|_| !submission.visit.is_station())
        .cloned()
    {
        let outcome = match submission.actor().await {
            Ok(actor) => {
                submission
                    .visit
                    .site
                    .block(move |site| site.app.write(&actor, |tx| sign_in::sign_out(tx, &token)))
                    .await
            }
            Err(error) => Err(error),
        };
        if let Err(error) = outcome {
            return submission
                .redraw_signing_in(|visit, _| visit.button(paths::SIGN_OUT, "Sign out"), &error);
        }
    }
    let visit = submission.visit;
    let mark = (!visit.snapshot.region.providers.is_empty())
        .then(|| CookieName::SignedOut.set(&visit.site.urls, "true"));
    let landing = if visit.computer.is_some() { paths::MY_HOSPITAL } else { paths::BOARD };
    Ok(with_cookies(
        see_other(&visit.url(landing)),
        [CookieName::SignIn.set(&visit.site.urls, "")].into_iter().chain(mark),
    ))
}

fn reset_form(visit: &Visit) -> Form {
    let form = visit
        .form("forgot", paths::FORGOT_PASSWORD, "Email me a link")
        .titled("Forgot your password?");
    form.field(username_field(SignInForm::username)).leading_back_to(visit, paths::SIGN_IN)
}

async fn ask_for_reset(visit: Visit) -> Page {
    if !visit.site.outbox.services.has(Channel::Email) {
        let message = "This board sends no email. Ask your administrator for a link to choose a new password.";
        return Err(visit.error_page(StatusCode::OK, "Forgot your password?", message));
    }
    visit.render(FormPage { v: &visit, form: reset_form(&visit) })
}

async fn request_reset(mut submission: Submission) -> Page {
    // With its key, each request would be stored so as to know a repeat, and a stranger could fill the disk.
    submission.typed.set("_key", None::<&str>);
    let site = submission.visit.site.clone();
    let request = async {
        // Strangers' writes queue with their sign-ins, so a flood of them cannot hold up an answer.
        let turn = site.hashing.turn(false).await?;
        let asked = move |tx: &mut Tx, typed: &FormData| {
            let _held_even_if_they_hang_up = &turn;
            invitations::request_reset(tx, SignInForm::of(typed).username.text())?;
            Ok(Done::saying(
                "If that account has an email address, a link is on its way. It works for an hour.",
            ))
        };
        submission.write_once(Actor::stranger(None), asked).await
    };
    let outcome = request.await;
    submission.conclude(outcome, reset_form)
}
