//! The one way that a form is taken in. The body is read first, so that no failure drops what was typed.

use actix_web::{FromRequest, HttpRequest, dev::Payload, http::StatusCode, web::Bytes};
use futures_util::future::LocalBoxFuture;

use super::{Done, Form, FormData, MAX_BODY, body::Refusal, form_fields, read_body};
use crate::{
    actions::{
        ActionError, ActionResult, AtField, Idempotency, Tx,
        sign_in::{self, Admitted, Attempt, Credential},
    },
    rules::access::Actor,
    store::StoreError,
    values::{Digest, Secret, text},
    web::{
        Site, cookies,
        respond::{Page, PageError},
        visit::Visit,
    },
};

const NOT_SAVED: &str = "The form was not saved";

form_fields! {
    /// Added to a form that was sent by somebody who had been signed out.
    pub(super) struct InlineSignIn { username = "_username", password = "_password" }
}

pub struct Submission {
    pub visit: Visit,
    pub typed: FormData,
    /// Set when the person signed in as part of this form.
    pub(super) cookies: Vec<String>,
}

impl FromRequest for Submission {
    type Error = PageError;
    type Future = LocalBoxFuture<'static, Result<Self, PageError>>;

    fn from_request(request: &HttpRequest, payload: &mut Payload) -> Self::Future {
        let (request, payload) = (request.clone(), payload.take());
        Box::pin(async move {
            let body = read_body(&request, payload, MAX_BODY).await;
            Self::of_body(Visit::of(request).await, body)
        })
    }
}

/// Browsers say where a form was sent from. This also guards the forms that have no sign-in yet.
fn is_from_another_site(visit: &Visit) -> bool {
    let header = |name| visit.request.headers().get(name).and_then(|value| value.to_str().ok());
    match (header("sec-fetch-site"), header("origin")) {
        (Some(site), _) => !["same-origin", "none"].contains(&site),
        (None, Some(origin)) => {
            origin != visit.site.urls.origin()
                && origin.split_once("://").map(|(_, host)| host) != header("host")
        }
        (None, None) => false,
    }
}

impl Submission {
    pub fn of_body(visit: Visit, body: Result<Bytes, Refusal>) -> Result<Self, PageError> {
        let body = body.map_err(|(status, why)| visit.error_page(status, NOT_SAVED, &why))?;
        Self::new(visit, FormData::parse(&body))
    }

    pub(super) fn new(mut visit: Visit, typed: FormData) -> Result<Self, PageError> {
        if is_from_another_site(&visit) {
            return Err(visit.error_page(
                StatusCode::FORBIDDEN,
                NOT_SAVED,
                "It was sent from another site.",
            ));
        }
        // A token is for the API.
        visit.actor =
            visit.actor.take().filter(|_| matches!(visit.credential, Some(Credential::Cookie(_))));
        Ok(Self { visit, typed, cookies: Vec::new() })
    }

    /// Runs one action for whoever is signed in, once however often the form is sent.
    /// `form` draws the form again if that fails.
    pub async fn act(
        mut self,
        form: impl FnOnce(&Visit, &FormData) -> Form,
        action: impl Fn(&mut Tx, &FormData) -> ActionResult<Done> + Send + 'static,
    ) -> Page {
        let action = move |tx: &mut Tx, typed: &FormData| {
            let before = tx.entries();
            let done = action(tx, typed)?;
            Ok(if tx.entries() == before { done.in_vain() } else { done })
        };
        let outcome = match self.actor().await {
            Ok(actor) => self.write_once(actor, action).await,
            Err(error) => Err(error),
        };
        match outcome {
            Ok(done) => Ok(self.finish(done)),
            Err(error) => self.redraw_signing_in(form, &error),
        }
    }

    /// As [`Submission::act`], for a form that is only a button.
    pub async fn press(
        self,
        action: impl Fn(&mut Tx, &FormData) -> ActionResult<Done> + Send + 'static,
    ) -> Page {
        self.press_as("Try again", action).await
    }

    /// As [`Submission::press`], with the button's words for when it has to be offered again.
    pub async fn press_as(
        self,
        button: &str,
        action: impl Fn(&mut Tx, &FormData) -> ActionResult<Done> + Send + 'static,
    ) -> Page {
        self.act(|visit, _| visit.button(visit.path(), button).titled("That was not done"), action)
            .await
    }

    pub async fn write_once(
        &self,
        actor: Actor,
        action: impl Fn(&mut Tx, &FormData) -> ActionResult<Done> + Send + 'static,
    ) -> ActionResult<Done> {
        let mut typed = self.typed.clone();
        // The same page can send other numbers on purpose, so they are part of the key.
        let request = Digest::of(format!("{} {:?}", self.visit.path(), typed.0).as_bytes());
        let once = typed.given("_key").map(|_| Idempotency { key: request.0.clone(), request });
        let write = move |site: &Site| match site
            .app
            .write_once(&actor, once.as_ref(), |tx| action(tx, &typed))
        {
            Err(ActionError::Warnings(warnings)) if typed.has_accepted(&warnings) => {
                typed.acknowledge();
                site.app.write_once(&actor, once.as_ref(), |tx| action(tx, &typed))
            }
            outcome => outcome,
        };
        self.visit.site.change(write).await
    }

    /// Who sent this, signing them in first if the form carries a password.
    pub async fn actor(&mut self) -> ActionResult<Actor> {
        if self.visit.unchecked {
            return Err(StoreError::Unreachable("a sign-in could not be checked".to_owned()).into());
        }
        let mut actor = match self.visit.actor.clone() {
            Some(actor) if self.has_csrf_token() => actor,
            Some(_) => {
                return Err(ActionError::Forbidden(
                    "This page was out of date, so nothing was saved. Check it and send it again."
                        .into(),
                ));
            }
            None if InlineSignIn::of(&self.typed).username.given().is_some() => {
                let sent = InlineSignIn::of(&self.typed);
                self.sign_in(sent.username.text().to_owned(), sent.password.secret()).await?.actor
            }
            None => {
                return Err(ActionError::Forbidden(
                    "You are signed out, so nothing was saved yet. Sign in here to send it.".into(),
                ));
            }
        };
        if actor.station.is_some() {
            let person = text::name(self.typed.text("_as"))
                .at("_as")?
                .ok_or("must be filled in, for the record")
                .at("_as")?;
            actor.name = format!("{person} at {}", actor.name);
        }
        Ok(actor)
    }

    pub fn has_csrf_token(&self) -> bool {
        self.visit
            .cookie_token()
            .is_some_and(|token| token.signed(self.typed.text("_key"), self.typed.text("_csrf")))
    }

    pub async fn sign_in(&mut self, username: String, password: Secret) -> ActionResult<Admitted> {
        let (site, request) = (self.visit.site.clone(), &self.visit.request);
        let attempt = Attempt {
            username,
            password,
            address: site.client_address(request),
            browser_marks: cookies::browser_marks(request),
        };
        let secret = &self.visit.snapshot.region.secret;
        let is_known = attempt
            .browser_marks
            .iter()
            .any(|mark| sign_in::is_mark_of(secret, &attempt.username, mark));
        let admitted =
            site.block_hashing(is_known, move |site| sign_in::sign_in(&site.app, &attempt)).await?;
        self.admit(&admitted);
        Ok(admitted)
    }

    /// From here on, this browser is signed in.
    pub fn admit(&mut self, admitted: &Admitted) {
        self.cookies = cookies::for_admitted(&self.visit.request, admitted);
        self.visit.credential = Some(Credential::Cookie(admitted.token.clone()));
        self.visit.actor = Some(admitted.actor.clone());
    }
}
