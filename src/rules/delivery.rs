//! When a message is tried again, and how long the link in it works.

use super::facts::{Message, Round};
use crate::values::{Span, Timestamp};

/// The first few come within seconds, because a poll has only minutes.
const BACK_OFF: [i64; 9] = [2, 4, 8, 15, 30, 60, 120, 300, 900];

/// The longest that a service which asks us to slow down is left alone, and that the refused message waits.
/// The second is longer, so that one message which is always refused does not hold up the rest.
pub const LONGEST_PAUSE: Span = Span::seconds(7);
pub const LONGEST_WAIT_IF_THROTTLED: Span = Span::seconds(15);
/// Whatever a service asks for. One answer must not hold back a poll's texts until they are useless.
pub const LONGEST_PAUSE_ASKED_FOR: Span = Span::minutes(1);

/// From half of its step to all of it, so that messages which failed together do not come back together.
pub fn retry_after(message: &Message) -> Span {
    let step = usize::try_from(message.attempts - 1).unwrap_or_default();
    let wait = Span::seconds(BACK_OFF[step.min(BACK_OFF.len() - 1)]);
    let seed = (message.id.0 as u64) << 16 ^ message.attempts as u64;
    let micros = wait.whole_micros();
    Span::micros(fastrand::Rng::with_seed(seed).i64(micros / 2 + 1..=micros))
}

/// An hour after its poll or survey closes or a day after the deadline, whichever is first.
pub fn link_dies_at(due_at: Timestamp, closed_at: Option<Timestamp>) -> Timestamp {
    let after_deadline = due_at + Round::LATE_ANSWERS_FOR;
    closed_at.map_or(after_deadline, |closed| after_deadline.min(closed + Span::hours(1)))
}
