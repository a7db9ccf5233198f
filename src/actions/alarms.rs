//! A hospital's side of an incident: acknowledging the alarm and ticking the checklist.

use super::{ActionError, ActionResult, Tx, notices};
use crate::{
    rules::facts::{Alert, Ask, ChecklistItem, Entry, Hospital, Topic},
    values::{HospitalId, IncidentId, Timestamp},
};

pub(super) fn alert(tx: &mut Tx, incident: IncidentId, hospital: &HospitalId) -> ActionResult<()> {
    let alert = Alert {
        id: tx.db.next_id::<Alert>()?,
        incident,
        hospital: hospital.clone(),
        raised_at: tx.now,
        acknowledged_at: None,
        acknowledged_by: None,
        was_closed: tx.situation.is_closed(hospital),
    };
    Ok(tx.db.insert(&alert)?)
}

/// A hospital that comes into service during an incident has missed its alarm and its notices.
pub(super) fn alert_newcomer(tx: &mut Tx, hospital: &Hospital) -> ActionResult<()> {
    let open = tx.situation.incidents.iter().filter(|incident| incident.alerts(hospital));
    let open: Vec<_> = open.map(|incident| incident.id).collect();
    open.into_iter().try_for_each(|incident| alert_late(tx, incident, &hospital.id))
}

pub(super) fn alert_late(
    tx: &mut Tx,
    incident: IncidentId,
    hospital: &HospitalId,
) -> ActionResult<()> {
    alert(tx, incident, hospital)?;
    notices::catch_up(tx, incident, hospital)
}

/// Acknowledges the hospital's real alarms, or its drill alarms, that were raised by `seen`.
pub fn acknowledge(
    tx: &mut Tx,
    hospital: &HospitalId,
    drill: bool,
    seen: Timestamp,
) -> ActionResult<()> {
    tx.require_acting_for(hospital)?;
    let name = tx.hospital(hospital)?.name;
    let mut concerned = Vec::new();
    for ask in tx.db.unanswered_asks_to(hospital)? {
        let incident = ask.incident.and_then(|id| tx.situation.incident(id));
        let is_drill = incident.is_some_and(|incident| incident.drill);
        if is_drill == drill
            && ask.is_silent()
            && ask.acknowledged_at.is_none()
            && ask.asked_at <= seen
        {
            concerned.push(ask.incident);
            tx.db.update(&Ask {
                acknowledged_at: Some(tx.now),
                acknowledged_by: Some(tx.actor.name.clone()),
                ..ask
            })?;
        }
    }
    for incident in
        tx.situation.incidents.clone().into_iter().filter(|incident| incident.drill == drill)
    {
        if acknowledge_alerts(tx, incident.id, hospital, seen)? {
            concerned.push(Some(incident.id));
        }
    }
    concerned.sort();
    concerned.dedup();
    for incident in concerned {
        let entry =
            tx.entry(Topic::Poll, format!("{name} acknowledged the alarm")).at_hospital(hospital);
        tx.record(Entry { incident, drill, ..entry })?;
    }
    Ok(())
}

/// Whether there was any to acknowledge.
pub(super) fn acknowledge_alerts(
    tx: &mut Tx,
    incident: IncidentId,
    hospital: &HospitalId,
    seen: Timestamp,
) -> ActionResult<bool> {
    let mut alerts = tx.db.alerts_at(incident, hospital)?;
    alerts.retain(|alert| alert.acknowledged_at.is_none() && alert.raised_at <= seen);
    for alert in &alerts {
        let by = Some(tx.actor.name.clone());
        tx.db.update(&Alert {
            acknowledged_at: Some(tx.now),
            acknowledged_by: by,
            ..alert.clone()
        })?;
    }
    Ok(!alerts.is_empty())
}

pub fn check_line(
    tx: &mut Tx,
    id: IncidentId,
    hospital: &HospitalId,
    line: &str,
    done: bool,
) -> ActionResult<()> {
    tx.require_acting_for(hospital)?;
    let (incident, name) = (tx.open_incident(id)?, tx.hospital(hospital)?.name);
    let policy = tx.policy();
    // A browser changes the line breaks of what it sends back.
    let same = |known: &&str| known.split_whitespace().eq(line.split_whitespace());
    let line = policy.checklist(&incident.level).into_iter().find(same);
    let line = line.ok_or_else(|| {
        ActionError::Refused("That line is no longer on the checklist.".to_owned())
    })?;
    let ticked = tx
        .db
        .ticks_of(id)?
        .into_iter()
        .find(|tick| tick.hospital == *hospital && tick.line == line);
    match (ticked, done) {
        (None, true) => {
            let tick = ChecklistItem {
                id: tx.db.next_id::<ChecklistItem>()?,
                incident: id,
                hospital: hospital.clone(),
                line: line.to_owned(),
                ticked_at: tx.now,
                ticked_by: tx.actor.name.clone(),
                unticked_at: None,
            };
            tx.db.insert(&tick)?;
        }
        (Some(tick), false) => {
            tx.db.update(&ChecklistItem { unticked_at: Some(tx.now), ..tick })?
        }
        _ => return Ok(()),
    }
    let summary = format!("{name} {}: {line}", if done { "checked" } else { "unchecked" });
    tx.record(tx.entry(Topic::Incident, summary).at_hospital(hospital).in_incident(&incident))?;
    tx.touch_incident(id)
}
