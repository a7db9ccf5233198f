use super::{
    Alert, Ask, Conversation, Entry, HospitalNames, Incident, Load, Posting, Report, Round,
};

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
    /// Those of the other incidents that drew on the same beds.
    pub other_loads: Vec<Load>,
    /// Of hospitals, at any time while it was open.
    pub closures: Vec<Posting>,
    pub conversations: Vec<Conversation>,
    pub timeline: Vec<Entry>,
}
