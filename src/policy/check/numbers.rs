//! Checks on `[offload]` and `[[threshold]]`, and on what names a threshold.

use super::Checker;
use crate::{
    policy::{DutyEvent, DutyRule, Measure, Offload, Policy, Threshold},
    values::{Span, ThresholdId},
};

/// Each is a column of the report.
const MOST_BUCKETS: usize = 20;

impl Checker<'_> {
    pub(super) fn offload(&mut self, Offload { standards, buckets, .. }: &Offload) {
        self.not_empty("offload", "standard", Some(standards));
        self.longer_than_zero(
            "offload",
            "standard",
            standards.iter().map(|each| each.within).min(),
        );
        if !standards.is_sorted_by(|earlier, later| earlier.from < later.from) {
            self.report(
                "offload.standard",
                "Each standard after the first needs a `from` that is later than the one before. Put them in order.",
            );
        }
        self.not_empty("offload", "buckets", Some(buckets));
        self.longer_than_zero("offload", "buckets", buckets.first().copied());
        if buckets.len() > MOST_BUCKETS || !buckets.is_sorted_by(Span::lt) {
            self.report(
                "offload.buckets",
                format!("`buckets` takes up to {MOST_BUCKETS} durations, each longer than the one before. Put them in order."),
            );
        }
    }

    pub(super) fn thresholds(&mut self, policy: &Policy) {
        self.unique("threshold", policy.thresholds.iter().map(|threshold| &threshold.id));
        for (index, threshold) in policy.thresholds.iter().enumerate() {
            let table = format!("threshold.{index}");
            self.label(format!("{table}.label"), &threshold.label);
            self.measure(&table, threshold);
            let highest = threshold.hospitals.values().copied().chain(threshold.at_least).max();
            match (threshold.at_least, threshold.below) {
                (None, None) => {
                    self.report(&table, "A threshold needs a number. Add `at_least`, `below` or both.");
                }
                (_, Some(below)) if below <= highest.unwrap_or(0) => self.report(
                    format!("{table}.below"),
                    "Nothing could meet this. Make `below` greater than 0 and than every `at_least`.",
                ),
                _ => {}
            }
        }
    }

    fn measure(&mut self, table: &str, threshold: &Threshold) {
        let known = &self.known.polls;
        match threshold.measure() {
            None => self.report(
                table,
                "A threshold has exactly one measure. Give `waiting`, or `recent`, or `poll` with `field` and perhaps `per`.",
            ),
            Some(Measure::Count { poll, field, per }) => {
                let Some(fields) = known.get(poll) else {
                    return self.dangling(format!("{table}.poll"), poll.as_str(), "a poll", known.keys());
                };
                for (key, id) in [("field", Some(field)), ("per", per)] {
                    if let Some(id) = id.filter(|id| !fields.contains(id)) {
                        let kind = format!("a field of the poll `{poll}`");
                        self.dangling(format!("{table}.{key}"), id.as_str(), &kind, fields);
                    }
                }
            }
            Some(_) => {}
        }
    }

    pub(super) fn threshold_named(&mut self, path: String, id: Option<&ThresholdId>) {
        let known = &self.known.thresholds;
        if let Some(id) = id.filter(|id| !known.contains(id)) {
            self.dangling(path, id.as_str(), "a threshold", known);
        }
    }

    pub(super) fn duty_thresholds(&mut self, table: &str, duty: &DutyRule) {
        match (duty.on.contains(&DutyEvent::Threshold), duty.thresholds.is_empty()) {
            (true, true) => self.report(
                format!("{table}.on"),
                "`threshold` needs to know which. Add `thresholds`, with their ids.",
            ),
            (false, false) => self.report(
                format!("{table}.thresholds"),
                "`thresholds` is only for `threshold`. Add \"threshold\" to `on`.",
            ),
            _ => {}
        }
        for (index, id) in duty.thresholds.iter().enumerate() {
            self.threshold_named(format!("{table}.thresholds.{index}"), Some(id));
        }
    }
}
