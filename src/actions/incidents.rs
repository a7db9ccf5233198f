//! Declaring, changing and closing incidents.

use serde::Deserialize;

use super::{
    ActionError, ActionResult, AtField, Tx, alarms,
    input::{optional_name, optional_note, required_name},
    notify, patients, rounds, statuses,
};
use crate::{
    policy::Level,
    rules::{
        facts::{Incident, Round, Subject, Topic, Update},
        message_wording,
    },
    values::{Count, IncidentId, LevelId, text},
};

#[derive(Debug, Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewIncident {
    pub name: String,
    pub level: LevelId,
    pub location: Option<String>,
    pub victims: Option<Count>,
    pub drill: Option<bool>,
}

#[derive(Debug, Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
pub struct LevelChange {
    pub level: LevelId,
    /// A new estimate.
    pub victims: Option<Count>,
}

/// An incident, with its open rounds.
pub struct Declared {
    pub incident: Incident,
    pub rounds: Vec<Round>,
}

pub fn declare(tx: &mut Tx, new: NewIncident) -> ActionResult<Declared> {
    tx.require_region()?;
    let level = level_named(tx, &new.level)?;
    let (id, drill) = (tx.db.next_id::<Incident>()?, new.drill.unwrap_or(false));
    let incident = Incident {
        id,
        name: required_name("name", &new.name)?,
        level: level.id.clone(),
        level_label: level.label.clone(),
        location: optional_name("location", new.location.as_deref())?,
        victims: new.victims,
        drill,
        episode: tx.situation.episode(drill).unwrap_or(id),
        opened_at: tx.now,
        opened_by: tx.actor.name.clone(),
        active_at: tx.now,
        closed_at: None,
    };
    tx.db.insert(&incident)?;
    tx.situation.incidents.push(incident.clone());
    tx.situation.incidents.sort_by_key(|incident| (incident.drill, incident.id));
    patients::carry_over(tx)?;
    announce(
        tx,
        &incident,
        Subject::IncidentDeclared(id),
        message_wording::incident_declared(&incident),
    )?;
    statuses::reconsider(tx)?;
    sound_the_alarm(tx, &incident, &level)?;
    with_rounds(tx, id)
}

pub fn change_level(tx: &mut Tx, id: IncidentId, change: LevelChange) -> ActionResult<Declared> {
    tx.require_region()?;
    let before = tx.open_incident(id)?;
    let level = level_named(tx, &change.level)?;
    let incident = Incident {
        level: level.id.clone(),
        level_label: level.label.clone(),
        victims: change.victims.or(before.victims),
        active_at: tx.now,
        ..before.clone()
    };
    store(tx, &incident)?;
    if let Some(victims) = incident.victims.filter(|_| incident.victims != before.victims) {
        tx.record(
            tx.entry(Topic::Incident, format!("{}: about {victims} patients", incident.name))
                .in_incident(&incident),
        )?;
    }
    if incident.level != before.level {
        let raised =
            tx.situation.policy.rank(&incident.level) > tx.situation.policy.rank(&before.level);
        let (subject, wording) = match raised {
            true => (Subject::IncidentRaised(id), message_wording::incident_raised(&incident)),
            false => (Subject::IncidentLowered(id), message_wording::incident_lowered(&incident)),
        };
        announce(tx, &incident, subject, wording)?;
        statuses::reconsider(tx)?;
        if raised {
            sound_the_alarm(tx, &incident, &level)?;
        }
    }
    with_rounds(tx, id)
}

pub fn close(tx: &mut Tx, id: IncidentId) -> ActionResult<Declared> {
    tx.require_region()?;
    let incident = Incident { closed_at: Some(tx.now), ..tx.open_incident(id)? };
    rounds::shut_all_of(tx, id)?;
    store(tx, &incident)?;
    announce(
        tx,
        &incident,
        Subject::IncidentClosed(id),
        message_wording::incident_closed(&incident),
    )?;
    statuses::reconsider(tx)?;
    with_rounds(tx, id)
}

/// A few words for every hospital.
pub fn send_update(tx: &mut Tx, id: IncidentId, message: &str) -> ActionResult<Update> {
    tx.require_region()?;
    let incident = tx.open_incident(id)?;
    let update = Update {
        id: tx.db.next_id::<Update>()?,
        incident: id,
        message: optional_note("message", Some(message))?
            .ok_or("must be filled in")
            .at("message")?,
        sent_at: tx.now,
        sent_by: tx.actor.name.clone(),
    };
    tx.db.insert(&update)?;
    tx.record(
        tx.entry(Topic::Incident, format!("Update to hospitals: {}", update.message))
            .in_incident(&incident),
    )?;
    tx.touch_incident(id)?;
    Ok(update)
}

/// The answer to "is this incident still open?".
pub fn keep_open(tx: &mut Tx, id: IncidentId) -> ActionResult<()> {
    tx.require_region()?;
    let incident = tx.open_incident(id)?;
    tx.record(
        tx.entry(Topic::Incident, format!("{} confirmed as still open", incident.name))
            .in_incident(&incident),
    )?;
    tx.touch_incident(id)
}

fn level_named(tx: &Tx, id: &LevelId) -> ActionResult<Level> {
    let policy = &tx.situation.policy;
    policy.level(id).cloned().ok_or_else(|| {
        ActionError::unknown("level", id, policy.levels.iter().map(|level| &level.id))
    })
}

fn store(tx: &mut Tx, incident: &Incident) -> ActionResult<()> {
    let incidents = &mut tx.situation.incidents;
    incidents
        .iter_mut()
        .filter(|open| open.id == incident.id)
        .for_each(|open| *open = incident.clone());
    incidents.retain(|incident| incident.closed_at.is_none());
    Ok(tx.db.update(incident)?)
}

fn announce(
    tx: &mut Tx,
    incident: &Incident,
    subject: Subject,
    wording: String,
) -> ActionResult<()> {
    tx.record(tx.entry(Topic::Incident, text::without_period(&wording)).in_incident(incident))?;
    notify::polls::incident(tx, incident, subject, wording)
}

/// Alerts every hospital, and starts each of the level's polls unless a round that asks
/// everybody is still inside its window.
fn sound_the_alarm(tx: &mut Tx, incident: &Incident, level: &Level) -> ActionResult<()> {
    let hospitals: Vec<_> = tx.situation.hospitals.iter().map(|each| each.id.clone()).collect();
    for hospital in &hospitals {
        alarms::alert(tx, incident.id, hospital)?;
    }
    for id in &level.polls {
        let running = with_rounds(tx, incident.id)?
            .rounds
            .iter()
            .any(|round| round.poll == *id && round.chosen.is_none() && tx.now < round.due_at);
        if !running {
            rounds::open(tx, &rounds::poll_named(tx, id)?, Some(incident), None)?;
        }
    }
    Ok(())
}

fn with_rounds(tx: &mut Tx, id: IncidentId) -> ActionResult<Declared> {
    let rounds = tx.db.open_rounds_of(id)?;
    Ok(Declared { incident: tx.get("incident", &id)?, rounds })
}
