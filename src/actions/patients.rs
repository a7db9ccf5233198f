//! Distributing an incident's patients.

use serde::Deserialize;

use super::{
    Acted, ActionError, AtField, Tx, duties, incidents::open_incident, typed::optional_name,
};
use crate::{
    policy::{Answers, Patient},
    rules::{
        distribution,
        facts::{Entry, Facts, Hospital, Incident, Load, Topic},
    },
    values::{HospitalId, IncidentId, LoadId, PollId, Timestamp, Triage},
};

#[derive(Debug, Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewLoad {
    pub hospital: HospitalId,
    pub counts: Triage,
    pub unit: Option<String>,
    pub eta: Option<Timestamp>,
    /// Answers to the region's questions.
    #[schema(value_type = Option<std::collections::BTreeMap<String, crate::policy::Answer>>)]
    pub patient: Option<Answers>,
    pub walk_in: Option<bool>,
    /// Accepts the warning that the hospital is closed or over capacity.
    pub acknowledge: Option<bool>,
}

impl NewLoad {
    pub fn of(hospital: HospitalId, counts: Triage) -> Self {
        Self {
            hospital,
            counts,
            unit: None,
            eta: None,
            patient: None,
            walk_in: None,
            acknowledge: None,
        }
    }
}

#[derive(Debug, Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Redirection {
    pub hospital: HospitalId,
    pub acknowledge: Option<bool>,
}

/// Sends an ambulance load, or records people who walked in.
pub fn place(tx: &mut Tx, id: IncidentId, new: NewLoad) -> Acted<Load> {
    let walk_in = new.walk_in.unwrap_or(false);
    // People who have walked in are there, whether or not the incident has just closed.
    let incident: Incident = if walk_in {
        tx.require_acting_for(&new.hospital)?;
        tx.get("incident", &id)?
    } else {
        tx.require_region()?;
        open_incident(tx, id)?
    };
    let hospital = tx.hospital_in("hospital", &new.hospital)?;
    if new.counts.total() == 0 {
        return Err("must have at least one patient").at("counts");
    }
    let patient = Patient::partly_described(&tx.situation.policy, new.patient.unwrap_or_default());
    let load = Load {
        id: tx.db.next_id::<Load>()?,
        incident: id,
        episode: incident.episode,
        drill: incident.drill,
        hospital: new.hospital,
        counts: new.counts,
        patient: patient?,
        unit: optional_name("unit", new.unit.as_deref())?,
        eta: new.eta,
        walk_in,
        sent_at: tx.now,
        sent_by: tx.actor.name.clone(),
        arrived_at: walk_in.then_some(tx.now),
        arrived_version: walk_in.then(|| tx.version()),
        withdrawn_at: None,
    };
    let summary = if walk_in {
        format!("{} walked in at {}", load.counts, hospital.name)
    } else {
        format!(
            "{} sent to {}{}",
            load.describe(),
            hospital.name,
            check_room(tx, &hospital, &load, new.acknowledge)?
        )
    };
    tx.db.insert(&load)?;
    record(tx, &load, summary)?;
    Ok(load)
}

pub fn arrive(tx: &mut Tx, id: LoadId) -> Acted<Load> {
    let load: Load = tx.get("load of patients", &id)?;
    tx.require_acting_for(&load.hospital)?;
    if load.arrived_at.is_some() && load.withdrawn_at.is_none() {
        return Ok(load);
    }
    let load = Load {
        arrived_at: Some(tx.now),
        arrived_version: Some(tx.version()),
        ..on_the_way(tx, load)?
    };
    let summary =
        format!("{} arrived at {}", load.describe(), tx.situation.hospital_name(&load.hospital));
    amend(tx, load, summary)
}

/// The ticks on a count form. One that was redirected or withdrawn meanwhile must not cost anyone their numbers.
pub fn arrive_if_expected(
    tx: &mut Tx,
    hospital: &HospitalId,
    drill: bool,
    ids: impl IntoIterator<Item = LoadId>,
) -> Acted<()> {
    for id in ids {
        if tx.db.find::<Load>(&id)?.is_some_and(|load| {
            load.hospital == *hospital && load.drill == drill && load.is_on_the_way()
        }) {
            arrive(tx, id)?;
        }
    }
    Ok(())
}

pub fn redirect(tx: &mut Tx, id: LoadId, to: Redirection) -> Acted<Load> {
    tx.require_region()?;
    let load = tx.get("load of patients", &id).and_then(|load| on_the_way(tx, load))?;
    let hospital = tx.hospital_in("hospital", &to.hospital)?;
    if hospital.id == load.hospital {
        return Ok(load);
    }
    let warned = check_room(tx, &hospital, &load, to.acknowledge)?;
    let from = tx.situation.hospital_name(&load.hospital);
    let summary =
        format!("{} redirected from {from} to {}{warned}", load.describe(), hospital.name);
    amend(tx, Load { hospital: hospital.id, eta: None, ..load }, summary)
}

/// Undoes a load that was entered in error.
pub fn withdraw(tx: &mut Tx, id: LoadId) -> Acted<Load> {
    let load: Load = tx.get("load of patients", &id)?;
    if load.walk_in { tx.require_acting_for(&load.hospital) } else { tx.require_region() }?;
    if load.withdrawn_at.is_some() {
        return Ok(load);
    }
    let summary =
        format!("Undone: {} at {}", load.describe(), tx.situation.hospital_name(&load.hospital));
    amend(tx, Load { withdrawn_at: Some(tx.now), ..load }, summary)
}

fn on_the_way(tx: &Tx, load: Load) -> Acted<Load> {
    match (load.withdrawn_at, load.arrived_at) {
        (Some(at), _) => {
            Err(ActionError::Refused(format!("That load was undone at {}.", tx.clock(at))))
        }
        (_, Some(at)) => {
            Err(ActionError::Refused(format!("Those patients arrived at {}.", tx.clock(at))))
        }
        _ => Ok(load),
    }
}

/// What to add to the record: nothing, or the warning that was accepted.
fn check_room(
    tx: &mut Tx,
    hospital: &Hospital,
    load: &Load,
    acknowledged: Option<bool>,
) -> Acted<String> {
    let mut facts = Facts::of(tx.situation.clone(), tx.version(), tx.now);
    facts.loads = tx.db.loads_of_episode(load.episode)?;
    let report = tx.db.current_report(&hospital.id, &PollId::mci(), load.drill)?;
    facts.reports.insert(hospital.id.clone(), report.into_iter().collect());
    match distribution::warning(&facts, hospital, load.drill, load.counts) {
        None => Ok(String::new()),
        Some(warning) if acknowledged == Some(true) => {
            Ok(format!(", accepting the warning: {warning}"))
        }
        Some(warning) => Err(ActionError::Warning(warning)),
    }
}

fn amend(tx: &mut Tx, load: Load, summary: String) -> Acted<Load> {
    tx.db.update(&load)?;
    record(tx, &load, summary)?;
    duties::lapse_those(tx, |_, duty| duty.load == Some(load.id))?;
    Ok(load)
}

fn record(tx: &mut Tx, load: &Load, summary: String) -> Acted<()> {
    let entry = tx.entry(Topic::Patients, summary).at_hospital(&load.hospital);
    tx.record(Entry { incident: Some(load.incident), drill: load.drill, ..entry })?;
    tx.touch_incident(load.incident)
}
