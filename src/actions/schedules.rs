//! Checks, surveys and mailings that start by themselves.

use std::collections::BTreeSet;

use super::{
    ActionError, ActionResult, AtField, Tx, notices, notify, state_reports,
    surveys::{self, NewSurvey},
};
use crate::{
    rules::facts::{Channel, Mailed, Message, Repeat, Schedule, Subject, Task, Topic},
    values::{Email, HospitalId, ScheduleId, Span, Timestamp},
};

const MOST_RUNNING: usize = 50;
const MOST_RECIPIENTS: usize = 50;
/// A mail server that is down over a weekend must not cost the state its report.
const MAIL_LASTS: Span = Span::days(3);
/// A check that the server was down for is skipped, rather than sprung at an hour that nobody chose.
const LATEST_CHECK: Span = Span::minutes(15);

pub fn check(
    tx: &mut Tx,
    hospitals: Option<BTreeSet<HospitalId>>,
    first_at: Timestamp,
    repeats: Repeat,
) -> ActionResult<Schedule> {
    tx.require_region()?;
    tx.chosen_hospitals(hospitals.as_ref())?;
    add(tx, Task::Check { hospitals }, first_at, repeats)
}

/// Every repeat gives hospitals as long to answer as the first does.
pub fn survey(
    tx: &mut Tx,
    new: NewSurvey,
    first_at: Timestamp,
    repeats: Repeat,
) -> ActionResult<Schedule> {
    let NewSurvey { title, due_at, hospitals, questions } = surveys::checked(tx, new, first_at)?;
    let window = Span::seconds((due_at - first_at).whole_seconds().max(1));
    if repeats.interval().is_some_and(|interval| window > interval) {
        return Err("must be before the survey is next sent").at("due_at");
    }
    add(tx, Task::Survey { title, questions, window, hospitals }, first_at, repeats)
}

pub fn mail(
    tx: &mut Tx,
    what: Mailed,
    to: Vec<Email>,
    first_at: Timestamp,
    repeats: Repeat,
) -> ActionResult<Schedule> {
    tx.require_sending_reports()?;
    if !(1..=MOST_RECIPIENTS).contains(&to.len()) {
        return Err(format!("must have from 1 to {MOST_RECIPIENTS} addresses")).at("to");
    }
    let title = match what {
        Mailed::StateReport(id) => state_reports::get(tx, id)?.name,
        Mailed::Packet => "Committee packet".to_owned(),
    };
    add(tx, Task::Mail { title, what, to }, first_at, repeats)
}

fn add(tx: &mut Tx, task: Task, first_at: Timestamp, repeats: Repeat) -> ActionResult<Schedule> {
    if first_at < tx.now - Span::minutes(1) {
        return Err("is already past").at("first_at");
    } else if tx.db.running_schedules()?.len() >= MOST_RUNNING {
        let why =
            format!("{MOST_RUNNING} things are scheduled, which is the most. Stop one first.");
        return Err(ActionError::Refused(why));
    }
    let schedule = Schedule {
        id: tx.db.next_id::<Schedule>()?,
        task,
        repeats,
        first_at,
        next_at: Some(first_at),
        made_by: tx.actor.name.clone(),
    };
    tx.db.insert(&schedule)?;
    record(tx, &schedule, &format!("scheduled for {}, {repeats}", tx.clock(first_at)))?;
    tx.by_itself(run)?;
    tx.get("schedule", &schedule.id)
}

pub fn stop(tx: &mut Tx, id: ScheduleId) -> ActionResult<Schedule> {
    let stored: Option<Schedule> = tx.db.find(&id)?;
    // Permission comes first, so that a refusal does not say which schedules exist.
    match stored.as_ref().and_then(|schedule| schedule.task.mails()) {
        Some(_) => tx.require_sending_reports()?,
        None => tx.require_region()?,
    }
    let schedule = stored.ok_or_else(|| ActionError::no_such("schedule", id))?;
    if schedule.next_at.is_some() {
        tx.db.update(&Schedule { next_at: None, ..schedule.clone() })?;
        record(tx, &schedule, "is no longer scheduled")?;
    }
    Ok(schedule)
}

/// Starts what is due. After downtime only the last missed time is run, except that every recent
/// mailing is sent, because each covers different days.
pub(super) fn run(tx: &mut Tx) -> ActionResult<()> {
    let (zone, now) = (tx.situation.policy.time_zone, tx.now);
    for mut schedule in tx.db.running_schedules()? {
        if schedule.next_at.is_some_and(|at| at <= now) {
            let passed = schedule.times(zone).take_while(|&at| at <= now);
            let mut missed: Vec<_> = passed.filter(|&at| Some(at) >= schedule.next_at).collect();
            let due = missed.pop();
            schedule.next_at = schedule.times(zone).find(|&at| at > now);
            tx.db.update(&schedule)?;
            for &earlier in missed
                .iter()
                .filter(|&&at| schedule.task.mails().is_some() && now - at < MAIL_LASTS)
            {
                start(tx, &schedule, earlier)?;
            }
            if let Some(why) = start(tx, &schedule, due.unwrap_or(now))? {
                record(tx, &schedule, &format!("was skipped. {why}"))?;
            }
        }
        tx.outreach_is_due(schedule.next_at);
    }
    Ok(())
}

/// Returns the reason if it had to be skipped.
fn start(tx: &mut Tx, schedule: &Schedule, due: Timestamp) -> ActionResult<Option<String>> {
    let missed = || Ok(Some("No server was running in time".to_owned()));
    match schedule.task.clone() {
        Task::Check { .. } if tx.now - due > LATEST_CHECK => missed(),
        Task::Check { hospitals } => {
            let hospitals = hospitals.map_or_else(|| tx.chosen_hospitals(None), Ok)?;
            match notices::start_check(tx, hospitals) {
                Err(ActionError::Refused(why)) => Ok(Some(why)),
                started => started.map(|_| None),
            }
        }
        Task::Survey { window, .. } if tx.now >= due + window => missed(),
        Task::Survey { title, questions, window, hospitals } => {
            let new = NewSurvey { title, due_at: due + window, hospitals, questions };
            surveys::open(tx, new, Some(schedule.id)).map(|_| None)
        }
        Task::Mail { title, to, .. } => {
            let draft = notify::draft(tx, Subject::Mailing(schedule.id, due), title);
            for address in to.iter().map(ToString::to_string) {
                let recipient = address.clone();
                let draft = Message { recipient, expires_at: tx.now + MAIL_LASTS, ..draft.clone() };
                notify::queue(tx, &draft, Channel::Email, Some(address))?;
            }
            Ok(None)
        }
    }
}

fn record(tx: &mut Tx, schedule: &Schedule, what: &str) -> ActionResult<()> {
    let (topic, to) = match &schedule.task {
        Task::Check { .. } => (Topic::Notice, String::new()),
        Task::Survey { .. } => (Topic::Survey, String::new()),
        Task::Mail { to, .. } => (Topic::Privacy, format!(", to {},", itertools::join(to, ", "))),
    };
    tx.audit_only(tx.entry(topic, format!("{}{to} {what}", schedule.task.label())))
}
