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
#[derive(Default)]
pub struct Turn {
    _refresh: Option<OwnedSemaphorePermit>,
    _form: Option<watch::Receiver<()>>,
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
    /// Only a page that nobody is waiting for is ever held up.
    pub async fn take(&self, request: &HttpRequest) -> Turn {
        if !request.method().is_safe() {
            return Turn { _form: Some(self.forms.subscribe()), _refresh: None };
        }
        if !request.headers().contains_key("bayboard-refresh") {
            return Turn::default();
        }
        let asked_at = Instant::now();
        let permit = timeout_at(asked_at + LONGEST_IN_LINE, self.refreshes.clone().acquire_owned());
        let permit = permit.await.ok().and_then(Result::ok);
        drop(timeout_at(asked_at + LONGEST_BEHIND_FORMS, self.forms.closed()).await);
        Turn { _refresh: permit, _form: None }
    }
}

#[cfg(test)]
mod tests {
    use std::pin::pin;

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

            let (under_way, mut behind) = (at_once(&form).unwrap(), pin!(turns.take(&refresh)));
            assert!(behind.as_mut().now_or_never().is_none());
            drop(under_way);
            let mut drawing = vec![behind.now_or_never().unwrap()];
            drawing.extend((1..REFRESHES_AT_ONCE).map(|_| at_once(&refresh).unwrap()));
            assert_eq!(
                [&refresh, &tap, &form].map(|each| at_once(each).is_some()),
                [false, true, true]
            );
            drawing.pop();
            assert!(at_once(&refresh).is_some());
        });
    }
}
