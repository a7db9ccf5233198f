//! When to tell the streams of a change. Every event makes every screen fetch, so a burst of writes shares one.

use std::sync::{
    Mutex, PoisonError,
    atomic::{AtomicUsize, Ordering},
};

use crate::values::{Span, Timestamp};

/// Leaves time for the fetch within the second that a change may take to reach a screen.
const LONGEST_WAIT: Span = Span::millis(600);

#[derive(Default)]
pub struct Pacing {
    writes: AtomicUsize,
    waiting_since: Mutex<Option<Timestamp>>,
}

/// Counts as a write under way until it is dropped.
pub struct Writing<'a>(&'a AtomicUsize);

impl Drop for Writing<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(1, Ordering::SeqCst);
    }
}

impl Pacing {
    pub fn writing(&self) -> Writing<'_> {
        self.writes.fetch_add(1, Ordering::SeqCst);
        Writing(&self.writes)
    }

    /// News goes out once no write is under way, or it has waited long enough.
    pub fn is_time(&self, has_news: bool, now: Timestamp) -> bool {
        let mut since = self.waiting_since.lock().unwrap_or_else(PoisonError::into_inner);
        let is_time = has_news
            && (now - *since.get_or_insert(now) >= LONGEST_WAIT
                || self.writes.load(Ordering::SeqCst) == 0);
        if is_time || !has_news {
            *since = None;
        }
        is_time
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn news_waits_for_other_writes_but_not_for_long() {
        let (pacing, start) =
            (Pacing::default(), "2026-01-15T22:00:00Z".parse::<Timestamp>().unwrap());
        let is_time = |millis| pacing.is_time(true, start + Span::millis(millis));
        assert!(is_time(0) && !pacing.is_time(false, start));
        let writing = pacing.writing();
        assert_eq!([0, 599, 600, 700].map(is_time), [false, false, true, false]);
        drop(writing);
        assert!(is_time(701));
    }
}
