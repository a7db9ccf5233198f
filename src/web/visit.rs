//! Who is asking, and the snapshot that answers them.

use std::{cell::OnceCell, convert::Infallible, fmt::Display, sync::Arc};

use actix_web::{FromRequest, HttpMessage, HttpRequest, dev::Payload, http::header};
use futures_util::future::LocalBoxFuture;

use super::{
    Site, api,
    cookies::{CookieName, Enrollment},
    forms::FormData,
    turns::Turn,
};
use crate::{
    actions::{
        ActionResult,
        sign_in::{self, Admitted, Credential, Holder},
    },
    live::{Beat, Snapshot},
    policy::Policy,
    rules::{
        access::Actor,
        facts::{Audience, Facts, TokenScope},
    },
    urls::{address_of, without_tracking},
    values::{Role, Secret, Timestamp},
};

pub struct Visit {
    pub request: HttpRequest,
    pub site: Arc<Site>,
    pub snapshot: Arc<Snapshot>,
    pub now: Timestamp,
    pub confirmed_at: Timestamp,
    pub credential: Option<Credential>,
    pub actor: Option<Actor>,
    /// The shared computer that this browser is, whether or not a person is signed in on it.
    pub computer: Option<Actor>,
    /// There was a credential, and no database to check it against.
    pub unchecked: bool,
    /// Of a good credential. If that leaves the request out, there is no actor.
    pub scope: Option<TokenScope>,
    staff_facts: OnceCell<Arc<Facts>>,
    nonce: OnceCell<String>,
    pub turn: Turn,
}

impl FromRequest for Visit {
    type Error = Infallible;
    type Future = LocalBoxFuture<'static, Result<Self, Infallible>>;

    fn from_request(request: &HttpRequest, _: &mut Payload) -> Self::Future {
        let request = request.clone();
        Box::pin(async { Ok(Self::of(request).await) })
    }
}

/// A token, or else the cookies: a person's before the shared computer's that they are using.
fn credentials(request: &HttpRequest) -> Vec<Credential> {
    let header = request
        .headers()
        .get(header::AUTHORIZATION)
        .and_then(|value| value.to_str().ok()?.split_once(' '));
    if let Some((_, token)) = header.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer")) {
        return vec![Credential::Bearer(token.trim().into())];
    }
    let mut tokens: Vec<_> = [CookieName::SignIn, CookieName::Computer]
        .into_iter()
        .filter_map(|jar| jar.read(request))
        .collect();
    tokens.dedup();
    tokens.into_iter().map(|token| Credential::Cookie(token.into())).collect()
}

/// Those that are still good, each with its holder.
fn identify(site: &Site, credentials: Vec<Credential>) -> ActionResult<Vec<(Credential, Holder)>> {
    let mut good = Vec::new();
    for credential in credentials {
        let (holder, version) = sign_in::identify(&site.app, &credential)?;
        site.live.catch_up(version)?;
        good.extend(holder.map(|holder| (credential, holder)));
    }
    Ok(good)
}

impl Visit {
    /// With no credential, this never touches the database.
    pub async fn of(request: HttpRequest) -> Self {
        let (site, credentials) = (Site::of(&request).clone(), credentials(&request));
        let offered = credentials.first().cloned();
        let (turn, identified) = match offered {
            None => (Turn::AtOnce, Ok(Vec::new())),
            Some(_) => (
                site.turns.take(&request).await,
                site.block(|site| identify(site, credentials)).await,
            ),
        };
        turn.give_way().await;
        let (unchecked, good) = (identified.is_err(), identified.unwrap_or_default());
        let tokens: Vec<_> =
            good.iter().map(|(credential, _)| credential.token().digest()).collect();
        let scope = good.first().map(|(_, holder)| holder.scope);
        let good = good.into_iter().filter(|(_, holder)| api::is_in_scope(&request, holder.scope));
        let good: Vec<_> = good.map(|(credential, holder)| (credential, holder.actor)).collect();
        let computer = good.iter().rfind(|(_, actor)| actor.station.is_some()).cloned();
        if let Some((Credential::Cookie(token), _)) = &computer {
            request.extensions_mut().insert(Enrollment(token.clone()));
        }
        let (credential, actor) = good.into_iter().next().unzip();
        let (snapshot, Beat { now, confirmed_at, .. }) = site.live.reading();
        let mut visit = Self {
            now,
            request,
            site,
            snapshot,
            confirmed_at,
            credential: credential.or(offered),
            actor,
            computer: computer.map(|(_, actor)| actor),
            unchecked,
            scope,
            staff_facts: OnceCell::new(),
            nonce: OnceCell::new(),
            turn,
        };
        if let Some(client) = tokens.first().and_then(|_| visit.client()) {
            tokens
                .into_iter()
                .for_each(|token| visit.site.usage.note(token, visit.now, client.address));
            visit.actor.iter_mut().for_each(|actor| actor.client = Some(client.clone()));
        }
        visit
    }

