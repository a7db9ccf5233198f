//! What the coordinator says about an incident's scene: where it is, and who is still to be placed.

use super::{ActionError, ActionResult, AtField, Tx, incidents};
use crate::{
    rules::{
        facts::{Incident, ToPlace, Topic},
        proposal::{Wanted, propose, sent_by_hospital},
    },
    values::{HospitalId, IncidentId, Position, Triage},
};

pub fn set_position(tx: &mut Tx, id: IncidentId, position: Option<Position>) -> ActionResult<()> {
    tx.require_region()?;
    let before = tx.open_incident(id)?;
    let what = position.map_or("has no position".to_owned(), |at| format!("is at {at}"));
    save(tx, &before, Incident { position, ..before.clone() }, format!("the scene {what}"))
}

pub fn still_to_place(tx: &mut Tx, id: IncidentId) -> ActionResult<Option<Wanted>> {
    tx.require_region()?;
    let incident = tx.open_incident(id)?;
    Ok(Wanted::of(&tx.facts_of_patients(None, incident.drill)?, &incident))
}

/// What the incident has sent to a hospital so far.
pub fn sent_to(tx: &mut Tx, id: IncidentId, hospital: &HospitalId) -> ActionResult<Triage> {
    tx.require_region()?;
    let incident = tx.open_incident(id)?;
    let facts = tx.facts_of_patients(None, incident.drill)?;
    Ok(sent_by_hospital(&facts, &incident).get(hospital).copied().unwrap_or_default())
}

/// With nobody left to place, there is no proposal.
pub fn set_patients(tx: &mut Tx, id: IncidentId, waiting: Triage) -> ActionResult<()> {
    tx.require_region()?;
    let before = tx.open_incident(id)?;
    let facts = tx.facts_of_patients(None, before.drill)?;
    let in_all = waiting.plus(sent_by_hospital(&facts, &before).into_values().sum());
    // What was set by hand for a scene that has since been cleared says nothing of these patients.
    let is_under_way = Wanted::of(&facts, &before).is_some_and(|left| left.counts.total() > 0);
    let typed = before.to_place.clone().filter(|_| is_under_way).unwrap_or_default();
    let to_place = (waiting.total() > 0).then_some(ToPlace { in_all, ..typed });
    let who = if to_place.is_some() { waiting.to_string() } else { "nobody".to_owned() };
    save(tx, &before, Incident { to_place, ..before.clone() }, format!("{who} still to place"))
}

/// Sets what a hospital is still to get, or with `None` leaves that to the rule again.
pub fn set_share(
    tx: &mut Tx,
    id: IncidentId,
    hospital: &HospitalId,
    share: Option<Triage>,
) -> ActionResult<()> {
    tx.require_region()?;
    let (before, hospital) = (tx.open_incident(id)?, tx.hospital_in("hospital", hospital)?);
    let facts = tx.facts_of_patients(Some(&hospital.id), before.drill)?;
    let (Some(mut typed), Some(mut wanted)) =
        (before.to_place.clone(), Wanted::of(&facts, &before))
    else {
        return Err(ActionError::Refused(
            "Say first how many patients are still to place.".to_owned(),
        ));
    };
    typed.by_hand.remove(&hospital.id);
    wanted.by_hand.remove(&hospital.id);
    if let Some(share) = share {
        let free = wanted.counts.less(wanted.by_hand.values().copied().sum());
        let alone = Wanted { counts: share, by_hand: [(hospital.id.clone(), share)].into() };
        let proposal = propose(&facts, &before, &alone);
        let fits = proposal.shares.iter().find(|each| each.hospital.id == hospital.id);
        let fits =
            fits.ok_or("has not been alerted. Add it to the incident first").at("hospital")?.counts;
        if let Some(category) = share.less(free).categories().next() {
            let problem = format!("can be at most {}: no more are still to place", free[category]);
            return Err(problem).at(&format!("counts.{category}"));
        } else if let Some(category) = share.less(fits).categories().next() {
            let problem =
                format!("can be at most {} there. To go past that, use Send", fits[category]);
            return Err(problem).at(&format!("counts.{category}"));
        }
        let sent = sent_by_hospital(&facts, &before).get(&hospital.id).copied();
        typed.by_hand.insert(hospital.id.clone(), share.plus(sent.unwrap_or_default()));
    }
    let what = match share {
        None => "is left to the proposal".to_owned(),
        Some(share) if share.total() == 0 => "is to get nobody".to_owned(),
        Some(share) => format!("is to get {share}"),
    };
    let changed = Incident { to_place: Some(typed), ..before.clone() };
    save(tx, &before, changed, format!("{} {what}", hospital.name))
}

fn save(tx: &mut Tx, before: &Incident, incident: Incident, what: String) -> ActionResult<()> {
    if incident == *before {
        return Ok(());
    }
    incidents::store(tx, &Incident { active_at: tx.now, ..incident })?;
    tx.record(tx.entry(Topic::Incident, format!("{}: {what}", before.name)).in_incident(before))
}
