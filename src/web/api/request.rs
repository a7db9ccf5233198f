//! Who is calling the API, and the one way that a write is taken in.

use actix_web::{
    FromRequest, HttpRequest, HttpResponse,
    dev::Payload,
    http::{Method, StatusCode},
    web::Bytes,
};
use futures_util::future::LocalBoxFuture;
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use serde_json::{Value, json};

use super::{Answer, PREFIX, Problem};
use crate::{
    actions::{ActionResult, AtField, Idempotency, Tx, sign_in::Credential},
    rules::{
        access::Actor,
        facts::{Facts, Route, TokenScope},
    },
    values::{Digest, json},
    web::{
        forms::{MAX_BODY, read_body},
        respond::NO_DATABASE,
        visit::Visit,
    },
};

/// What a feed-only token may post to.
const FEEDS: [&str; 3] = ["/ambulances", "/hospitals/{id}/reports", "/polls/{poll}/reports"];

pub fn is_in_scope(request: &HttpRequest, scope: TokenScope) -> bool {
    let is_a_feed =
        |route: String| FEEDS.iter().any(|feed| route.ends_with(&format!("{PREFIX}{feed}")));
    match scope {
        TokenScope::Full => true,
        TokenScope::ReadOnly => request.method().is_safe(),
        TokenScope::FeedOnly => {
            request.method() == Method::POST && request.match_pattern().is_some_and(is_a_feed)
        }
    }
}

impl Visit {
    pub fn token_holder(&self) -> Result<&Actor, Problem> {
        self.actor
            .as_ref()
            .filter(|actor| actor.route == Route::Api)
            .ok_or_else(|| self.unknown_caller())
    }

    /// A token that is no good is refused even where none is needed, so that its owner finds out.
    pub fn api_reader(&self) -> Result<(), Problem> {
        let bad_token = matches!(self.credential, Some(Credential::Bearer(_)))
            && self.actor.is_none()
            && !self.unchecked;
        if self.may_read_board() && !bad_token { Ok(()) } else { Err(self.unknown_caller()) }
    }

    fn unknown_caller(&self) -> Problem {
        if let Some(scope) = self.scope.filter(|_| self.actor.is_none()) {
            return Problem::new(
                StatusCode::FORBIDDEN,
                format!("This token is {scope}, so it cannot do this."),
            );
        }
        match self.credential {
            _ if self.unchecked => Problem::new(StatusCode::SERVICE_UNAVAILABLE, NO_DATABASE),
            Some(Credential::Bearer(_)) => Problem::new(
                StatusCode::UNAUTHORIZED,
                "The token is unknown, has expired or has been revoked.",
            ),
            _ => Problem::new(
                StatusCode::UNAUTHORIZED,
                "Send a token, as `Authorization: Bearer TOKEN`.",
            ),
        }
    }
}

/// The body of a request that has nothing to say.
#[derive(Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Empty {}

/// A write by a token's holder, of up to `LIMIT` bytes.
pub struct ApiRequest<const LIMIT: usize = MAX_BODY> {
    visit: Visit,
    actor: Actor,
    body: Bytes,
}

impl<const LIMIT: usize> FromRequest for ApiRequest<LIMIT> {
    type Error = Problem;
    type Future = LocalBoxFuture<'static, Result<Self, Problem>>;

    fn from_request(request: &HttpRequest, payload: &mut Payload) -> Self::Future {
        let (request, payload) = (request.clone(), payload.take());
        Box::pin(async move {
            let body = read_body(&request, payload, LIMIT)
                .await
                .map_err(|(status, why)| Problem::new(status, why))?;
            let visit = Visit::of(request).await;
            Ok(Self { actor: visit.token_holder()?.clone(), visit, body })
        })
    }
}

impl<const LIMIT: usize> ApiRequest<LIMIT> {
    pub fn is_from_a_feed(&self) -> bool {
        self.visit.scope == Some(TokenScope::FeedOnly)
    }

    pub async fn create<I, O>(
        self,
        action: impl Fn(&mut Tx, I) -> ActionResult<O> + Send + 'static,
    ) -> Answer
    where
        I: DeserializeOwned + Send + 'static,
        O: Serialize,
    {
        let mut response = self.change(action).await?;
        *response.status_mut() = StatusCode::CREATED;
        Ok(response)
    }

    pub async fn change<I, O>(
        self,
        action: impl Fn(&mut Tx, I) -> ActionResult<O> + Send + 'static,
    ) -> Answer
    where
        I: DeserializeOwned + Send + 'static,
        O: Serialize,
    {
        let (document, _) = parse::<I>(&self.body)?;
        let digest = Digest::of(format!("{} {document}", self.visit.path()).as_bytes());
        // Each run takes an input of its own.
        self.write(digest, move |tx| Ok(json!(action(tx, I::deserialize(&document).at("body")?)?)))
            .await
    }

    /// For a body that is not JSON. `read` runs before the region's lock is taken.
    pub async fn change_by_file<I: Send + 'static, O: Serialize>(
        self,
        read: impl FnOnce(&Actor, &Facts, &[u8]) -> ActionResult<I> + Send + 'static,
        action: impl Fn(&mut Tx, &I) -> ActionResult<O> + Send + 'static,
    ) -> Answer {
        let (actor, snapshot, body) =
            (self.actor.clone(), self.visit.snapshot.clone(), self.body.clone());
        let input = self.visit.site.block(move |_| read(&actor, &snapshot.facts, &body)).await?;
        let digest = Digest::of(&[self.visit.path().as_bytes(), b" ", &self.body].concat());
        self.write(digest, move |tx| Ok(json!(action(tx, &input)?))).await
    }

    async fn write(
        self,
        request: Digest,
        action: impl Fn(&mut Tx) -> ActionResult<Value> + Send + 'static,
    ) -> Answer {
        let key = self.visit.request.headers().get("idempotency-key").filter(|key| !key.is_empty());
        let once = key.map(|key| Idempotency { key: Digest::of(key.as_bytes()).0, request });
        let actor = self.actor;
        let write =
            move |site: &crate::web::Site| site.app.write_once(&actor, once.as_ref(), &action);
        Ok(HttpResponse::Ok().json(self.visit.site.change(write).await?))
    }
}

fn parse<I: DeserializeOwned>(body: &[u8]) -> Result<(Value, I), Problem> {
    let body = body.strip_prefix("\u{feff}".as_bytes()).unwrap_or(body).trim_ascii();
    let unreadable = |why: String| {
        Problem::new(StatusCode::BAD_REQUEST, format!("The body must be a JSON object: {why}."))
    };
    let document: Value = serde_json::from_slice(if body.is_empty() { b"{}" } else { body })
        .map_err(|e| unreadable(e.to_string()))?;
    if !document.is_object() {
        return Err(unreadable("this is other JSON".to_owned()));
    }
    let input =
        json::read(&document).map_err(|why| Problem::new(StatusCode::UNPROCESSABLE_ENTITY, why))?;
    Ok((document, input))
}
