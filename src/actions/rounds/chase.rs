//! Reminders, and the deadline.

use std::collections::BTreeMap;

use super::entry;
use crate::{
    actions::{ActionResult, Tx, notify},
    rules::{
        facts::{Ask, Round},
        message_wording,
    },
    values::{RoundId, text},
};

/// Reminds silent hospitals, and at the deadline tells the coordinators who is missing.
pub(in crate::actions) fn chase(tx: &mut Tx) -> ActionResult<()> {
    let mut by_round: BTreeMap<RoundId, Vec<Ask>> = BTreeMap::new();
    for ask in tx.db.asks_to_chase(tx.now)? {
        by_round.entry(ask.round).or_default().push(ask);
    }
    for (id, asks) in by_round {
        let round: Round = tx.get("round", &id)?;
        let (mut reminded, mut missing) = (0, Vec::new());
        for before in asks {
            let in_service = tx.situation.hospital(&before.hospital).is_some();
            let ask = Ask {
                chase_at: before.next_chase(&round, tx.now).filter(|_| in_service),
                ..before.clone()
            };
            tx.db.update(&ask)?;
            if in_service && before.chase_at == Some(ask.overdue_at()) {
                missing.push(ask);
            } else if in_service {
                notify::polls::reminded(tx, &round, &ask)?;
                reminded += 1;
            }
        }
        if reminded > 0 {
            let silent = text::plural(reminded, "hospital");
            tx.record(entry(tx, &round, format!("{}: reminder due for {silent}", round.label)))?;
        }
        if !missing.is_empty() {
            let wording = message_wording::poll_missing(&tx.situation, &round, &missing);
            tx.record(entry(tx, &round, text::without_period(&wording)))?;
            notify::polls::missing(tx, &round, wording)?;
        }
    }
    Ok(())
}
