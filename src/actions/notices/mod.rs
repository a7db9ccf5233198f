//! Notices between the region and its hospitals. This file sends them.

mod chase;
mod threads;

use std::collections::BTreeSet;

pub(super) use chase::{chase, silence_all_of};
use serde::Deserialize;
pub use threads::{NewReply, mark_read, mark_seen, reply};

use super::{ActionError, ActionResult, AtField, Tx, input::required_note, notify};
use crate::{
    rules::facts::{Chase, Entry, Incident, Notice, NoticeKind, Thread, Topic},
    values::{HospitalId, IncidentId, PollId, text},
};

const CHECK: &str = "Nothing has happened. This checks that you would hear an alarm.";
/// How many of an incident's latest notices a hospital gets when it joins.
const CAUGHT_UP_ON: i64 = 100;

#[derive(Debug, Default, Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewNotice {
    pub text: String,
    /// Leave out to write to every hospital. A hospital's staff write to the region, and need name their own
    /// hospital only if they work at several.
    #[schema(value_type = Option<Vec<HospitalId>>)]
    pub hospitals: Option<BTreeSet<HospitalId>>,
    pub incident: Option<IncidentId>,
    /// It sounds the alarm and is sent like a poll. A hospital's is sent to the coordinators.
    pub urgent: Option<bool>,
}

/// To hospitals, or from a hospital's staff to the region.
pub fn send(tx: &mut Tx, new: NewNotice) -> ActionResult<Notice> {
    if tx.actor.runs_the_region() {
        return send_to_hospitals(tx, new);
    }
    let own = tx.in_service(tx.actor.own_hospitals());
    tx.require(!own.is_empty(), "a coordinator, a dispatcher or hospital staff")?;
    let from = new.hospitals.clone().map_or(own, Vec::from_iter);
    from.iter().try_for_each(|id| tx.require(tx.actor.works_at(id), "that hospital's staff"))?;
    match &from[..] {
        [from] => send_from(tx, from, new),
        _ => Err("must name the one hospital that you write from").at("hospitals"),
    }
}

pub fn send_to_hospitals(tx: &mut Tx, new: NewNotice) -> ActionResult<Notice> {
    tx.require_region()?;
    let hospitals = tx.chosen_hospitals_in(new.incident, new.hospitals.as_ref())?;
    let notice = draft(tx, &new)?;
    let notice = Notice { chase: notice.is_urgent().then(|| like_a_poll(tx)).flatten(), ..notice };
    let to = match hospitals.first() {
        _ if let Some(all) = notice.everybody() => all.to_owned(),
        Some(only) if hospitals.len() == 1 => tx.situation.hospital_name(only),
        _ => text::plural(hospitals.len(), "hospital"),
    };
    let summary = format!("{} to {to}: {}", what(&notice), notice.text);
    start(tx, notice, &hospitals, summary)
}

pub fn send_from(tx: &mut Tx, hospital: &HospitalId, new: NewNotice) -> ActionResult<Notice> {
    tx.require(tx.actor.works_at(hospital), "that hospital's staff")?;
    let name = tx.hospital(hospital)?.name;
    let notice =
        Notice { from_hospital: Some(hospital.clone()), is_for_all: false, ..draft(tx, &new)? };
    tx.db.insert(&notice)?;
    let thread = Thread {
        seen_at: Some(tx.now),
        seen_by: Some(tx.actor.name.clone()),
        awaits_hospital: false,
        awaits_region: true,
        ..thread(tx, &notice, hospital)?
    };
    tx.db.insert(&thread)?;
    let summary = format!("{} from {name}: {}", what(&notice), notice.text);
    tx.record(entry(tx, &notice, summary).at_hospital(hospital))?;
    if notice.is_urgent() {
        notify::notices::to_the_region(tx, &notice)?;
    }
    Ok(notice)
}

/// An unannounced test. It goes to those whom a poll would go to first, and nobody is reminded.
pub fn run_check(tx: &mut Tx, hospitals: Option<&BTreeSet<HospitalId>>) -> ActionResult<Notice> {
    tx.require_region()?;
    let hospitals = tx.chosen_hospitals(hospitals)?;
    if let Some(running) = tx.db.chased_notices()?.into_iter().find(Notice::is_check) {
        let threads = tx.db.threads_of(running.id)?;
        if threads.iter().any(|each| each.seen_at.is_none() && hospitals.contains(&each.hospital)) {
            let why = format!("The check of {} is still running.", tx.clock(running.sent_at));
            return Err(ActionError::Refused(why));
        }
    }
    start_check(tx, hospitals)
}

