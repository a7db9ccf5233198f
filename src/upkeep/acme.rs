//! Getting a certificate from an authority such as Let's Encrypt, by its challenge over plain HTTP.
//!
//! The account and the certificate are in the database, so that restarts, other instances and a restore all have them.

use std::{
    error::Error,
    pin::Pin,
    sync::{
        PoisonError, RwLock,
        atomic::{AtomicBool, Ordering},
    },
    time::Duration,
};

use actix_web::{rt, web::Bytes};
use http_body_util::{BodyExt, Full};
use instant_acme::{
    Account, AuthorizationStatus, BodyWrapper, BytesResponse, ChallengeType, HttpClient,
    Identifier, NewAccount, NewOrder, Order, OrderStatus, RetryPolicy,
};
use rustls::pki_types::{CertificateDer, pem::PemObject};
use ureq::{
    Agent,
    http::{Request, Response},
    tls::TlsConfig,
};

use super::certificate::Certificate;
use crate::{
    actions::{ActionResult, App, chores},
    outbox::channels::http,
    rules::facts::{AcmeAccount, Chore, ChoreKind},
    store::Stored,
    values::{Digest, Email, Secret, Span},
};

pub const LETS_ENCRYPT: &str = instant_acme::LetsEncrypt::Production.url();
const TIMEOUT: Duration = Duration::from_secs(20);
const PATIENCE: RetryPolicy = RetryPolicy::new().backoff(1.5).timeout(Duration::from_secs(60));
/// How long other instances leave a renewal to this one. It outlasts both waits for the authority.
const LEASE: Span = Span::minutes(3);
const NO_SUCH_ACCOUNT: &str = "urn:ietf:params:acme:error:accountDoesNotExist";

pub struct Acme {
    host: String,
    email: Email,
    directory: String,
    client: Client,
    thumbprint: RwLock<Option<String>>,
    has_started: AtomicBool,
}

impl Acme {
    /// `trusted` is PEM, for an authority whose own address has a certificate that the system does not trust.
    pub fn new(
        host: String,
        email: Email,
        directory: String,
        trusted: Option<&[u8]>,
    ) -> Result<Self, &'static str> {
        let mut config = http::config().timeout_global(Some(TIMEOUT));
        if let Some(pem) = trusted {
            let roots = CertificateDer::pem_slice_iter(pem).flatten();
            let roots: Vec<_> =
                roots.map(|root| ureq::tls::Certificate::from_der(&root).to_owned()).collect();
            if roots.is_empty() {
                return Err("has no certificate in PEM form");
            }
            config = config.tls_config(TlsConfig::builder().root_certs(roots.into()).build());
        }
        let client = Client(config.build().into());
        Ok(Self {
            host,
            email,
            directory,
            client,
            thumbprint: RwLock::default(),
            has_started: AtomicBool::new(false),
        })
    }

    /// What the authority expects at `/.well-known/acme-challenge/TOKEN`. It helps nobody who lacks the account's key.
    pub fn answer_to(&self, token: &str) -> Option<String> {
        let is_a_token =
            token.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte));
        let thumbprint = self.thumbprint.read().unwrap_or_else(PoisonError::into_inner);
        thumbprint.as_ref().filter(|_| is_a_token).map(|thumbprint| format!("{token}.{thumbprint}"))
    }

    fn stored(&self, app: &App) -> Stored<AcmeAccount> {
        let id = Digest::of(format!("{} {}", self.directory, self.host).as_bytes());
        let found: Option<AcmeAccount> = app.store.read(|db| db.find(&id))?;
        let stored = found.unwrap_or(AcmeAccount {
            id,
            credentials: None,
            thumbprint: None,
            certificate: None,
        });
        self.thumbprint
            .write()
            .unwrap_or_else(PoisonError::into_inner)
            .clone_from(&stored.thumbprint);
        Ok(stored)
    }

    fn change_stored(
        &self,
        app: &App,
        change: impl FnOnce(AcmeAccount) -> AcmeAccount,
    ) -> Stored<()> {
        let changed = change(self.stored(app)?);
        app.store.write(|db| db.save(&changed))?;
        self.stored(app).map(drop)
    }

    pub(super) fn stored_certificate(&self, app: &App) -> Stored<Option<Secret>> {
        Ok(self.stored(app)?.certificate)
    }

    /// A certificate is due with a third of its life left, as authorities advise. Returns whether a renewal was tried.
    pub(super) fn renew_if_due(&self, app: &App, held: Option<&Certificate>) -> ActionResult<bool> {
        // Whoever has just restarted the server may have mended what was wrong.
        let (now, is_starting) = (app.clock.now(), !self.has_started.swap(true, Ordering::Relaxed));
        let is_due = |chore: &Chore| {
            // One that was only just obtained is never due. With a wrong clock it would be renewed without end.
            let wait = held.map_or(Span::minutes(1), Certificate::a_third_of_its_life);
            let is_new = chore.done_at.is_some_and(|at| (at..at + wait).contains(&now));
            held.is_none_or(|held| now >= held.expires_at - wait)
                && !is_new
                && (is_starting || !chore.is_backing_off(now))
        };
        if !chores::take(app, ChoreKind::Certificate, LEASE, is_due)? {
            return Ok(false);
        }
        let outcome = rt::Runtime::new()
            .map_err(Into::into)
            .and_then(|runtime| runtime.block_on(self.obtain(app)));
        let outcome = outcome.map(|()| format!("got a certificate for {}", self.host));
        chores::finish(
            app,
            ChoreKind::Certificate,
            outcome.map_err(|error| {
                format!("no certificate for {} came from {}: {error}", self.host, self.directory)
            }),
        )?;
        Ok(true)
    }

    async fn obtain(&self, app: &App) -> Result<(), Box<dyn Error>> {
        let hosts = [Identifier::Dns(self.host.clone())];
        let mut order = match self.account(app).await?.new_order(&NewOrder::new(&hosts)).await {
            Err(instant_acme::Error::Api(problem))
                if problem.r#type.as_deref() == Some(NO_SUCH_ACCOUNT) =>
            {
                self.change_stored(app, |stored| AcmeAccount { credentials: None, ..stored })?;
                self.account(app).await?.new_order(&NewOrder::new(&hosts)).await?
            }
            order => order?,
        };
        prove_control(&mut order).await?;
        let key = order.finalize().await?;
        let pem = format!("{}\n{key}", order.poll_certificate(&PATIENCE).await?);
        Certificate::from_pem(pem.as_bytes(), pem.as_bytes())?;
        Ok(self
            .change_stored(app, |stored| AcmeAccount { certificate: Some(pem.into()), ..stored })?)
    }

    async fn account(&self, app: &App) -> Result<Account, Box<dyn Error>> {
        let builder = Account::builder_with_http(Box::new(self.client.clone()));
        if let Some(credentials) = self.stored(app)?.credentials {
            return Ok(builder
                .from_credentials(serde_json::from_str(credentials.expose())?)
                .await?);
        }
        let contact = format!("mailto:{}", self.email);
        let new = NewAccount {
            contact: &[&contact],
            terms_of_service_agreed: true,
            only_return_existing: false,
        };
        let (account, credentials) = builder.create(&new, self.directory.clone(), None).await?;
        let (credentials, thumbprint) = (
            Some(serde_json::to_string(&credentials)?.into()),
            Some(account.key_thumbprint().to_owned()),
        );
        self.change_stored(app, |stored| AcmeAccount { credentials, thumbprint, ..stored })?;
        Ok(account)
    }
}

