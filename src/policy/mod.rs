//! A region's rules, parsed from its policy file into checked types.

mod check;
mod condition;
mod correction;
mod describe;
mod diff;
mod duty;
mod file;
mod findings;
mod incident;
mod offload;
mod parse;
mod poll;
pub mod presets;
mod problem;
mod status;
mod threshold;

use std::collections::{BTreeMap, BTreeSet};

pub use condition::{
    Answer, Answers, Condition, Need, Patient, PatientError, PatientPattern, Question, Suspension,
};
pub use correction::{Corrected, Correction};
pub use diff::differences;
pub use duty::{DutyEvent, DutyOwner, DutyRule, Placeholders};
pub use file::renamed;
pub use incident::{Allocation, Level};
pub use offload::Offload;
pub use parse::MAX_POLICY_BYTES;
pub use poll::{Field, Poll};
pub use problem::{Lines, MOST_PROBLEMS, Problem, Problems, decode, parse_toml, shortened};
pub use status::{Quorum, Rule, Scope, Severity, StartsWhen, Status, Verdict};
pub use threshold::{Measure, Threshold};

use crate::values::{Group, LevelId, PollId, Span, StatusId, Tag, ThresholdId, TimeZone, text};

#[derive(Debug, Clone, PartialEq)]
pub struct Policy {
    pub name: String,
    pub time_zone: TimeZone,
    /// The preset that it began as, if its file says so.
    pub preset: Option<presets::Revision>,
    pub source: Option<String>,
    pub notice: Option<String>,
    /// How long before a status runs out its hospital is warned.
    pub warn_before: Span,
    /// How long an incident may be quiet before the Overview asks whether it is still open.
    pub quiet_after: Span,
    /// How soon a planned status must start for a verdict to name it.
    pub look_ahead: Span,
    /// How long a transport may go without news before it is listed as never closed.
    pub forget_after: Span,
    pub offload: Offload,
    pub tags: BTreeMap<Tag, String>,
    pub thresholds: Vec<Threshold>,
    /// The region's own questions, then the built-in ones.
    pub questions: Vec<Question>,
    pub statuses: Vec<Status>,
    pub suspensions: Vec<Suspension>,
    pub needs: Vec<Need>,
    pub polls: Vec<Poll>,
    /// Lowest first.
    pub levels: Vec<Level>,
    pub allocations: Vec<Allocation>,
    pub duties: Vec<DutyRule>,
}

impl Policy {
    pub fn status(&self, id: &StatusId) -> Option<&Status> {
        self.statuses.iter().find(|status| status.id == *id)
    }

    pub fn threshold(&self, id: &ThresholdId) -> Option<&Threshold> {
        self.thresholds.iter().find(|threshold| threshold.id == *id)
    }

    /// Whether anyone may see the number that a threshold measures.
    pub fn is_public(&self, threshold: &Threshold) -> bool {
        threshold
            .poll()
            .map_or(self.offload.public, |id| self.poll(id).is_some_and(|poll| poll.public))
    }

    pub fn poll(&self, id: &PollId) -> Option<&Poll> {
        self.polls.iter().find(|poll| poll.id == *id)
    }

    /// All but the poll for ED beds, which is asked only in an incident.
    pub fn everyday_polls(&self) -> impl Iterator<Item = &Poll> {
        self.polls.iter().filter(|poll| !poll.id.is_mci())
    }

    pub fn poll_label(&self, id: &PollId) -> String {
        self.poll(id).map_or_else(|| text::label_from_id(id.as_str()), |poll| poll.label.clone())
    }

    pub fn level(&self, id: &LevelId) -> Option<&Level> {
        self.levels.iter().find(|level| level.id == *id)
    }

    /// Greater for a higher level.
    pub fn rank(&self, id: &LevelId) -> Option<usize> {
        self.levels.iter().position(|level| level.id == *id)
    }

    pub fn suggested_level(&self, victims: u32) -> Option<&Level> {
        self.levels.iter().rfind(|level| level.victims_from.is_some_and(|from| victims >= from))
    }

    /// The level's lines, after those of the levels it includes.
    pub fn checklist(&self, id: &LevelId) -> Vec<&str> {
        let chain: Vec<_> =
            std::iter::successors(self.level(id), |level| self.level(level.includes.as_ref()?))
                .collect();
        let mut seen = BTreeSet::new();
        let lines = chain.iter().rev().flat_map(|level| &level.checklist).map(String::as_str);
        lines.filter(|line| seen.insert(*line)).collect()
    }

    pub fn allocation(&self, tags: &BTreeSet<Tag>) -> Option<&Allocation> {
        self.allocations
            .iter()
            .find(|allocation| allocation.tag.as_ref().is_none_or(|tag| tags.contains(tag)))
    }

    pub fn tag_label(&self, tag: &Tag) -> String {
        self.tags.get(tag).cloned().unwrap_or_else(|| text::label_from_id(tag.as_str()))
    }

    /// Every tag that some rule depends on.
    pub fn tags_in_use(&self) -> BTreeSet<&Tag> {
        let of_statuses = self.statuses.iter().flat_map(|status| {
            let of_rules = status.rules.iter().map(|rule| &rule.tag);
            of_rules
                .chain([&status.tag])
                .chain(status.starts_when.iter().map(|trigger| &trigger.tag))
        });
        let optional = of_statuses
            .chain(self.suspensions.iter().map(|suspension| &suspension.tag))
            .chain(self.needs.iter().map(|need| &need.tag))
            .chain(self.thresholds.iter().map(|threshold| &threshold.tag))
            .chain(self.polls.iter().map(|poll| &poll.tag))
            .chain(self.allocations.iter().map(|allocation| &allocation.tag))
            .chain(self.duties.iter().map(|duty| &duty.tag));
        optional.flatten().chain(self.needs.iter().map(|need| &need.needs)).collect()
    }

    /// What is allowed, but may not do what its author expects.
    pub fn warnings(&self) -> Vec<String> {
        self.polls.iter().filter_map(Poll::warning).map(|warning| shortened(&warning)).collect()
    }

    pub fn contact_groups(&self) -> BTreeSet<&Group> {
        self.duties.iter().filter_map(|duty| duty.contacts.as_ref()).collect()
    }
}
