use super::{Alert, Ask, Entry, HospitalNames, Incident, Load, Report, Round};

/// An incident's records, each list oldest first.
pub struct AfterAction {
    pub incident: Incident,
    pub names: HospitalNames,
    pub alerts: Vec<Alert>,
    pub rounds: Vec<(Round, Vec<Ask>)>,
    /// Can include some of other incidents that drew on the same beds.
    pub reports: Vec<Report>,
    /// Without withdrawn ones.
    pub loads: Vec<Load>,
    pub timeline: Vec<Entry>,
}
