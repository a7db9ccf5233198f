//! How promptly hospitals answered polls.

use std::collections::BTreeMap;

use super::Spread;
use crate::{
    rules::facts::{AnswerState, Ask, Roll, Round},
    values::{HospitalId, PollId, Span, Timestamp},
};

pub struct PollCompliance {
    /// As the newest round has it.
    pub label: String,
    /// By name.
    pub hospitals: Vec<(String, Compliance)>,
    pub all: Compliance,
}

pub struct Compliance {
    pub on_time: usize,
    pub late: usize,
    pub unanswered: usize,
    /// Excused, or still inside the window.
    pub not_counted: usize,
    /// The time to each first answer.
    pub responses: Spread,
}

type Outcome = (AnswerState, Option<Span>);

impl Compliance {
    fn of<'a>(outcomes: impl Iterator<Item = &'a Outcome> + Clone) -> Self {
        let count = |wanted| outcomes.clone().filter(|(state, _)| *state == wanted).count();
        Self {
            on_time: count(AnswerState::OnTime),
            late: count(AnswerState::Late),
            unanswered: count(AnswerState::Overdue),
            not_counted: count(AnswerState::Excused) + count(AnswerState::Waiting),
            responses: outcomes.filter_map(|(_, response)| *response).collect(),
        }
    }

    /// From 0 to 1, or `None` if no answer was owed.
    pub fn share_on_time(&self) -> Option<f64> {
        let owed = self.on_time + self.late + self.unanswered;
        (owed > 0).then(|| self.on_time as f64 / owed as f64)
    }
}

/// Drills are left out, and so are asks of other rounds than these.
pub fn compliance(
    rounds: &[Round],
    asks: &[Ask],
    roll: &Roll,
    now: Timestamp,
) -> Vec<PollCompliance> {
    let real: BTreeMap<_, _> =
        rounds.iter().filter(|round| !round.drill).map(|round| (round.id, round)).collect();
    let labels: BTreeMap<_, _> = real.values().map(|round| (&round.poll, &round.label)).collect();
    let mut polls: BTreeMap<&PollId, BTreeMap<&HospitalId, Vec<Outcome>>> = BTreeMap::new();
    for (ask, round) in asks.iter().filter_map(|ask| Some((ask, *real.get(&ask.round)?))) {
        let outcomes = polls.entry(&round.poll).or_default().entry(&ask.hospital).or_default();
        outcomes.push((roll.state_of(ask, round, now), ask.time_to_answer()));
    }
    let of_poll = |(poll, label): (&PollId, &String)| {
        let outcomes = polls.get(poll)?;
        let mut hospitals: Vec<_> =
            outcomes.iter().map(|(id, own)| (roll.name(id), Compliance::of(own.iter()))).collect();
        hospitals.sort_by_cached_key(|(name, _)| name.to_lowercase());
        let all = Compliance::of(outcomes.values().flatten());
        Some(PollCompliance { label: label.clone(), hospitals, all })
    };
    let mut polls: Vec<_> = labels.into_iter().filter_map(of_poll).collect();
    polls.sort_by_cached_key(|poll| poll.label.to_lowercase());
    polls
}
