//! Reads the neighbors' feeds. Each instance does, so none depends on another being up.

use std::{
    io::Read,
    sync::{Mutex, PoisonError},
    thread,
    time::Duration,
};

use ureq::{Agent, Body, http::Response, unversioned::resolver::DefaultResolver};

use super::LIVE_WITHIN;
use crate::{
    actions::{
        ActionResult, App, AtField,
        neighbors::{self, Reading},
    },
    exchange::have,
    outbox::channels::{
        http,
        webhook::{AddressGuard, UrlError},
    },
    rules::{
        access::Actor,
        facts::{ListedHospital, Neighbor},
    },
    store::Stored,
    values::{PrivateUrl, Secret, Span, Timestamp},
};

const TIMEOUT: Duration = Duration::from_secs(10);
/// A vendor's feed cannot show that it is live, so crews are told of an entry that is older than this.
const LONG_UNCHANGED: Span = Span::days(1);

pub struct NeighborReader {
    guard: AddressGuard,
    agent: Agent,
    timeout: Duration,
    last_round: Mutex<Option<Timestamp>>,
}

/// What somebody typed, as it may be stored.
pub fn checked_address(
    guard: &AddressGuard,
    typed: &str,
    token: Option<&Secret>,
) -> ActionResult<PrivateUrl> {
    let url = guard.check_url(typed).at("url")?;
    let crosses_the_internet = AddressGuard::default().check_url(typed).is_ok();
    match token {
        Some(token)
            if !token.expose().bytes().all(|byte| byte.is_ascii_graphic())
                || token.expose().len() > 4096 =>
        {
            Err("must be one word of up to 4,096 plain characters").at("token")
        }
        Some(_) if url.scheme() != "https" && crosses_the_internet => {
            Err("must start with https://, or the token would travel in the clear").at("url")
        }
        _ => Ok(String::from(url).into()),
    }
}

impl NeighborReader {
    pub fn new(guard: AddressGuard) -> Self {
        let agent = guard.agent(DefaultResolver::default());
        Self { guard, agent, timeout: TIMEOUT, last_round: Mutex::default() }
    }

    pub fn with_timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// Reads every feed if it is time to, and otherwise any that is new. A slow one holds up no other.
    pub fn step(&self, app: &App) -> Stored<()> {
        let now = app.clock.now();
        let mut last = self.last_round.lock().unwrap_or_else(PoisonError::into_inner);
        let is_time = last.is_none_or(|at| (now - at).abs() >= Neighbor::READ_EVERY);
        let due = app.store.read(|db| if is_time { db.all() } else { db.untried_neighbors() })?;
        *last = if is_time { Some(now) } else { *last };
        thread::scope(|scope| {
            for neighbor in due {
                scope.spawn(move || {
                    let outcome = self.fetch(&neighbor, now);
                    let reading = Reading { neighbor: neighbor.id, url: neighbor.url, started_at: now, outcome };
                    if let Err(error) = app.write(&Actor::system(), |tx| neighbors::store(tx, &reading)) {
                        tracing::warn!(%error, "a neighbor's feed was read, but could not be stored");
                    }
                });
            }
        });
        Ok(())
    }

    fn fetch(&self, neighbor: &Neighbor, now: Timestamp) -> Result<Vec<ListedHospital>, String> {
        let refused = |error: UrlError| format!("Its address {error}");
        let url = self.guard.check_url(neighbor.url.expose()).map_err(refused)?;
        let mut request =
            self.agent.get(url.as_str()).config().timeout_global(Some(self.timeout)).build();
        if let Some(token) = &neighbor.token {
            request = request.header("authorization", format!("Bearer {}", token.expose()));
        }
        let no_answer = |error: ureq::Error| {
            UrlError::behind(&error)
                .map_or_else(|| http::no_answer("It", &error, self.timeout).to_string(), refused)
        };
        let mut response = request.call().map_err(no_answer)?;
        let (status, lag) = (response.status(), lag(&response));
        match status.as_u16() {
            200 if lag.is_some_and(|lag| lag > LIVE_WITHIN) => {
                return Err("Its own board is not live".to_owned());
            }
            200 => {}
            300..=399 => {
                return Err(format!(
                    "It answered {status}. Redirects are not followed: enter its new address"
                ));
            }
            401 | 403 => return Err(format!("It answered {status}. Ask that region for a token")),
            _ => return Err(format!("It answered {status}")),
        }
        let mut bytes = Vec::new();
        let mut body = response.body_mut().as_reader().take(have::MAX_FEED as u64 + 1);
        body.read_to_end(&mut bytes).map_err(|error| no_answer(error.into()))?;
        let mut listed = have::read(&bytes).map_err(|error| error.to_string())?;
        for hospital in &mut listed {
            hospital.unchanged_since.take_if(|at| lag.is_some() || now - *at < LONG_UNCHANGED);
        }
        Ok(listed)
    }
}

/// How long ago another Bayboard last heard from its own database.
fn lag(response: &Response<Body>) -> Option<Span> {
    let time = |name| response.headers().get(name)?.to_str().ok()?.parse::<Timestamp>().ok();
    Some(time("bayboard-now")? - time("bayboard-confirmed-at")?)
}
