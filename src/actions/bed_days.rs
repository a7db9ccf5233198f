//! Filing each report under its day.

use super::{ActionResult, Tx};
use crate::{
    rules::facts::{BedDay, Report},
    store::Record,
};

const PAGE: i64 = 2000;

pub(super) fn file(tx: &mut Tx, report: &Report) -> ActionResult<()> {
    let Some(new) = BedDay::for_report(report, tx.situation.policy.time_zone) else {
        return Ok(());
    };
    let mut day = tx.db.find(&new.id)?.unwrap_or(new);
    day.take(report);
    Ok(tx.db.save(&day)?)
}

/// For a database that had reports before it had days.
pub(super) fn file_all(tx: &mut Tx) -> ActionResult<()> {
    let (zone, mut days) = (tx.situation.policy.time_zone, std::collections::BTreeMap::new());
    let mut page = Report::page(tx.db, None, PAGE)?;
    while let Some(last) = page.last().map(|last| last.id) {
        for report in &page {
            if let Some(new) = BedDay::for_report(report, zone) {
                days.entry(new.id.clone()).or_insert(new).take(report);
            }
        }
        page = Report::page(tx.db, Some(&last), PAGE)?;
    }
    (tx.region.owes_bed_days, tx.changed) = (false, true);
    days.values().try_for_each(|day| Ok(tx.db.insert(day)?))
}
