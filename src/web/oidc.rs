//! OpenID Connect's authorization code flow, with PKCE.

use std::{
    collections::HashMap,
    io::Read,
    sync::{Arc, Mutex, PoisonError},
    time::Duration,
};

use openidconnect::{
    AuthType, AuthorizationCode, ClientId, ClientSecret, CsrfToken, DiscoveryError,
    EndpointMaybeSet, EndpointNotSet, EndpointSet, HttpRequest, HttpResponse, IssuerUrl, Nonce,
    PkceCodeChallenge, PkceCodeVerifier, RedirectUrl, RequestTokenError, Scope, TokenResponse,
    core::{
        CoreAuthPrompt, CoreAuthenticationFlow, CoreClient, CoreClientAuthMethod,
        CoreIdTokenVerifier, CoreJsonWebKeySet, CoreJwsSigningAlgorithm, CoreProviderMetadata,
    },
};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use ureq::{Agent, unversioned::resolver::DefaultResolver};

use crate::{
    actions::sign_in::providers::Vouched,
    clock::Clock,
    outbox::channels::{
        http,
        webhook::{AddressGuard, UrlError},
    },
    rules::facts::{Identity, Provider},
    values::{ProviderId, Secret, Span, Timestamp, text},
};

/// Short, because somebody is waiting, and has a password to fall back on.
const TIMEOUT: Duration = Duration::from_secs(5);
/// Values of `max_age`. Sending one obliges the provider to say when the person signed in there.
const JUST_NOW: Duration = Duration::from_secs(60);
const LATELY: Duration = Duration::from_hours(30 * 24);
const MAX_ANSWER: u64 = 1 << 20;
/// Soon enough that nobody is long sent to a provider that is down.
const DESCRIPTION_KEPT: Span = Span::seconds(30);
/// For each provider. One that hangs then ties up few threads, and holds up no other.
const AT_ONCE: usize = 16;
const SIGNATURES: [CoreJwsSigningAlgorithm; 4] = [
    CoreJwsSigningAlgorithm::RsaSsaPkcs1V15Sha256,
    CoreJwsSigningAlgorithm::RsaSsaPssSha256,
    CoreJwsSigningAlgorithm::EcdsaP256Sha256,
    CoreJwsSigningAlgorithm::EcdsaP384Sha384,
];

type Client = CoreClient<
    EndpointSet,
    EndpointNotSet,
    EndpointNotSet,
    EndpointNotSet,
    EndpointMaybeSet,
    EndpointMaybeSet,
>;

/// Each message continues a sentence that starts with the provider's name.
#[derive(Debug, thiserror::Error)]
pub enum OidcError {
    #[error("is not answering: {0}")]
    Down(String),
    #[error("gave an answer that cannot be trusted: {0}")]
    Untrusted(String),
    #[error("refused: {0}")]
    Refused(String),
}

/// One visit to a provider and back. All of its one-time values come from the seed, which only that browser has.
pub struct Flow<'a> {
    pub provider: &'a Provider,
    pub seed: &'a Secret,
    pub back_to: String,
}

impl Flow<'_> {
    pub fn has_state(seed: &Secret, state: &str) -> bool {
        seed.signed("state", state)
    }

    fn nonce(&self) -> Nonce {
        Nonce::new(self.seed.sign("nonce"))
    }

    /// Two signatures, because it must have at least 43 characters.
    fn verifier(&self) -> PkceCodeVerifier {
        PkceCodeVerifier::new(self.seed.sign("verifier 1") + &self.seed.sign("verifier 2"))
    }
}

pub struct Oidc {
    agent: Agent,
    clock: Clock,
    described: Mutex<HashMap<String, (Timestamp, CoreProviderMetadata)>>,
    turns: Mutex<HashMap<ProviderId, Arc<Semaphore>>>,
}

impl Oidc {
    pub fn new(guard: &AddressGuard, clock: Clock) -> Self {
        let agent = guard.agent(DefaultResolver::default());
        Self { agent, clock, described: Mutex::default(), turns: Mutex::default() }
    }

    pub fn turn(&self, provider: ProviderId) -> Result<OwnedSemaphorePermit, OidcError> {
        let mut turns = self.turns.lock().unwrap_or_else(PoisonError::into_inner);
        let turns = turns.entry(provider).or_insert_with(|| Arc::new(Semaphore::new(AT_ONCE)));
        turns
            .clone()
            .try_acquire_owned()
            .map_err(|_| OidcError::Down("too many are waiting for it".to_owned()))
    }

    /// Where to send the browser. `afresh` keeps the provider from vouching for whoever used the browser last.
    pub fn start(&self, flow: &Flow, afresh: bool) -> Result<String, OidcError> {
        let client = client(flow, self.describe(&flow.provider.issuer)?)?;
        let (state, nonce) = (CsrfToken::new(flow.seed.sign("state")), flow.nonce());
        let request = client
            .authorize_url(CoreAuthenticationFlow::AuthorizationCode, || state, || nonce)
            .add_scope(Scope::new("profile".to_owned()))
            .set_pkce_challenge(PkceCodeChallenge::from_code_verifier_sha256(&flow.verifier()));
        Ok(if afresh {
            request.add_prompt(CoreAuthPrompt::Login).set_max_age(JUST_NOW)
        } else {
            request.set_max_age(LATELY)
        }
        .url()
        .0
        .into())
    }

