use super::Entry;
use crate::values::{EntryId, RedactionId, words};

words! {
    /// The parts of an entry that somebody may have typed.
    EntryField { Summary = "summary", ReportedBy = "reported_by" }
}

impl Entry {
    pub fn text_mut(&mut self, field: EntryField) -> Option<&mut String> {
        match field {
            EntryField::Summary => Some(&mut self.summary),
            EntryField::ReportedBy => self.reported_by.as_mut(),
        }
    }
}

/// One stretch of one entry that was replaced by [`Redaction::MARK`]. The database permits that change, and no other.
#[derive(Debug, Clone)]
pub struct Redaction {
    pub id: RedactionId,
    pub entry: EntryId,
    pub field: EntryField,
    /// These three count characters: of the text as it was, before the stretch, and in it.
    pub length_before: i64,
    pub kept: i64,
    pub removed: i64,
    /// The entry that says who did it, when and why.
    pub recorded_in: EntryId,
}

impl Redaction {
    /// The journal's trigger has the same words.
    pub const MARK: &str = "[redacted]";
}
