//! Checks on every table but `[[status]]`.

use std::collections::BTreeSet;

use super::Checker;
use crate::{
    policy::{DutyEvent, DutyRule, Placeholders, Policy, Question, Verdict, poll::PollTable},
    values::{Category, DutyKind, Word, text},
};

impl Checker<'_> {
    pub(super) fn questions(&mut self, questions: &[Question]) {
        self.unique("question", questions.iter().map(|question| &question.id));
        for (index, question) in questions.iter().enumerate() {
            let table = format!("question.{index}");
            self.label(format!("{table}.label"), &question.label);
            self.not_empty(&table, "choices", question.choices.as_deref());
            self.unique(&format!("{table}.choices"), question.choices.iter().flatten());
            for choice in question.choices.iter().flatten() {
                self.label(format!("{table}.choices"), choice);
            }
            if question.is_built_in() && question.choices.is_some() {
                let message = format!(
                    "`{}` is built in, and only its label can change. Remove `choices`.",
                    question.id
                );
                self.report(format!("{table}.choices"), message);
            }
        }
    }

    pub(super) fn suspensions_and_needs(&mut self, policy: &Policy) {
        for (index, suspension) in policy.suspensions.iter().enumerate() {
            let table = format!("suspension.{index}");
            self.condition(&table, suspension.condition());
            self.not_empty(&table, "lifts", Some(&suspension.lifts));
            self.hospital_statuses(&format!("{table}.lifts"), &suspension.lifts, true);
        }
        for (index, need) in policy.needs.iter().enumerate() {
            self.condition(&format!("need.{index}"), need.condition());
            if ![Verdict::Caution, Verdict::Consult, Verdict::Unsuitable].contains(&need.verdict) {
                self.report(
                    format!("need.{index}.verdict"),
                    "A need's `verdict` is \"caution\", \"consult\" or \"unsuitable\". Write one of those.",
                );
            }
        }
    }

    pub(super) fn polls(&mut self, polls: &[PollTable]) {
        self.unique("poll", polls.iter().map(|poll| &poll.id));
        for (index, poll) in polls.iter().enumerate() {
            let table = format!("poll.{index}");
            self.longer_than_zero(&table, "window", poll.window);
            self.longer_than_zero(&table, "stale_after", poll.stale_after);
            self.longer_than_zero(&table, "refresh_every", poll.refresh_every);
            if poll.answered_by.iter().flatten().any(|role| !role.is_hospital()) {
                self.report(
                    format!("{table}.answered_by"),
                    "`answered_by` takes only \"charge-nurse\" and \"house-supervisor\". Remove the others: \
                     dispatchers and coordinators can always enter an answer.",
                );
            }
            let Some(fields) = &poll.fields else { continue };
            self.not_empty(&table, "fields", Some(fields));
            self.unique(&format!("{table}.fields"), fields.iter().map(|field| &field.id));
            let categories = Category::ALL.iter().map(|category| category.as_str());
            if poll.id.is_mci() && !fields.iter().map(|field| field.id.as_str()).eq(categories) {
                self.report(
                    format!("{table}.fields"),
                    "The fields of the `mci` poll are fixed. Remove `fields`.",
                );
            }
        }
    }

    pub(super) fn levels(&mut self, policy: &Policy, written_polls: &[PollTable]) {
        self.unique("level", policy.levels.iter().map(|level| &level.id));
        let polls = policy.polls.iter().map(|poll| &poll.id);
        // One that is declared with a key missing has been reported already.
        let polls: BTreeSet<_> = polls.chain(written_polls.iter().map(|poll| &poll.id)).collect();
        let mut earlier = BTreeSet::new();
        for (index, level) in policy.levels.iter().enumerate() {
            self.label(format!("level.{index}.label"), &level.label);
            if let Some(included) = level.includes.as_ref().filter(|id| !earlier.contains(id)) {
                self.dangling(
                    format!("level.{index}.includes"),
                    included.as_str(),
                    "an earlier level",
                    &earlier,
                );
            }
            earlier.insert(&level.id);
            for (position, id) in level.polls.iter().enumerate() {
                if !polls.contains(id) {
                    self.dangling(
                        format!("level.{index}.polls.{position}"),
                        id.as_str(),
                        "a poll",
                        &polls,
                    );
                }
            }
        }
    }

    pub(super) fn allocations(&mut self, policy: &Policy) {
        for (index, allocation) in policy.allocations.iter().enumerate() {
            self.patient(&format!("allocation.{index}"), &allocation.patient);
        }
    }

    pub(super) fn duties(&mut self, policy: &Policy) {
        self.unique("duty", policy.duties.iter().map(|duty| &duty.id));
        for (index, duty) in policy.duties.iter().enumerate() {
            let table = format!("duty.{index}");
            self.label(format!("{table}.label"), &duty.label);
            self.not_empty(&table, "on", Some(&duty.on));
            self.duty_statuses(&table, duty);
            self.duty_thresholds(&table, duty);
            if duty.id == DutyKind::warn_unit() {
                self.report(
                    format!("{table}.id"),
                    "`warn-unit` is built in. Give this duty another id.",
                );
            }
            match (duty.on.contains(&DutyEvent::Long), duty.over) {
                (true, None) => self.report(
                    format!("{table}.on"),
                    "`long` needs a duration. Add `over = \"12h\"`.",
                ),
                (false, Some(_)) => self.report(
                    format!("{table}.over"),
                    "`over` is only for `long`. Add \"long\" to `on`.",
                ),
                _ => {}
            }
            if duty.send && (duty.say.is_none() || duty.contacts.is_none()) {
                self.report(
                    format!("{table}.send"),
                    "`send` needs both `say` and `contacts`. Add what is missing.",
                );
            }
            if let Some(name) = duty.say.as_deref().and_then(Placeholders::first_unknown) {
                let name = &text::excerpt(name);
                let hint = text::suggest(name, Placeholders::NAMES);
                self.report(
                    format!("{table}.say"),
                    format!("`{{{name}}}` cannot be filled in. {hint}"),
                );
            }
        }
    }

    fn duty_statuses(&mut self, table: &str, duty: &DutyRule) {
        self.not_empty(table, "statuses", duty.statuses.as_deref());
        for (index, id) in duty.statuses.iter().flatten().enumerate() {
            let path = format!("{table}.statuses.{index}");
            if !self.known.statuses.contains(id) {
                self.dangling(path, id.as_str(), "a status", &self.known.statuses);
            }
        }
    }
}
