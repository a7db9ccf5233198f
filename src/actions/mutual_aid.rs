//! Bringing more hospitals into an incident: another agency's, or the region's own that it left out.

use std::collections::BTreeSet;

use serde::Deserialize;

use super::{
    ActionResult, AtField, Tx, alarms,
    incidents::{self, Declared},
    rounds,
};
use crate::{
    rules::facts::{Hospital, Incident, Topic},
    values::{HospitalId, IncidentId, text},
};

#[derive(Debug, Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
pub struct MoreHospitals {
    #[schema(value_type = Vec<HospitalId>, min_items = 1)]
    pub hospitals: BTreeSet<HospitalId>,
}

/// Each gets the alarm, the incident's notices and a full window. One that is alerted already is left as it is.
pub fn call_on(tx: &mut Tx, id: IncidentId, more: MoreHospitals) -> ActionResult<Declared> {
    tx.require_region()?;
    let mut incident = tx.open_incident(id)?;
    if more.hospitals.is_empty() {
        return Err("must have at least one hospital").at("hospitals");
    }
    let mut new = tx.chosen_hospitals(Some(&more.hospitals))?;
    new.retain(|id| tx.situation.hospital(id).is_some_and(|each| !incident.alerts(each)));
    if !new.is_empty() {
        incident.called_on.extend(new.iter().cloned());
        incident.alerts_all = tx.situation.own_hospitals().all(|each| incident.alerts(each));
        incident.active_at = tx.now;
        incidents::store(tx, &incident)?;
        record_call(tx, &incident, &new)?;
        new.iter().try_for_each(|hospital| alarms::alert_late(tx, id, hospital))?;
        rounds::join_incidents(tx, &Vec::from_iter(new.iter().cloned()))?;
        ask_what_no_round_does(tx, &incident, &new)?;
    }
    incidents::with_rounds(tx, id)
}

/// The level's poll may have been closed, or be running for other hospitals only.
fn ask_what_no_round_does(
    tx: &mut Tx,
    incident: &Incident,
    new: &BTreeSet<HospitalId>,
) -> ActionResult<()> {
    let (policy, open) = (tx.policy(), tx.db.open_rounds_of(incident.id)?);
    for id in policy.level(&incident.level).into_iter().flat_map(|level| &level.polls) {
        if !open.iter().any(|round| round.poll == *id && round.chosen.is_none()) {
            rounds::open(tx, &rounds::poll_named(tx, id)?, Some(incident), Some(new.clone()))?;
        }
    }
    Ok(())
}

/// No hospital is sent an open incident's patients without being alerted.
pub(super) fn expect_patients(
    tx: &mut Tx,
    id: IncidentId,
    hospital: &Hospital,
) -> ActionResult<()> {
    if tx.situation.incident(id).is_some_and(|incident| !incident.alerts(hospital)) {
        call_on(tx, id, MoreHospitals { hospitals: [hospital.id.clone()].into() })?;
    }
    Ok(())
}

/// A hospital stays in the incidents that it is in, and one that becomes the region's own joins the others.
pub(super) fn follow_change_of_agency(
    tx: &mut Tx,
    before: &Hospital,
    now: &Hospital,
) -> ActionResult<()> {
    for mut incident in tx.situation.incidents.clone() {
        match (incident.alerts(before), incident.alerts(now)) {
            (true, false) => {
                incident.called_on.insert(now.id.clone());
                incidents::store(tx, &incident)?;
            }
            (false, true) => alarms::alert_late(tx, incident.id, &now.id)?,
            _ => {}
        }
    }
    if now.is_own() { Ok(()) } else { rounds::excuse_from_routine(tx, now) }
}

pub(super) fn record_call(
    tx: &mut Tx,
    incident: &Incident,
    ids: &BTreeSet<HospitalId>,
) -> ActionResult<()> {
    let names =
        ids.iter().filter_map(|id| tx.situation.hospital(id)).map(|each| match &each.mutual_aid {
            Some(agency) => format!("{} (mutual aid, {agency})", each.label()),
            None => each.label().to_owned(),
        });
    let summary = format!("{} alerted {}", incident.name, text::list(names, "and"));
    tx.record(tx.entry(Topic::Incident, summary).in_incident(incident))
}
