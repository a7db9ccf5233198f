use std::collections::BTreeMap;

use serde::Deserialize;

use crate::values::{FieldId, HospitalId, PollId, Span, Tag, ThresholdId};

/// A number that the policy acts on.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Threshold {
    pub id: ThresholdId,
    pub label: String,
    pub tag: Option<Tag>,
    pub(super) waiting: Option<Span>,
    pub(super) recent: Option<Span>,
    pub(super) poll: Option<PollId>,
    pub(super) field: Option<FieldId>,
    pub(super) per: Option<FieldId>,
    pub at_least: Option<u32>,
    pub below: Option<u32>,
    /// Those with an `at_least` of their own.
    #[serde(default)]
    pub hospitals: BTreeMap<HospitalId, u32>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Measure<'a> {
    /// The ambulances that have waited at least this long.
    Waiting(Span),
    /// Those en route, at the hospital, or available from it within this time.
    Recent(Span),
    Count {
        poll: &'a PollId,
        field: &'a FieldId,
        per: Option<&'a FieldId>,
    },
}

impl Threshold {
    /// `None` unless the table gives exactly one, which a checked policy does.
    pub fn measure(&self) -> Option<Measure<'_>> {
        match (self.waiting, self.recent, &self.poll, &self.field, &self.per) {
            (Some(span), None, None, None, None) => Some(Measure::Waiting(span)),
            (None, Some(span), None, None, None) => Some(Measure::Recent(span)),
            (None, None, Some(poll), Some(field), per) => {
                Some(Measure::Count { poll, field, per: per.as_ref() })
            }
            _ => None,
        }
    }

    /// `None` if it counts ambulances.
    pub fn poll(&self) -> Option<&PollId> {
        self.poll.as_ref()
    }

    pub fn recent(&self) -> Option<Span> {
        self.recent
    }

    pub fn is_met_by(&self, number: u32, hospital: &HospitalId) -> bool {
        let at_least = self.hospitals.get(hospital).copied().or(self.at_least);
        at_least.is_none_or(|least| number >= least) && self.below.is_none_or(|edge| number < edge)
    }

    /// "ED census at 130% of beds (142%)".
    pub fn with_number(&self, number: impl std::fmt::Display) -> String {
        format!("{} ({number}{})", self.label, if self.per.is_some() { "%" } else { "" })
    }
}
