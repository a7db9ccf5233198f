//! Declaring, changing and closing incidents.

use std::collections::BTreeSet;

use serde::Deserialize;

use super::{
    ActionError, ActionResult, AtField, Tx, alarms,
    input::{optional_name, optional_note, required_name},
    mutual_aid, notices, notify, patients, rounds, statuses, triage_tags,
};
use crate::{
    policy::Level,
    rules::{
        facts::{Incident, Round, Subject, Topic},
        message_wording,
    },
    values::{Count, HospitalId, IncidentId, LevelId, Position, text},
};

#[derive(Debug, Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewIncident {
    pub name: String,
    pub level: LevelId,
    pub location: Option<String>,
    pub victims: Option<Count>,
    /// What hospitals should expect. The public never sees it.
    pub description: Option<String>,
    /// Of the scene. Give both or neither.
    #[schema(minimum = -90, maximum = 90)]
    pub latitude: Option<f64>,
    #[schema(minimum = -180, maximum = 180)]
    pub longitude: Option<f64>,
    /// Those to alert. Leave out for all of the region's own.
    #[schema(value_type = Option<Vec<HospitalId>>)]
    pub hospitals: Option<BTreeSet<HospitalId>>,
    pub drill: Option<bool>,
}

impl NewIncident {
    pub fn of(name: impl Into<String>, level: LevelId) -> Self {
        let name = name.into();
        Self {
            name,
            level,
            location: None,
            victims: None,
            description: None,
            latitude: None,
            longitude: None,
            hospitals: None,
            drill: None,
        }
    }
}

#[derive(Debug, Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
pub struct LevelChange {
    pub level: LevelId,
    /// A new estimate.
    pub victims: Option<Count>,
    /// A new description. An empty one takes it away.
    pub description: Option<String>,
}

impl LevelChange {
    pub fn to(level: LevelId) -> Self {
        Self { level, victims: None, description: None }
    }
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
    let named = tx.chosen_hospitals(new.hospitals.as_ref())?;
    let alerts_all = tx.situation.own_hospitals().all(|each| named.contains(&each.id));
    let incident = Incident {
        id,
        position: position(new.latitude, new.longitude)?,
        alerts_all,
        called_on: new.hospitals.unwrap_or_default(),
        to_place: None,
        name: required_name("name", &new.name)?,
        level: level.id.clone(),
        level_label: level.label.clone(),
        location: optional_name("location", new.location.as_deref())?,
        victims: new.victims,
        description: optional_note("description", new.description.as_deref())?,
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
    if !incident.called_on.is_empty() {
        mutual_aid::record_call(tx, &incident, &incident.called_on)?;
    }
    if incident.description.is_some() {
        record_description(tx, &incident)?;
    }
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
        description: match &change.description {
            Some(typed) => optional_note("description", Some(typed))?,
            None => before.description.clone(),
        },
        active_at: tx.now,
        ..before.clone()
    };
    store(tx, &incident)?;
    if incident.description != before.description {
        record_description(tx, &incident)?;
    }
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
    notices::silence_all_of(tx, id)?;
    store(tx, &incident)?;
    triage_tags::erase_in_time(tx, &incident);
    announce(
        tx,
        &incident,
        Subject::IncidentClosed(id),
        message_wording::incident_closed(&incident),
    )?;
    statuses::reconsider(tx)?;
    with_rounds(tx, id)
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

fn position(latitude: Option<f64>, longitude: Option<f64>) -> ActionResult<Option<Position>> {
    match (latitude, longitude) {
        (None, None) => Ok(None),
        (Some(_), None) => Err("must be given with the latitude").at("longitude"),
        (None, Some(_)) => Err("must be given with the longitude").at("latitude"),
        (Some(north), _) if north.abs() > 90.0 => Err("must be from -90 to 90").at("latitude"),
        (Some(north), Some(east)) => Position::new(north, east)
            .map(Some)
            .map_err(|_| "must be from -180 to 180")
            .at("longitude"),
    }
}

fn record_description(tx: &mut Tx, incident: &Incident) -> ActionResult<()> {
    let words = incident.description.as_deref().unwrap_or("no description");
    tx.record(
        tx.entry(Topic::Incident, format!("{}: {words}", incident.name)).in_incident(incident),
    )
}

fn level_named(tx: &Tx, id: &LevelId) -> ActionResult<Level> {
    let policy = &tx.situation.policy;
    policy.level(id).cloned().ok_or_else(|| {
        ActionError::unknown("level", id, policy.levels.iter().map(|level| &level.id))
    })
}

pub(super) fn store(tx: &mut Tx, incident: &Incident) -> ActionResult<()> {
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

/// Alerts its hospitals, and starts each of the level's polls unless a round that asks
/// everybody is still inside its window.
fn sound_the_alarm(tx: &mut Tx, incident: &Incident, level: &Level) -> ActionResult<()> {
    for hospital in &tx.chosen_hospitals_in(Some(incident.id), None)? {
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

pub(super) fn with_rounds(tx: &mut Tx, id: IncidentId) -> ActionResult<Declared> {
    let rounds = tx.db.open_rounds_of(id)?;
    Ok(Declared { incident: tx.get("incident", &id)?, rounds })
}
