//! When a sign-in ends, and when an account is dormant.

use super::facts::{Ask, Incident};
use crate::values::{Span, Timestamp};

/// Time to finish up, once the poll is answered or due, or the incident is closed.
pub const GRACE: Span = Span::minutes(30);
/// An incident in which nothing has been done for this long holds nobody.
const FORGOTTEN_AFTER: Span = Span::days(1);
pub const DORMANT_AFTER_DAYS: i64 = 90;

/// Whether a sign-in that was to end at `end` still holds, because its holder was needed then and has been since.
///
/// Only a poll that was already running holds it. Otherwise a daily one would keep it going for good.
pub fn is_held(end: Timestamp, asks: &[Ask], incidents: &[Incident], now: Timestamp) -> bool {
    let running = asks.iter().filter(|ask| ask.asked_at < end);
    let mut end =
        running.map(|ask| ask.answered_at.unwrap_or(ask.due_at) + GRACE).fold(end, Ord::max);
    let mut incidents: Vec<_> = incidents.iter().collect();
    incidents.sort_by_key(|incident| incident.opened_at);
    for incident in incidents {
        if incident.opened_at < end {
            end = end.max(
                incident.closed_at.unwrap_or(now).min(incident.active_at + FORGOTTEN_AFTER) + GRACE,
            );
        }
    }
    now < end
}
