//! Emergency departments' shared computers.

use super::{Acted, Tx, invitations, typed::required_name};
use crate::{
    rules::facts::{Station, Topic},
    values::{HospitalId, Secret, StationId},
};

/// Returns the token of the link to open, once, on that computer.
pub fn add(tx: &mut Tx, hospital: &HospitalId, name: &str) -> Acted<Secret> {
    tx.require_admin()?;
    let station = Station {
        id: tx.db.next_id::<Station>()?,
        hospital: tx.hospital_in("hospital", hospital)?.id,
        name: required_name("name", name)?,
        enrolled_at: None,
        revoked_at: None,
    };
    tx.db.insert(&station)?;
    tx.record_aside(
        tx.entry(Topic::Settings, format!("Station {} added", station.name)).at_hospital(hospital),
    )?;
    Ok(invitations::issue(tx.db, None, Some(station.id), tx.now + invitations::INVITATION_LASTS)?)
}

pub fn revoke(tx: &mut Tx, id: StationId) -> Acted<()> {
    tx.require_admin()?;
    let station: Station = tx.get("station", &id)?;
    let entry = tx
        .entry(Topic::Settings, format!("Station {} revoked", station.name))
        .at_hospital(&station.hospital);
    tx.db.update(&Station { revoked_at: station.revoked_at.or(Some(tx.now)), ..station })?;
    tx.record_aside(entry)
}
