//! The in-memory snapshot that serves the reads, and what keeps it current.

pub mod neighbors;
mod pacing;
mod presence;
mod pulse;
mod saving;
mod snapshot;
mod usage;

use std::{
    sync::{
        Arc, Mutex, PoisonError, RwLock,
        atomic::{AtomicBool, Ordering},
    },
    time::Duration,
};

use pacing::Pacing;
pub use presence::{Heartbeat, Screens};
pub use pulse::{Beat, Pulse};
use saving::Saving;
pub use snapshot::Snapshot;
use tokio::sync::watch;
pub use usage::Usage;

use crate::{
    actions::{ActionError, ActionResult, App, restored},
    rules::facts::Region,
    store::{Db, Stored},
    values::{Span, Timestamp, Version},
};

/// A page is live only if the server confirmed its version within this time.
pub const LIVE_WITHIN: Span = Span::seconds(45);
/// How often other instances' and the command line's writes are looked for.
pub const CHECK_EVERY: Duration = Duration::from_millis(100);
pub const PING_EVERY: Duration = Duration::from_secs(15);
pub const TRY_SAVING_EVERY: Duration = Duration::from_secs(15);

/// Why this instance is not healthy.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Trouble {
    /// The SQLite file was deleted or replaced.
    FileGone,
    /// The database cannot be read, or something that is due cannot be settled.
    Unconfirmed,
    /// It can be read and not written to, as when its disk is full.
    NotSaving,
}

struct Held {
    snapshot: Arc<Snapshot>,
    /// When the database last agreed with the snapshot, with nothing due left unsettled.
    confirmed_at: Timestamp,
}

pub struct Live {
    pub app: App,
    pub screens: Screens,
    held: RwLock<Held>,
    rebuilding: Mutex<()>,
    pulses: watch::Sender<Arc<Pulse>>,
    pacing: Pacing,
    failing: AtomicBool,
    saving: Saving,
}

impl Live {
    pub fn new(app: App) -> ActionResult<Self> {
        let (snapshot, now) = (Snapshot::read(&app)?, app.clock.now());
        let confirmed_at = snapshot.next_change.map_or(now, |due| due.min(now));
        let pulse =
            Pulse::new(Beat { version: snapshot.version(), now, confirmed_at }, 0, false, false);
        let live = Self {
            screens: Screens::default(),
            held: RwLock::new(Held { snapshot, confirmed_at }),
            rebuilding: Mutex::default(),
            pulses: watch::Sender::new(Arc::new(pulse)),
            pacing: Pacing::default(),
            failing: AtomicBool::new(false),
            saving: Saving::default(),
            app,
        };
        live.step();
        Ok(live)
    }

    pub fn snapshot(&self) -> Arc<Snapshot> {
        self.held.read().unwrap_or_else(PoisonError::into_inner).snapshot.clone()
    }

    /// The snapshot, with the time and when it was last confirmed.
    pub fn reading(&self) -> (Arc<Snapshot>, Beat) {
        let held = self.held.read().unwrap_or_else(PoisonError::into_inner);
        let now = self.app.clock.now();
        let beat = Beat { version: held.snapshot.version(), now, confirmed_at: held.confirmed_at };
        (held.snapshot.clone(), beat)
    }

    pub fn beat(&self) -> Beat {
        self.reading().1
    }

    /// Whether the last step reached the database and could settle what was due.
    pub fn is_confirmed(&self) -> bool {
        !self.failing.load(Ordering::Relaxed) && self.beat().is_live()
    }

    /// Sends nothing to the database, so it answers even while that hangs.
    pub fn trouble(&self) -> Option<Trouble> {
        if self.app.store.check_file().is_err() {
            Some(Trouble::FileGone)
        } else if !self.is_confirmed() {
            Some(Trouble::Unconfirmed)
        } else {
            self.saving.is_failing().then_some(Trouble::NotSaving)
        }
    }

    pub fn check_saving(&self) {
        self.saving.check(&self.app);
    }

    /// Makes sure that the snapshot is at least that new. Callers who wait together share one rebuild.
    pub fn catch_up(&self, version: Version) -> Stored<Arc<Snapshot>> {
        self.rebuild_unless(|held| held.version >= version)
    }