    /// Trades the code for an ID token, and checks its signature, issuer, audience, expiry and nonce.
    pub fn finish(&self, flow: &Flow, code: &str) -> Result<Vouched, OidcError> {
        let Provider { issuer, client_id, .. } = flow.provider;
        let (description, http) = (self.describe(issuer)?, |request| self.call(issuer, request));
        let client = client(flow, description.clone())?;
        let exchange =
            client.exchange_code(AuthorizationCode::new(code.to_owned())).map_err(untrusted)?;
        let answer = exchange.set_pkce_verifier(flow.verifier()).request(&http).map_err(
            |error| match error {
                RequestTokenError::Request(cause) => cause,
                RequestTokenError::ServerResponse(why) => {
                    OidcError::Refused(text::excerpt(&why.to_string()))
                }
                other => untrusted(other),
            },
        )?;
        let token = answer.id_token().ok_or_else(|| untrusted("it has no ID token"))?;
        // Read each time, so that a key that has just been rotated works, and one that was withdrawn does not.
        let keys = CoreJsonWebKeySet::fetch(description.jwks_uri(), &http).map_err(undiscovered)?;
        let verifier = CoreIdTokenVerifier::new_public_client(
            ClientId::new(client_id.clone()),
            description.issuer().clone(),
            keys,
        )
        .set_allowed_algs(SIGNATURES)
        .set_time_fn(|| self.clock.now().utc());
        let claims = token.claims(&verifier, &flow.nonce()).map_err(untrusted)?;
        let identity = Identity { issuer: issuer.clone(), subject: claims.subject().to_string() };
        Ok(Vouched { identity, proved_at: claims.auth_time().map(Timestamp::from) })
    }

    /// Fails unless a provider answers there, and calls itself by that name.
    pub fn check(&self, issuer: &str) -> Result<(), OidcError> {
        self.describe(issuer).map(drop)
    }

    fn describe(&self, issuer: &str) -> Result<CoreProviderMetadata, OidcError> {
        let (now, described) =
            (self.clock.now(), || self.described.lock().unwrap_or_else(PoisonError::into_inner));
        described().retain(|_, (at, _)| (now - *at).abs() < DESCRIPTION_KEPT);
        if let Some((_, known)) = described().get(issuer) {
            return Ok(known.clone());
        }
        let url = IssuerUrl::new(issuer.to_owned()).map_err(untrusted)?;
        let description =
            CoreProviderMetadata::discover(&url, &|request| self.call(issuer, request))
                .map_err(undiscovered)?;
        described().insert(issuer.to_owned(), (now, description.clone()));
        Ok(description)
    }

    fn call(&self, issuer: &str, request: HttpRequest) -> Result<HttpResponse, OidcError> {
        if issuer.starts_with("https:") && request.uri().scheme_str() != Some("https") {
            return Err(untrusted("one of its addresses does not start with https://"));
        }
        let down = |error: ureq::Error| {
            OidcError::Down(match UrlError::behind(&error) {
                Some(refusal) => format!("its address {refusal}"),
                None => http::no_answer("it", &error, TIMEOUT).to_string(),
            })
        };
        let request = self.agent.configure_request(request).timeout_global(Some(TIMEOUT)).build();
        let (head, body) = self.agent.run(request).map_err(down)?.into_parts();
        if head.status.is_server_error() {
            return Err(OidcError::Down(format!("it answered {}", head.status)));
        }
        let mut bytes = Vec::new();
        body.into_reader()
            .take(MAX_ANSWER)
            .read_to_end(&mut bytes)
            .map_err(|error| down(error.into()))?;
        Ok(HttpResponse::from_parts(head, bytes))
    }
}

fn client(flow: &Flow, description: CoreProviderMetadata) -> Result<Client, OidcError> {
    let methods = description.token_endpoint_auth_methods_supported();
    let takes_basic =
        methods.is_none_or(|all| all.contains(&CoreClientAuthMethod::ClientSecretBasic));
    let secret = flow
        .provider
        .client_secret
        .as_ref()
        .map(|secret| ClientSecret::new(secret.expose().to_owned()));
    Ok(CoreClient::from_provider_metadata(
        description,
        ClientId::new(flow.provider.client_id.clone()),
        secret,
    )
    .set_auth_type(if takes_basic { AuthType::BasicAuth } else { AuthType::RequestBody })
    .set_redirect_uri(RedirectUrl::new(flow.back_to.clone()).map_err(untrusted)?))
}

/// Cut short, because it can quote what the provider sent.
fn untrusted(why: impl ToString) -> OidcError {
    OidcError::Untrusted(why.to_string().chars().filter(|c| !c.is_control()).take(300).collect())
}

fn undiscovered(error: DiscoveryError<OidcError>) -> OidcError {
    match error {
        DiscoveryError::Request(cause) => cause,
        other => untrusted(other),
    }
}
