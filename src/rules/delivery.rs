//! When a message is tried again, and how long the link in it works.

use super::facts::{Ask, Round};
use crate::values::{Span, Timestamp};

/// The first few come within seconds, because a poll has only minutes.
const BACK_OFF: [i64; 9] = [2, 4, 8, 15, 30, 60, 120, 300, 900];

pub fn retry_after(attempts: i64) -> Span {
    let step = usize::try_from(attempts - 1).unwrap_or_default();
    Span::seconds(BACK_OFF[step.min(BACK_OFF.len() - 1)])
}

/// An hour after the round closes or a day after the deadline, whichever is first.
pub fn link_dies_at(round: &Round, ask: &Ask) -> Timestamp {
    let after_deadline = ask.due_at + Round::LATE_ANSWERS_FOR;
    round.closed_at.map_or(after_deadline, |closed| after_deadline.min(closed + Span::hours(1)))
}
