use serde::Deserialize;

use crate::values::{DutyKind, Group, Span, StatusId, Tag, ThresholdId, words};

words! {
    DutyOwner { Dispatcher = "dispatcher", Coordinator = "coordinator", Hospital = "hospital" }
}

words! {
    DutyEvent {
        Posted = "posted",
        Planned = "planned",
        Long = "long",
        Renewed = "renewed",
        Overdue = "overdue",
        Suspended = "suspended",
        Resumed = "resumed",
        Cleared = "cleared",
        Reopened = "reopened",
        Held = "held",
        Threshold = "threshold",
    }
}

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DutyRule {
    pub id: DutyKind,
    pub label: String,
    #[serde(rename = "for")]
    pub owner: DutyOwner,
    pub on: Vec<DutyEvent>,
    pub over: Option<Span>,
    pub statuses: Option<Vec<StatusId>>,
    #[serde(default)]
    pub thresholds: Vec<ThresholdId>,
    pub tag: Option<Tag>,
    pub say: Option<String>,
    pub contacts: Option<Group>,
    #[serde(default)]
    pub send: bool,
    pub(super) lapses: Option<bool>,
}

impl DutyRule {
    /// Whether a duty that this event raised is withdrawn once it is no longer true.
    pub fn lapses(&self, event: DutyEvent) -> bool {
        self.lapses.unwrap_or(self.say.is_some() || event == DutyEvent::Threshold)
    }
}

impl DutyKind {
    /// The built-in duty to reach a unit that is on its way to a hospital whose status has come into force.
    pub fn warn_unit() -> Self {
        Self::built_in("warn-unit")
    }
}

/// What a duty's wording can refer to.
#[derive(Default)]
pub struct Placeholders {
    pub hospital: String,
    pub status: String,
    pub reason: String,
    pub remaining: String,
    pub unit: String,
    pub time: String,
    pub threshold: String,
}

impl Placeholders {
    pub(super) const NAMES: [&str; 7] =
        ["hospital", "status", "reason", "remaining", "unit", "time", "threshold"];

    /// In one pass, so that braces in a hospital's name stay text.
    pub fn fill(&self, wording: &str) -> String {
        let values = [
            &self.hospital,
            &self.status,
            &self.reason,
            &self.remaining,
            &self.unit,
            &self.time,
            &self.threshold,
        ];
        let mut pieces = wording.split('{');
        let mut filled = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let (name, rest) = piece.split_once('}').unwrap_or(("", piece));
            filled.extend(
                Self::NAMES
                    .iter()
                    .position(|known| *known == name)
                    .map(|index| values[index].as_str()),
            );
            filled.push_str(rest);
        }
        filled
    }

    pub(super) fn first_unknown(wording: &str) -> Option<&str> {
        let mut names = wording
            .split('{')
            .skip(1)
            .map(|piece| piece.split_once('}').map_or("", |(name, _)| name));
        names.find(|name| !Self::NAMES.contains(name))
    }
}
