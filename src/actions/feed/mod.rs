//! A dispatch system's feed of transports.

mod heartbeat;
mod news;
mod row;

use std::collections::BTreeMap;

pub(super) use heartbeat::mark_silent;
pub use heartbeat::retire;
pub use row::FeedRow;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{ActionError, ActionResult, AtField, Tx, codes};
use crate::{
    rules::{
        codes::Codes,
        facts::{Transport, TripStep},
        feed::{Row, Trips},
        same_trip::SAME_ARRIVAL,
    },
    values::{Period, TransportId, UserId},
};

pub const MOST_ROWS: usize = 200;

#[derive(Debug, Default, Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
pub struct FeedCall {
    /// A promise to call at least this often, in seconds. After three times that, the feed is silent.
    #[schema(minimum = 1, maximum = 86_400)]
    pub heartbeat: Option<u32>,
    /// Each is read by itself, so that a bad one costs no other.
    #[serde(default)]
    #[schema(value_type = Vec<FeedRow>, max_items = 200)]
    pub transports: Vec<Value>,
}

#[derive(Debug, Default, Serialize, utoipa::ToSchema)]
pub struct FeedAnswer {
    /// How many rows were taken, repeats included.
    pub accepted: usize,
    pub rejected: Vec<Rejection>,
}

#[derive(Debug, Serialize, utoipa::ToSchema)]
pub struct Rejection {
    /// `null` if the row has none that is text.
    pub key: Option<String>,
    pub detail: String,
}

pub fn receive(tx: &mut Tx, call: FeedCall) -> ActionResult<FeedAnswer> {
    tx.require_region()?;
    let feed = tx
        .actor
        .account
        .ok_or_else(|| ActionError::Forbidden("A feed needs an account of its own.".to_owned()))?;
    if call.transports.len() > MOST_ROWS {
        return Err(format!("can hold at most {MOST_ROWS}. Send the rest in another call"))
            .at("transports");
    }
    let (codes, mut unknown) = (Codes::of(&tx.situation.hospitals), Vec::new());
    let rows: Vec<_> = call
        .transports
        .iter()
        .map(|value| row::read(value, &codes, &mut unknown, tx.now))
        .collect();
    let readable: Vec<_> = rows.iter().flatten().collect();
    let has_transfers = readable.iter().any(|row| row.time(TripStep::Transfer).is_some());
    heartbeat::hear(tx, feed, call.heartbeat, has_transfers)?;
    codes::note_unknown(tx, &unknown)?;

    let before = concerned(tx, feed, &readable)?;
    let next_id = tx.db.next_id::<Transport>()?;
    let mut trips = Trips {
        feed,
        feed_name: tx.actor.name.clone(),
        known: before.clone(),
        next_id,
        now: tx.now,
    };
    let mut answer = FeedAnswer::default();
    for (value, row) in call.transports.iter().zip(rows) {
        match row.and_then(|row| Ok(trips.apply(&row)?)) {
            Ok(()) => answer.accepted += 1,
            Err(detail) => answer
                .rejected
                .push(Rejection { key: value["key"].as_str().map(str::to_owned), detail }),
        }
    }
    news::store(tx, &before, trips.known).map(|()| answer)
}

/// Every transport that these rows could touch, in a few queries however many rows there are.
fn concerned(
    tx: &mut Tx,
    feed: UserId,
    rows: &[&Row],
) -> ActionResult<BTreeMap<TransportId, Transport>> {
    let keyed = tx.db.transports_keyed(feed, rows.iter().map(|row| row.key.clone()).collect())?;
    let by_key: BTreeMap<_, _> = keyed.iter().map(|each| (each.feed_key.as_ref(), each)).collect();
    let with_known = rows.iter().map(|row| (row, by_key.get(&Some(&row.key)).copied()));
    let news: Vec<_> =
        with_known.filter(|(row, known)| !known.is_some_and(|known| row.repeats(known))).collect();
    let mut others = Vec::new();
    if !news.is_empty() {
        let units: Vec<_> = news
            .iter()
            .filter_map(|(row, known)| row.unit.as_deref().or(known.map(Transport::name)))
            .collect();
        let earliest = news.iter().flat_map(|(row, _)| row.times.first()).map(|time| time.at).min();
        others = tx.db.transports_of_units(&units, earliest.unwrap_or(tx.now))?;
        others.extend(tx.db.entered_transports(tx.now - tx.situation.policy.forget_after)?);
    }
    let new_arrivals = || {
        news.iter()
            .filter(|(_, known)| known.is_none())
            .filter_map(|(row, _)| row.time(TripStep::Arrival))
    };
    if let Some((first, last)) = new_arrivals().min().zip(new_arrivals().max()) {
        let near = Period { start: first - SAME_ARRIVAL, end: (last + SAME_ARRIVAL).just_after() };
        others.extend(
            tx.db.transports_arrived_in(near)?.into_iter().filter(|each| each.feed.is_none()),
        );
    }
    let real = keyed.iter().cloned().chain(others).filter(|transport| !transport.drill);
    Ok(real.map(|transport| (transport.id, transport)).collect())
}
