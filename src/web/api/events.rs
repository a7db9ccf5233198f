//! Server-sent events. They carry only a version: each screen then fetches what it may see.

use std::{
    convert::Infallible,
    sync::{Arc, atomic::Ordering},
};

use actix_web::{HttpResponse, http::StatusCode, web::Bytes};
use futures_util::{StreamExt, stream};
use tokio::sync::watch;

use super::{Answer, Problem};
use crate::{
    actions::sign_in::{self, Credential},
    live::Pulse,
    values::Version,
    web::{Site, quota::Slot, visit::Visit},
};

struct Listener {
    site: Arc<Site>,
    pulses: watch::Receiver<Arc<Pulse>>,
    version: Version,
    pings: u64,
    /// `None` for an anonymous stream, which counts against the cap.
    credential: Option<Credential>,
    slot: Option<Slot>,
}

/// Live changes.
///
/// `change`, with the version as `id`, on connecting and on each change; `ping` every 15 s. The data of both is a `Beat`.
#[utoipa::path(get, path = "/events", security((), ("token" = [])),
    responses((status = 200, description = "An endless stream", content_type = "text/event-stream")))]
pub async fn get_events(visit: Visit) -> Answer {
    visit.api_reader()?;
    let site = &visit.site;
    // Subscribed before the first beat is taken, so that no change can fall between them.
    let mut pulses = site.live.subscribe();
    let (pings, is_stopping) = {
        let pulse = pulses.borrow_and_update();
        (pulse.pings, pulse.is_last)
    };
    let beat = site.live.beat();
    let listener = Listener {
        site: site.clone(),
        pulses,
        version: beat.version,
        pings,
        credential: visit.credential.clone().filter(|_| visit.actor.is_some()),
        slot: match visit.client().filter(|_| visit.actor.is_none()) {
            Some(client) => site.streams_by_address.take(client.address),
            None => Some(Slot::default()),
        },
    };
    let is_full = listener.credential.is_none()
        && site.anonymous_streams.fetch_add(1, Ordering::Relaxed) >= site.max_anonymous_streams;
    if is_full || listener.slot.is_none() || is_stopping {
        return Err(Problem::new(
            StatusCode::TOO_MANY_REQUESTS,
            "No stream is free. Poll /board, and try again later.",
        ));
    }
    let first = stream::iter([Bytes::from(format!("retry: 1000\n{}", beat.as_change()))]);
    let rest =
        stream::unfold(
            listener,
            |mut listener| async move { Some((listener.next().await?, listener)) },
        );
    let mut response = HttpResponse::Ok();
    response.content_type("text/event-stream").insert_header(("x-accel-buffering", "no"));
    Ok(response.streaming(first.chain(rest).map(Ok::<_, Infallible>)))
}

impl Listener {
    async fn next(&mut self) -> Option<Bytes> {
        self.pulses.changed().await.ok()?;
        let pulse = self.pulses.borrow_and_update().clone();
        let is_ping = std::mem::replace(&mut self.pings, pulse.pings) != pulse.pings;
        let is_change = std::mem::replace(&mut self.version, pulse.version) != pulse.version;
        let ends = pulse.is_last
            || match self.credential.clone() {
                Some(credential) => is_ping && Box::pin(self.is_revoked(credential)).await,
                None => pulse.needs_sign_in,
            };
        (!ends).then(|| {
            Bytes::copy_from_slice(if is_change { &pulse.change } else { &pulse.ping }.as_bytes())
        })
    }

    /// With no database nobody is known to be revoked, and the pings say that nothing is confirmed.
    async fn is_revoked(&self, credential: Credential) -> bool {
        let identify = move |site: &Site| Ok(sign_in::identify(&site.app, &credential)?);
        self.site.live.is_confirmed() && matches!(self.site.block(identify).await, Ok((None, _)))
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        if self.credential.is_none() {
            self.site.anonymous_streams.fetch_sub(1, Ordering::Relaxed);
        }
    }
}
