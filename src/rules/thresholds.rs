//! Whether a hospital meets a threshold.

use std::collections::BTreeMap;

use super::{
    ambulances::is_counted,
    facts::{Feed, Hospital, Numbers, Report, Situation, Transport},
};
use crate::{
    policy::{Measure, Threshold},
    values::{HospitalId, ReportId, Span, Timestamp},
};

/// What thresholds are measured from.
#[derive(Default)]
pub struct Evidence {
    pub feeds: Vec<Feed>,
    /// Those that are live, and those that have been available for as long as any `recent` looks back.
    pub transports: BTreeMap<HospitalId, Vec<Transport>>,
    /// The newest real ones.
    pub reports: BTreeMap<HospitalId, Vec<Report>>,
    pub numbers: BTreeMap<ReportId, Numbers>,
}

#[derive(Default)]
pub struct Reading {
    /// `None` where the count is blank, stale or missing.
    pub number: Option<u32>,
    pub is_met: bool,
    /// It counts ambulances, and a feed is silent.
    pub is_blind: bool,
    /// When the number next changes with no news.
    pub changes_at: Option<Timestamp>,
}

pub fn read(
    situation: &Situation,
    evidence: &Evidence,
    threshold: &Threshold,
    hospital: &Hospital,
    now: Timestamp,
) -> Reading {
    let Some(measure) = threshold.measure().filter(|_| hospital.matches(threshold.tag.as_ref()))
    else {
        return Reading::default();
    };
    let forget_after = situation.policy.forget_after;
    let (number, changes_at) = match measure {
        Measure::Waiting(least) => ambulances(evidence, hospital, now, |transport| {
            Some((transport.waiting_since()? + least, transport.last_news_at? + forget_after))
        }),
        Measure::Recent(within) => ambulances(evidence, hospital, now, |transport| {
            Some((now, recent_until(transport, within, forget_after)?))
        }),
        Measure::Count { poll, field, per } => {
            let mut reports = evidence.reports.get(&hospital.id).into_iter().flatten();
            let report =
                reports.find(|each| each.poll == *poll && each.holds_in(situation.episode(false)));
            let numbers = report.and_then(|report| evidence.numbers.get(&report.id));
            let fresh = |field| {
                let poll = situation.policy.poll(poll)?;
                let number = numbers?.fresh(field, poll, now)?;
                Some((number.count.get(), poll.stale_at(number.at)))
            };
            let reading = fresh(field).and_then(|(count, until)| match per {
                None => Some((count, until)),
                Some(per) => {
                    let (whole, its_until) = fresh(per)?;
                    Some(((count * 100).checked_div(whole)?, until.min(its_until)))
                }
            });
            reading.unzip()
        }
    };
    let is_blind = threshold.poll().is_none() && evidence.feeds.iter().any(|feed| feed.is_silent);
    let is_met = number.is_some_and(|number| threshold.is_met_by(number, &hospital.id))
        && !(is_blind && threshold.below.is_some());
    Reading { number, is_met, is_blind, changes_at }
}

/// `counts` gives the time from which a transport counts, and the time until which.
fn ambulances(
    evidence: &Evidence,
    hospital: &Hospital,
    now: Timestamp,
    counts: impl Fn(&Transport) -> Option<(Timestamp, Timestamp)>,
) -> (Option<u32>, Option<Timestamp>) {
    let is_heard = |transport: &&Transport| {
        is_counted(transport, &evidence.feeds)
            && !evidence.feeds.iter().any(|feed| feed.is_silent && Some(feed.id) == transport.feed)
    };
    let there = evidence.transports.get(&hospital.id).into_iter().flatten();
    let periods: Vec<_> = there.filter(is_heard).filter_map(counts).collect();
    let number = periods.iter().filter(|(from, until)| (*from..*until).contains(&now)).count();
    let edges = periods.iter().flat_map(|&(from, until)| [from, until]);
    (number.try_into().ok(), edges.filter(|&edge| edge > now).min())
}

fn recent_until(transport: &Transport, within: Span, forget_after: Span) -> Option<Timestamp> {
    let Some(cleared_at) = transport.cleared_at else {
        return Some(transport.last_news_at? + forget_after);
    };
    // A trip that was forgotten ends only when its unit is next heard of, which says nothing of this hospital.
    let was_there =
        transport.cleared_source.is_some() || cleared_at - transport.last_time() < forget_after;
    (transport.arrived_at.is_some() && was_there).then_some(cleared_at + within)
}