async fn prove_control(order: &mut Order) -> Result<(), Box<dyn Error>> {
    let mut authorizations = order.authorizations();
    while let Some(authorization) = authorizations.next().await {
        let mut authorization = authorization?;
        if authorization.status == AuthorizationStatus::Pending {
            authorization
                .challenge(ChallengeType::Http01)
                .ok_or("it offers no challenge over HTTP")?
                .set_ready()
                .await?;
        }
    }
    if matches!(order.poll_ready(&PATIENCE).await, Ok(OrderStatus::Ready)) {
        return Ok(());
    }
    // The order says only that it failed. Its challenge says why.
    let (mut authorizations, mut why) = (order.authorizations(), None);
    while let Some(authorization) = authorizations.next().await {
        why = why.or(authorization?
            .refresh()
            .await?
            .challenges
            .iter()
            .find_map(|each| each.error.as_ref()?.detail.clone()));
    }
    let why = why.unwrap_or("it did not finish its check in time".to_owned());
    Err(format!(
        "{}. The name must lead to this server, with port 80 open",
        why.trim_end_matches('.')
    )
    .into())
}

/// The HTTP client that Bayboard has anyway. It blocks, which does no harm on the renewal's own thread.
#[derive(Clone)]
struct Client(Agent);

impl HttpClient for Client {
    fn request(
        &self,
        request: Request<BodyWrapper<Bytes>>,
    ) -> Pin<Box<dyn Future<Output = Result<BytesResponse, instant_acme::Error>> + Send>> {
        let (agent, (head, body)) = (self.0.clone(), request.into_parts());
        Box::pin(async move {
            let failed =
                |error| instant_acme::Error::Other(http::no_answer("it", &error, TIMEOUT).into());
            let body =
                body.collect().await.map(|body| body.to_bytes().to_vec()).unwrap_or_default();
            let sent = if body.is_empty() {
                agent.run(Request::from_parts(head, ()))
            } else {
                agent.run(Request::from_parts(head, body))
            };
            let (head, mut body) = sent.map_err(failed)?.into_parts();
            Ok(Response::from_parts(
                head,
                Full::new(Bytes::from(body.read_to_vec().map_err(failed)?)),
            )
            .into())
        })
    }
}
