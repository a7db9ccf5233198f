//! Starting, chasing and closing rounds of a poll.

use std::collections::{BTreeMap, BTreeSet};

use serde::Deserialize;

use super::{Acted, ActionError, Tx, incidents, notify};
use crate::{
    policy::Poll,
    rules::{
        due,
        facts::{Ask, Entry, Hospital, Incident, Round, Topic},
    },
    values::{HospitalId, IncidentId, PollId, RoundId, Timestamp, text},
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

pub fn start(tx: &mut Tx, new: NewRound) -> Acted<Round> {
    tx.require_region()?;
    let poll = poll_named(tx, &new.poll)?;
    let incident = new.incident.map(|id| incidents::open_incident(tx, id)).transpose()?;
    for id in new.hospitals.iter().flatten() {
        tx.hospital_in("hospitals", id)?;
    }
    if new.hospitals.as_ref().is_some_and(BTreeSet::is_empty) {
        return Err(ActionError::invalid(
            "hospitals",
            "must have at least one hospital, or be left out to ask all",
        ));
    }
    open(tx, &poll, incident.as_ref(), new.hospitals)
}

pub fn close(tx: &mut Tx, id: RoundId) -> Acted<Round> {
    tx.require_region()?;
    let round: Round = tx.get("round", &id)?;
    if round.closed_at.is_none() {
        tx.record(entry(tx, &round, format!("{} closed", round.label)))?;
        shut(tx, round)?;
    }
    tx.get("round", &id)
}

pub(super) fn poll_named(tx: &Tx, id: &PollId) -> Acted<Poll> {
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
) -> Acted<Round> {
    let drill = incident.is_some_and(|incident| incident.drill);
    for earlier in tx.db.open_rounds()? {
        if earlier.poll == poll.id && earlier.incident.is_none() && !drill {
            shut(tx, earlier)?;
        }
    }
    let round = Round {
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
    };
    tx.db.insert(&round)?;
    let asked =
        tx.situation.hospitals.iter().filter(|hospital| is_asked(tx, &round, poll, hospital));
    let asked: Vec<_> = asked.map(|hospital| hospital.id.clone()).collect();
    for hospital in &asked {
        ask(tx, &round, hospital)?;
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

fn is_asked(tx: &Tx, round: &Round, poll: &Poll, hospital: &Hospital) -> bool {
    hospital.matches(poll.tag.as_ref())
        && round.chosen.as_ref().is_none_or(|chosen| chosen.contains(&hospital.id))
        && !(poll.id.is_mci() && tx.situation.is_closed(&hospital.id))
}

fn ask(tx: &mut Tx, round: &Round, hospital: &HospitalId) -> Acted<()> {
    let mut ask = Ask {
        id: tx.db.next_id::<Ask>()?,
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
    };
    ask.chase_at = ask.next_chase(round, tx.now);
    tx.db.insert(&ask)?;
    notify::polls::asked(tx, round, &ask)
}

/// A hospital that reopens joins the rounds that passed it over, with a full window of its own.
pub(super) fn join_open(tx: &mut Tx, id: &HospitalId) -> Acted<()> {
    let policy = tx.policy();
    let Some((poll, hospital)) =
        policy.poll(&PollId::mci()).zip(tx.situation.hospital(id).cloned())
    else {
        return Ok(());
    };
    for round in tx.db.open_rounds()? {
        if round.poll == poll.id
            && is_asked(tx, &round, poll, &hospital)
            && tx.db.ask(round.id, id)?.is_none()
        {
            ask(tx, &round, id)?;
            tx.record(
                entry(
                    tx,
                    &round,
                    format!("{} reopened and joined the {}", hospital.name, round.label),
                )
                .at_hospital(id),
            )?;
        }
    }
    Ok(())
}

pub(super) fn shut(tx: &mut Tx, round: Round) -> Acted<()> {
    for ask in tx.db.asks_of(round.id)?.into_iter().filter(|ask| ask.chase_at.is_some()) {
        tx.db.update(&Ask { chase_at: None, ..ask })?;
    }
    Ok(tx.db.update(&Round { closed_at: Some(tx.now), ..round })?)
}

pub(super) fn start_daily(tx: &mut Tx, settled: Timestamp) -> Acted<()> {
    let policy = tx.policy();
    for poll in &policy.polls {
        if due::next_daily(poll, policy.time_zone, settled).is_some_and(|at| at <= tx.now) {
            open(tx, poll, None, None)?;
        }
    }
    Ok(())
}

/// Reminds silent hospitals, and at the deadline tells the coordinators who is missing.
pub(super) fn chase(tx: &mut Tx) -> Acted<()> {
    let mut by_round: BTreeMap<RoundId, Vec<Ask>> = BTreeMap::new();
    for ask in tx.db.asks_to_chase(tx.now)? {
        by_round.entry(ask.round).or_default().push(ask);
    }
    for (id, asks) in by_round {
        let round: Round = tx.get("round", &id)?;
        let (mut reminded, mut missing) = (0, Vec::new());
        for before in asks {
            let in_service = tx.situation.hospital(&before.hospital).is_some();
            let ask = Ask {
                chase_at: before.next_chase(&round, tx.now).filter(|_| in_service),
                ..before.clone()
            };
            tx.db.update(&ask)?;
            if in_service && before.chase_at == Some(ask.overdue_at()) {
                missing.push(tx.situation.hospital_name(&ask.hospital));
            } else if in_service {
                notify::polls::reminded(tx, &round, &ask)?;
                reminded += 1;
            }
        }
        if reminded > 0 {
            let silent = text::plural(reminded, "hospital");
            tx.record(entry(tx, &round, format!("{}: reminder due for {silent}", round.label)))?;
        }
        if !missing.is_empty() {
            missing.sort();
            let summary =
                format!("{}: no answer by the deadline from {}", round.label, some_of(&missing));
            tx.record(entry(tx, &round, &summary))?;
            notify::polls::missing(tx, &round, summary)?;
        }
    }
    Ok(())
}

fn some_of(names: &[String]) -> String {
    const NAMED: usize = 12;
    let others = (names.len() > NAMED).then(|| text::plural(names.len() - NAMED, "other"));
    text::list(names.iter().take(NAMED).cloned().chain(others), "and")
}

fn entry(tx: &Tx, round: &Round, summary: impl Into<String>) -> Entry {
    Entry { incident: round.incident, drill: round.drill, ..tx.entry(Topic::Poll, summary) }
}
