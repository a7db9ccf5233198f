//! A coordinator's layout for the bed counts that their state asks for.

use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

use crate::{
    policy::Poll,
    values::{FieldId, PollId, StateReportId, Timestamp},
};

#[derive(Debug, Clone, PartialEq)]
pub struct StateReport {
    pub id: StateReportId,
    pub name: String,
    pub poll: PollId,
    pub layout: Vec<StateColumn>,
    pub removed_at: Option<Timestamp>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct StateColumn {
    pub heading: String,
    pub holds: Holds,
}

/// What goes in a column. It is stored as JSON, so a variant's name is part of the stored format.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Holds {
    Name,
    Id,
    Codes,
    Date,
    UsDate,
    /// For a column of the template that Bayboard knows nothing of.
    Nothing,
    Available(FieldId),
    Staffed(FieldId),
    Occupied(FieldId),
}

impl Holds {
    /// Everything that a column can hold for this poll, with its label.
    pub fn choices(poll: &Poll) -> Vec<(Self, String)> {
        let fixed = [
            (Self::Name, "Hospital’s name"),
            (Self::Id, "Hospital’s id"),
            (Self::Codes, "Hospital’s codes"),
            (Self::Date, "Date, like 2026-01-31"),
            (Self::UsDate, "Date, like 01/31/2026"),
            (Self::Nothing, "Nothing: a blank column"),
        ];
        let numbers = poll.fields.iter().flat_map(|field| {
            let id = || field.id.clone();
            let kinds = [
                (Self::Available(id()), "available"),
                (Self::Staffed(id()), "staffed"),
                (Self::Occupied(id()), "occupied"),
            ];
            let kinds = kinds.into_iter().take(if poll.id.has_baselines() { 3 } else { 1 });
            kinds.map(|(holds, word)| (holds, format!("{}: {word}", field.label)))
        });
        fixed.map(|(holds, label)| (holds, label.to_owned())).into_iter().chain(numbers).collect()
    }
}

/// As a form sends it.
impl fmt::Display for Holds {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        serde_json::json!(self).fmt(f)
    }
}

impl FromStr for Holds {
    type Err = &'static str;

    fn from_str(sent: &str) -> Result<Self, Self::Err> {
        serde_json::from_str(sent).map_err(|_| "must be one of the choices")
    }
}
