//! Emergency departments' shared computers.

use super::{ActionResult, Tx, input::required_name, invitations};
use crate::{
    rules::facts::{Station, Topic},
    values::{HospitalId, Secret, StationId},
};

/// Returns the token of the link to open, once, on that computer.
pub fn add(tx: &mut Tx, hospital: &HospitalId, name: &str) -> ActionResult<Secret> {
    require_keeping(tx, hospital)?;
    let station = Station {
        id: tx.db.next_id::<Station>()?,
        hospital: tx.hospital_in("hospital", hospital)?.id,
        name: required_name("name", name)?,
        enrolled_at: None,
        revoked_at: None,
    };
    tx.db.insert(&station)?;
    tx.audit_only(
        tx.entry(Topic::Settings, format!("Shared computer {} added", station.name))
            .at_hospital(hospital),
    )?;
    invitations::hand_out(tx, None, Some(station.id))
}

pub fn revoke(tx: &mut Tx, id: StationId) -> ActionResult<()> {
    tx.require_keeping_people()?;
    let station: Station = tx.get("station", &id)?;
    require_keeping(tx, &station.hospital)?;
    let entry = tx
        .entry(Topic::Settings, format!("Shared computer {} revoked", station.name))
        .at_hospital(&station.hospital);
    tx.db.update(&Station { revoked_at: station.revoked_at.or(Some(tx.now)), ..station })?;
    tx.audit_only(entry)
}

fn require_keeping(tx: &Tx, hospital: &HospitalId) -> ActionResult<()> {
    tx.require(
        tx.actor.keeps_people_at(hospital),
        "that hospital's administrator, or the region's,",
    )
}
