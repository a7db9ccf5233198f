//! Whether changes can be saved. A full disk still lets the board be read, so reading proves nothing.

use std::sync::{
    Mutex,
    atomic::{AtomicBool, Ordering},
};

use crate::actions::App;

/// While all is well, a trial only has to touch the disk.
const SMALL_TRIAL: usize = 1;
/// More bytes than an answer writes, so that the last scrap of space does not pass for a recovery.
const LARGE_TRIAL: usize = 256 << 10;

#[derive(Default)]
pub struct Saving {
    is_failing: AtomicBool,
    trying: Mutex<()>,
}

impl Saving {
    pub fn is_failing(&self) -> bool {
        self.is_failing.load(Ordering::Relaxed)
    }

    /// Finds a full disk before somebody's answer does.
    pub fn check(&self, app: &App) {
        self.try_to_save(app, if self.is_failing() { LARGE_TRIAL } else { SMALL_TRIAL });
    }

    /// A write that failed may have been at fault itself, so a trial decides.
    pub fn doubt(&self, app: &App) {
        self.try_to_save(app, LARGE_TRIAL);
    }

    fn try_to_save(&self, app: &App, bytes: usize) {
        let Ok(_only_one) = self.trying.try_lock() else { return };
        let outcome = app.try_saving(bytes);
        match (self.is_failing.swap(outcome.is_err(), Ordering::Relaxed), outcome) {
            (false, Err(error)) => tracing::error!(%error, "nothing can be saved"),
            (true, Ok(())) => tracing::info!("changes can be saved again"),
            _ => {}
        }
    }
}
