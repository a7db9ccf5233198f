//! What a hospital is being asked for, and what should sound its alarm.

use super::facts::{Ask, Facts, Incident, Notice, Round};
use crate::{
    policy::Poll,
    values::{HospitalId, Timestamp},
};

/// The ask that a hospital's form for this poll is about: the most pressing unanswered one, or else the newest.
pub fn ask_for<'a>(
    facts: &'a Facts,
    hospital: &HospitalId,
    poll: &Poll,
    drill: bool,
    now: Timestamp,
) -> Option<(&'a Round, &'a Ask)> {
    most_pressing(facts, hospital, now, |round| round.poll == poll.id && round.drill == drill)
}

/// As [`ask_for`], but this incident's own, if it has asked. Another's later deadline must not hide that it is overdue.
pub fn ask_in<'a>(
    facts: &'a Facts,
    hospital: &HospitalId,
    poll: &Poll,
    incident: &Incident,
    now: Timestamp,
) -> Option<(&'a Round, &'a Ask)> {
    let is_its_own = |round: &Round| round.poll == poll.id && round.incident == Some(incident.id);
    most_pressing(facts, hospital, now, is_its_own)
        .or_else(|| ask_for(facts, hospital, poll, incident.drill, now))
}

fn most_pressing<'a>(
    facts: &'a Facts,
    hospital: &HospitalId,
    now: Timestamp,
    among: impl Fn(&Round) -> bool,
) -> Option<(&'a Round, &'a Ask)> {
    let rounds = facts.rounds.iter().filter(|open| among(&open.round));
    let asks: Vec<_> =
        rounds.filter_map(|open| Some((&open.round, open.asks.get(hospital)?))).collect();
    let running = asks
        .iter()
        .filter(|(_, ask)| ask.is_silent() && now <= ask.due_at)
        .min_by_key(|(_, ask)| ask.due_at);
    running.or_else(|| asks.iter().find(|(_, ask)| ask.is_silent())).or(asks.first()).copied()
}

/// During an incident, numbers that have grown old are to be confirmed.
pub fn needs_refreshing(
    facts: &Facts,
    hospital: &HospitalId,
    poll: &Poll,
    drill: bool,
    now: Timestamp,
) -> bool {
    let due = facts.numbers(hospital, &poll.id, drill).and_then(|numbers| numbers.refresh_at(poll));
    facts.episode(drill).is_some()
        && !facts.is_closed(hospital)
        && due.is_some_and(|due| now >= due)
}

/// What nobody at a hospital has acknowledged yet.
pub struct Alarm<'a> {
    pub drill: bool,
    pub incidents: Vec<&'a Incident>,
    pub asks: Vec<(&'a Round, &'a Ask)>,
    /// The newest of them. An acknowledgement covers nothing later, which nobody has seen.
    pub raised_at: Timestamp,
}

/// A real alarm comes before a drill's.
pub fn alarm<'a>(facts: &'a Facts, hospital: &HospitalId) -> Option<Alarm<'a>> {
    [false, true].into_iter().find_map(|drill| {
        let alerts = facts
            .alerts
            .iter()
            .filter(|alert| alert.hospital == *hospital && alert.acknowledged_at.is_none());
        let alerts: Vec<_> = alerts
            .filter(|alert| facts.incident(alert.incident).is_some_and(|i| i.drill == drill))
            .collect();
        let rounds = facts.rounds.iter().filter(|open| open.round.drill == drill);
        let asks = rounds.filter_map(|open| Some((&open.round, open.asks.get(hospital)?)));
        let asks: Vec<_> =
            asks.filter(|(_, ask)| ask.is_silent() && ask.acknowledged_at.is_none()).collect();
        let raised_at = alerts
            .iter()
            .map(|alert| alert.raised_at)
            .chain(asks.iter().map(|(_, ask)| ask.asked_at))
            .max()?;
        let concerned = |incident: &&Incident| {
            alerts.iter().any(|alert| alert.incident == incident.id)
                || asks.iter().any(|(round, _)| round.incident == Some(incident.id))
        };
        Some(Alarm {
            drill,
            incidents: facts.incidents.iter().filter(concerned).collect(),
            asks,
            raised_at,
        })
    })
}

/// The most pressing notice that sounds at a hospital: a real one, then a drill's, then a check.
pub fn sounding_notice<'a>(facts: &'a Facts, hospital: &HospitalId) -> Option<&'a Notice> {
    let theirs = facts.sounding.iter().filter(|each| each.hospitals.contains(hospital));
    theirs.map(|each| &each.notice).min_by_key(|notice| (notice.is_check(), notice.drill))
}
