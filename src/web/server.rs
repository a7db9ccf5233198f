//! The HTTP server, and the loops that run beside it.

use std::{
    net::TcpListener,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    thread::{self, JoinHandle},
    time::Duration,
};

use actix_web::{App, HttpServer, dev::Server, middleware::DefaultHeaders, web};

use super::{Site, api, assets, operations, pages};
use crate::live::{CHECK_EVERY, PING_EVERY};

const CONTENT_SECURITY: &str = "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'self'; object-src 'none'";
const SECONDS_TO_FINISH: u64 = 10;

pub fn serve(site: Arc<Site>, listener: TcpListener) -> std::io::Result<Server> {
    let server = HttpServer::new(move || {
        let mut headers = DefaultHeaders::new()
            .add(("content-security-policy", CONTENT_SECURITY))
            .add(("x-content-type-options", "nosniff"))
            .add(("x-frame-options", "SAMEORIGIN"))
            .add(("referrer-policy", "same-origin"))
            .add(("cache-control", "no-store"));
        if site.urls.is_https() {
            headers = headers.add(("strict-transport-security", "max-age=31536000"));
        }
        let mut app = App::new().app_data(site.clone()).wrap(headers);
        // A proxy may pass the base path on, or remove it.
        if !site.urls.base().is_empty() {
            app = app.service(
                web::scope(site.urls.base())
                    .route("", web::get().to(pages::landing))
                    .configure(routes),
            );
        }
        app.configure(routes).default_service(web::to(pages::not_found))
    });
    // Without this, a closed event stream lingers until a write to it fails.
    let server =
        server.h1_allow_half_closed(false).tcp_nodelay(true).keep_alive(Duration::from_secs(30));
    Ok(server.disable_signals().shutdown_timeout(SECONDS_TO_FINISH).listen(listener)?.run())
}

fn routes(config: &mut web::ServiceConfig) {
    config
        .configure(pages::routes)
        .configure(api::routes)
        .configure(assets::routes)
        .configure(operations::routes);
}

/// The loops that keep a site live. They hold the only sleeps: tests call each step themselves.
pub struct Background {
    stopping: Arc<AtomicBool>,
    threads: Vec<JoinHandle<()>>,
}

impl Background {
    pub fn start(site: &Arc<Site>) -> Self {
        let mut background = Self { stopping: Arc::default(), threads: Vec::new() };
        background.every(CHECK_EVERY, site, |site| site.live.step());
        // Apart from the check, so that pings go on while the database hangs.
        background.every(PING_EVERY, site, |site| site.live.ping());
        // The live step reports a lost database, and these try again by themselves.
        background
            .every(Duration::from_secs(1), site, |site| drop(site.live.screens.step(&site.app)));
        background.every(Duration::from_secs(3600), site, |site| drop(site.app.sweep()));
        let (outbox, stopping) = (site.outbox.clone(), background.stopping.clone());
        background
            .threads
            .push(thread::spawn(move || outbox.run(&|| stopping.load(Ordering::Relaxed))));
        background
    }

    pub fn every(
        &mut self,
        interval: Duration,
        site: &Arc<Site>,
        mut step: impl FnMut(&Site) + Send + 'static,
    ) {
        let (site, stopping) = (site.clone(), self.stopping.clone());
        self.threads.push(thread::spawn(move || {
            loop {
                thread::park_timeout(interval);
                if stopping.load(Ordering::Relaxed) {
                    return;
                }
                step(&site);
            }
        }));
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        self.stopping.store(true, Ordering::Relaxed);
        self.threads.iter().for_each(|thread| thread.thread().unpark());
        for thread in self.threads.drain(..) {
            if thread.join().is_err() {
                tracing::error!("a background loop had failed");
            }
        }
    }
}
