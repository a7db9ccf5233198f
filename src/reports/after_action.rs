//! What happened in one incident.

use std::collections::BTreeMap;

use crate::{
    rules::facts::{AfterAction, Alert, Ask, Load, Report, Round},
    values::{Category, HospitalId, PollId, Timestamp, Word},
};

/// The first sign that a hospital knew it was being called.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Noticed {
    pub at: Timestamp,
    pub how: Sign,
}

/// An answer comes first, because it also acknowledges the alarm in the same instant.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sign {
    Answer,
    Acknowledgement,
}

impl Noticed {
    fn first(
        acknowledged: Option<Timestamp>,
        answers: impl IntoIterator<Item = Timestamp>,
    ) -> Option<Self> {
        let answers = answers.into_iter().map(|at| Self { at, how: Sign::Answer });
        answers.chain(acknowledged.map(|at| Self { at, how: Sign::Acknowledgement })).min()
    }

    pub fn of_ask(ask: &Ask) -> Option<Self> {
        Self::first(ask.acknowledged_at, ask.counts_as_answered_at())
    }
}

/// The patients who went to one hospital, or to all.
#[derive(Default)]
pub struct Received {
    /// In the order of [`Category::ALL`].
    pub by_category: [u32; 3],
    pub walked_in: u32,
    pub not_arrived: u32,
}

impl Received {
    pub fn of<'a>(loads: impl IntoIterator<Item = &'a Load>) -> Self {
        let mut received = Self::default();
        for load in loads {
            for (sum, &category) in received.by_category.iter_mut().zip(Category::ALL) {
                *sum += load.counts[category].get();
            }
            if load.walk_in {
                received.walked_in += load.counts.total();
            } else if load.is_on_the_way() {
                received.not_arrived += load.counts.total();
            }
        }
        received
    }

    pub fn total(&self) -> u32 {
        self.by_category.iter().sum()
    }
}

impl AfterAction {
    /// Each alarm at each hospital. An answer taken by phone counts, though it silences no screen.
    pub fn alarms(&self) -> Vec<(&Alert, Option<Noticed>)> {
        let mut answers: BTreeMap<&HospitalId, Vec<Timestamp>> = BTreeMap::new();
        for report in self.reports.iter().filter(|report| self.is_answered_by(report)) {
            answers.entry(&report.hospital).or_default().push(report.received_at);
        }
        for ask in self.rounds.iter().flat_map(|(_, asks)| asks) {
            answers.entry(&ask.hospital).or_default().extend(ask.counts_as_answered_at());
        }
        let noticed = |alert: &Alert| {
            let own = answers.get(&alert.hospital).into_iter().flatten().copied();
            Noticed::first(alert.acknowledged_at, own.filter(|&at| at >= alert.raised_at))
        };
        let mut alarms: Vec<_> = self.alerts.iter().map(|alert| (alert, noticed(alert))).collect();
        alarms
            .sort_by_cached_key(|(alert, _)| (alert.raised_at, self.names.order(&alert.hospital)));
        alarms
    }

    /// By round, and then by hospital.
    pub fn asks(&self) -> Vec<(&Round, &Ask)> {
        let rounds = self.rounds.iter();
        let mut all: Vec<_> =
            rounds.flat_map(|(round, asks)| asks.iter().map(move |ask| (round, ask))).collect();
        all.sort_by_cached_key(|(round, ask)| (round.id, self.names.order(&ask.hospital)));
        all
    }

    /// Its answers, and what else was reported while it was open: by hospital, oldest first.
    pub fn counts(&self) -> BTreeMap<&PollId, Vec<&Report>> {
        let meanwhile = |report: &Report| {
            report.drill == self.incident.drill && self.incident.was_open_at(report.submitted_at)
        };
        let mut own: Vec<_> = self
            .reports
            .iter()
            .filter(|each| self.is_answered_by(each) || meanwhile(each))
            .collect();
        own.sort_by_cached_key(|each| {
            (self.names.order(&each.hospital), each.received_at, each.id)
        });
        let mut polls: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for report in own {
            polls.entry(&report.poll).or_default().push(report);
        }
        polls
    }

    /// By the hospital's name.
    pub fn destinations(&self) -> Vec<(String, Received)> {
        let mut hospitals: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for load in &self.loads {
            let key = (self.names.order(&load.hospital), &load.hospital);
            hospitals.entry(key).or_default().push(load);
        }
        let hospitals = hospitals.into_iter();
        hospitals.map(|((_, id), loads)| (self.names.name(id), Received::of(loads))).collect()
    }

    /// At any time from one moment to another.
    pub fn was_closed(&self, hospital: &HospitalId, from: Timestamp, to: Timestamp) -> bool {
        self.closures.iter().any(|each| {
            each.hospital.as_ref() == Some(hospital)
                && each.starts_at <= to
                && each.ended_at.is_none_or(|end| from < end)
        })
    }

    /// Whether it was closed when the alarm sounded, or closed before its answer was due. It then owed nothing.
    pub fn was_closed_for(&self, alert: &Alert) -> bool {
        let asks = self.rounds.iter().flat_map(|(_, asks)| asks);
        let own = asks.filter(|ask| {
            ask.hospital == alert.hospital && ask.poll.is_mci() && ask.due_at > alert.raised_at
        });
        let excused = own.min_by_key(|ask| ask.due_at).and_then(|ask| ask.excused_at);
        let was_retired =
            self.names.retired_at(&alert.hospital).is_some_and(|at| Some(at) == excused);
        alert.was_closed
            || excused.is_some() && !was_retired
            || self.was_closed(&alert.hospital, alert.raised_at, alert.raised_at)
    }

    fn is_answered_by(&self, report: &Report) -> bool {
        self.rounds.iter().any(|(round, _)| report.rounds.contains(&round.id))
    }
}