    /// A feed's heartbeat changes no version, but does change when the feed would be silent.
    fn catch_up_with(&self, stored: &Region) -> Stored<Arc<Snapshot>> {
        let age = |region: &Region| (region.version, region.last_heard());
        self.rebuild_unless(|held| age(held) >= age(stored))
    }

    /// Runs a write of our own and takes it into the snapshot, so that screens do not wait for the next check.
    pub fn change<T>(&self, write: impl FnOnce() -> ActionResult<T>) -> ActionResult<T> {
        let writing = self.pacing.writing();
        let outcome = write();
        if outcome.is_ok() {
            // A failure here is no reason to doubt a committed write, and the next step reports it.
            let _ = self.app.store.read(Db::region).and_then(|region| self.catch_up_with(&region));
        }
        drop(writing);
        if matches!(&outcome, Err(ActionError::Store(error)) if error.is_from_the_database()) {
            self.saving.doubt(&self.app);
        }
        self.announce();
        outcome
    }

    /// Tells the streams of a version that they have not heard of.
    fn announce(&self) {
        let announced = self.pulses.borrow().version;
        if self.pacing.is_time(self.snapshot().version() != announced, self.app.clock.now()) {
            self.send(false, false);
        }
    }

    fn rebuild_unless(&self, is_current: impl Fn(&Region) -> bool) -> Stored<Arc<Snapshot>> {
        if !is_current(&self.snapshot().region) {
            let _turn = self.rebuilding.lock().unwrap_or_else(PoisonError::into_inner);
            if !is_current(&self.snapshot().region) {
                let snapshot = Snapshot::read(&self.app)?;
                self.held.write().unwrap_or_else(PoisonError::into_inner).snapshot = snapshot;
                self.announce();
            }
        }
        Ok(self.snapshot())
    }

    /// Notices other writers, settles what is due, and confirms the snapshot. The server loops on this.
    pub fn step(&self) {
        let outcome = self.confirm();
        self.announce();
        if outcome.is_ok() && self.saving.is_failing() {
            self.check_saving();
        }
        match (self.failing.swap(outcome.is_err(), Ordering::Relaxed), outcome) {
            (false, Err(error)) => tracing::error!(%error, "the board cannot be confirmed"),
            (true, Ok(())) => {
                tracing::info!("the board is confirmed again");
                self.ping();
            }
            _ => {}
        }
    }

    fn confirm(&self) -> ActionResult<()> {
        self.app.store.check_file()?;
        let (now, before) = (self.app.clock.now(), self.snapshot().version());
        let stored = self.app.store.read(Db::region)?;
        // The database has gone backwards: its own tools restored it, or a replica that was behind took over.
        let mut snapshot = if stored.version < before {
            self.app.store.write(|db| {
                if db.region()?.version < before { restored::mark(db) } else { Ok(()) }
            })?;
            self.rebuild_unless(|held| held.version < before)?
        } else {
            self.catch_up_with(&stored)?
        };
        if let Some(due) = snapshot.next_change.filter(|&due| due <= now) {
            self.app.pass(due)?;
            snapshot = self.catch_up(Version(snapshot.version().0 + 1))?;
        }
        if snapshot.next_change.is_none_or(|due| now < due) {
            self.held.write().unwrap_or_else(PoisonError::into_inner).confirmed_at = now;
        }
        Ok(())
    }

    pub fn subscribe(&self) -> watch::Receiver<Arc<Pulse>> {
        self.pulses.subscribe()
    }

    pub fn streams(&self) -> usize {
        self.pulses.receiver_count()
    }

    pub fn ping(&self) {
        self.send(true, false);
    }

    /// Ends every stream, so that the server can stop without waiting for them.
    pub fn hang_up(&self) {
        self.send(false, true);
    }

    fn send(&self, is_ping: bool, is_last: bool) {
        self.pulses.send_modify(|pulse| {
            let (pings, is_last) = (pulse.pings + u64::from(is_ping), pulse.is_last || is_last);
            *pulse = Arc::new(Pulse::new(
                self.beat(),
                pings,
                is_last,
                self.snapshot().region.board_needs_sign_in,
            ));
        });
    }
}
