//! Who is on shift. A shift changes no version: only the pages that show one read it.

use serde::Deserialize;

use super::{ActionError, ActionResult, AtField, Tx};
use crate::{
    rules::{
        circles::HOSPITAL_ROLES,
        facts::{Shift, Topic, User},
    },
    values::{HospitalId, ShiftId, Span, Timestamp, UserId},
};

/// So that a mistyped date does not keep a poll from everybody else for weeks.
const LONGEST: Span = Span::hours(36);

#[derive(Debug, Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewShift {
    pub hospital: HospitalId,
    /// At most 36 hours ahead.
    pub until: Timestamp,
}

/// Puts the actor on shift, in place of any shift that they have at that hospital.
pub fn start_own(tx: &mut Tx, new: NewShift) -> ActionResult<Shift> {
    tx.require(tx.actor.is_hospital_staff(), "hospital staff")?;
    let user = tx.own_account()?;
    start(tx, user.id, new)
}

/// A shared computer can put any of its hospital's staff on shift. Anybody else speaks only for themselves.
pub fn start(tx: &mut Tx, account: UserId, new: NewShift) -> ActionResult<Shift> {
    let hospital = tx.hospital_in("hospital", &new.hospital)?;
    require_speaking_for(tx, account, &hospital.id)?;
    let user = tx.db.find::<User>(&account)?.filter(User::is_active);
    let user = user.filter(|user| user.works_at(&hospital.id, &HOSPITAL_ROLES));
    let user = user.ok_or("must be somebody who works at this hospital").at("account")?;
    if new.until <= tx.now {
        return Err("must be later than now").at("until");
    } else if new.until > tx.now + LONGEST {
        return Err(format!("can be at most {LONGEST} ahead")).at("until");
    }
    if let Some(current) = tx.db.staff(tx.now)?.shift_of(account, &hospital.id, tx.now) {
        if current.until == new.until {
            return Ok(current.clone());
        }
        tx.db.update(&Shift { ends_at: tx.now, ..current.clone() })?;
    }
    let shift = Shift {
        id: tx.db.next_id::<Shift>()?,
        account,
        hospital: new.hospital,
        started_at: tx.now,
        until: new.until,
        ends_at: new.until,
    };
    tx.db.insert(&shift)?;
    record(tx, &user, &shift, &format!("is on shift until {}", tx.clock(shift.until)))?;
    Ok(shift)
}

pub fn end(tx: &mut Tx, id: ShiftId) -> ActionResult<Shift> {
    let shift: Shift = tx.get("shift", &id)?;
    if !tx.actor.runs_the_region() {
        require_speaking_for(tx, shift.account, &shift.hospital)?;
    }
    if shift.ends_at <= tx.now {
        return Ok(shift);
    }
    let (user, shift) = (tx.get("user", &shift.account)?, Shift { ends_at: tx.now, ..shift });
    tx.db.update(&shift)?;
    record(tx, &user, &shift, "is off shift")?;
    Ok(shift)
}

fn require_speaking_for(tx: &Tx, account: UserId, hospital: &HospitalId) -> ActionResult<()> {
    let actor = &tx.actor;
    if actor.works_at(hospital) && (actor.account == Some(account) || actor.station.is_some()) {
        return Ok(());
    }
    let why = "A shift is changed by its own person, or at their hospital's shared computer.";
    Err(ActionError::Forbidden(why.to_owned()))
}

fn record(tx: &mut Tx, user: &User, shift: &Shift, what: &str) -> ActionResult<()> {
    tx.staff = None;
    let entry = tx.entry(Topic::People, format!("{} {what}", user.display_name()));
    tx.audit_only(entry.at_hospital(&shift.hospital))
}
