use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    thread::{self, JoinHandle},
    time::Duration,
};

use super::Site;
use crate::live::{CHECK_EVERY, PING_EVERY, TRY_SAVING_EVERY};

const UPKEEP_EVERY: Duration = Duration::from_secs(2);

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
        background.every(TRY_SAVING_EVERY, site, |site| site.live.check_saving());
        // The live step reports a lost database, and these try again by themselves.
        background.every(Duration::from_secs(1), site, |site| {
            drop(site.live.screens.step(&site.app));
            drop(site.measure_reach());
        });
        // The demo reaches nothing outside, and plays its neighbor itself.
        if !site.demo {
            background
                .every(Duration::from_secs(1), site, |site| drop(site.neighbors.step(&site.app)));
        }
        background.every(Duration::from_secs(60), site, |site| drop(site.usage.store(&site.app)));
        background.every(Duration::from_secs(3600), site, |site| drop(site.app.sweep()));
        if site.upkeep.backups.is_some() {
            background.apart(site, |site| {
                site.upkeep.backups.iter().for_each(|backups| drop(backups.step(&site.app)))
            });
        }
        if site.upkeep.https.is_some() {
            background.apart(site, |site| {
                site.upkeep.https.iter().for_each(|https| drop(https.step(&site.app)))
            });
        }
        if site.upkeep.heartbeat.is_some() {
            background.apart(site, Site::beat_if_healthy);
        }
        let (outbox, stopping) = (site.outbox.clone(), background.stopping.clone());
        background
            .threads
            .push(thread::spawn(move || outbox.run(&|| stopping.load(Ordering::Relaxed))));
        background
    }

    /// Starts at once, and is not waited for when the server stops: it can take minutes, and is safe to cut short.
    fn apart(&self, site: &Arc<Site>, step: fn(&Site)) {
        let (site, stopping) = (site.clone(), self.stopping.clone());
        thread::spawn(move || {
            while !stopping.load(Ordering::Relaxed) {
                step(&site);
                thread::sleep(UPKEEP_EVERY);
            }
        });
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
