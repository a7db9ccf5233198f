use crate::values::{LogNoteId, Timestamp};

/// A line of the duty log, which the region's staff leave for the next shift.
#[derive(Debug, Clone, PartialEq)]
pub struct LogNote {
    pub id: LogNoteId,
    pub text: String,
    pub written_at: Timestamp,
    pub written_by: String,
}
