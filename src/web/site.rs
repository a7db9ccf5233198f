use std::sync::{Arc, atomic::AtomicUsize};

use actix_web::{HttpRequest, web};
use ipnet::IpNet;
use tokio::sync::Semaphore;

use super::{cache::Cache, forms::Hashing, oidc::Oidc, quota::Quota, turns::Turns};
use crate::{
    actions::{ActionResult, App, reach},
    live::{Live, Usage, neighbors::NeighborReader},
    outbox::{Outbox, Services},
    store::{Db, StoreError, Stored},
    upkeep::Upkeep,
    urls::Urls,
};

/// Few enough to leave most of the database's readers to the board and the forms.
const LONG_READS: usize = 2;

pub struct Options {
    pub urls: Urls,
    pub services: Services,
    /// Marks every page, and offers sign-in without a password.
    pub demo: bool,
    /// Whose `X-Forwarded-For` is believed.
    pub trusted_proxies: Vec<IpNet>,
    pub max_anonymous_streams: usize,
    /// Only with HTTPS of its own. Behind a proxy, every connection comes from that.
    pub connections_per_address: usize,
    pub upkeep: Upkeep,
}

impl Options {
    /// For a server that sends nothing, and has no proxy and no upkeep.
    pub fn bare(urls: Urls, max_anonymous_streams: usize) -> Self {
        Self {
            urls,
            services: Services::none(),
            demo: false,
            trusted_proxies: Vec::new(),
            max_anonymous_streams,
            connections_per_address: usize::MAX,
            upkeep: Upkeep::default(),
        }
    }
}

/// What every request shares.
pub struct Site {
    pub app: App,
    pub live: Arc<Live>,
    pub outbox: Arc<Outbox>,
    pub neighbors: NeighborReader,
    pub urls: Urls,
    pub(super) demo: bool,
    pub(super) trusted_proxies: Vec<IpNet>,
    pub(super) oidc: Oidc,
    pub usage: Usage,
    pub upkeep: Upkeep,
    pub(super) connections: Arc<Quota>,
    /// One HTTP/2 connection can carry many.
    pub(super) streams_by_address: Arc<Quota>,
    pub(super) max_anonymous_streams: usize,
    pub(super) anonymous_streams: AtomicUsize,
    pub(super) cache: Cache,
    pub(super) hashing: Hashing,
    long_reads: Arc<Semaphore>,
    pub(super) turns: Turns,
    pub(super) incident_reads: Arc<Semaphore>,
}

impl Site {
    pub fn new(app: App, options: Options) -> ActionResult<Arc<Self>> {
        options.upkeep.https.iter().try_for_each(|https| https.reload(&app))?;
        let per_address = options.upkeep.https.as_ref().map(|_| options.connections_per_address);
        Ok(Arc::new(Self {
            connections: Quota::new(per_address),
            streams_by_address: Quota::new(per_address),
            upkeep: options.upkeep,
            live: Arc::new(Live::new(app.clone())?),
            neighbors: NeighborReader::new(options.services.guard.clone()),
            oidc: Oidc::new(&options.services.guard, app.clock.clone()),
            usage: Usage::default(),
            outbox: Arc::new(Outbox::new(app.clone(), options.urls.clone(), options.services)),
            urls: options.urls,
            demo: options.demo,
            trusted_proxies: options.trusted_proxies,
            max_anonymous_streams: options.max_anonymous_streams,
            anonymous_streams: AtomicUsize::new(0),
            cache: Cache::default(),
            hashing: Hashing::default(),
            long_reads: Arc::new(Semaphore::new(LONG_READS)),
            turns: Turns::default(),
            incident_reads: Arc::new(Semaphore::new(1)),
            app,
        }))
    }

    /// Does nothing unless it is time to.
    pub fn measure_reach(&self) -> Stored<()> {
        reach::measure(&self.app, &self.outbox.services.channels())
    }

    /// Calls the monitor if it is time to, unless crews could not use the board.
    pub fn beat_if_healthy(&self) {
        let now = self.app.clock.now();
        let is_reachable = self
            .upkeep
            .https
            .iter()
            .all(|https| https.certificate().is_some_and(|held| now < held.expires_at));
        let is_set_up = self.live.snapshot().region.policy.is_some();
        let is_healthy = is_reachable && is_set_up && self.live.trouble().is_none();
        if let Some(heartbeat) = self.upkeep.heartbeat.as_ref().filter(|_| is_healthy) {
            heartbeat.step(now);
        }
    }

    pub(super) fn of(request: &HttpRequest) -> &Arc<Self> {
        request.app_data().expect("the server gives every request its site")
    }

    /// Runs what blocks, such as any use of the database, off the async workers.
    pub(super) async fn block<T: Send + 'static>(
        self: &Arc<Self>,
        work: impl FnOnce(&Self) -> ActionResult<T> + Send + 'static,
    ) -> ActionResult<T> {
        let site = self.clone();
        // Boxed, or tokio's task would be compiled again for each of some hundreds of callers.
        let work: Box<dyn FnOnce() -> ActionResult<T> + Send> = Box::new(move || work(&site));
        web::block(work).await.map_err(|error| StoreError::Unreachable(error.to_string()))?
    }

    pub(super) async fn read<T: Send + 'static>(
        self: &Arc<Self>,
        query: impl FnOnce(&mut Db) -> ActionResult<T> + Send + 'static,
    ) -> ActionResult<T> {
        self.block(|site| site.app.store.read(query)).await
    }

    /// As [`Site::block`], for reports, searches and uploads, which take turns so that a flood of them starves nothing else.
    pub(super) async fn block_in_turn<T: Send + 'static>(
        self: &Arc<Self>,
        work: impl FnOnce(&Self) -> ActionResult<T> + Send + 'static,
    ) -> ActionResult<T> {
        self.block_holding(self.long_reads.clone().acquire_owned().await, work).await
    }

    /// The work holds the turn, because it goes on even if the client hangs up.
    pub(super) async fn block_holding<T: Send + 'static>(
        self: &Arc<Self>,
        turn: impl Send + 'static,
        work: impl FnOnce(&Self) -> ActionResult<T> + Send + 'static,
    ) -> ActionResult<T> {
        self.block(move |site| {
            let _turn = turn;
            work(site)
        })
        .await
    }

    /// As [`Site::block`], for a write: the snapshot has it before anyone is told that it is done.
    pub(super) async fn change<T: Send + 'static>(
        self: &Arc<Self>,
        work: impl FnOnce(&Self) -> ActionResult<T> + Send + 'static,
    ) -> ActionResult<T> {
        self.block(|site| site.live.change(|| work(site))).await
    }
}
