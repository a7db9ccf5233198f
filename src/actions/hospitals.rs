//! The hospital list.

use std::collections::BTreeMap;

use super::{
    ActionError, ActionResult, AtField, Tx, alarms, audit, codes, duties,
    input::{optional_name, required_name},
    mutual_aid, neighbors, rounds,
    statuses::{self, StatusChanges},
    transports,
};
use crate::{
    rules::facts::{Ending, Hospital, MAX_HOSPITALS, MAX_SHORT_NAME, ServiceChange, Topic},
    values::{HospitalId, text},
};

/// Every hospital that the region has ever had.
pub fn including_retired(tx: &mut Tx) -> ActionResult<Vec<Hospital>> {
    tx.require_admin()?;
    Ok(tx.db.all()?)
}

pub fn add(tx: &mut Tx, hospital: Hospital) -> ActionResult<()> {
    import(tx, vec![hospital], Vec::new())
}

/// Adds some and changes others, all or nothing.
pub fn import(tx: &mut Tx, added: Vec<Hospital>, changed: Vec<Hospital>) -> ActionResult<()> {
    tx.require_admin()?;
    check_room(tx, added.len())?;
    let ids: Vec<_> = added.iter().chain(&changed).map(|hospital| hospital.id.clone()).collect();
    for hospital in added {
        let hospital = checked(hospital)?;
        if let Some(holder) = tx.db.find::<Hospital>(&hospital.id)? {
            return Err(format!("is already that of {}. Choose another", holder.name)).at("id");
        }
        tx.db.insert(&hospital)?;
        note_service(tx, &hospital)?;
        alarms::alert_newcomer(tx, &hospital)?;
        tx.record(
            tx.entry(Topic::Hospital, format!("{} added", hospital.name)).at_hospital(&hospital.id),
        )?;
    }
    for hospital in changed {
        save(tx, hospital)?;
    }
    reload(tx)?;
    rounds::join_incidents(tx, &ids)
}

pub fn edit(
    tx: &mut Tx,
    id: &HospitalId,
    change: impl FnOnce(&mut Hospital) -> ActionResult<()>,
) -> ActionResult<Hospital> {
    tx.require_admin()?;
    let mut hospital = tx.get("hospital", id)?;
    change(&mut hospital)?;
    save(tx, hospital)?;
    reload(tx)?;
    rounds::join_incidents(tx, std::slice::from_ref(id))?;
    tx.get("hospital", id)
}

/// Takes a hospital off the board. Its statuses end with no duty raised: it has not reopened.
pub fn retire(tx: &mut Tx, id: &HospitalId) -> ActionResult<Hospital> {
    tx.require_admin()?;
    let hospital = Hospital { retired_at: Some(tx.now), ..tx.hospital(id)? };
    let coming = transports::en_route_to(tx, id)?;
    if !coming.is_empty() {
        return Err(ActionError::Refused(format!(
            "{} cannot be retired with {} en route to it. Have a dispatcher redirect each one, or mark it as arrived.",
            hospital.name,
            text::plural(coming.len(), "ambulance")
        )));
    }
    for posting in tx.situation.postings_of(id).cloned().collect::<Vec<_>>() {
        StatusChanges::default().end(tx, posting, Ending::Cleared, None, None)?;
    }
    duties::lapse_for_hospital(tx, id)?;
    tx.db.update(&hospital)?;
    note_service(tx, &hospital)?;
    tx.record(tx.entry(Topic::Hospital, format!("{} retired", hospital.name)).at_hospital(id))?;
    rounds::excuse_retired(tx, &hospital)?;
    reload(tx)?;
    Ok(hospital)
}

pub fn reinstate(tx: &mut Tx, id: &HospitalId) -> ActionResult<Hospital> {
    tx.require_admin()?;
    check_room(tx, 1)?;
    let hospital = Hospital { retired_at: None, ..tx.get("hospital", id)? };
    if tx.situation.hospital(id).is_some() {
        return Ok(hospital);
    }
    tx.db.update(&hospital)?;
    note_service(tx, &hospital)?;
    tx.record(
        tx.entry(Topic::Hospital, format!("{} is back in service", hospital.name)).at_hospital(id),
    )?;
    reload(tx)?;
    alarms::alert_newcomer(tx, &hospital)?;
    rounds::join_incidents(tx, std::slice::from_ref(id))?;
    Ok(hospital)
}

fn note_service(tx: &mut Tx, hospital: &Hospital) -> ActionResult<()> {
    let (id, is_in_service) = (tx.db.next_id::<ServiceChange>()?, hospital.retired_at.is_none());
    Ok(tx.db.insert(&ServiceChange {
        id,
        hospital: hospital.id.clone(),
        at: tx.now,
        is_in_service,
    })?)
}

fn check_room(tx: &Tx, more: usize) -> ActionResult<()> {
    if tx.situation.hospitals.len() + more > MAX_HOSPITALS {
        return Err(ActionError::Refused(format!(
            "A region can have at most {MAX_HOSPITALS} hospitals."
        )));
    }
    Ok(())
}

fn checked(hospital: Hospital) -> ActionResult<Hospital> {
    for (field, degrees, limit) in
        [("latitude", hospital.latitude, 90.0), ("longitude", hospital.longitude, 180.0)]
    {
        if degrees.is_some_and(|degrees| !(-limit..=limit).contains(&degrees)) {
            return Err(format!("must be from -{limit} to {limit}")).at(field);
        }
    }
    let (name, address) = (
        required_name("name", &hospital.name)?,
        optional_name("address", hospital.address.as_deref())?,
    );
    let short_name = optional_name("short_name", hospital.short_name.as_deref())?;
    if short_name.as_ref().is_some_and(|short| short.chars().count() > MAX_SHORT_NAME) {
        return Err(text::TextError::TooLong(MAX_SHORT_NAME)).at("short_name");
    }
    let mutual_aid = optional_name("mutual_aid", hospital.mutual_aid.as_deref())?;
    Ok(Hospital { name, short_name, address, mutual_aid, ..hospital })
}

/// Crews could not tell two hospitals of one short name apart.
fn require_distinct_labels(tx: &Tx) -> ActionResult<()> {
    let mut seen = BTreeMap::new();
    for hospital in &tx.situation.hospitals {
        if let Some(other) = seen.insert(hospital.label().to_lowercase(), hospital)
            && (hospital.short_name.is_some() || other.short_name.is_some())
        {
            let (label, one, other) = (hospital.label(), &other.name, &hospital.name);
            return Err(format!("`{label}` would stand for both {one} and {other}"))
                .at("short_name");
        }
    }
    Ok(())
}

fn save(tx: &mut Tx, hospital: Hospital) -> ActionResult<()> {
    let (before, hospital): (Hospital, _) = (tx.get("hospital", &hospital.id)?, checked(hospital)?);
    tx.db.update(&hospital)?;
    if before.is_own() != hospital.is_own() {
        mutual_aid::follow_change_of_agency(tx, &before, &hospital)?;
    }
    let Some(changes) = audit::changes(&before, &hospital) else { return Ok(()) };
    let entry = tx.entry(Topic::Hospital, format!("{} {changes}", hospital.name));
    tx.record(entry.at_hospital(&hospital.id))
}

/// Tags and zones decide which rules apply.
fn reload(tx: &mut Tx) -> ActionResult<()> {
    tx.situation = tx.db.situation(tx.policy())?;
    require_distinct_labels(tx)?;
    codes::check(tx)?;
    neighbors::match_hospitals(tx)?;
    if !tx.situation.policy.thresholds.is_empty() {
        tx.unmeasured.add(None);
    }
    statuses::reconsider(tx)
}
