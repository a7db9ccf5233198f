//! At a change, every signed-in screen asks to be drawn again. They take turns, and let forms go first.

use std::{sync::Arc, time::Duration};

use actix_web::HttpRequest;
use tokio::{
    sync::{OwnedSemaphorePermit, Semaphore, watch},
    time::{Instant, timeout_at},
};

/// Few enough to leave a reader for a form, and to keep each worker's queue short.
const REFRESHES_AT_ONCE: usize = 4;
/// Leaves time to draw the page within the second that a change may take to reach it.
const LONGEST_BEHIND_FORMS: Duration = Duration::from_millis(500);
/// A page says NOT LIVE soon after this, so by then it is better to crowd the others.
const LONGEST_IN_LINE: Duration = Duration::from_secs(2);

pub struct Turns {
    refreshes: Arc<Semaphore>,
    /// Each form that is being handled holds a receiver of this, and nothing is ever sent.
    forms: watch::Sender<()>,
}

/// Held for as long as the request is being handled.
pub enum Turn {
    /// Somebody is waiting for this page.
    AtOnce,
    Form {
        _counted: watch::Receiver<()>,
    },
    Refresh {
        _permit: Option<OwnedSemaphorePermit>,
        forms: watch::Sender<()>,
        asked_at: Instant,
    },
}

impl Default for Turns {
    fn default() -> Self {
        Self {
            refreshes: Arc::new(Semaphore::new(REFRESHES_AT_ONCE)),
            forms: watch::Sender::new(()),
        }
    }
}

impl Turns {
    pub async fn take(&self, request: &HttpRequest) -> Turn {
        if !request.method().is_safe() {
            return Turn::Form { _counted: self.forms.subscribe() };
        }
        if !request.headers().contains_key("bayboard-refresh") {
            return Turn::AtOnce;
        }
        let asked_at = Instant::now();
        let permit = timeout_at(asked_at + LONGEST_IN_LINE, self.refreshes.clone().acquire_owned());
        Turn::Refresh {
            _permit: permit.await.ok().and_then(Result::ok),
            forms: self.forms.clone(),
            asked_at,
        }
    }
}

impl Turn {
    /// Called after each read of the database, since drawing the page may come next, and cannot be interrupted.
    pub async fn give_way(&self) {
        if let Self::Refresh { forms, asked_at, .. } = self {
            drop(timeout_at(*asked_at + LONGEST_BEHIND_FORMS, forms.closed()).await);
        }
    }
}

#[cfg(test)]
mod tests {
    use actix_web::test::TestRequest;
    use futures_util::FutureExt;

    use super::*;

    #[test]
    fn a_refresh_waits_for_forms_and_for_its_turn_and_a_tap_waits_for_nothing() {
        actix_web::rt::System::new().block_on(async {
            let turns = Turns::default();
            let refresh = TestRequest::get().insert_header(("bayboard-refresh", "1"));
            let [refresh, tap, form] = [refresh, TestRequest::get(), TestRequest::post()]
                .map(TestRequest::to_http_request);
            let at_once = |request| turns.take(request).now_or_never();

            let mut drawing: Vec<_> =
                (0..REFRESHES_AT_ONCE).map(|_| at_once(&refresh).unwrap()).collect();
            let goes_on = |turn: &Turn| turn.give_way().now_or_never().is_some();
            let under_way = at_once(&form).unwrap();
            assert_eq!([&drawing[0], &under_way, &Turn::AtOnce].map(goes_on), [false, true, true]);
            drop(under_way);
            assert!(goes_on(&drawing[0]));

            assert_eq!(
                [&refresh, &tap, &form].map(|each| at_once(each).is_some()),
                [false, true, true]
            );
            drawing.pop();
            assert!(at_once(&refresh).is_some());
        });
    }
}
