//! The board's rows and totals.

use super::{BedsLine, Filter, StatusLine, number};
use crate::{
    policy::{Poll, Severity},
    rules::{
        beds::{self, Basis, Total},
        facts::{Hospital, Report},
    },
    values::{Category, PollId, Word},
    web::visit::Visit,
};

pub struct Board<'a> {
    pub rows: Vec<Row<'a>>,
    /// Every poll but the incident's, whose columns are apart.
    pub polls: Vec<PollTotals<'a>>,
    pub incident: Option<IncidentTotals>,
}

pub struct Row<'a> {
    pub hospital: &'a Hospital,
    pub tags: String,
    pub statuses: Vec<StatusLine>,
    pub beds: Option<BedsLine>,
    pub counts: Vec<PollCounts<'a>>,
    /// Of the statuses in force.
    pub worst: Option<Severity>,
}

pub struct PollCounts<'a> {
    pub poll: &'a Poll,
    pub report: Option<&'a Report>,
    pub is_stale: bool,
}

pub struct PollTotals<'a> {
    pub poll: &'a Poll,
    /// Each field's label and total.
    pub totals: Vec<(&'a str, Total)>,
    /// How many hospitals could have reported.
    pub of: usize,
}

pub struct IncidentTotals {
    /// Each category, with what remains of the reported beds and of the plan's.
    pub columns: Vec<(Category, Total, Total)>,
    pub of: usize,
}

impl PollCounts<'_> {
    /// Each field's label and number.
    pub fn cells(&self) -> Vec<(&str, String)> {
        let count = |id: &str| self.report.and_then(|report| report.count(id));
        self.poll
            .fields
            .iter()
            .map(|field| (field.label.as_str(), number(count(field.id.as_str()))))
            .collect()
    }
}

impl<'a> Row<'a> {
    /// With every poll of this hospital's that the reader may see.
    pub fn of(visit: &'a Visit, hospital: &'a Hospital) -> Self {
        Self::showing(visit, hospital, |poll| {
            visit.facts().audience.sees_counts_of(poll, &hospital.id)
        })
    }

    fn showing(visit: &'a Visit, hospital: &'a Hospital, shown: impl Fn(&Poll) -> bool) -> Self {
        let facts = visit.facts();
        let polls = facts.policy.polls.iter().filter(|poll| shown(poll));
        let (mci, others): (Vec<_>, Vec<_>) = polls.partition(|poll| poll.id.is_mci());
        let beds = mci.first().and_then(|_| beds::beds(facts, hospital, false));
        let counts = others.into_iter().map(|poll| {
            let report = facts.report(&hospital.id, &poll.id, false);
            PollCounts {
                poll,
                report,
                is_stale: report.is_some_and(|report| report.is_stale(poll, visit.now)),
            }
        });
        Self {
            hospital,
            tags: visit.tags_of(hospital),
            statuses: StatusLine::of_hospital(visit, &hospital.id),
            beds: beds.map(|beds| BedsLine::of(visit, &beds)),
            counts: counts.collect(),
            worst: facts
                .postings_of(&hospital.id)
                .filter(|posting| posting.is_in_force())
                .filter_map(|p| p.severity)
                .max(),
        }
    }

    /// What a screen reader says when this row's statuses change.
    pub fn announcement(&self) -> String {
        format!(
            "{}: {}",
            self.hospital.name,
            itertools::join(self.statuses.iter().map(|status| &status.badge.label), ", ")
        )
    }
}

impl Visit {
    pub fn tags_of(&self, hospital: &Hospital) -> String {
        itertools::join(hospital.tags.iter().map(|tag| self.policy().tag_label(tag)), " · ")
    }
}

impl<'a> Board<'a> {
    pub fn of(visit: &'a Visit, filter: &Filter) -> Self {
        let facts = visit.facts();
        let hospitals: Vec<_> = facts
            .hospitals_by_name()
            .into_iter()
            .filter(|hospital| filter.keeps(hospital))
            .collect();
        // A hospital's own private counts are on its own page, and would only mislead in a column.
        let has_columns = |poll: &Poll| facts.audience.sees_all_counts(poll, false);
        let polls = facts.policy.polls.iter().filter(|poll| !poll.id.is_mci() && has_columns(poll));
        let polls = polls.map(|poll| {
            let reports = hospitals
                .iter()
                .map(|hospital| (hospital, facts.report(&hospital.id, &poll.id, false)));
            let reports: Vec<_> = reports
                .filter(|(h, report)| report.is_some() || h.matches(poll.tag.as_ref()))
                .collect();
            let fresh = || {
                reports.iter().filter_map(|(_, report)| {
                    report.filter(|report| !report.is_stale(poll, visit.now))
                })
            };
            let total = |id: &str| {
                fresh().map(|report| report.count(id).map(|count| count.get())).collect()
            };
            let totals = poll
                .fields
                .iter()
                .map(|field| (field.label.as_str(), total(field.id.as_str())))
                .collect();
            PollTotals { poll, totals, of: reports.len() }
        });
        Self {
            polls: polls.collect(),
            incident: IncidentTotals::of(visit, &hospitals, false),
            rows: hospitals
                .iter()
                .map(|hospital| Row::showing(visit, hospital, has_columns))
                .collect(),
        }
    }

    /// "4 open · 2 with limits · 1 closed".
    pub fn summary(&self) -> String {
        let kinds: [(&str, &[Option<Severity>]); 4] = [
            ("open", &[None]),
            ("with limits", &[Some(Severity::Advisory), Some(Severity::Partial)]),
            ("diverting", &[Some(Severity::Divert)]),
            ("closed", &[Some(Severity::Closed)]),
        ];
        let counted = kinds.iter().map(|(word, worst)| {
            (self.rows.iter().filter(|row| worst.contains(&row.worst)).count(), word)
        });
        itertools::join(
            counted.filter(|(count, _)| *count > 0).map(|(count, word)| format!("{count} {word}")),
            " · ",
        )
    }
}

impl IncidentTotals {
    pub fn of(visit: &Visit, hospitals: &[&Hospital], drill: bool) -> Option<Self> {
        visit.facts().episode(drill)?;
        let poll = visit.policy().poll(&PollId::mci())?;
        if !visit.facts().audience.sees_all_counts(poll, drill) {
            return None;
        }
        let all: Vec<_> = hospitals
            .iter()
            .filter_map(|hospital| beds::beds(visit.facts(), hospital, drill))
            .collect();
        let total = |basis, category| beds::total(&all, basis, category, visit.now);
        Some(Self {
            columns: Category::ALL
                .iter()
                .map(|&c| (c, total(Basis::Reported, c), total(Basis::Plan, c)))
                .collect(),
            of: all.iter().filter(|beds| beds.basis != Basis::Closed).count(),
        })
    }

    /// What the plan adds for the hospitals that have not answered.
    pub fn plan(&self) -> Option<String> {
        let parts: Vec<_> = self
            .columns
            .iter()
            .filter_map(|(c, _, plan)| Some(format!("{} {}", plan.sum()?, c.word())))
            .collect();
        (!parts.is_empty()).then(|| format!("plus the plan, not confirmed: {}", parts.join(", ")))
    }
}
