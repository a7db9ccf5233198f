//! The second step of a sign-in: a code, or setting up the app that gives them.

use actix_web::web;

use super::{SignInForm, first_page, refuse};
use crate::{
    actions::{
        ActionError, ActionResult,
        sign_in::second_factor::{self, TRUSTED_DAYS},
    },
    rules::{access::Actor, facts::User},
    values::Secret,
    web::{
        cookies::CookieName,
        forms::{CodeForm, Done, Field, Form, FormData, FormPage, Submission, code_field},
        pages::account::authenticator::SetUp,
        paths,
        respond::{Page, see_other},
        visit::Visit,
    },
};

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::SIGN_IN_CODE, web::get().to(show))
        .route(paths::SIGN_IN_CODE, web::post().to(give))
        .route(paths::SIGN_IN_AUTHENTICATOR, web::post().to(set_up));
}

async fn challenged(visit: &Visit) -> ActionResult<(Secret, User)> {
    let challenge: Secret = CookieName::Challenge.read(&visit.request).unwrap_or_default().into();
    let now = visit.now;
    let find = move |db: &mut _| {
        second_factor::require_challenged(db, &challenge, now).map(|user| (challenge, user))
    };
    visit.site.read(find).await
}

fn form(visit: &Visit, sent: &FormData) -> Form {
    let trust = Field::checkbox(
        CodeForm::trust,
        format!("Do not ask on this browser for {TRUSTED_DAYS} days"),
    );
    visit
        .form("code", paths::SIGN_IN_CODE, "Sign in")
        .titled("Enter your code")
        .hide(CodeForm::next, CodeForm::of(sent).next.text())
        .field(code_field().focused())
        .fields(visit.computer.is_none().then_some(trust))
        .footnote("Lost your phone and your recovery codes? An administrator can reset this. Meanwhile, your ED's shared computer and the link in a poll's message need no code.")
}

async fn show(visit: Visit) -> Page {
    let query = visit.query();
    match challenged(&visit).await {
        Ok((_, user)) if user.authenticator.is_some() => {
            visit.render(FormPage { v: &visit, form: form(&visit, &query) })
        }
        Ok((challenge, user)) => SetUp::to_sign_in(challenge, &user).show(&visit, &query),
        Err(ActionError::Forbidden(_)) => {
            Ok(see_other(&visit.url(paths::sign_in_then(CodeForm::of(&query).next.text()))))
        }
        Err(error) => Err(visit.failure(&error)),
    }
}

async fn give(mut submission: Submission) -> Page {
    match submission.give_code().await {
        Ok(()) => {
            let next = CodeForm::of(&submission.typed).next.local_path().map(str::to_owned);
            let next = next.unwrap_or_else(|| first_page(&submission.visit));
            Ok(submission.finish(Done::saying("").then(next)))
        }
        Err(error @ ActionError::Forbidden(_)) => start_again(&submission, &error),
        Err(error) => {
            let form = form(&submission.visit, &submission.typed);
            submission.redraw(form, &error)
        }
    }
}

async fn set_up(submission: Submission) -> Page {
    match challenged(&submission.visit).await {
        Ok((challenge, user)) => {
            SetUp::to_sign_in(challenge, &user).finish(submission, Actor::stranger(None)).await
        }
        Err(error) => start_again(&submission, &error),
    }
}

fn start_again(submission: &Submission, error: &ActionError) -> Page {
    let next = CodeForm::of(&submission.typed).next.given();
    refuse(&submission.visit, &FormData::default().with(SignInForm::next, next), error)
}
