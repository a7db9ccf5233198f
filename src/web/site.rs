use std::sync::{Arc, atomic::AtomicUsize};

use actix_web::{HttpRequest, web};
use ipnet::IpNet;
use tokio::sync::Semaphore;

use super::{cache::Cached, forms::Hashing, oidc::Oidc};
use crate::{
    actions::{ActionResult, App, reach},
    live::{Live, Usage, neighbors::NeighborReader},
    outbox::{Outbox, Services},
    store::{Db, StoreError, Stored},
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
    pub(super) max_anonymous_streams: usize,
    pub(super) anonymous_streams: AtomicUsize,
    pub(super) board_page: Cached,
    pub(super) board_json: Cached,
    pub(super) have_xml: Cached,
    pub(super) hashing: Hashing,
    long_reads: Arc<Semaphore>,
    pub(super) incident_reads: Arc<Semaphore>,
}

impl Site {
    pub fn new(app: App, options: Options) -> ActionResult<Arc<Self>> {
        Ok(Arc::new(Self {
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
            board_page: Cached::default(),
            board_json: Cached::default(),
            have_xml: Cached::default(),
            hashing: Hashing::default(),
            long_reads: Arc::new(Semaphore::new(LONG_READS)),
            incident_reads: Arc::new(Semaphore::new(1)),
            app,
        }))
    }

    /// Does nothing unless it is time to.
    pub fn measure_reach(&self) -> Stored<()> {
        reach::measure(&self.app, &self.outbox.services.channels())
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
        web::block(move || work(&site))
            .await
            .map_err(|error| StoreError::Unreachable(error.to_string()))?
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
