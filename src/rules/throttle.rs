//! How long a source of failed sign-ins must wait.

use super::facts::Throttle;
use crate::values::{Span, Timestamp};

/// Failures older than this are forgotten.
pub const MEMORY: Span = Span::hours(1);
const LONGEST_WAIT: Span = Span::minutes(5);

/// After `free` failures the wait starts at five seconds, and doubles with each further one.
pub fn wait(throttle: &Throttle, free: i64, now: Timestamp) -> Option<Span> {
    let doublings = u32::try_from(throttle.failures - free).ok()?;
    let until = throttle.failed_at + Span::seconds(5 << doublings.min(10)).min(LONGEST_WAIT);
    (now < until).then(|| until - now)
}
