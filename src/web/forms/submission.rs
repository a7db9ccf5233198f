//! The one way that a form is taken in. The body is read first, so that no failure drops what was typed.

use actix_web::{FromRequest, HttpRequest, dev::Payload, http::StatusCode, web::Bytes};
use futures_util::future::LocalBoxFuture;

use super::{Done, Form, FormData, MAX_BODY, body::Refusal, read_body, signing_in::Owed};
use crate::{
    actions::{ActionError, ActionResult, AtField, Idempotency, Tx, sign_in::Credential},
    rules::access::Actor,
    store::StoreError,
    values::{Digest, text},
    web::{
        Site,
        respond::{Page, PageError},
        visit::Visit,
    },
};

const NOT_SAVED: &str = "The form was not saved";

type Redraw<'a> = Box<dyn FnOnce(&Visit, &FormData) -> Form + 'a>;
type Action = Box<dyn Fn(&mut Tx, &FormData) -> ActionResult<Done> + Send>;

pub struct Submission {
    pub visit: Visit,
    pub typed: FormData,
    /// Set when the person signed in as part of this form.
    pub(super) cookies: Vec<String>,
    pub(super) still_owes: Owed,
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
        Ok(Self { visit, typed, cookies: Vec::new(), still_owes: Owed::Password })
    }

    /// Runs one action for whoever is signed in, once however often the form is sent.
    /// `form` draws the form again if that fails.
    pub async fn act(
        self,
        form: impl FnOnce(&Visit, &FormData) -> Form,
        action: impl Fn(&mut Tx, &FormData) -> ActionResult<Done> + Send + 'static,
    ) -> Page {
        self.act_boxed(Box::new(form), Box::new(action)).await
    }

    /// Boxed, or all of this would be compiled again for each of a hundred forms.
    async fn act_boxed(mut self, form: Redraw<'_>, action: Action) -> Page {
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
        let (mut typed, actor) =
            (self.typed.clone(), Actor { client: self.visit.client(), ..actor });
        // The same page can send other numbers on purpose, so they are part of the key.
        let request = Digest::of(format!("{} {:?}", self.visit.path(), typed.0).as_bytes());
        let once = typed.given("_key").map(|_| Idempotency { key: request.0.clone(), request });
        let write = move |site: &Site| match site
            .app
            .write_once(&actor, once.as_ref(), &|tx| action(tx, &typed))
        {
            Err(ActionError::Warnings(warnings)) if typed.has_accepted(&warnings) => {
                typed.acknowledge();
                site.app.write_once(&actor, once.as_ref(), &|tx| action(tx, &typed))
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
            // Cookies are set only if they signed in as part of this very form.
            Some(actor) if self.has_csrf_token() || !self.cookies.is_empty() => actor,
            Some(_) => {
                return Err(ActionError::Forbidden(
                    "This page was out of date, so nothing was saved. Check it and send it again."
                        .into(),
                ));
            }
            None => self.sign_in_to_send().await?,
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
}
