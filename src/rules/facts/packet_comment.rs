use chrono::NaiveDate;

use crate::values::{HospitalId, PacketCommentId, Timestamp};

/// What a hospital wants the committee to know about its month.
#[derive(Debug, Clone, PartialEq)]
pub struct PacketComment {
    pub id: PacketCommentId,
    /// Its first day.
    pub month: NaiveDate,
    pub hospital: HospitalId,
    /// Empty once it has been taken back.
    pub text: String,
    pub written_at: Timestamp,
    pub written_by: String,
}
