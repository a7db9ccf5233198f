//! A hospital's comment on its month, which the committee's packet prints.

use chrono::NaiveDate;

use super::{ActionResult, AtField, Tx};
use crate::{
    rules::facts::{PacketComment, Topic},
    values::{DateRange, HospitalId, text},
};

/// For somebody who may change it. `month` is any day in it.
pub fn get(
    tx: &mut Tx,
    hospital: &HospitalId,
    month: NaiveDate,
) -> ActionResult<Option<PacketComment>> {
    tx.require(tx.actor.works_at(hospital), "that hospital's staff")?;
    let all = tx.db.packet_comments(DateRange::month_of(month).first)?;
    Ok(all.into_iter().find(|each| each.hospital == *hospital))
}

/// An empty text takes the comment back.
pub fn write(
    tx: &mut Tx,
    hospital: &HospitalId,
    month: NaiveDate,
    typed: &str,
) -> ActionResult<()> {
    let before = get(tx, hospital, month)?;
    let (name, month) = (tx.hospital(hospital)?.name, DateRange::month_of(month).first);
    let text = text::note(typed).at("text")?.unwrap_or_default();
    if month > tx.now.date(tx.situation.policy.time_zone) {
        return Err("has not begun").at("month");
    } else if before.as_ref().map_or("", |before| &before.text) == text {
        return Ok(());
    }
    let id = before.map_or_else(|| tx.db.next_id::<PacketComment>(), |before| Ok(before.id))?;
    let what = if text.is_empty() { "took back its comment" } else { "commented" };
    let summary = format!("{name} {what} on {}", month.format("%B %Y"));
    let entry =
        tx.entry(Topic::Hospital, summary).noting(Some(&text).filter(|text| !text.is_empty()));
    let (written_at, written_by) = (tx.now, tx.actor.name.clone());
    tx.db.save(&PacketComment {
        id,
        month,
        hospital: hospital.clone(),
        text,
        written_at,
        written_by,
    })?;
    tx.audit_only(entry.at_hospital(hospital))
}
