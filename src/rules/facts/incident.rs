use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::Hospital;
use crate::values::{
    AlertId, ChecklistItemId, Count, HospitalId, IncidentId, LevelId, Position, Timestamp, Triage,
    text,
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
    /// Of the scene.
    pub position: Option<Position>,
    /// Whether it alerts every one of the region's own hospitals.
    pub alerts_all: bool,
    /// Those that it alerts by name.
    pub called_on: BTreeSet<HospitalId>,
    pub to_place: Option<ToPlace>,
    pub drill: bool,
    /// The first of an unbroken run of incidents, which share their beds. Drills have runs of their own.
    pub episode: IncidentId,
    pub opened_at: Timestamp,
    pub opened_by: String,
    /// When somebody last did anything about it.
    pub active_at: Timestamp,
    pub closed_at: Option<Timestamp>,
}

/// What the coordinator has said about the scene. Both numbers include the patients who had been sent by then,
/// so that every later Send comes off them, and every Undo goes back on.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct ToPlace {
    pub in_all: Triage,
    /// The hospitals whose share the coordinator has set by hand.
    pub by_hand: BTreeMap<HospitalId, Triage>,
}

impl Incident {
    pub fn alerts(&self, hospital: &Hospital) -> bool {
        self.alerts_all && hospital.is_own() || self.called_on.contains(&hospital.id)
    }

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
    /// When it was raised.
    pub was_closed: bool,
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
