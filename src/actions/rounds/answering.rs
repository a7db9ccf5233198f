//! Which rounds a report answers, and what that changes in them.
//!
//! A report answers every open round of its poll that asked the hospital. A superseded round that
//! the hospital has already answered has nothing to store, so it is not even read.

use std::collections::{BTreeMap, BTreeSet};

use crate::{
    actions::{ActionResult, Tx},
    rules::facts::{AnswerState, Ask, Report, Round},
    values::{HospitalId, IncidentId, PollId, RoundId, Timestamp},
};

/// What one hospital is being asked by one poll, oldest round first.
pub(in crate::actions) struct Questions(Vec<Question>);

struct Question {
    ask: Ask,
    drill: bool,
    /// Found among the superseded rounds, and so one of any number.
    is_superseded: bool,
    /// Whether the hospital had not answered it before this report.
    is_first: bool,
}

impl Questions {
    /// `named` is the round on the form, which is answered even if it has closed.
    pub fn find(
        tx: &mut Tx,
        hospital: &HospitalId,
        poll: &PollId,
        named: Option<&Round>,
        received_at: Timestamp,
    ) -> ActionResult<Self> {
        let mut current = tx.db.current_rounds()?;
        current.retain(|round| round.poll == *poll);
        let mut found = BTreeMap::new();
        for round in current.iter().chain(named).filter(|round| !round.has_expired(received_at)) {
            if let Some(ask) = tx.db.ask(round.id, hospital)? {
                found.insert(round.id, Question::of(ask, round.drill, false));
            }
        }
        current.retain(|round| round.supersedes && round.is_for(hospital));
        if current.is_empty() {
            return Ok(Self(found.into_values().collect()));
        }

        let mut earlier = tx.db.unanswered_asks_to(hospital)?;
        if received_at < tx.now {
            earlier.extend(tx.db.asks_answered_after(hospital, received_at)?);
        }
        for round in &current {
            // The newest round passed this hospital over, so an earlier one ties the report to the incident.
            if found.get(&round.id).is_none_or(|own| own.ask.is_waived_at(received_at)) {
                earlier.extend(tx.db.last_answered_ask(round, hospital)?);
            }
        }
        for ask in earlier.into_iter().filter(|ask| ask.poll == *poll) {
            if let Some(incident) = ask.incident.and_then(|id| tx.situation.incident(id)) {
                found.entry(ask.round).or_insert(Question::of(ask, incident.drill, true));
            }
        }
        Ok(Self(found.into_values().collect()))
    }

    /// For a partial report, which answers no round but the one that it names.
    pub fn named(
        tx: &mut Tx,
        hospital: &HospitalId,
        round: Option<&Round>,
        received_at: Timestamp,
    ) -> ActionResult<Self> {
        let Some(round) = round.filter(|round| !round.has_expired(received_at)) else {
            return Ok(Self(Vec::new()));
        };
        let ask = tx.db.ask(round.id, hospital)?;
        Ok(Self(ask.map(|ask| Question::of(ask, round.drill, false)).into_iter().collect()))
    }

    /// Whether a drill is asking, with no real incident and no real answer owed.
    pub fn are_only_a_drills(&self) -> bool {
        let is_real =
            |each: &Question| !each.drill && (each.ask.is_silent() || each.ask.incident.is_some());
        self.0.iter().any(|each| each.drill) && !self.0.iter().any(is_real)
    }

    /// Keeps those that counts received at that time answer, and dates each one's first answer.
    pub fn answer(&mut self, drill: bool, received_at: Timestamp, now: Timestamp) {
        self.0.retain(|each| each.drill == drill && !each.ask.is_waived_at(received_at));
        for Question { ask, .. } in &mut self.0 {
            // Only a time that a person typed can be before the question.
            let answered = if received_at < now { received_at } else { now.max(ask.asked_at) };
            ask.answered_at = Some(ask.answered_at.map_or(answered, |first| first.min(answered)));
        }
    }

    pub fn has_a_first_answer(&self) -> bool {
        self.0.iter().any(|each| each.is_first)
    }

    /// An update takes after the first answer. A first answer to several rounds takes after the newest.
    pub fn timeliness(&self) -> Option<AnswerState> {
        self.0.iter().rfind(|each| each.is_first).or(self.0.last())?.ask.timeliness()
    }

    pub fn incidents(&self) -> BTreeSet<IncidentId> {
        self.0.iter().filter_map(|each| each.ask.incident).collect()
    }

    /// For [`Report::rounds`]. Each incident's newest stands for its superseded ones.
    pub fn rounds(&self) -> Vec<RoundId> {
        let mut incidents = BTreeSet::new();
        let listed = self.0.iter().rev();
        let listed =
            listed.filter(|each| incidents.insert(each.ask.incident) || !each.is_superseded);
        let mut rounds: Vec<_> = listed.map(|each| each.ask.round).collect();
        rounds.reverse();
        rounds
    }

    /// `is_newest` says that the report has gone on the board.
    pub fn store(self, tx: &mut Tx, report: &Report, is_newest: bool) -> ActionResult<()> {
        for Question { ask, .. } in self.0 {
            tx.db.update(&Ask {
                report: ask.report.filter(|_| !is_newest).or(Some(report.id)),
                first_report: ask.first_report.or(Some(report.id)),
                chase_at: None,
                ..ask
            })?;
        }
        Ok(())
    }
}

impl Question {
    fn of(ask: Ask, drill: bool, is_superseded: bool) -> Self {
        Self { is_first: ask.answered_at.is_none(), ask, drill, is_superseded }
    }
}
