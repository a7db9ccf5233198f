//! Sending a browser to an identity provider, and taking it back.
//!
//! These are links and not forms, because the content security policy lets no form lead to another site.

use actix_web::{http::StatusCode, web};
use serde::{Deserialize, Serialize};

use super::page_after;
use crate::{
    actions::{
        ActionError, ActionResult, Tx, invitations,
        sign_in::{
            self, Step, TIME_FOR_A_CODE,
            providers::{self, Vouched},
        },
    },
    rules::{access::Actor, facts::Provider},
    urls::with_query,
    values::{Digest, ProviderId, Secret, Timestamp, text},
    web::{
        Site,
        cookies::{self, CookieName},
        forms::form_fields,
        oidc::{Flow, OidcError},
        paths,
        respond::{Page, PageError, explain, see_other, status_of, with_cookies},
        visit::Visit,
    },
};

/// Keeps the cookie within what a browser stores.
const LONGEST_NEXT: usize = 500;

form_fields! {
    pub struct StartQuery { next, invitation, connect }
    struct Callback { code, state, error, iss }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::SINGLE_SIGN_ON, web::get().to(start))
        .route(paths::BACK_FROM_PROVIDER, web::get().to(finish));
}

/// Each provider's name, and the address that starts a sign-in there, with `name=value` in its query.
pub fn offers<'a>(visit: &'a Visit, name: &str, value: &str) -> Vec<(&'a str, String)> {
    let url = |provider: &Provider| {
        visit.url(with_query(&paths::single_sign_on(provider.id), [(name, value)]))
    };
    visit
        .snapshot
        .region
        .providers
        .iter()
        .map(|provider| (provider.name.as_str(), url(provider)))
        .collect()
}

/// What [`StartQuery::connect`] must hold, so that no other site's link can tie an account.
pub fn permit_to_connect(visit: &Visit) -> String {
    visit.cookie_token().map(|token| token.sign(StartQuery::connect)).unwrap_or_default()
}

/// What the browser keeps while it is at the provider, under the region's signature.
#[derive(Serialize, Deserialize)]
struct Pending {
    provider: ProviderId,
    seed: Secret,
    purpose: Purpose,
    until: Timestamp,
}

#[derive(Clone, Serialize, Deserialize)]
enum Purpose {
    SignIn { next: Option<String> },
    Accept { invitation: Secret },
    Connect { sign_in: Digest },
}

impl Pending {
    fn cookie(&self, visit: &Visit) -> String {
        let json = serde_json::json!(self).to_string();
        let signature = visit.snapshot.region.secret.sign(&format!("away {json}"));
        CookieName::SingleSignOn.set(&visit.site.urls, &format!("{signature}.{json}"))
    }

    fn of(visit: &Visit) -> Option<Self> {
        let cookie = CookieName::SingleSignOn.read(&visit.request)?;
        let is_signed = |(signature, json): &(&str, &str)| {
            visit.snapshot.region.secret.signed(&format!("away {json}"), signature)
        };
        let pending: Self =
            serde_json::from_str(cookie.split_once('.').filter(is_signed)?.1).ok()?;
        (visit.now < pending.until).then_some(pending)
    }
}

impl Purpose {
    fn asked_for(visit: &Visit) -> Option<Self> {
        let query = visit.query();
        let sent = StartQuery::of(&query);
        Some(match (sent.invitation.given(), sent.connect.given()) {
            (Some(invitation), _) => Self::Accept { invitation: invitation.into() },
            (None, Some(permit)) => {
                let token = visit
                    .cookie_token()
                    .filter(|token| token.signed(StartQuery::connect, &permit))?;
                Self::Connect { sign_in: token.digest() }
            }
            (None, None) => Self::SignIn {
                next: sent
                    .next
                    .local_path()
                    .filter(|next| next.len() <= LONGEST_NEXT)
                    .map(str::to_owned),
            },
        })
    }

    /// Words and a path, for when it fails.
    fn way_back(&self) -> (&'static str, String) {
        match self {
            Self::SignIn { next } => {
                ("Sign in another way", paths::sign_in_then(next.as_deref().unwrap_or_default()))
            }
            Self::Accept { invitation } => (
                "Back to your invitation",
                format!("/invitation/{}", text::slug(invitation.expose())),
            ),
            Self::Connect { .. } => ("Back to your account", paths::ACCOUNT.to_owned()),
        }
    }
}

fn provider_of(visit: &Visit, id: ProviderId) -> Result<Provider, PageError> {
    visit.snapshot.region.provider(id).cloned().ok_or_else(|| visit.not_found("single sign-on"))
}

async fn ask<T: Send + 'static>(
    visit: &Visit,
    provider: &Provider,
    seed: &Secret,
    question: impl FnOnce(&Site, &Flow) -> Result<T, OidcError> + Send + 'static,
) -> Result<T, OidcError> {
    let (turn, provider, seed) =
        (visit.site.oidc.turn(provider.id)?, provider.clone(), seed.clone());
    let work = move |site: &Site| {
        let back_to = site.urls.absolute(paths::back_from_provider(provider.id));
        Ok(question(site, &Flow { provider: &provider, seed: &seed, back_to }))
    };
    visit
        .site
        .block_holding(turn, work)
        .await
        .map_err(|error| OidcError::Down(error.to_string()))?
}