pub(super) fn start_check(
    tx: &mut Tx,
    mut hospitals: BTreeSet<HospitalId>,
) -> ActionResult<Notice> {
    if tx.situation.episode(false).is_some() {
        let why = "No check is run during a real incident: it would sound beside the real alarms.";
        return Err(ActionError::Refused(why.to_owned()));
    }
    hospitals.retain(|id| tx.situation.hospital(id).is_some() && !tx.situation.is_closed(id));
    if hospitals.is_empty() {
        return Err(ActionError::Refused("There is no open ED to check.".to_owned()));
    }
    let chase = like_a_poll(tx).map(|poll| Chase {
        reminders: Vec::new(),
        ends_at: poll.overdue_at(),
        ..poll
    });
    let notice = draft(tx, &NewNotice { text: CHECK.to_owned(), ..NewNotice::default() })?;
    let summary =
        format!("Check of the alarm started at {}", text::plural(hospitals.len(), "hospital"));
    start(tx, Notice { kind: NoticeKind::Check, chase, ..notice }, &hospitals, summary)
}

/// Gives a hospital that joins an incident what every other one has been told.
pub(super) fn catch_up(
    tx: &mut Tx,
    incident: IncidentId,
    hospital: &HospitalId,
) -> ActionResult<()> {
    for notice in tx.db.notices_of(incident, CAUGHT_UP_ON)?.into_iter().rev() {
        if notice.is_for_all && tx.db.thread(notice.id, hospital)?.is_none() {
            address_to(tx, &notice, hospital)?;
        }
    }
    Ok(())
}

fn draft(tx: &mut Tx, new: &NewNotice) -> ActionResult<Notice> {
    let incident: Option<Incident> = new.incident.map(|id| tx.open_incident(id)).transpose()?;
    Ok(Notice {
        id: tx.db.next_id::<Notice>()?,
        kind: if new.urgent == Some(true) { NoticeKind::Urgent } else { NoticeKind::Routine },
        text: required_note("text", &new.text)?,
        incident: new.incident,
        drill: incident.is_some_and(|incident| incident.drill),
        from_hospital: None,
        is_for_all: new.hospitals.is_none(),
        sent_at: tx.now,
        sent_by: tx.actor.name.clone(),
        chase: None,
        chase_at: None,
    })
}

/// With the window and the reminders of the poll for ED beds.
fn like_a_poll(tx: &Tx) -> Option<Chase> {
    let poll = tx.situation.policy.poll(&PollId::mci())?;
    Some(Chase::new(tx.now, poll.window, &poll.remind_after))
}

fn start(
    tx: &mut Tx,
    notice: Notice,
    hospitals: &BTreeSet<HospitalId>,
    summary: String,
) -> ActionResult<Notice> {
    let chase_at = notice.chase.as_ref().and_then(|chase| chase.next_after(tx.now));
    let notice = Notice { chase_at, ..notice };
    tx.db.insert(&notice)?;
    tx.outreach_is_due(chase_at);
    hospitals.iter().try_for_each(|hospital| address_to(tx, &notice, hospital))?;
    tx.record(entry(tx, &notice, summary))?;
    notice.incident.map_or(Ok(()), |id| tx.touch_incident(id))?;
    Ok(notice)
}

fn address_to(tx: &mut Tx, notice: &Notice, hospital: &HospitalId) -> ActionResult<()> {
    let thread = thread(tx, notice, hospital)?;
    tx.db.insert(&thread)?;
    notice.chase_at.map_or(Ok(()), |_| notify::notices::sounded(tx, notice, hospital, 0))
}

fn thread(tx: &mut Tx, notice: &Notice, hospital: &HospitalId) -> ActionResult<Thread> {
    Ok(Thread {
        id: tx.db.next_id::<Thread>()?,
        notice: notice.id,
        hospital: hospital.clone(),
        seen_at: None,
        seen_by: None,
        active_at: (!notice.is_check()).then_some(tx.now),
        last_reply: None,
        awaits_hospital: true,
        awaits_region: false,
    })
}

fn what(notice: &Notice) -> &'static str {
    if notice.is_urgent() { "Urgent message" } else { "Message" }
}

/// What is said about an incident is part of its timeline.
fn entry(tx: &Tx, notice: &Notice, summary: impl Into<String>) -> Entry {
    let topic = if notice.incident.is_some() { Topic::Incident } else { Topic::Notice };
    Entry { incident: notice.incident, drill: notice.drill, ..tx.entry(topic, summary) }
}
