use std::collections::BTreeSet;

use crate::values::{HospitalId, MetThresholdId, StatusId, ThresholdId, Timestamp};

/// A threshold that a hospital meets now. The row goes when it is lost, and the journal keeps the history.
#[derive(Debug, Clone, PartialEq)]
pub struct MetThreshold {
    pub id: MetThresholdId,
    pub hospital: HospitalId,
    pub threshold: ThresholdId,
    pub number: i64,
    pub since: Timestamp,
    /// The statuses that it sets which have been active since then, and those withdrawn as an error.
    pub stood: BTreeSet<StatusId>,
    pub withdrawn: BTreeSet<StatusId>,
}
