//! Distributing an incident's patients.

use serde::Deserialize;

use super::{
    ActionError, ActionResult, AtField, Tx, duties,
    input::optional_name,
    mutual_aid,
    transports::{self, Warnings, amend_patients, record_patients},
    triage_tags, units,
};
use crate::{
    policy::{Answers, Patient},
    rules::facts::{Hospital, Incident, Load, PatientGroup, TimeSource, Transport, TransportState},
    values::{HospitalId, IncidentId, LoadId, Timestamp, Triage, TriageTag},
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
    /// The numbers on their triage tags. They are private, and erased 30 days after the incident closes.
    #[schema(max_items = 200)]
    pub tags: Option<Vec<TriageTag>>,
    /// Accepts the warning that the hospital is closed or over capacity, that the unit is en route elsewhere, or
    /// that a tag is used twice.
    pub acknowledge: Option<bool>,
    /// Also warns if the policy turns these patients away. The API leaves that to `/destinations`.
    #[serde(skip)]
    pub heeds_verdict: bool,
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
            tags: None,
            acknowledge: None,
            heeds_verdict: false,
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
pub fn place(tx: &mut Tx, id: IncidentId, new: NewLoad) -> ActionResult<Load> {
    let walk_in = new.walk_in.unwrap_or(false);
    // People who have walked in are there, whether or not the incident has just closed.
    let incident: Incident = if walk_in {
        tx.require_acting_for(&new.hospital)?;
        tx.get("incident", &id)?
    } else {
        tx.require_region()?;
        tx.open_incident(id)?
    };
    let hospital = tx.hospital_in("hospital", &new.hospital)?;
    if new.counts.total() == 0 {
        return Err("must have at least one patient").at("counts");
    }
    let patient =
        Patient::partly_described(&tx.situation.policy, new.patient.clone().unwrap_or_default())?;
    let mut warnings = Warnings::default();
    let tags = new.tags.clone().unwrap_or_default();
    let tags = triage_tags::checked(tx, &incident, None, new.counts, tags, &mut warnings)?;
    let (transport, accepted) = match walk_in {
        true => (None, warnings.accept(new.acknowledge)?),
        false => {
            mutual_aid::expect_patients(tx, id, &hospital)?;
            let (trip, words) = board(tx, &hospital, incident.drill, &new, &patient, warnings)?;
            (Some(trip), words)
        }
    };
    let group = PatientGroup {
        id: tx.db.next_id::<PatientGroup>()?,
        incident: id,
        // People who walk in now take a bed now, whichever incident they are from.
        episode: tx.situation.episode(incident.drill).unwrap_or(incident.episode),
        drill: incident.drill,
        counts: new.counts,
        patient,
        tags,
        transport: transport.map(|transport| transport.id),
        walked_into: walk_in.then_some(new.hospital),
        walked_in_version: walk_in.then(|| tx.version()),
        sent_at: tx.now,
        sent_by: tx.actor.name.clone(),
        withdrawn_at: None,
    };
    tx.db.insert(&group)?;
    let load = get(tx, group.id)?;
    let verb = if walk_in { "walked in at" } else { "sent to" };
    record_patients(tx, &load, format!("{} {verb} {}{accepted}", load.describe(), hospital.name))?;
    Ok(load)
}

/// The transport that new patients go in, and any warning that was accepted.
fn board(
    tx: &mut Tx,
    hospital: &Hospital,
    drill: bool,
    new: &NewLoad,
    patient: &Patient,
    mut warnings: Warnings,
) -> ActionResult<(Transport, String)> {
    let unit = match optional_name("unit", new.unit.as_deref())? {
        Some(name) if !drill => Some(units::named(tx, &name)?.name),
        other => other,
    };
    let earlier = unit.as_ref().map_or(Ok(None), |unit| transports::en_route(tx, unit, drill))?;
    if let Some((earlier, aboard)) =
        earlier.as_ref().filter(|(trip, _)| trip.hospital != hospital.id)
    {
        warnings.about_other_trip(tx, earlier, aboard, false);
    }
    if new.heeds_verdict {
        warnings.about_verdict(tx, hospital, new.counts, patient);
    }
    warnings.about_room(tx, hospital, drill, new.counts)?;
    if tx.situation.is_unknown(&hospital.id) {
        warnings.about_statuses(tx, hospital);
    }
    let accepted = warnings.accept(new.acknowledge)?;
    let transport = match earlier.filter(|(trip, _)| trip.hospital == hospital.id) {
        Some((same, _)) => transports::store(tx, Transport { eta: new.eta.or(same.eta), ..same })?,
        None => {
            let draft = transports::blank(tx, unit, hospital, drill);
            transports::start(tx, Transport { eta: new.eta, ..draft })?
        }
    };
    Ok((transport, accepted))
}

fn get(tx: &mut Tx, id: LoadId) -> ActionResult<Load> {
    tx.db.load(id)?.ok_or_else(|| ActionError::NotFound(format!("There are no patients {id}.")))
}

/// Patients that this person may act on.
pub fn own(tx: &mut Tx, id: LoadId) -> ActionResult<Load> {
    let load = get(tx, id)?;
    tx.require_acting_for(&load.hospital).map(|()| load)
}

fn transport_of(tx: &mut Tx, load: &Load) -> ActionResult<Transport> {
    let walked_in = || ActionError::Refused("Those patients walked in.".to_owned());
    tx.get("transport", &load.transport.ok_or_else(walked_in)?)
}

/// Their ambulance arrives, with everyone in it.
pub fn arrive(tx: &mut Tx, id: LoadId) -> ActionResult<Load> {
    let load = own(tx, id)?;
    if load.arrived_at.is_none() || load.withdrawn_at.is_some() {
        let transport = on_the_way(tx, load).and_then(|load| transport_of(tx, &load))?;
        transports::arrive(tx, transport, tx.now)?;
    }
    get(tx, id)
}

/// The arrivals that are checked on a count form. One that was redirected or withdrawn meanwhile
/// must not cost anyone their numbers.
pub fn arrive_if_expected(
    tx: &mut Tx,
    hospital: &HospitalId,
    drill: bool,
    ids: impl IntoIterator<Item = LoadId>,
    counted_at: Timestamp,
) -> ActionResult<()> {
    tx.require_acting_for(hospital)?;
    for id in ids {
        let is_expected =
            |load: &Load| load.hospital == *hospital && load.drill == drill && load.is_on_the_way();
        if let Some(load) = tx.db.load(id)?.filter(is_expected) {
            let transport = transport_of(tx, &load)?;
            transports::arrive(tx, transport, counted_at)?;
        }
    }
    Ok(())
}

pub fn take_back_arrival(tx: &mut Tx, id: LoadId) -> ActionResult<Load> {
    let load = own(tx, id).and_then(|load| not_withdrawn(tx, load))?;
    let transport = transport_of(tx, &load)?;
    if transport.held_at.is_some() {
        return Err(ActionError::Refused(format!(
            "Dispatch has marked {} as held there.",
            transport.name()
        )));
    } else if transport.transferred_at.is_some()
        || transport.arrived_source > Some(TimeSource::Desk)
    {
        let unit = transport.name();
        return Err(ActionError::Refused(format!(
            "{unit} has transferred care there, or dispatch has reported its arrival."
        )));
    } else if load.arrived_at.is_some() {
        tx.hospital(&load.hospital)?;
        transports::unarrive(tx, transport)?;
    }
    get(tx, id)
}

/// Their ambulance goes to another hospital, with everyone in it.
pub fn redirect(tx: &mut Tx, id: LoadId, to: Redirection) -> ActionResult<Load> {
    tx.require_region()?;
    let load = get(tx, id).and_then(|load| on_the_way(tx, load))?;
    let hospital = tx.hospital_in("hospital", &to.hospital)?;
    if hospital.id == load.hospital {
        return Ok(load);
    }
    let from = transport_of(tx, &load)?;
    mutual_aid::expect_patients(tx, load.incident, &hospital)?;
    let patients = tx.db.loads_in(&[from.id])?.iter().map(|load| load.counts).sum();
    let mut warnings = Warnings::default();
    warnings.about_room(tx, &hospital, load.drill, patients)?;
    // With no incident open no beds are counted, and the everyday statuses say where not to go.
    let is_everyday = tx.situation.episode(load.drill).is_none();
    let asks_first = is_everyday || tx.situation.is_unknown(&hospital.id);
    let acknowledged = asks_first.then(|| warnings.about_statuses(tx, &hospital)).flatten();
    let accepted = warnings.accept(to.acknowledge)?;
    let is_driving = from.state() == TransportState::OnTheWay;
    let draft = Transport {
        from_desk: from.from_desk && is_driving,
        acknowledged,
        ..transports::blank(tx, from.unit.clone().filter(|_| is_driving), &hospital, load.drill)
    };
    transports::redirect(tx, from, draft, &accepted)?;
    get(tx, id)
}

/// Undoes patients who were entered in error. A transport that was only for them ends too.
pub fn withdraw(tx: &mut Tx, id: LoadId) -> ActionResult<Load> {
    let load = undoable(tx, id)?;
    if load.withdrawn_at.is_some() {
        return Ok(load);
    }
    let (now, hospital) = (tx.now, tx.situation.hospital_name(&load.hospital));
    amend_patients(tx, id, |group| group.withdrawn_at = Some(now))?;
    record_patients(tx, &load, format!("Undone: {} at {hospital}", load.describe()))?;
    if !load.walk_in {
        let mut transport = transport_of(tx, &load)?;
        let was_only_for_patients = !transport.from_desk && transport.feed.is_none();
        if was_only_for_patients && tx.db.loads_in(&[transport.id])?.is_empty() {
            transport = transports::clear(tx, transport)?;
        }
        let transport = transports::store(tx, transport)?;
        if transport.last_news_at.is_none() {
            duties::lapse_for_transport(tx, transport.id)?;
        }
    }
    get(tx, id)
}

pub fn take_back_withdrawal(tx: &mut Tx, id: LoadId) -> ActionResult<Load> {
    let load = undoable(tx, id)?;
    if load.withdrawn_at.is_none() {
        return Ok(load);
    }
    let hospital = tx.hospital(&load.hospital)?;
    amend_patients(tx, id, |group| group.withdrawn_at = None)?;
    if !load.walk_in {
        let mut transport = transport_of(tx, &load)?;
        let ended_with_them = !transport.from_desk && transport.cleared_at == load.withdrawn_at;
        let is_free = match &transport.unit {
            Some(unit) => tx.db.open_transports_of(unit, load.drill)?.is_empty(),
            None => true,
        };
        if ended_with_them && is_free && (transport.is_on_the_desk() || load.arrived_at.is_none()) {
            transport.cleared_at = None;
        }
        let transport = transports::store(tx, transport)?;
        if transport.arrived_at.is_none() {
            transports::count_in_open_incident(tx, id)?;
            duties::warn_again(tx, &transport)?;
        }
    }
    let load = get(tx, id)?;
    record_patients(tx, &load, format!("Counted again: {} at {}", load.describe(), hospital.name))?;
    Ok(load)
}

/// Patients still en route from a closed incident take beds in the one that has just been declared.
pub(super) fn carry_over(tx: &mut Tx) -> ActionResult<()> {
    for load in tx.db.current_loads(&tx.situation, tx.now)? {
        if Some(load.episode) != tx.situation.episode(load.drill) {
            transports::count_in_open_incident(tx, load.id)?;
        }
    }
    Ok(())
}

/// A hospital can undo only its own walk-ins.
fn undoable(tx: &mut Tx, id: LoadId) -> ActionResult<Load> {
    let load = own(tx, id)?;
    if load.walk_in { Ok(load) } else { tx.require_region().map(|()| load) }
}

fn not_withdrawn(tx: &Tx, load: Load) -> ActionResult<Load> {
    match load.withdrawn_at {
        Some(at) => {
            Err(ActionError::Refused(format!("Those patients were undone at {}.", tx.clock(at))))
        }
        None => Ok(load),
    }
}

fn on_the_way(tx: &Tx, load: Load) -> ActionResult<Load> {
    let load = not_withdrawn(tx, load)?;
    match load.arrived_at {
        Some(at) => {
            Err(ActionError::Refused(format!("Those patients arrived at {}.", tx.clock(at))))
        }
        None => Ok(load),
    }
}
