//! Whether each feed is still calling.

use crate::{
    actions::{ActionResult, AtField, Tx},
    rules::facts::{Feed, Topic},
    values::{Span, UserId},
};

const LONGEST_HEARTBEAT_SECONDS: u32 = 86_400;
/// For a feed that promises none. Otherwise a dead one would show no ambulances waiting for hours.
const ASSUMED_HEARTBEAT: Span = Span::minutes(5);
const CALLS_MISSED: i64 = 3;

/// A call with nothing else new changes no version and writes no journal entry.
pub(super) fn hear(
    tx: &mut Tx,
    id: UserId,
    seconds: Option<u32>,
    has_transfers: bool,
) -> ActionResult<()> {
    if seconds.is_some_and(|seconds| !(1..=LONGEST_HEARTBEAT_SECONDS).contains(&seconds)) {
        return Err(format!("must be from 1 to {LONGEST_HEARTBEAT_SECONDS} seconds"))
            .at("heartbeat");
    }
    let before = tx.db.find::<Feed>(&id)?;
    let heartbeat = seconds
        .map(|seconds| Span::seconds(seconds.into()))
        .or(before.as_ref().and_then(|feed| feed.heartbeat));
    let patience =
        Span::seconds(heartbeat.unwrap_or(ASSUMED_HEARTBEAT).whole_seconds() * CALLS_MISSED);
    let feed = Feed {
        id,
        name: tx.actor.name.clone(),
        heard_at: tx.now,
        heartbeat,
        silent_at: tx.now + patience,
        is_silent: false,
        reports_transfers: has_transfers
            || before.as_ref().is_some_and(|feed| feed.reports_transfers),
        retired_at: None,
    };
    let news = match before {
        None | Some(Feed { retired_at: Some(_), .. }) => Some("has begun"),
        Some(Feed { is_silent: true, .. }) => Some("is heard again"),
        Some(before) if before.reports_transfers != feed.reports_transfers => {
            Some("reports transfers of care")
        }
        Some(before) if before.name != feed.name => Some("has a new name"),
        Some(_) => None,
    };
    store(tx, &feed, news)
}

pub(in crate::actions) fn mark_silent(tx: &mut Tx) -> ActionResult<()> {
    let now = tx.now;
    if tx.region.feed_silent_at.take_if(|at| *at <= now).is_none() {
        return Ok(());
    }
    for feed in tx.db.feeds()?.into_iter().filter(|feed| !feed.is_silent && feed.silent_at <= now) {
        store(tx, &Feed { is_silent: true, ..feed }, Some("is silent"))?;
    }
    note_times(tx)
}

/// For a provider that has left. Its ambulances are no longer counted, unless it calls again.
pub fn retire(tx: &mut Tx, id: UserId) -> ActionResult<Feed> {
    tx.require_admin()?;
    let feed: Feed = tx.get("feed", &id)?;
    if feed.retired_at.is_some() {
        return Ok(feed);
    }
    let feed = Feed { retired_at: Some(tx.now), ..feed };
    store(tx, &feed, Some("is no longer counted")).map(|()| feed)
}

fn store(tx: &mut Tx, feed: &Feed, news: Option<&str>) -> ActionResult<()> {
    tx.db.save(feed)?;
    if let Some(news) = news {
        tx.record(tx.entry(Topic::Feed, format!("The ambulance feed from {} {news}", feed.name)))?;
        tx.ambulances_changed(None);
    }
    note_times(tx)
}

fn note_times(tx: &mut Tx) -> ActionResult<()> {
    let feeds = tx.db.feeds()?;
    tx.region.feed_heard_at = feeds.iter().map(|feed| feed.heard_at).max();
    tx.region.feed_silent_at =
        feeds.iter().filter(|feed| !feed.is_silent).map(|feed| feed.silent_at).min();
    Ok(())
}
