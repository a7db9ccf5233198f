//! Saving the layout of a report for the state.

use itertools::Itertools;

use super::{
    ActionError, ActionResult, AtField, Tx, input::required_name, rounds::poll_named, schedules,
};
use crate::{
    rules::facts::{Holds, Mailed, StateColumn, StateReport, Topic},
    values::{PollId, StateReportId},
};

pub const MOST_COLUMNS: usize = 200;
const MOST_REPORTS: usize = 20;

/// For somebody who may change it.
pub fn get(tx: &mut Tx, id: StateReportId) -> ActionResult<StateReport> {
    tx.require_sending_reports()?;
    let report =
        Some(tx.get::<StateReport>("report", &id)?).filter(|each| each.removed_at.is_none());
    report.ok_or_else(|| ActionError::NotFound("That report has been removed.".to_owned()))
}

/// Starts with the hospital, the date and every field, under Bayboard's own headings.
pub fn add(tx: &mut Tx, name: &str, poll: &PollId) -> ActionResult<StateReport> {
    tx.require_sending_reports()?;
    let (name, poll) = (required_name("name", name)?, poll_named(tx, poll)?);
    let all: Vec<StateReport> = tx.db.all()?;
    if poll.id.is_mci() {
        return Err("is for ED beds, which have no daily figure").at("poll");
    } else if all.iter().filter(|each| each.removed_at.is_none()).count() >= MOST_REPORTS {
        let why = format!("There are {MOST_REPORTS} reports, which is the most. Remove one first.");
        return Err(ActionError::Refused(why));
    }
    let fields =
        poll.fields.iter().map(|field| (field.label.as_str(), Holds::Available(field.id.clone())));
    let layout = [("Hospital", Holds::Name), ("Date", Holds::Date)].into_iter().chain(fields);
    let report = StateReport {
        id: tx.db.next_id::<StateReport>()?,
        name,
        poll: poll.id.clone(),
        layout: layout
            .map(|(heading, holds)| StateColumn { heading: heading.to_owned(), holds })
            .collect(),
        removed_at: None,
    };
    tx.db.insert(&report)?;
    record(tx, &report, "added").map(|()| report)
}

pub fn edit(
    tx: &mut Tx,
    id: StateReportId,
    name: &str,
    layout: Vec<StateColumn>,
) -> ActionResult<()> {
    let before = get(tx, id)?;
    if layout.is_empty() || layout.len() > MOST_COLUMNS {
        return Err(ActionError::Refused(format!(
            "A report has from 1 to {MOST_COLUMNS} columns."
        )));
    } else if let Some(twice) = layout.iter().map(|column| &column.heading).duplicates().next() {
        return Err(ActionError::Refused(format!("Two columns are headed “{twice}”. Rename one.")));
    }
    let report = StateReport { name: required_name("name", name)?, layout, ..before.clone() };
    if report == before {
        return Ok(());
    }
    tx.db.update(&report)?;
    let headings = report.layout.iter().map(|column| &column.heading).join(", ");
    record(tx, &report, &format!("changed: {headings}"))
}

pub fn remove(tx: &mut Tx, id: StateReportId) -> ActionResult<StateReport> {
    tx.require_sending_reports()?;
    let mut report: StateReport = tx.get("report", &id)?;
    if report.removed_at.replace(tx.now).is_some() {
        return Ok(report);
    }
    tx.db.update(&report)?;
    for schedule in tx.db.running_schedules()? {
        if schedule.task.mails() == Some(Mailed::StateReport(id)) {
            schedules::stop(tx, schedule.id)?;
        }
    }
    record(tx, &report, "removed").map(|()| report)
}

fn record(tx: &mut Tx, report: &StateReport, what: &str) -> ActionResult<()> {
    // Not under Settings, whose entries cannot be redacted.
    tx.audit_only(tx.entry(Topic::Survey, format!("The report “{}” was {what}", report.name)))
}
