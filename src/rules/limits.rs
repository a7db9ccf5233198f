//! A status's timers, cool-down and daily limit.

use chrono::NaiveDate;

use super::facts::Posting;
use crate::{
    policy::{Policy, Status},
    values::{DateRange, Period, Span, TimeZone, Timestamp},
};

/// How far back `earlier` must reach for the functions below.
pub fn memory(status: &Status) -> Span {
    status.cool_down.unwrap_or_default().max(Span::days(2))
}

/// The periods of a hospital's ended postings of one status. One posted in error costs nothing.
fn periods(earlier: &[Posting]) -> impl Iterator<Item = (Timestamp, Timestamp)> {
    let counted = earlier.iter().filter(|posting| posting.begun && posting.withdrawn_at.is_none());
    counted.filter_map(|posting| Some((posting.starts_at, posting.ended_at?)))
}

pub fn last_end(earlier: &[Posting]) -> Option<Timestamp> {
    periods(earlier).map(|(_, end)| end).max()
}

pub fn cooling_until(status: &Status, earlier: &[Posting], now: Timestamp) -> Option<Timestamp> {
    Some(last_end(earlier)? + status.cool_down?).filter(|&until| now < until)
}

fn left_on(day: NaiveDate, limit: Span, earlier: &[Posting], zone: TimeZone) -> Span {
    let Period { start: dawn, end: midnight } = DateRange::ending(day, 1).whole(zone);
    let used =
        periods(earlier).map(|(start, end)| (end.min(midnight) - start.max(dawn)).max(Span::ZERO));
    (limit - used.sum()).max(Span::ZERO)
}

pub fn is_used_up(status: &Status, earlier: &[Posting], now: Timestamp, zone: TimeZone) -> bool {
    status
        .daily_limit
        .is_some_and(|limit| left_on(now.date(zone), limit, earlier, zone) == Span::ZERO)
}

/// When a posting runs out: at its expiry, or the moment a day's limit is used up.
fn automatic_end(
    posting: &Posting,
    status: &Status,
    earlier: &[Posting],
    zone: TimeZone,
) -> Option<Timestamp> {
    let since = posting.renewed_at.unwrap_or(posting.starts_at);
    let expiry = since + status.expires_after?;
    let Some(limit) = status.daily_limit else { return Some(expiry) };
    let days = since.date(zone).iter_days().take_while(|day| *day <= expiry.date(zone));
    let mut used_up = days.filter_map(|day| {
        let Period { start: dawn, end: midnight } = DateRange::ending(day, 1).whole(zone);
        Some(posting.starts_at.max(dawn) + left_on(day, limit, earlier, zone))
            .filter(|&at| at <= midnight)
    });
    Some(used_up.next().map_or(expiry, |at| at.min(expiry)))
}

/// Sets the deadlines of a posting that has just begun or been renewed.
pub fn set_timers(posting: &mut Posting, status: &Status, earlier: &[Posting], policy: &Policy) {
    let since = posting.renewed_at.unwrap_or(posting.starts_at);
    posting.review_at = status.review_every.map(|every| since + every);
    posting.until = automatic_end(posting, status, earlier, policy.time_zone);
    // A short status would otherwise be "running out" from the start.
    let lead = |until: Timestamp| {
        policy.warn_before.min(Span::seconds((until - since).whole_seconds() / 2))
    };
    posting.warn_at = posting.until.map(|until| until - lead(until));
}
