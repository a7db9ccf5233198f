//! Rounds of a poll. This file starts them.

mod answering;
mod chase;
mod closing;
mod joining;

use std::{cmp::Reverse, collections::BTreeSet};

pub(super) use answering::Questions;
pub(super) use chase::chase;
pub use closing::close;
pub(super) use closing::{close_expired, shut_all_of};
use itertools::Itertools;
pub(super) use joining::{excuse_from_routine, excuse_retired, follow_closure, join_incidents};
use serde::Deserialize;

use super::{ActionError, ActionResult, Tx, notify};
use crate::{
    policy::Poll,
    rules::{
        due,
        facts::{Ask, Entry, Hospital, Incident, Round, Situation, Topic},
    },
    values::{AskId, HospitalId, IncidentId, PollId, Timestamp, text},
};

#[derive(Debug, Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewRound {
    pub poll: PollId,
    pub incident: Option<IncidentId>,
    /// Leave out to ask every hospital.
    #[schema(value_type = Option<Vec<HospitalId>>)]
    pub hospitals: Option<BTreeSet<HospitalId>>,
}

pub fn start(tx: &mut Tx, new: NewRound) -> ActionResult<Round> {
    tx.require_region()?;
    let poll = poll_named(tx, &new.poll)?;
    let incident = new.incident.map(|id| tx.open_incident(id)).transpose()?;
    let (named, all) = (
        tx.chosen_hospitals_in(new.incident, new.hospitals.as_ref())?,
        tx.chosen_hospitals_in(new.incident, None)?,
    );
    if let Some(other) = named.difference(&all).next() {
        let why = match incident {
            Some(_) => "has not been alerted. Add it to the incident first",
            None => "is mutual aid, which only an incident calls on",
        };
        return Err(ActionError::Refused(format!("{} {why}.", tx.situation.hospital_name(other))));
    }
    // Choosing every hospital is the same as choosing none.
    let leaves_one_out = |chosen: &BTreeSet<HospitalId>| {
        let mut left_out = all.difference(chosen).filter_map(|id| tx.situation.hospital(id));
        left_out.any(|hospital| hospital.matches(poll.tag.as_ref()))
    };
    let chosen = new.hospitals.filter(leaves_one_out);
    open(tx, &poll, incident.as_ref(), chosen)
}

pub(super) fn poll_named(tx: &Tx, id: &PollId) -> ActionResult<Poll> {
    let policy = &tx.situation.policy;
    policy
        .poll(id)
        .cloned()
        .ok_or_else(|| ActionError::unknown("poll", id, policy.polls.iter().map(|poll| &poll.id)))
}

pub(super) fn open(
    tx: &mut Tx,
    poll: &Poll,
    incident: Option<&Incident>,
    chosen: Option<BTreeSet<HospitalId>>,
) -> ActionResult<Round> {
    let drill = incident.is_some_and(|incident| incident.drill);
    // Only a real round that asks everybody takes the place of the routine ones.
    if !drill && chosen.is_none() && incident.is_none_or(|incident| incident.alerts_all) {
        for earlier in tx.db.current_rounds()? {
            if earlier.poll == poll.id && earlier.incident.is_none() {
                closing::shut(tx, earlier)?;
            }
        }
    }
    let mut round = Round {
        id: tx.db.next_id::<Round>()?,
        poll: poll.id.clone(),
        label: poll.label.clone(),
        incident: incident.map(|incident| incident.id),
        drill,
        chosen,
        remind_after: poll.remind_after.clone(),
        started_at: tx.now,
        started_by: tx.actor.name.clone(),
        due_at: tx.now + poll.window,
        closed_at: None,
        superseded_by: None,
        supersedes: false,
        closed_before_report: None,
    };
    for earlier in tx.db.current_rounds()? {
        if round.repeats(&earlier) {
            round.supersedes = true;
            tx.db.update(&Round { superseded_by: Some(round.id), ..earlier })?;
        }
    }
    tx.db.insert(&round)?;
    let asked =
        tx.situation.hospitals.iter().filter(|hospital| is_asked(tx, &round, poll, hospital));
    let asked = in_order_of_need(&tx.situation, asked);
    for hospital in &asked {
        ask(tx, &round, hospital, None)?;
    }
    let summary = format!(
        "{} started for {}, due {}",
        round.label,
        text::plural(asked.len(), "hospital"),
        tx.clock(round.due_at)
    );
    tx.record(entry(tx, &round, summary))?;
    round.incident.map_or(Ok(()), |id| tx.touch_incident(id))?;
    Ok(round)
}

/// Texts leave one at a time, so those that the plan gives the most Immediate patients go first.
fn in_order_of_need<'a>(
    situation: &Situation,
    hospitals: impl Iterator<Item = &'a Hospital>,
) -> Vec<HospitalId> {
    let immediate = |hospital: &Hospital| {
        let plan = situation.policy.allocation(&hospital.tags)?;
        plan.options.iter().map(|option| option.immediate).max()
    };
    let sorted = hospitals.sorted_by_cached_key(|hospital| Reverse(immediate(hospital)));
    sorted.map(|hospital| hospital.id.clone()).collect()
}

fn is_asked(tx: &Tx, round: &Round, poll: &Poll, hospital: &Hospital) -> bool {
    let incident = round.incident.and_then(|id| tx.situation.incident(id));
    incident.map_or(hospital.is_own(), |incident| incident.alerts(hospital))
        && hospital.matches(poll.tag.as_ref())
        && round.is_for(&hospital.id)
        && !(poll.id.is_mci() && tx.situation.is_closed(&hospital.id))
}

/// Gives a hospital a full window from now. `earlier` is the ask that it was excused from, if any.
fn ask(
    tx: &mut Tx,
    round: &Round,
    hospital: &HospitalId,
    earlier: Option<AskId>,
) -> ActionResult<()> {
    let mut ask = Ask {
        id: earlier.map_or_else(|| tx.db.next_id::<Ask>(), Ok)?,
        round: round.id,
        hospital: hospital.clone(),
        asked_at: tx.now,
        due_at: tx.now + round.window(),
        chase_at: None,
        acknowledged_at: None,
        acknowledged_by: None,
        answered_at: None,
        report: None,
        excused_at: None,
        poll: round.poll.clone(),
        incident: round.incident,
        is_open: true,
        first_report: None,
    };
    ask.chase_at = ask.next_chase(round, tx.now);
    match earlier {
        Some(_) => tx.db.update(&ask)?,
        None => tx.db.insert(&ask)?,
    }
    notify::polls::asked(tx, round, &ask)
}

pub(super) fn start_daily(tx: &mut Tx, settled: Timestamp) -> ActionResult<()> {
    let policy = tx.policy();
    for poll in &policy.polls {
        if due::next_daily(poll, policy.time_zone, settled).is_some_and(|at| at <= tx.now) {
            open(tx, poll, None, None)?;
        }
    }
    Ok(())
}

fn entry(tx: &Tx, round: &Round, summary: impl Into<String>) -> Entry {
    Entry { incident: round.incident, drill: round.drill, ..tx.entry(Topic::Poll, summary) }
}
