//! Stretches of time, and sets of them in which no instant counts twice.

use super::{Span, Timestamp};

/// From `start` up to, but not including, `end`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Period {
    pub start: Timestamp,
    pub end: Timestamp,
}

impl Period {
    pub fn length(self) -> Span {
        (self.end - self.start).max(Span::ZERO)
    }

    /// The part of this period that another covers. One with no end is still running.
    pub fn cut(self, start: Timestamp, end: Option<Timestamp>) -> Option<Self> {
        let (start, end) = (start.max(self.start), end.unwrap_or(self.end).min(self.end));
        (start < end).then_some(Self { start, end })
    }
}

/// In order, with none touching the next.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Periods(Vec<Period>);

impl FromIterator<Period> for Periods {
    fn from_iter<I: IntoIterator<Item = Period>>(periods: I) -> Self {
        let mut periods: Vec<_> = periods.into_iter().collect();
        periods.sort_unstable();
        periods.dedup_by(|next, kept| {
            let touches = next.start <= kept.end;
            if touches {
                kept.end = kept.end.max(next.end);
            }
            touches
        });
        Self(periods)
    }
}

impl Periods {
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Period> + '_ {
        self.0.iter().copied()
    }

    pub fn without(&self, holes: &Self) -> Self {
        let mut left = Vec::new();
        for period in self.iter() {
            let ahead = &holes.0[holes.0.partition_point(|hole| hole.end <= period.start)..];
            let mut from = period.start;
            for hole in ahead.iter().take_while(|hole| hole.start < period.end) {
                left.extend(period.cut(from, Some(hole.start)));
                from = hole.end;
            }
            left.extend(period.cut(from, None));
        }
        Self(left)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn periods(minutes: &[(i64, i64)]) -> Periods {
        let zero: Timestamp = "2026-01-01T00:00:00Z".parse().unwrap();
        let period = |&(from, length): &(i64, i64)| Period {
            start: zero + Span::minutes(from),
            end: zero + Span::minutes(from + length),
        };
        minutes.iter().map(period).collect()
    }

    proptest! {
        #[test]
        fn lengths_agree_with_counting_each_minute(
            kept in prop::collection::vec((0..60i64, 1..20i64), 0..8),
            holes in prop::collection::vec((0..60i64, 1..20i64), 0..8),
        ) {
            let covers = |all: &[(i64, i64)], minute| {
                all.iter().any(|&(from, length)| (from..from + length).contains(&minute))
            };
            let left = (0..80).filter(|&minute| covers(&kept, minute) && !covers(&holes, minute));
            let length: Span = periods(&kept).without(&periods(&holes)).iter().map(Period::length).sum();
            prop_assert_eq!(length, Span::minutes(left.count() as i64));
        }
    }
}
