//! What a policy declares, indexed so that checking a reference does not search the whole policy.

use std::collections::{BTreeMap, BTreeSet};

use crate::{
    policy::{Policy, Question, Scope, Status},
    values::{FieldId, PollId, QuestionId, StatusId, ThresholdId},
};

pub(super) struct Known<'a> {
    pub statuses: BTreeSet<&'a StatusId>,
    pub hospital_statuses: BTreeMap<&'a StatusId, &'a Status>,
    /// What `during` can name: levels, and region or zone statuses.
    pub causes: BTreeSet<&'a str>,
    pub thresholds: BTreeSet<&'a ThresholdId>,
    /// Each with its fields.
    pub polls: BTreeMap<&'a PollId, BTreeSet<&'a FieldId>>,
    /// Each with its choices.
    pub questions: BTreeMap<&'a QuestionId, (&'a Question, BTreeSet<&'a String>)>,
}

impl<'a> Known<'a> {
    pub fn of(policy: &'a Policy) -> Self {
        let (at_hospitals, wider): (Vec<_>, Vec<_>) =
            policy.statuses.iter().partition(|status| status.scope == Scope::Hospital);
        let levels = policy.levels.iter().map(|level| level.id.as_str());
        let with_choices = |question: &'a Question| {
            (&question.id, (question, question.choices.iter().flatten().collect()))
        };
        Self {
            statuses: policy.statuses.iter().map(|status| &status.id).collect(),
            hospital_statuses: at_hospitals.into_iter().map(|each| (&each.id, each)).collect(),
            causes: levels.chain(wider.iter().map(|status| status.id.as_str())).collect(),
            thresholds: policy.thresholds.iter().map(|threshold| &threshold.id).collect(),
            polls: (policy.polls.iter())
                .map(|poll| (&poll.id, poll.fields.iter().map(|field| &field.id).collect()))
                .collect(),
            questions: policy.questions.iter().map(with_choices).collect(),
        }
    }
}
