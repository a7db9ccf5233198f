//! Notes for the next shift.

use super::{ActionResult, Tx, input::required_note};
use crate::rules::facts::{LogNote, Topic};

pub fn add(tx: &mut Tx, text: &str) -> ActionResult<LogNote> {
    tx.require_region()?;
    let note = LogNote {
        id: tx.db.next_id::<LogNote>()?,
        text: required_note("text", text)?,
        written_at: tx.now,
        written_by: tx.actor.name.clone(),
    };
    tx.db.insert(&note)?;
    tx.audit_only(tx.entry(Topic::Duty, format!("Duty log: {}", note.text)))?;
    Ok(note)
}
