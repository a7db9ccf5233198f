//! The record of each file that somebody takes away.

use super::{ActionResult, Tx, repeats};
use crate::rules::facts::Topic;

const LISTED_AN_HOUR: i64 = 100;

pub fn record(tx: &mut Tx, file: &str) -> ActionResult<()> {
    // A person can change their name, but not their username.
    let who = tx.own_account().map_or_else(|_| tx.actor.name.clone(), |user| user.username);
    let kind = format!("exports by {who}");
    let entry = tx.entry(Topic::Privacy, format!("Exported {file}"));
    repeats::record(tx, &kind, LISTED_AN_HOUR, entry)
}
