//! Queues for checking passwords, which is slow and takes 19 MB a time on purpose.

use std::sync::Arc;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use crate::{
    actions::{ActionError, ActionResult},
    values::Span,
    web::Site,
};

const WAITING: usize = 64;

struct Lane {
    places: Semaphore,
    turn: Arc<Semaphore>,
}

/// Browsers that have signed in before have a lane of their own, which no flood of strangers can fill.
pub struct Hashing {
    known: Lane,
    strangers: Lane,
}

impl Default for Hashing {
    fn default() -> Self {
        let lane = || Lane { places: Semaphore::new(WAITING), turn: Arc::new(Semaphore::new(1)) };
        Self { known: lane(), strangers: lane() }
    }
}

impl Hashing {
    /// One at a time, which also keeps parallel guesses from outrunning the throttle.
    pub async fn turn(&self, is_known: bool) -> ActionResult<OwnedSemaphorePermit> {
        let lane = if is_known { &self.known } else { &self.strangers };
        let busy = || ActionError::Throttled(Span::seconds(3));
        let _place = lane.places.try_acquire().map_err(|_| busy())?;
        lane.turn.clone().acquire_owned().await.map_err(|_| busy())
    }
}

impl Site {
    /// As [`Site::block`], in turn.
    pub(in crate::web) async fn block_hashing<T: Send + 'static>(
        self: &Arc<Self>,
        is_known: bool,
        work: impl FnOnce(&Self) -> ActionResult<T> + Send + 'static,
    ) -> ActionResult<T> {
        self.block_holding(self.hashing.turn(is_known).await?, work).await
    }
}
