//! The line of ambulances as it was last read, so that other writes do not pay to read it again.

use std::sync::{Arc, Mutex, PoisonError};

use crate::{
    rules::facts::{Ambulances, Facts, Region},
    store::{Db, Stored},
    values::{PolicyId, Timestamp, Version},
};

/// All that the line depends on. The last is the next time at which a transport is forgotten.
type Key = (Version, Option<PolicyId>, Option<Timestamp>);

#[derive(Default)]
pub(super) struct Remembered(Mutex<Option<(Key, Arc<Ambulances>)>>);

impl Remembered {
    pub fn ambulances(
        &self,
        db: &mut Db,
        region: &Region,
        facts: &Facts,
    ) -> Stored<Arc<Ambulances>> {
        let held = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let key = (region.ambulances_version, region.policy, facts.next_forgotten);
        let known = held().clone().filter(|(known, _)| *known == key).map(|(_, known)| known);
        let is_heard = |known: &Ambulances| {
            known.feeds.iter().map(|feed| feed.heard_at).max() == region.feed_heard_at
        };
        let ambulances = match known {
            Some(known) if is_heard(&known) => return Ok(known),
            Some(known) => Ambulances { feeds: db.feeds()?, lines: known.lines.clone() },
            None => db.ambulances(&facts.policy, region.settled_at)?,
        };
        Ok(held().insert((key, Arc::new(ambulances))).1.clone())
    }
}
