use super::{Stage, file::Step};
use crate::{
    actions::{
        ActionError, ActionResult, AtField, Tx,
        incidents::{self, LevelChange, NewIncident},
        patients::{self, NewLoad},
        reports::{self, NewReport},
        rounds::{self, NewRound},
        statuses::{self, Amendment, NewPosting},
        transports::{self, NewTransport},
    },
    rules::{
        access::Actor,
        facts::{Facts, Incident, Route, TransportState},
    },
    store::Stored,
    values::{Count, HospitalId, LoadId, Role, StatusId, Word},
};

pub fn act(stage: &Stage, step: &Step) -> Result<(), String> {
    if let Some(span) = step.wait {
        stage.app.clock.advance(span);
        return stage.app.pass(stage.app.clock.now()).map_err(|error| error.to_string());
    }
    let facts = stage.facts()?;
    let open = facts.incidents.iter().find(|incident| incident.name == step.incident_name());
    if step.level.is_some() && open.zip(step.drill).is_some_and(|(open, drill)| open.drill != drill)
    {
        return Err("`drill` disagrees with the open incident of that name. Give this one another `incident`.".to_owned());
    }
    let arriving = arriving(stage, step).map_err(|error| error.to_string())?;
    let attempt = |role| {
        let act = |tx: &mut Tx| perform(tx, step, &facts, arriving.as_deref());
        stage.app.write(&actor(role, step, &facts), act)
    };
    let result = match step.r#as {
        Some(role) => attempt(role),
        None => {
            let mut results = Role::ALL.iter().map(|&role| attempt(role));
            let allowed = results.find(|result| !matches!(result, Err(ActionError::Forbidden(_))));
            allowed
                .unwrap_or_else(|| Err(ActionError::Forbidden("No role may do this.".to_owned())))
        }
    };
    match (result, step.refused.unwrap_or(false)) {
        (Err(ActionError::Store(error)), _) => Err(error.to_string()),
        (Ok(()), true) => Err("Expected this to be refused, but it was done.".to_owned()),
        (Err(refusal), false) => {
            Err(format!("Expected this to be done, but it was refused: {refusal}"))
        }
        _ => Ok(()),
    }
}

/// Somebody in that role, who works wherever the step takes place.
fn actor(role: Role, step: &Step, facts: &Facts) -> Actor {
    let hospitals = facts.hospitals_in(&step.place()).map(|hospital| hospital.id.clone()).collect();
    Actor { hospitals, ..Actor::nameless(role.label(), Route::Cli, [role]) }
}

fn perform(
    tx: &mut Tx,
    step: &Step,
    facts: &Facts,
    arriving: Option<&[LoadId]>,
) -> ActionResult<()> {
    let name = step.incident_name();
    let open =
        facts.incidents.iter().find(|incident| incident.name == name).map(|incident| incident.id);
    let incident =
        || open.ok_or_else(|| ActionError::Refused(format!("No incident `{name}` is open.")));
    let hospital = || step.hospital.clone().ok_or("must be given").at("hospital");

    if let Some(status) = &step.post {
        post(tx, step, status)
    } else if let Some(status) =
        step.renew.as_ref().or(step.clear.as_ref()).or(step.withdraw.as_ref())
    {
        amend(tx, step, status, facts)
    } else if let Some(level) = step.level.clone() {
        let new = NewIncident { drill: step.drill, ..NewIncident::of(name, level.clone()) };
        match open {
            Some(id) => incidents::change_level(tx, id, LevelChange::to(level)).map(drop),
            None => incidents::declare(tx, new).map(drop),
        }
    } else if step.close.is_some() {
        incidents::close(tx, incident()?).map(drop)
    } else if let Some(poll) = step.poll.clone() {
        let incident = step.incident.as_ref().map(|_| incident()).transpose()?;
        rounds::start(tx, NewRound { poll, incident, hospitals: step.hospitals.clone() }).map(drop)
    } else if let Some(poll) = step.report.clone() {
        let counts = step
            .counts
            .iter()
            .flatten()
            .map(|(id, &n)| Ok((id.clone(), Some(Count::try_from(n).at("counts")?))));
        let report = NewReport::of(poll, counts.collect::<ActionResult<Vec<_>>>()?);
        let report = NewReport {
            drill: step.drill.or(Some(false)),
            reported_by: step.reported_by.clone(),
            ..report
        };
        reports::report(tx, &hospital()?, report).map(drop)
    } else if let Some(counts) = step.send.or(step.walk_in) {
        let (walk_in, patient) = (Some(step.walk_in.is_some()), step.patient.clone());
        let load = NewLoad {
            walk_in,
            patient,
            acknowledge: Some(true),
            ..NewLoad::of(hospital()?, counts)
        };
        patients::place(tx, incident()?, load).map(drop)
    } else if step.arrive.is_some() {
        let unknown = || ActionError::Refused(format!("There has been no incident `{name}`."));
        arriving.ok_or_else(unknown)?.iter().try_for_each(|&id| patients::arrive(tx, id).map(drop))
    } else if let Some(unit) = step.transport.clone() {
        let new =
            NewTransport { acknowledge: step.acknowledge, ..NewTransport::of(unit, hospital()?) };
        transports::send(tx, new).map(drop)
    } else if let Some(unit) = &step.at_hospital {
        reach(tx, unit, hospital()?)
    } else {
        let (unit, state) = match step {
            Step { transferred: Some(unit), .. } => (unit.as_str(), TransportState::Transferred),
            Step { available: Some(unit), .. } => (unit.as_str(), TransportState::Clear),
            _ => (step.held.as_deref().unwrap_or_default(), TransportState::Held),
        };
        let transport = transports::of_unit(tx, unit)?;
        transports::advance(tx, transport.id, state).map(drop)
    }
}

