use super::{Alert, Ask, Entry, Incident, Load, Report, Roll, Round};

/// An incident's records, each list oldest first.
pub struct AfterAction {
    pub incident: Incident,
    pub roll: Roll,
    pub alerts: Vec<Alert>,
    pub rounds: Vec<(Round, Vec<Ask>)>,
    /// Can include some of other incidents that drew on the same beds.
    pub reports: Vec<Report>,
    /// Without withdrawn ones.
    pub loads: Vec<Load>,
    pub timeline: Vec<Entry>,
}
