//! The board's rows and totals.

use itertools::Itertools;

use super::{BedsLine, Filter, PollCounts, StatusLine, counts::PollTotals, number};
use crate::{
    policy::{Poll, Severity},
    rules::{
        beds::{self, Basis, Total},
        facts::{Hospital, NeighborReport},
    },
    values::{Category, PollId, Word},
    web::visit::Visit,
};

pub struct Board<'a> {
    /// Worst first.
    pub rows: Vec<Row<'a>>,
    /// By name. Their rows count in no total.
    pub neighbors: Vec<NeighborRows<'a>>,
    /// Every poll but the incident's, whose columns are apart.
    pub polls: Vec<PollTotals<'a>>,
    pub incident: Option<IncidentTotals>,
}

pub struct NeighborRows<'a> {
    /// For its name and its last reading.
    pub feed: &'a NeighborReport,
    pub rows: Vec<Row<'a>>,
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

pub struct IncidentTotals {
    pub columns: Vec<CategoryTotal>,
    pub of: usize,
}

pub struct CategoryTotal {
    pub category: Category,
    /// What remains of the reported beds, and of the plan's.
    pub reported: Total,
    pub plan: Total,
    /// Patients sent beyond a hospital's beds.
    pub over: u32,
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
        let beds = mci
            .first()
            .filter(|_| facts.is_on_the_board(hospital) || facts.audience.sees_inside(&hospital.id))
            .and_then(|_| beds::beds(facts, hospital, false));
        let counts = others.into_iter().map(|poll| PollCounts::of(visit, hospital, poll));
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
                .chain(facts.neighbors.get(&hospital.id).and_then(NeighborReport::severity))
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
        let aid = hospital.mutual_aid.iter().map(|agency| format!("Mutual aid, {agency}"));
        let aid = aid.filter(|_| {
            self.facts().is_on_the_board(hospital) || !self.facts().is_listed(hospital)
        });
        aid.chain(hospital.tags.iter().map(|tag| self.policy().tag_label(tag))).join(" · ")
    }
}

impl<'a> Board<'a> {
    pub fn of(visit: &'a Visit, filter: &Filter) -> Self {
        let facts = visit.facts();
        let listed = facts.listed().into_iter().filter(|hospital| filter.keeps(hospital));
        let (hospitals, across): (Vec<_>, Vec<_>) =
            listed.partition(|each| facts.is_on_the_board(each));
        // A hospital's own private counts are on its own page, and would only mislead in a column.
        let has_columns = |poll: &Poll| facts.audience.sees_all_counts(poll, false);
        let polls = facts.policy.everyday_polls().filter(|poll| has_columns(poll));
        let polls = polls.map(|poll| PollTotals::of(visit, &hospitals, poll));
        let mut rows: Vec<_> =
            hospitals.iter().map(|hospital| Row::showing(visit, hospital, has_columns)).collect();
        rows.sort_by_key(|row| std::cmp::Reverse(row.worst));
        let across =
            across.into_iter().filter_map(|each| Some((facts.neighbors.get(&each.id)?, each)));
        let across =
            across.sorted_by_key(|(feed, _)| &feed.neighbor).chunk_by(|(feed, _)| &feed.neighbor);
        let neighbors = across.into_iter().filter_map(|(_, group)| {
            let (feeds, hospitals): (Vec<_>, Vec<_>) = group.unzip();
            let rows = hospitals.into_iter().map(|each| Row::showing(visit, each, |_| false));
            Some(NeighborRows { feed: feeds.first()?, rows: rows.collect() })
        });
        Self {
            neighbors: neighbors.collect(),
            polls: polls.collect(),
            incident: IncidentTotals::of(visit, &hospitals, false),
            rows,
        }
    }

    /// The rows under their headings, leaving out an empty group.
    pub fn groups(&self) -> Vec<(&'static str, &[Row<'a>])> {
        let (restricted, open) =
            self.rows.split_at(self.rows.partition_point(|row| row.worst.is_some()));
        let groups = [("Closed or restricted", restricted), ("Open", open)];
        groups.into_iter().filter(|(_, rows)| !rows.is_empty()).collect()
    }

    pub fn count_of(&self, worst: &[Option<Severity>]) -> usize {
        self.rows.iter().filter(|row| worst.contains(&row.worst)).count()
    }

    /// "4 open · 2 with limits · 1 closed".
    pub fn summary(&self) -> String {
        let kinds: [(&str, &[Option<Severity>]); 4] = [
            ("open", &[None]),
            ("with limits", &[Some(Severity::Advisory), Some(Severity::Partial)]),
            ("diverting", &[Some(Severity::Divert)]),
            ("closed", &[Some(Severity::Closed)]),
        ];
        let counted = kinds.iter().map(|(word, worst)| (self.count_of(worst), word));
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
                .map(|&category| CategoryTotal {
                    category,
                    reported: total(Basis::Reported, category),
                    plan: total(Basis::Plan, category),
                    over: all
                        .iter()
                        .filter(|beds| beds.basis != Basis::Closed)
                        .map(|beds| beds[category].over())
                        .sum(),
                })
                .collect(),
            of: all.iter().filter(|beds| beds.basis != Basis::Closed).count(),
        })
    }

    /// How many hospitals the fullest column covers. A column that covers fewer says so itself.
    pub fn reporting(&self) -> usize {
        self.columns.iter().map(|column| column.reported.from).max().unwrap_or(0)
    }

    /// What the plan adds for the hospitals that have not answered, in the order of the columns.
    pub fn plan(&self) -> Option<String> {
        let sums = || self.columns.iter().map(|column| column.plan.sum());
        sums().any(|sum| sum.is_some()).then(|| itertools::join(sums().map(number), ", "))
    }
}
