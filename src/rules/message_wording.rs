//! The words of each message. They are worked out when it is queued, for the log, and again when it is sent.

use super::{
    facts::{Ask, Chore, ChoreKind, Incident, Notice, Posting, Round, Situation, Survey, User},
    wording::posting_name,
};
use crate::values::{DateRange, HospitalId, Timestamp, text};

/// The most hospitals that a message names.
const NAMED: usize = 12;

pub fn poll_started(situation: &Situation, round: &Round, ask: &Ask, now: Timestamp) -> String {
    let due = ask.due_at.clock(situation.policy.time_zone, now);
    let hospital = situation.hospital_name(&ask.hospital);
    format!("{} due {due} from {hospital}.{}", round.label, cause(situation, round, "about "))
}

/// For a text, which may be cut short. So the most urgent words come first.
pub fn poll_in_brief(situation: &Situation, round: &Round, ask: &Ask, now: Timestamp) -> String {
    let due = ask.due_at.clock(situation.policy.time_zone, now);
    let hospital = situation.hospital_label(&ask.hospital);
    format!("{} due {due}, {hospital}.{}", round.label, cause(situation, round, ""))
}

fn cause(situation: &Situation, round: &Round, about: &str) -> String {
    let incident = round.incident.and_then(|id| situation.incident(id));
    incident.map(|incident| format!(" {}", describe(incident, about))).unwrap_or_default()
}

/// With its estimate and its description.
pub fn incident_in_full(incident: &Incident) -> String {
    describe(incident, "about ")
}

fn describe(incident: &Incident, about: &str) -> String {
    let estimate =
        incident.victims.map(|count| format!(", {about}{}", text::plural(count, "patient")));
    let description = incident.description.as_ref().map(|words| format!(" {words}"));
    let [estimate, description] = [estimate, description].map(Option::unwrap_or_default);
    format!("{}{estimate}: {}.{description}", incident.level_label, incident.name)
}

pub fn reminder(first: &str) -> String {
    format!("Reminder: {first}")
}

pub fn poll_unanswered(situation: &Situation, round: &Round, ask: &Ask, now: Timestamp) -> String {
    format!(
        "Nobody at {} has answered the {}, due {}. Find somebody who can.",
        situation.hospital_label(&ask.hospital),
        round.label,
        ask.due_at.clock(situation.policy.time_zone, now)
    )
}

pub fn poll_missing(situation: &Situation, round: &Round, missing: &[Ask]) -> String {
    no_answer(situation, &round.label, missing.iter().map(|ask| &ask.hospital))
}

pub fn no_answer<'a>(
    situation: &Situation,
    label: &str,
    missing: impl Iterator<Item = &'a HospitalId>,
) -> String {
    format!("{label}: no answer by the deadline from {}.", names(situation, missing))
}

pub fn notice_missing<'a>(
    situation: &Situation,
    notice: &Notice,
    missing: impl Iterator<Item = &'a HospitalId>,
) -> String {
    let what = match notice.is_check() {
        true => "The TEST of the alarm".to_owned(),
        false => format!("The urgent message “{}”", text::excerpt(&notice.text)),
    };
    format!("{what} was not acknowledged by {}.", names(situation, missing))
}

fn names<'a>(situation: &Situation, hospitals: impl Iterator<Item = &'a HospitalId>) -> String {
    let mut names: Vec<_> = hospitals.map(|id| situation.hospital_name(id)).collect();
    names.sort();
    let others = (names.len() > NAMED).then(|| text::plural(names.len() - NAMED, "other"));
    text::list(names.into_iter().take(NAMED).chain(others), "and")
}

pub fn notice(situation: &Situation, notice: &Notice) -> String {
    match &notice.from_hospital {
        _ if notice.is_check() => format!("TEST. {}", notice.text),
        Some(id) => format!("URGENT from {}: {}", situation.hospital_label(id), notice.text),
        None => format!("URGENT: {}", notice.text),
    }
}

pub fn survey(
    situation: &Situation,
    survey: &Survey,
    hospital: &HospitalId,
    now: Timestamp,
) -> String {
    let due = survey.due_at.clock(situation.policy.time_zone, now);
    format!("Survey due {due} from {}: {}.", situation.hospital_label(hospital), survey.title)
}

pub fn enrolled() -> String {
    "This number will get texts from the hospital board, such as bed polls. Reply STOP to stop them, and START to get them again.".to_owned()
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

pub fn packet_is_ready(situation: &Situation, month: chrono::NaiveDate) -> String {
    format!(
        "{}: the committee packet for {} is ready.",
        situation.policy.name,
        month.format("%B %Y")
    )
}

pub fn state_report(situation: &Situation, name: &str, days: DateRange) -> String {
    format!("{}: {name}, {days}.", situation.policy.name)
}

pub fn test_poll() -> String {
    "This is your test poll. Open it, and type any three numbers.".to_owned()
}

pub fn chore_failed(chore: &Chore) -> String {
    let what = match chore.id {
        ChoreKind::Backup => "The board's backup failed",
        ChoreKind::Certificate => "The board's HTTPS certificate could not be renewed",
    };
    let why = text::without_period(chore.failure.as_deref().unwrap_or_default());
    format!("{what}: {why}. Tell whoever runs the server.")
}
