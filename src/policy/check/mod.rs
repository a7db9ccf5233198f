//! What the types cannot say: ids that must exist, and combinations that are ruled out.

mod known;
mod numbers;
mod statuses;
mod tables;

use std::{collections::BTreeSet, fmt::Display};

use known::Known;

use super::{Answer, Condition, PatientPattern, Policy, file::PolicyFile, findings::Findings};
use crate::values::{Span, StatusId, text};

/// How many ids are compared with a wrong one to find what was meant. Real policies have a few dozen.
const MOST_COMPARED: usize = 200;

pub(super) fn all(written: &PolicyFile, policy: &Policy, findings: &mut Findings) {
    let mut checker = Checker { known: &Known::of(policy), findings };
    if written.format != 1 {
        checker.report(
            "format",
            "This release reads only `format = 1`. Write that, or upgrade Bayboard.",
        );
    }
    checker.label("name", &policy.name);
    checker.longer_than_zero("offload", "forget_after", Some(policy.forget_after));
    checker.offload(&policy.offload);
    checker.thresholds(policy);
    checker.questions(&written.question);
    checker.statuses(policy);
    checker.suspensions_and_needs(policy);
    checker.polls(&written.poll);
    checker.levels(policy, &written.poll);
    checker.allocations(policy);
    checker.duties(policy);
}

struct Checker<'a> {
    known: &'a Known<'a>,
    findings: &'a mut Findings,
}

impl Checker<'_> {
    fn report(&mut self, path: impl Into<String>, message: impl Into<String>) {
        self.findings.report(path, message);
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
        self.findings.report_with(path, || {
            let id = text::excerpt(id);
            let hint = text::suggest(&id, known.into_iter().take(MOST_COMPARED));
            format!("`{id}` is not {kind} in this policy. {hint}")
        });
    }

    fn condition(&mut self, table: &str, condition: Condition) {
        self.patient(table, condition.patient);
        self.during(table, "during", condition.during);
    }

    fn patient(&mut self, table: &str, pattern: &PatientPattern) {
        let known = &self.known.questions;
        for (id, accepted) in pattern {
            let path = format!("{table}.patient.{id}");
            let Some((question, choices)) = known.get(id) else {
                self.dangling(path, id.as_str(), "a question", known.keys());
                continue;
            };
            let fits = |answer: &Answer| match answer {
                Answer::Checkbox(_) => question.choices.is_none(),
                Answer::Choice(choice) => choices.contains(choice),
            };
            if accepted.answers().is_empty() {
                self.report(path, format!("`{id}` needs at least one answer in its list."));
            } else if !accepted.answers().iter().all(fits) {
                self.findings.report_with(path, || format!("`{id}` {}", question.wanted()));
            }
        }
    }

    fn during(&mut self, table: &str, key: &str, ids: Option<&[String]>) {
        self.not_empty(table, key, ids);
        let known = &self.known.causes;
        for (index, id) in ids.unwrap_or_default().iter().enumerate() {
            if !known.contains(id.as_str()) {
                let path = format!("{table}.{key}.{index}");
                self.dangling(path, id, "a level, or a region or zone status,", known);
            }
        }
    }

    /// `ends_them` is for lists that lift or cancel, which nothing may do to a closure.
    fn hospital_statuses(&mut self, path: &str, ids: &[StatusId], ends_them: bool) {
        let known = &self.known.hospital_statuses;
        for (index, id) in ids.iter().enumerate() {
            let path = format!("{path}.{index}");
            match known.get(id) {
                None => self.dangling(path, id.as_str(), "a hospital status", known.keys()),
                Some(status) if ends_them && status.is_closure() => self.report(
                    path,
                    format!("`{id}` is a closed status, which only a person can end. Remove it from this list."),
                ),
                Some(_) => {}
            }
        }
    }
}
