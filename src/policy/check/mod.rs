//! What the types cannot say: ids that must exist, and combinations that are ruled out.

mod statuses;
mod tables;

use std::{collections::BTreeSet, fmt::Display};

use toml::de::{DeTable, DeValue};

use super::{
    Condition, PatientPattern, Policy, Problem, Problems, Scope, condition::unknown_question,
    file::PolicyFile, problem::line_at,
};
use crate::values::{Span, StatusId, text};

/// Collects problems by their path in the file, such as `status.2.cancels`.
#[derive(Default)]
pub(super) struct Checker {
    found: Vec<(String, String)>,
}

impl Checker {
    pub fn report(&mut self, path: impl Into<String>, message: impl Into<String>) {
        self.found.push((path.into(), message.into()));
    }

    pub fn check(&mut self, written: &PolicyFile, policy: &Policy) {
        if written.format != 1 {
            self.report(
                "format",
                "This release reads only `format = 1`. Write that, or upgrade Bayboard.",
            );
        }
        self.label("name", &policy.name);
        self.longer_than_zero("offload", "forget_after", Some(policy.forget_after));
        self.questions(&written.question);
        self.statuses(policy);
        self.suspensions_and_needs(policy);
        self.polls(&written.poll);
        self.levels(policy, &written.poll);
        self.allocations(policy);
        self.duties(policy);
    }

    pub fn finish(self, file: &str, source: &str) -> Result<(), Problems> {
        if self.found.is_empty() {
            return Ok(());
        }
        let document = DeValue::Table(DeTable::parse_recoverable(source).0.into_inner());
        let locate = |(path, message): (String, String)| Problem {
            line: line_of(&document, source, &path),
            message,
        };
        let mut found: Vec<_> = self.found.into_iter().take(100).map(locate).collect();
        found.sort_by_key(|problem| problem.line);
        Err(Problems { file: file.to_owned(), found })
    }

    fn unique<T: Ord + Display>(&mut self, table: &str, ids: impl IntoIterator<Item = T>) {
        let mut seen = BTreeSet::new();
        for (index, id) in ids.into_iter().enumerate() {
            let message = format!("`{id}` is used twice. Rename or remove one of them.");
            if !seen.insert(id) {
                self.report(format!("{table}.{index}.id"), message);
            }
        }
    }

    fn label(&mut self, path: impl Into<String>, label: &str) {
        match text::name(label) {
            Ok(Some(_)) => {}
            Ok(None) => self.report(path, "This is blank. Write the words that people should see."),
            Err(error) => self.report(path, format!("This text {error}.")),
        }
    }

    fn longer_than_zero(&mut self, table: &str, key: &str, span: Option<Span>) {
        if span == Some(Span::ZERO) {
            self.report(
                format!("{table}.{key}"),
                format!("`{key}` must be longer than 0s. Lengthen it or remove it."),
            );
        }
    }

    fn not_empty<T>(&mut self, table: &str, key: &str, list: Option<&[T]>) {
        if list.is_some_and(<[T]>::is_empty) {
            self.report(
                format!("{table}.{key}"),
                format!("`{key}` is an empty list. Put at least one item in it."),
            );
        }
    }

    fn dangling<T: ToString>(
        &mut self,
        path: String,
        id: &str,
        kind: &str,
        known: impl IntoIterator<Item = T>,
    ) {
        self.report(
            path,
            format!("`{id}` is not {kind} in this policy. {}", text::suggest(id, known)),
        );
    }

    fn condition(&mut self, table: &str, condition: Condition, policy: &Policy) {
        self.patient(table, condition.patient, policy);
        self.during(table, "during", condition.during, policy);
    }

    fn patient(&mut self, table: &str, pattern: &PatientPattern, policy: &Policy) {
        for (id, accepted) in pattern {
            let checked = match policy.questions.iter().find(|question| question.id == *id) {
                None => Err(unknown_question(policy, id.as_str())),
                Some(_) if accepted.answers().is_empty() => {
                    Err("needs at least one answer in its list.".to_owned())
                }
                Some(question) => {
                    accepted.answers().iter().try_for_each(|answer| question.check(answer))
                }
            };
            if let Err(problem) = checked {
                self.report(format!("{table}.patient.{id}"), format!("`{id}` {problem}"));
            }
        }
    }

    fn during(&mut self, table: &str, key: &str, ids: Option<&[String]>, policy: &Policy) {
        self.not_empty(table, key, ids);
        let wider = policy.statuses.iter().filter(|status| status.scope != Scope::Hospital);
        let levels = policy.levels.iter().map(|level| level.id.as_str());
        let known: Vec<_> = levels.chain(wider.map(|status| status.id.as_str())).collect();
        for (index, id) in ids.unwrap_or_default().iter().enumerate() {
            if !known.contains(&id.as_str()) {
                self.dangling(
                    format!("{table}.{key}.{index}"),
                    id,
                    "a level, or a region or zone status,",
                    &known,
                );
            }
        }
    }

    /// `ends_them` is for lists that lift or cancel, which nothing may do to a closure.
    fn hospital_statuses(
        &mut self,
        path: &str,
        ids: &[StatusId],
        ends_them: bool,
        policy: &Policy,
    ) {
        let known = || policy.statuses.iter().filter(|status| status.scope == Scope::Hospital);
        for (index, id) in ids.iter().enumerate() {
            let path = format!("{path}.{index}");
            match known().find(|status| status.id == *id) {
                None => self.dangling(path, id.as_str(), "a hospital status", known().map(|status| &status.id)),
                Some(status) if ends_them && status.is_closure() => self.report(
                    path,
                    format!("`{id}` is a closed status, which only a person can end. Remove it from this list."),
                ),
                Some(_) => {}
            }
        }
    }
}

/// The line of the deepest part of the path that the file has.
fn line_of(document: &DeValue, source: &str, path: &str) -> usize {
    let (mut value, mut offset) = (document, 0);
    for step in path.split('.') {
        let next = value.get(step).or_else(|| value.get(step.parse::<usize>().ok()?));
        let Some(next) = next else { break };
        (value, offset) = (next.get_ref(), next.span().start);
    }
    line_at(source, offset)
}
