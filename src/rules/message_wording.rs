//! The words of each message. They are worked out when it is queued, for the log, and again when it is sent.

use super::{
    facts::{Ask, Incident, Posting, Round, Situation, User},
    wording::posting_name,
};
use crate::values::{Timestamp, text};

/// The most hospitals that a message names.
const NAMED: usize = 12;

/// The most urgent words come first, because a text may be cut short.
pub fn poll_started(situation: &Situation, round: &Round, ask: &Ask, now: Timestamp) -> String {
    let incident = round.incident.and_then(|id| situation.incident(id));
    let cause = incident.map(|incident| format!(" {}: {}.", incident.level_label, incident.name));
    format!(
        "{} due {} from {}.{}",
        round.label,
        ask.due_at.clock(situation.policy.time_zone, now),
        situation.hospital_name(&ask.hospital),
        cause.unwrap_or_default()
    )
}

pub fn poll_reminder(situation: &Situation, round: &Round, ask: &Ask, now: Timestamp) -> String {
    format!("Reminder: {}", poll_started(situation, round, ask, now))
}

pub fn poll_missing(situation: &Situation, round: &Round, missing: &[Ask]) -> String {
    let mut names: Vec<_> =
        missing.iter().map(|ask| situation.hospital_name(&ask.hospital)).collect();
    names.sort();
    let others = (names.len() > NAMED).then(|| text::plural(names.len() - NAMED, "other"));
    let names = text::list(names.into_iter().take(NAMED).chain(others), "and");
    format!("{}: no answer by the deadline from {names}.", round.label)
}

pub fn incident_declared(incident: &Incident) -> String {
    format!("{} declared: {}.", incident.level_label, incident.name)
}

pub fn incident_raised(incident: &Incident) -> String {
    format!("{} raised to {}.", incident.name, incident.level_label)
}

pub fn incident_lowered(incident: &Incident) -> String {
    format!("{} lowered to {}.", incident.name, incident.level_label)
}

pub fn incident_closed(incident: &Incident) -> String {
    format!("{} closed.", incident.name)
}

pub fn status_running_out(
    situation: &Situation,
    posting: &Posting,
    until: Timestamp,
    now: Timestamp,
) -> String {
    let time = until.clock(situation.policy.time_zone, now);
    format!("{} expires at {time}.", posting_name(situation, posting))
}

pub fn status_overdue(situation: &Situation, posting: &Posting) -> String {
    format!("{} is overdue for an update. Renew it or clear it.", posting_name(situation, posting))
}

pub fn choose_password(situation: &Situation, user: &User) -> String {
    let (region, username) = (&situation.policy.name, &user.username);
    format!("Choose a password for the {region} hospital board. Your username is {username}.")
}

pub fn test(situation: &Situation) -> String {
    format!("Test from the {} hospital board. Nothing has happened.", situation.policy.name)
}
