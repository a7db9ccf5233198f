//! Queues for checking passwords, which is slow and takes 19 MB a time on purpose.

use tokio::sync::{Semaphore, SemaphorePermit};

use crate::{
    actions::{Acted, ActionError},
    values::Span,
};

const WAITING: usize = 64;

struct Lane {
    places: Semaphore,
    turn: Semaphore,
}

/// Browsers that have signed in before have a lane of their own, which no flood of strangers can fill.
pub struct Hashing {
    known: Lane,
    strangers: Lane,
}

impl Default for Hashing {
    fn default() -> Self {
        let lane = || Lane { places: Semaphore::new(WAITING), turn: Semaphore::new(1) };
        Self { known: lane(), strangers: lane() }
    }
}

impl Hashing {
    /// One at a time, which also keeps parallel guesses from outrunning the throttle.
    pub async fn turn(&self, is_known: bool) -> Acted<SemaphorePermit<'_>> {
        let lane = if is_known { &self.known } else { &self.strangers };
        let busy = || ActionError::Throttled(Span::seconds(3));
        let _place = lane.places.try_acquire().map_err(|_| busy())?;
        lane.turn.acquire().await.map_err(|_| busy())
    }
}
