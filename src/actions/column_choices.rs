//! Remembering how a person corrected a list's columns, for the next file with those headings.

use super::{ActionError, ActionResult, Tx};
use crate::{
    rules::facts::{ColumnChoice, Corrections, Topic},
    values::Digest,
};

/// Every import reads them all.
const MOST_KEPT: usize = 100;
/// The form for transports carries its corrections, so they can be anything.
const MOST_BYTES: usize = 64 * 1024;

pub fn remember(tx: &mut Tx, (id, fields): (Digest, Corrections)) -> ActionResult<()> {
    tx.require(tx.actor.may_import_transports(), "a coordinator or an administrator")?;
    if id.0.len() + fields.iter().map(|(heading, field)| heading.len() + field.len()).sum::<usize>()
        > MOST_BYTES
    {
        return Err(ActionError::Refused(
            "Too many columns were corrected. Remove those you do not need from the file."
                .to_owned(),
        ));
    }
    let mut all: Vec<ColumnChoice> = tx.db.all()?;
    if all.iter().find(|each| each.id == id).map_or(fields.is_empty(), |each| each.fields == fields)
    {
        return Ok(());
    }
    all.retain(|each| each.id != id);
    if let Some(oldest) =
        all.iter().min_by_key(|each| each.saved_at).filter(|_| all.len() >= MOST_KEPT)
    {
        tx.db.delete::<ColumnChoice>(&oldest.id)?;
    }
    tx.db.save(&ColumnChoice { id, fields, saved_at: tx.now })?;
    tx.audit_only(tx.entry(
        Topic::Settings,
        "A correction to a list's columns was saved for the next such file",
    ))
}
