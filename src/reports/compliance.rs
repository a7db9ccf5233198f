//! How promptly hospitals answered polls.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::{Spread, spread::Lengths};
use crate::{
    rules::facts::{AnswerState, Ask, HospitalNames, Round},
    values::{HospitalId, PollId, RoundId, Timestamp, text::sort_key},
};

pub struct PollCompliance {
    pub poll: PollId,
    /// As the newest round has it.
    pub label: String,
    /// By name.
    pub hospitals: Vec<(HospitalId, Compliance)>,
    pub all: Compliance,
}

#[derive(Clone, Copy, Default)]
pub struct Compliance {
    pub on_time: usize,
    pub late: usize,
    pub unanswered: usize,
    /// Excused, or still inside the window.
    pub not_counted: usize,
    /// The time to each first answer.
    pub responses: Spread,
}

impl Compliance {
    pub fn owed(&self) -> usize {
        self.on_time + self.late + self.unanswered
    }

    /// From 0 to 1, or `None` if no answer was owed.
    pub fn share_on_time(&self) -> Option<f64> {
        let owed = self.owed();
        (owed > 0).then(|| self.on_time as f64 / owed as f64)
    }
}

/// Drills are left out.
#[derive(Default)]
pub struct ComplianceTally(BTreeMap<PollId, PollTally>);

#[derive(Default)]
struct PollTally {
    /// The newest round, and its label.
    newest: Option<(RoundId, String)>,
    hospitals: BTreeMap<HospitalId, Answers>,
}

#[derive(Default)]
struct Answers {
    counts: Compliance,
    responses: Lengths,
}

impl ComplianceTally {
    pub fn add(&mut self, rounds: &[Round], asks: &[Ask], names: &HospitalNames, now: Timestamp) {
        let asks = asks.iter().into_group_map_by(|ask| ask.round);
        for round in rounds.iter().filter(|round| !round.drill) {
            let poll = self.0.entry(round.poll.clone()).or_default();
            poll.newest = poll.newest.take().max(Some((round.id, round.label.clone())));
            for ask in asks.get(&round.id).into_iter().flatten() {
                let answers = poll.hospitals.entry(ask.hospital.clone()).or_default();
                answers.count(names.state_of(ask, round, now));
                answers.responses.extend(ask.time_to_answer());
            }
        }
    }

    /// The polls that asked somebody, by label.
    pub fn finish(self, names: &HospitalNames) -> Vec<PollCompliance> {
        let polls = self.0.into_iter().filter_map(|(id, poll)| poll.finish(id, names));
        polls.sorted_by_cached_key(|poll| sort_key(&poll.label)).collect()
    }
}

impl PollTally {
    fn finish(self, poll: PollId, names: &HospitalNames) -> Option<PollCompliance> {
        let (_, label) = self.newest.filter(|_| !self.hospitals.is_empty())?;
        let (mut hospitals, mut every_response) = (Vec::new(), Vec::new());
        let mut all = Compliance::default();
        for (id, Answers { counts, mut responses }) in self.hospitals {
            hospitals.push((id, Compliance { responses: responses.spread(), ..counts }));
            all.on_time += counts.on_time;
            all.late += counts.late;
            all.unanswered += counts.unanswered;
            all.not_counted += counts.not_counted;
            every_response.push(responses);
        }
        hospitals.sort_by_cached_key(|(id, _)| names.order(id));
        all.responses = Lengths::joined(every_response).spread();
        Some(PollCompliance { poll, label, hospitals, all })
    }
}

impl Answers {
    fn count(&mut self, state: AnswerState) {
        match state {
            AnswerState::OnTime => self.counts.on_time += 1,
            AnswerState::Late => self.counts.late += 1,
            AnswerState::Overdue => self.counts.unanswered += 1,
            AnswerState::Excused | AnswerState::Waiting => self.counts.not_counted += 1,
            AnswerState::NotAsked => {}
        }
    }
}
