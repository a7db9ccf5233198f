use crate::values::{HospitalId, ReachDayId, Span, Timestamp};

/// An ED with no screen that would be heard, and nobody on shift who could be messaged.
#[derive(Debug, Clone, PartialEq)]
pub struct Unreachable {
    pub id: HospitalId,
    pub since: Timestamp,
}

impl Unreachable {
    /// After this long, the coordinator is asked to do something about it.
    pub const TOO_LONG: Span = Span::hours(1);
}

/// How much of one local day an ED was reachable. Time when no server ran is not measured.
#[derive(Debug, Clone, PartialEq)]
pub struct ReachDay {
    pub id: ReachDayId,
    pub hospital: HospitalId,
    /// The day's start.
    pub day: Timestamp,
    pub measured: Span,
    pub reachable: Span,
}
