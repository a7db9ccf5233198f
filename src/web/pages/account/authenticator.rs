//! Setting up an authenticator app, and its recovery codes.

use actix_web::{http::StatusCode, web};
use askama::Template;
use itertools::Itertools;

use super::{ask, ways_in::just_signed_in};
use crate::{
    actions::{ActionError, sign_in::second_factor},
    rules::{access::Actor, facts::User},
    values::Secret,
    web::{
        Site,
        forms::{CodeForm, Done, Form, FormData, Look, Submission, code_field},
        pages::sign_in::first_page,
        paths,
        respond::{Page, explain, status_of},
        view::QrCode,
        visit::Visit,
    },
};

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::AUTHENTICATOR, web::get().to(offer))
        .route(paths::AUTHENTICATOR, web::post().to(set_up))
        .route(paths::RECOVERY_CODES, web::get().to(offer_codes))
        .route(paths::RECOVERY_CODES, web::post().to(make_codes))
        .route(paths::TURN_OFF_AUTHENTICATOR, web::get().to(offer_to_turn_off))
        .route(paths::TURN_OFF_AUTHENTICATOR, web::post().to(turn_off));
}

#[derive(Template)]
#[template(path = "account/authenticator.html")]
struct SetUpPage<'a> {
    v: &'a Visit,
    is_signing_in: bool,
    address: Option<String>,
    qr_code: Option<QrCode>,
    key: String,
    form: Form,
}

#[derive(Template)]
#[template(path = "account/recovery_codes.html")]
struct RecoveryCodes<'a> {
    v: &'a Visit,
    codes: Vec<Secret>,
    next: String,
}

/// Somebody's setting up of an app, under the token of their sign-in.
pub struct SetUp {
    token: Secret,
    username: String,
    is_signing_in: bool,
}

impl SetUp {
    pub fn to_sign_in(challenge: Secret, user: &User) -> Self {
        Self { token: challenge, username: user.username.clone(), is_signing_in: true }
    }

    fn from_account(visit: &Visit, user: User) -> Self {
        let token = visit.cookie_token().cloned().unwrap_or_else(Secret::random);
        Self { token, username: user.username, is_signing_in: false }
    }

    pub fn show(&self, visit: &Visit, query: &FormData) -> Page {
        self.draw(visit, StatusCode::OK, self.form(visit, query))
    }

    fn form(&self, visit: &Visit, sent: &FormData) -> Form {
        let path =
            if self.is_signing_in { paths::SIGN_IN_AUTHENTICATOR } else { paths::AUTHENTICATOR };
        let form = visit
            .form("authenticator", path, "Turn on")
            .hide(CodeForm::next, CodeForm::of(sent).next.text());
        let form = form.field(code_field().hint("The six digits that the app shows now."));
        if self.is_signing_in { form } else { form.leading_back_to(visit, paths::ACCOUNT) }
    }

    fn draw(&self, visit: &Visit, status: StatusCode, form: Form) -> Page {
        let key = second_factor::key_offered(&visit.snapshot.region.secret, &self.token);
        let address = second_factor::address_for_app(&key, &visit.policy().name, &self.username);
        let qr_code = address
            .as_ref()
            .and_then(|address| QrCode::of(address, "QR code for your authenticator app"));
        let key = key.expose().chars().chunks(4).into_iter().map(String::from_iter).join(" ");
        visit.render_as(
            status,
            SetUpPage { v: visit, is_signing_in: self.is_signing_in, address, qr_code, key, form },
        )
    }

    pub async fn finish(self, mut submission: Submission, actor: Actor) -> Page {
        let (visit, typed) = (&submission.visit, submission.typed.clone());
        let sent = CodeForm::of(&typed);
        let (actor, token, code) = (
            Actor { client: visit.client(), ..actor },
            self.token.clone(),
            sent.code.text().to_owned(),
        );
        let write = move |site: &Site| {
            site.app.write(&actor, |tx| second_factor::set_up(tx, &token, &code))
        };
        let (admitted, codes) = match visit.site.block(write).await {
            Ok(done) => done,
            Err(error) => {
                let form = self.form(visit, &typed);
                let form = match &error {
                    ActionError::Invalid(errors) => form.with_errors(errors),
                    other => form.with_problem(explain(other)),
                };
                return self.draw(visit, status_of(&error), form);
            }
        };
        submission.admit(&admitted);
        let usual = if self.is_signing_in {
            first_page(&submission.visit)
        } else {
            paths::ACCOUNT.to_owned()
        };
        let next = sent.next.local_path().map_or(usual, str::to_owned);
        submission.show(|visit| visit.render(RecoveryCodes { v: visit, codes, next }))
    }
}

async fn offer(visit: Visit) -> Page {
    SetUp::from_account(&visit, just_signed_in(&visit).await?).show(&visit, &visit.query())
}

async fn set_up(mut submission: Submission) -> Page {
    let user = just_signed_in(&submission.visit).await?;
    // The page of codes has been reloaded. Setting up began a new sign-in, so its form is from the last one.
    if user.authenticator.is_some() && !submission.has_csrf_token() {
        let news = "Your second factor is on. If you missed its recovery codes, make new ones.";
        return Ok(submission.finish(Done::saying(news).then(paths::ACCOUNT)));
    }
    let actor = submission.actor().await.map_err(|error| submission.visit.failure(&error))?;
    SetUp::from_account(&submission.visit, user).finish(submission, actor).await
}

async fn offer_codes(visit: Visit) -> Page {
    just_signed_in(&visit).await?;
    let form =
        visit.form("codes", paths::RECOVERY_CODES, "Make new codes").titled("New recovery codes");
    ask(&visit, form.intro(["The ones that you have now will stop working."]))
}

async fn make_codes(mut submission: Submission) -> Page {
    just_signed_in(&submission.visit).await?;
    let made = async {
        let actor = submission.actor().await?;
        submission
            .visit
            .site
            .block(move |site| site.app.write(&actor, second_factor::new_recovery_codes))
            .await
    };
    let codes = made.await.map_err(|error| submission.visit.failure(&error))?;
    submission.show(|visit| {
        visit.render(RecoveryCodes { v: visit, codes, next: paths::ACCOUNT.to_owned() })
    })
}

async fn offer_to_turn_off(visit: Visit) -> Page {
    just_signed_in(&visit).await?;
    let form = visit
        .form("turn-off", paths::TURN_OFF_AUTHENTICATOR, "Turn off")
        .titled("Turn off your second factor");
    ask(&visit, form.look(Look::Grave).intro(["Your password alone will then sign you in."]))
}

async fn turn_off(submission: Submission) -> Page {
    submission
        .press(|tx, _| {
            second_factor::turn_off(tx).map(|()| Done::saying("Your second factor is off."))
        })
        .await
}