fn reach(tx: &mut Tx, unit: &str, hospital: HospitalId) -> ActionResult<()> {
    let transport = match transports::of_unit(tx, unit) {
        Ok(sent) if sent.hospital == hospital && sent.state() == TransportState::OnTheWay => sent,
        _ => transports::send(tx, NewTransport::of(unit, hospital).acknowledged())?,
    };
    transports::advance(tx, transport.id, TransportState::Arrived).map(drop)
}

/// An override needs a note, which a scenario does not write.
fn note(step: &Step) -> Option<String> {
    step.acknowledge.map(|_| "In a scenario".to_owned())
}

fn post(tx: &mut Tx, step: &Step, status: &StatusId) -> ActionResult<()> {
    let starts_at = step.starts_in.map(|span| tx.now() + span);
    let posting = NewPosting {
        zone: step.zone.clone(),
        reason: step.reason.clone(),
        authorized_by: step.authorized_by.clone(),
        reported_by: step.reported_by.clone(),
        starts_at,
        acknowledge: step.acknowledge,
        note: note(step),
        expected_end: step.lasts.map(|span| starts_at.unwrap_or(tx.now()) + span),
        ..NewPosting::of(status.clone(), &step.place())
    };
    statuses::post(tx, posting).map(drop)
}

fn amend(tx: &mut Tx, step: &Step, status: &StatusId, facts: &Facts) -> ActionResult<()> {
    let here = facts
        .postings
        .iter()
        .filter(|posting| posting.status == *status && posting.is_at(&step.place()));
    let posting = here.min_by_key(|posting| posting.starts_at);
    let posting =
        posting.ok_or_else(|| ActionError::Refused(format!("`{status}` is not set there.")))?;
    let expected_end = step.lasts.map(|span| tx.now() + span);
    let amendment = Amendment {
        expected_end,
        reported_by: step.reported_by.clone(),
        acknowledge: step.acknowledge,
        note: note(step),
        received_at: None,
    };
    let action = match step {
        Step { renew: Some(_), .. } => statuses::renew,
        Step { clear: Some(_), .. } => statuses::clear,
        _ => statuses::withdraw,
    };
    action(tx, posting.id, amendment).map(drop)
}

/// The patients that an `arrive` step is about. They come from the record, since the incident may have closed.
fn arriving(stage: &Stage, step: &Step) -> Stored<Option<Vec<LoadId>>> {
    let Some(hospital) = &step.arrive else { return Ok(None) };
    stage.app.store.read(|db| {
        let named =
            db.all::<Incident>()?.into_iter().rfind(|each| each.name == step.incident_name());
        let Some(incident) = named else { return Ok(None) };
        let loads = db.after_action(incident.id)?.into_iter().flat_map(|record| record.loads);
        let coming = loads.filter(|load| load.hospital == *hospital && load.is_on_the_way());
        Ok(Some(coming.map(|load| load.id).collect()))
    })
}
