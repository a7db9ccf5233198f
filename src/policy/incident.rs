use std::collections::BTreeSet;

use serde::Deserialize;

use super::PatientPattern;
use crate::values::{Category, LevelId, PollId, Tag, Triage};

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Level {
    pub id: LevelId,
    pub label: String,
    pub meaning: Option<String>,
    pub victims_from: Option<u32>,
    #[serde(default)]
    pub checklist: Vec<String>,
    pub includes: Option<LevelId>,
    #[serde(default)]
    pub polls: Vec<PollId>,
}

/// The patients that the plan assigns to a hospital before it has answered.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Allocation {
    pub tag: Option<Tag>,
    /// Alternatives, not a sum.
    #[serde(default)]
    pub options: Vec<Triage>,
    #[serde(default)]
    pub never: BTreeSet<Category>,
    #[serde(default)]
    pub first: Triage,
    #[serde(default)]
    pub patient: PatientPattern,
    pub note: Option<String>,
}

impl Allocation {
    /// What to show beside a hospital that is suggested for the incident's first patients.
    pub fn first_note(&self) -> String {
        self.note
            .clone()
            .unwrap_or_else(|| format!("The plan sends the first {} here.", self.first))
    }
}
