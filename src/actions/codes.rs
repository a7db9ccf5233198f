//! Hospitals' codes, and those that feeds and files use but no hospital has.

use std::collections::BTreeMap;

use super::{ActionResult, AtField, Tx, hospitals};
use crate::{
    rules::{
        codes::{Codes, keys_of},
        facts::{Hospital, Topic, UnknownCode},
    },
    values::{HospitalCode, HospitalId},
};

/// A feed that sends nonsense must not fill the table.
const MOST_UNKNOWN: usize = 200;
const MOST_CODES: usize = 50;

/// A code stands for one hospital of an agency, and is no longer unknown once it does.
pub(super) fn check(tx: &mut Tx) -> ActionResult<()> {
    let mut owners = BTreeMap::new();
    for hospital in &tx.situation.hospitals {
        if hospital.codes.len() > MOST_CODES {
            return Err(format!("can be at most {MOST_CODES} for one hospital")).at("codes");
        }
        for key in keys_of(hospital) {
            let agency = hospital.mutual_aid.as_deref().map(str::to_lowercase);
            let other = owners.insert((agency, key.clone()), hospital);
            let is_coded =
                |hospital: &Hospital| hospital.codes.iter().any(|code| code.key() == key);
            if let Some(other) = other
                .filter(|other| other.id != hospital.id && (is_coded(other) || is_coded(hospital)))
            {
                return Err(format!(
                    "`{key}` would stand for both {} and {}",
                    other.name, hospital.name
                ))
                .at("codes");
            }
        }
    }
    let mut assigned: Vec<UnknownCode> = tx.db.all()?;
    let codes = Codes::of(&tx.situation.hospitals);
    assigned.retain(|unknown| codes.hospital(&unknown.code).is_some());
    assigned.iter().try_for_each(|each| Ok(tx.db.delete::<UnknownCode>(&each.id)?))
}

/// Lists these for the administrator, each with any name that came with it. No screen that is live shows them.
pub(super) fn note_unknown(
    tx: &mut Tx,
    seen: &[(HospitalCode, Option<String>)],
) -> ActionResult<()> {
    if seen.is_empty() {
        return Ok(());
    }
    let mut listed: Vec<_> = tx.db.all::<UnknownCode>()?.into_iter().map(|each| each.id).collect();
    for (code, name) in seen.iter().cloned() {
        let id = code.key();
        if listed.len() < MOST_UNKNOWN && !listed.contains(&id) {
            listed.push(id.clone());
            tx.db.insert(&UnknownCode {
                id,
                code,
                name,
                sent_by: tx.actor.name.clone(),
                first_seen_at: tx.now,
            })?;
        }
    }
    Ok(())
}

pub fn assign(tx: &mut Tx, code: HospitalCode, to: &HospitalId) -> ActionResult<Hospital> {
    hospitals::edit(tx, to, |hospital| {
        hospital.codes.insert(code);
        Ok(())
    })
}

/// Takes it off the list, until it is next sent.
pub fn dismiss(tx: &mut Tx, code: &HospitalCode) -> ActionResult<()> {
    tx.require_admin()?;
    if tx.db.find::<UnknownCode>(&code.key())?.is_none() {
        return Ok(());
    }
    tx.db.delete::<UnknownCode>(&code.key())?;
    tx.audit_only(tx.entry(Topic::Feed, format!("The unknown hospital code {code} was dismissed")))
}