async fn start(visit: Visit, id: web::Path<ProviderId>) -> Page {
    let provider = provider_of(&visit, *id)?;
    let purpose =
        Purpose::asked_for(&visit).ok_or_else(|| PageError::To(visit.url(paths::ACCOUNT)))?;
    let pending = Pending {
        provider: *id,
        seed: Secret::random(),
        purpose,
        until: visit.now + TIME_FOR_A_CODE,
    };
    // Somebody who is signed in already is here to show that it is still them.
    let afresh = visit.actor.is_some()
        || CookieName::SignedOut.read(&visit.request).is_some()
        || !matches!(pending.purpose, Purpose::SignIn { .. });
    match ask(&visit, &provider, &pending.seed, move |site, flow| site.oidc.start(flow, afresh))
        .await
    {
        Ok(url) => Ok(with_cookies(see_other(&url), [pending.cookie(&visit)])),
        Err(error) => Err(failed(&visit, &provider, &pending.purpose, &error).await),
    }
}

async fn finish(mut visit: Visit, id: web::Path<ProviderId>) -> Page {
    let (provider, query) = (provider_of(&visit, *id)?, visit.query());
    let sent = Callback::of(&query);
    let is_its = |pending: &Pending| {
        pending.provider == *id && Flow::has_state(&pending.seed, sent.state.text())
    };
    let Some(pending) = Pending::of(&visit).filter(is_its) else {
        let error = OidcError::Untrusted(
            "it belongs to no sign-in that this browser began in the last few minutes".to_owned(),
        );
        return Err(failed(&visit, &provider, &Purpose::SignIn { next: None }, &error).await);
    };
    let vouched = match (sent.error.given(), sent.code.text().to_owned()) {
        (Some(why), _) => Err(OidcError::Refused(text::excerpt(&why))),
        _ if sent.iss.given().is_some_and(|issuer| issuer != provider.issuer) => {
            Err(OidcError::Untrusted("it came from another issuer".to_owned()))
        }
        (None, code) => {
            ask(&visit, &provider, &pending.seed, move |site, flow| site.oidc.finish(flow, &code))
                .await
        }
    };
    let vouched = match vouched {
        Ok(vouched) => vouched,
        Err(error) => return Err(failed(&visit, &provider, &pending.purpose, &error).await),
    };
    let step = use_identity(&visit, pending.purpose.clone(), vouched).await.map_err(|error| {
        visit.error_page_leading(
            status_of(&error),
            NOT_DONE,
            &explain(&error),
            pending.purpose.way_back(),
        )
    })?;
    let mut set = vec![CookieName::SingleSignOn.set(&visit.site.urls, "")];
    let Some(step) = step else {
        set.push(
            CookieName::Flash
                .set(&visit.site.urls, &format!("You can now sign in with {}.", provider.name)),
        );
        return Ok(with_cookies(see_other(&visit.url(paths::ACCOUNT)), set));
    };
    set.extend(cookies::for_step(&visit.request, &step));
    if let Step::In(admitted) = &step {
        visit.admit(admitted);
    }
    let next = if let Purpose::SignIn { next } = &pending.purpose { next.as_deref() } else { None };
    Ok(with_cookies(see_other(&visit.url(page_after(&visit, &step, next))), set))
}

/// `None` if it only connected the account of somebody who was signed in.
async fn use_identity(
    visit: &Visit,
    purpose: Purpose,
    vouched: Vouched,
) -> ActionResult<Option<Step>> {
    let (trust, here) = (cookies::trust(&visit.request), visit.cookie_token().map(Secret::digest));
    let actor = match (&purpose, &visit.actor) {
        (Purpose::Connect { sign_in }, Some(actor)) if here.as_ref() == Some(sign_in) => {
            actor.clone()
        }
        (Purpose::Connect { .. }, _) => {
            return Err(ActionError::Forbidden(
                "You were signed out meanwhile. Sign in, and connect it again.".to_owned(),
            ));
        }
        _ => Actor::stranger(visit.client()),
    };
    let act = move |tx: &mut Tx| match &purpose {
        Purpose::SignIn { .. } => {
            providers::sign_in(tx, &vouched, &trust).map(|step| step.map(Some))
        }
        Purpose::Accept { invitation } => {
            invitations::accept_as(tx, invitation, &vouched.identity).map(|step| Ok(Some(step)))
        }
        Purpose::Connect { .. } => providers::connect_own(tx, &vouched.identity).map(|()| Ok(None)),
    };
    visit.site.block(move |site| site.app.write(&actor, act)?).await
}

const NOT_DONE: &str = "Single sign-on did not work";

async fn failed(
    visit: &Visit,
    provider: &Provider,
    purpose: &Purpose,
    error: &OidcError,
) -> PageError {
    let (stranger, name, why) =
        (Actor::stranger(visit.client()), provider.name.clone(), format!("which {error}"));
    // Among the strangers' sign-ins, so that a flood of these holds up no answer. The page is the same if it fails.
    let record =
        move |site: &Site| site.app.write(&stranger, |tx| sign_in::record_failure(tx, &name, &why));
    drop(visit.site.block_hashing(false, record).await);
    let status = if matches!(error, OidcError::Down(_)) {
        StatusCode::SERVICE_UNAVAILABLE
    } else {
        StatusCode::FORBIDDEN
    };
    let message = format!(
        "{} {}. A password here still works, and so do your ED's shared computer and the link in a poll's message.",
        provider.name,
        text::without_period(&error.to_string())
    );
    visit.error_page_leading(status, NOT_DONE, &message, purpose.way_back())
}