    /// From here on, this request is from somebody who has signed in.
    pub fn admit(&mut self, admitted: &Admitted) {
        self.credential = Some(Credential::Cookie(admitted.token.clone()));
        self.actor = Some(Actor { client: self.client(), ..admitted.actor.clone() });
    }

    /// The same request at the same moment, from somebody who has not signed in.
    pub fn as_stranger(&self) -> Self {
        Self {
            request: self.request.clone(),
            site: self.site.clone(),
            snapshot: self.snapshot.clone(),
            now: self.now,
            confirmed_at: self.confirmed_at,
            credential: None,
            actor: None,
            computer: None,
            unchecked: false,
            scope: None,
            staff_facts: OnceCell::new(),
            nonce: OnceCell::new(),
            turn: Turn::AtOnce,
        }
    }

    /// The facts that this reader may know. Pages and the API read no others.
    pub fn facts(&self) -> &Facts {
        let public = self.snapshot.public.facts();
        let Some(actor) = &self.actor else { return public };
        if actor.sees_the_region() {
            return &self.snapshot.facts;
        }
        let facts = self
            .staff_facts
            .get_or_init(|| self.snapshot.for_staff_of(actor.own_hospitals().cloned().collect()));
        match &facts.audience {
            Audience::Staff(hospitals) if hospitals.iter().eq(actor.own_hospitals()) => facts,
            // This request has signed somebody else in since those were chosen.
            _ => public,
        }
    }

    pub fn policy(&self) -> &Policy {
        &self.snapshot.facts.policy
    }

    /// The one gate for reading the board, as a page, as JSON or as events.
    pub fn may_read_board(&self) -> bool {
        self.actor.is_some() || !self.snapshot.region.board_needs_sign_in
    }

    /// False for anyone who is not signed in.
    pub fn is_one_who(&self, test: impl FnOnce(&Actor) -> bool) -> bool {
        self.actor.as_ref().is_some_and(test)
    }

    pub fn is(&self, role: Role) -> bool {
        self.is_one_who(|actor| actor.is(role))
    }

    pub fn runs_the_region(&self) -> bool {
        self.is_one_who(Actor::runs_the_region)
    }

    pub fn is_station(&self) -> bool {
        self.is_one_who(|actor| actor.station.is_some())
    }

    /// At one that is still in service.
    pub fn works_at_a_hospital(&self) -> bool {
        self.is_one_who(|actor| actor.own_hospitals().any(|id| self.facts().hospital(id).is_some()))
    }

    pub fn beat(&self) -> Beat {
        Beat { version: self.snapshot.version(), now: self.now, confirmed_at: self.confirmed_at }
    }

    pub fn url(&self, path: impl Display) -> String {
        self.site.urls.to(path)
    }

    /// This request's path, without the base.
    pub fn path(&self) -> &str {
        self.site.urls.within(self.request.path())
    }

    pub fn path_and_query(&self) -> String {
        address_of(self.path(), self.request.query_string())
    }

    pub fn query(&self) -> FormData {
        FormData::parse(
            itertools::join(without_tracking(self.request.query_string()), "&").as_bytes(),
        )
    }

    /// New for each page, so that a form sent twice from it is known to be the same.
    pub fn nonce(&self) -> &str {
        self.nonce.get_or_init(|| Secret::random().expose().chars().take(24).collect())
    }

    pub fn cookie_token(&self) -> Option<&Secret> {
        if let Some(Credential::Cookie(token)) = &self.credential { Some(token) } else { None }
    }

    /// Whether this is the page's own script, which updates the page in place.
    pub fn is_from_script(&self) -> bool {
        self.request.headers().contains_key("bayboard-script")
    }
}
