//! Counting emergency department beds in an incident.

use std::ops::Index;

use super::{
    counting::Coverage,
    facts::{Facts, Hospital, Load, Report},
};
use crate::values::{Category, PollId, Timestamp, Triage, Word, words};

words! {
    Basis { Plan = "plan", Reported = "reported", Closed = "closed" }
}

/// One hospital's beds in one triage category.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Tally {
    /// What the hospital reported, or the plan assigns. `None` is unknown.
    pub offered: Option<u32>,
    /// The patients that `offered` did not yet cover.
    pub taken: u32,
    pub on_the_way: u32,
    pub arrived: u32,
    pub walked_in: u32,
    /// Once the plan's beds have run out: how many more another of its options would allow.
    pub in_other_option: u32,
}

impl Tally {
    pub fn remaining(&self) -> Option<u32> {
        self.offered.map(|offered| offered.saturating_sub(self.taken))
    }

    pub fn over(&self) -> u32 {
        self.offered.map_or(0, |offered| self.taken.saturating_sub(offered))
    }

    pub fn sent(&self) -> u32 {
        self.on_the_way + self.arrived
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Beds<'a> {
    pub basis: Basis,
    pub report: Option<&'a Report>,
    /// The numbers are the plan's, and the patients so far have ruled out its first option.
    pub uses_other_option: bool,
    /// The plan's numbers hold only for a hospital that knows of the incident.
    pub is_alerted: bool,
    stale_at: Option<Timestamp>,
    tallies: [Tally; 3],
}

impl Index<Category> for Beds<'_> {
    type Output = Tally;

    fn index(&self, category: Category) -> &Tally {
        &self.tallies[category as usize]
    }
}

impl Beds<'_> {
    pub fn is_stale(&self, now: Timestamp) -> bool {
        self.stale_at.is_some_and(|at| now >= at)
    }

    pub fn over(&self) -> u32 {
        self.tallies.iter().map(Tally::over).sum()
    }

    pub fn each(&self) -> impl Iterator<Item = (Category, Tally)> {
        Category::ALL.iter().copied().zip(self.tallies)
    }
}

/// `None` while no incident of that kind is open, and where the policy keeps the beds from this reader.
pub fn beds<'a>(facts: &'a Facts, hospital: &Hospital, drill: bool) -> Option<Beds<'a>> {
    beds_if_sent(facts, hospital, drill, Triage::default())
}

/// The beds as they would be with one more load on its way.
pub fn beds_if_sent<'a>(
    facts: &'a Facts,
    hospital: &Hospital,
    drill: bool,
    more: Triage,
) -> Option<Beds<'a>> {
    facts.episode(drill)?;
    if !facts.audience.sees_counts_of(facts.policy.poll(&PollId::mci())?, &hospital.id) {
        return None;
    }
    let closed = facts.is_closed(&hospital.id);
    let report = facts.report(&hospital.id, &PollId::mci(), drill).filter(|_| !closed);
    let mut tallies = [Category::Immediate, Category::Delayed, Category::Minor].map(|category| {
        let mut tally = Tally { taken: more[category].get(), ..Tally::default() };
        for load in facts.loads_of(&hospital.id, drill) {
            tally.add(load, category, report);
        }
        tally
    });

    let plan = facts.policy.allocation(&hospital.tags);
    let excess = |option: &&Triage| -> u32 {
        Category::ALL
            .iter()
            .map(|&c| tallies[c as usize].taken.saturating_sub(option[c].get()))
            .sum()
    };
    let is_alerted = facts.is_alerted(hospital, drill);
    let options = plan.filter(|_| is_alerted).map_or(&[][..], |plan| &plan.options);
    let option = options.iter().min_by_key(excess);
    let still_possible: Vec<_> = options.iter().filter(|option| excess(option) == 0).collect();
    for (&category, tally) in Category::ALL.iter().zip(&mut tallies) {
        tally.offered = match report {
            _ if closed || plan.is_some_and(|plan| plan.never.contains(&category)) => Some(0),
            Some(report) => report.count(category.as_str()).map(|count| count.get()),
            None => {
                let offered = option.map(|option| option[category].get());
                if offered == Some(tally.taken) {
                    let most = still_possible.iter().map(|other| other[category].get()).max();
                    tally.in_other_option = most.unwrap_or(0).saturating_sub(tally.taken);
                }
                offered
            }
        };
    }
    let basis = match report {
        _ if closed => Basis::Closed,
        Some(_) => Basis::Reported,
        None => Basis::Plan,
    };
    let stale_at = report
        .zip(facts.policy.poll(&PollId::mci()))
        .map(|(report, poll)| poll.stale_at(report.received_at));
    let uses_other_option = basis == Basis::Plan && option != options.first();
    Some(Beds { basis, report, uses_other_option, is_alerted, stale_at, tallies })
}

impl Tally {
    fn add(&mut self, load: &Load, category: Category, report: Option<&Report>) {
        let patients = load.counts[category].get();
        if !report.is_some_and(|report| Coverage::of(report).covers(load)) {
            self.taken += patients;
        }
        match load.arrived_at {
            _ if load.walk_in => self.walked_in += patients,
            Some(_) => self.arrived += patients,
            None => self.on_the_way += patients,
        }
    }
}

/// A column's sum, which says how many hospitals it covers.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Total {
    sum: u32,
    pub from: usize,
}

impl Total {
    /// `None` if nobody reported: silence does not add up to 0.
    pub fn sum(&self) -> Option<u32> {
        (self.from > 0).then_some(self.sum)
    }
}

impl FromIterator<Option<u32>> for Total {
    fn from_iter<I: IntoIterator<Item = Option<u32>>>(numbers: I) -> Self {
        numbers
            .into_iter()
            .flatten()
            .fold(Self::default(), |total, n| Self { sum: total.sum + n, from: total.from + 1 })
    }
}

/// What remains in a category among the hospitals on one basis, leaving out stale reports.
pub fn total<'a>(
    all: impl IntoIterator<Item = &'a Beds<'a>>,
    basis: Basis,
    category: Category,
    now: Timestamp,
) -> Total {
    let counted = all.into_iter().filter(|beds| beds.basis == basis && !beds.is_stale(now));
    counted.map(|beds| beds[category].remaining()).collect()
}
