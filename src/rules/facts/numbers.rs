//! A hospital's numbers on the board. Each has its own time and source, and goes stale by itself.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Counts, Report};
use crate::{
    policy::Poll,
    values::{Count, FieldId, ReportId, Timestamp},
};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Number {
    pub count: Count,
    /// When it was last given.
    pub at: Timestamp,
    pub report: ReportId,
    /// Who supplies it, if a program does.
    pub fed_by: Option<String>,
}

impl Number {
    pub fn is_stale(&self, poll: &Poll, now: Timestamp) -> bool {
        poll.is_stale(self.at, now)
    }
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Numbers(pub BTreeMap<FieldId, Number>);

impl Numbers {
    pub fn of(report: &Report) -> Self {
        let fed_by = report.is_fed.then(|| report.submitted_by.clone());
        let number = |(field, &count): (&FieldId, &Count)| {
            let (at, fed_by) = (report.received_at, fed_by.clone());
            (field.clone(), Number { count, at, report: report.id, fed_by })
        };
        Self(report.counts.iter().map(number).collect())
    }

    pub fn get(&self, field: &FieldId) -> Option<&Number> {
        self.0.get(field)
    }

    pub fn fresh(&self, field: &FieldId, poll: &Poll, now: Timestamp) -> Option<&Number> {
        self.get(field).filter(|number| !number.is_stale(poll, now))
    }

    /// The oldest among the fields that the poll has now, or else any number.
    pub fn oldest(&self, poll: &Poll) -> Option<&Number> {
        let shown = poll.fields.iter().filter_map(|field| self.get(&field.id));
        shown.min_by_key(|number| number.at).or_else(|| self.0.values().next())
    }

    /// When somebody should confirm them, in an incident.
    pub fn refresh_at(&self, poll: &Poll) -> Option<Timestamp> {
        Some(self.oldest(poll)?.at + poll.refresh_every?)
    }

    pub fn counts(&self) -> Counts {
        self.0.iter().map(|(field, number)| (field.clone(), number.count)).collect()
    }

    /// These numbers with a report laid over them. A full report blanks the fields that it leaves out,
    /// except those that `keeps` names.
    pub fn after(mut self, report: &Report, keeps: impl Fn(&FieldId) -> bool) -> Self {
        // Only a time that a person typed can be before a number that is already there.
        let is_newer =
            |number: &Number| report.received_at < number.at && number.at <= report.submitted_at;
        self.0.retain(|field, number| report.is_partial || keeps(field) || is_newer(number));
        for (field, number) in Self::of(report).0 {
            if !self.get(&field).is_some_and(is_newer) {
                self.0.insert(field, number);
            }
        }
        self
    }

    /// If a feed's report only repeats fresh numbers from a feed, the id of the last report that gave any of them.
    pub fn repeated_by(&self, report: &Report, poll: &Poll) -> Option<ReportId> {
        let same = |(field, count): (&FieldId, &Count)| {
            let number = self.fresh(field, poll, report.submitted_at)?;
            (number.count == *count && number.fed_by.is_some()).then_some(number.report)
        };
        let reports: Option<Vec<_>> = report.counts.iter().map(same).collect();
        reports?.into_iter().max().filter(|_| report.is_fed)
    }

    /// For those who may not know who supplies each.
    pub fn without_names(mut self) -> Self {
        self.0.values_mut().filter_map(|number| number.fed_by.as_mut()).for_each(String::clear);
        self
    }
}
