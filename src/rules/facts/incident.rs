use crate::values::{
    AlertId, ChecklistItemId, Count, HospitalId, IncidentId, LevelId, Timestamp, text,
};

#[derive(Debug, Clone, PartialEq)]
pub struct Incident {
    pub id: IncidentId,
    pub name: String,
    pub level: LevelId,
    pub level_label: String,
    pub location: Option<String>,
    pub victims: Option<Count>,
    /// What hospitals should expect.
    pub description: Option<String>,
    pub drill: bool,
    /// The first of an unbroken run of incidents, which share their beds. Drills have runs of their own.
    pub episode: IncidentId,
    pub opened_at: Timestamp,
    pub opened_by: String,
    /// When somebody last did anything about it.
    pub active_at: Timestamp,
    pub closed_at: Option<Timestamp>,
}

impl Incident {
    pub fn title(&self) -> String {
        text::marked(self.drill, &self.name)
    }

    pub fn was_open_at(&self, time: Timestamp) -> bool {
        time >= self.opened_at && self.closed_at.is_none_or(|closed| time <= closed)
    }
}

/// A hospital's alarm that an incident was declared or raised.
#[derive(Debug, Clone, PartialEq)]
pub struct Alert {
    pub id: AlertId,
    pub incident: IncidentId,
    pub hospital: HospitalId,
    pub raised_at: Timestamp,
    pub acknowledged_at: Option<Timestamp>,
    pub acknowledged_by: Option<String>,
}

/// A line of the level's checklist that a hospital has ticked.
#[derive(Debug, Clone, PartialEq)]
pub struct ChecklistItem {
    pub id: ChecklistItemId,
    pub incident: IncidentId,
    pub hospital: HospitalId,
    pub line: String,
    pub ticked_at: Timestamp,
    pub ticked_by: String,
    pub unticked_at: Option<Timestamp>,
}
