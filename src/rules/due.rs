//! When the passing of time next changes something.

use super::{
    duties,
    facts::{Facts, NeighborReport, Posting, Situation},
    verdict,
};
use crate::{
    policy::Poll,
    values::{TimeZone, Timestamp},
};

/// The next thing that a write must settle, apart from the reminders and expiries of rounds.
pub fn next_to_settle(situation: &Situation, settled_at: Timestamp) -> Option<Timestamp> {
    let policy = &situation.policy;
    let long =
        situation.postings.iter().flat_map(|posting| duties::turns_long_at(situation, posting));
    let daily =
        policy.polls.iter().filter_map(|poll| next_daily(poll, policy.time_zone, settled_at));
    situation
        .postings
        .iter()
        .filter_map(next_of_posting)
        .chain(long.filter(|&at| at > settled_at))
        .chain(daily)
        .chain(situation.neighbors.values().filter_map(NeighborReport::stale_at))
        .min()
}

fn next_of_posting(posting: &Posting) -> Option<Timestamp> {
    if posting.is_planned() {
        return Some(posting.starts_at);
    }
    [posting.until, posting.warn_at, posting.overdue_at().filter(|_| !posting.overdue)]
        .into_iter()
        .flatten()
        .min()
}

pub fn next_daily(poll: &Poll, zone: TimeZone, after: Timestamp) -> Option<Timestamp> {
    let yesterday = after.date(zone).pred_opt()?;
    let next = |&time| {
        yesterday.iter_days().map(|day| Timestamp::on_day(day, time, zone)).find(|&at| at > after)
    };
    poll.daily_at.iter().filter_map(next).min()
}

/// When these facts stop being what a screen should show: something falls due, or only turns old.
pub fn next_change(facts: &Facts) -> Option<Timestamp> {
    let expiries = facts.rounds.iter().filter_map(|open| open.round.expires_at());
    let reports = facts
        .reports
        .values()
        .flatten()
        .filter_map(|report| Some((report, facts.policy.poll(&report.poll)?)));
    let ageing = reports.flat_map(|(report, poll)| {
        let numbers = facts.numbers.get(&report.id);
        let refresh = facts.episode(report.drill).and_then(|_| numbers?.refresh_at(poll));
        numbers
            .into_iter()
            .flat_map(|all| all.0.values())
            .map(|each| poll.stale_at(each.at))
            .chain(refresh)
    });
    let quiet =
        facts.incidents.iter().map(|incident| incident.active_at + facts.policy.quiet_after);
    let planned = facts.postings.iter().filter(|posting| posting.is_planned());
    let coming_near = planned.map(|posting| verdict::named_from(facts, posting));
    let only_shown = ageing
        .chain(quiet)
        .chain(facts.next_forgotten)
        .chain(coming_near)
        .filter(|&at| at > facts.settled_at);
    expiries
        .chain(facts.next_chase)
        .chain(facts.next_measure)
        .chain(only_shown)
        .chain(next_to_settle(facts, facts.settled_at))
        .min()
}
