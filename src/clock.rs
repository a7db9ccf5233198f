//! The only place that reads the time.

use std::sync::{Arc, Mutex, PoisonError};

use chrono::Utc;

use crate::values::{Span, Timestamp};

/// The system's clock, unless it has been stopped: tests, scenarios and the demo's history step it.
#[derive(Clone, Default)]
pub struct Clock(Arc<Mutex<Option<Timestamp>>>);

impl Clock {
    pub fn system() -> Self {
        Self::default()
    }

    pub fn stopped_at(time: Timestamp) -> Self {
        Self(Arc::new(Mutex::new(Some(time))))
    }

    pub fn now(&self) -> Timestamp {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).unwrap_or_else(|| Utc::now().into())
    }

    /// Stops the clock that much later.
    pub fn advance(&self, by: Span) {
        self.set(Some(self.now() + by));
    }

    /// Goes back to the system's time.
    pub fn resume(&self) {
        self.set(None);
    }

    fn set(&self, time: Option<Timestamp>) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = time;
    }
}
