//! How much of a report's period something covered, and roughly when, in a bounded space.

use crate::values::{Period, Span};

/// No stretch is shorter than the report over this, so there are at most this many.
const MOST_STRETCHES: i64 = 500;

#[derive(Default)]
pub struct Coverage {
    /// Exact.
    pub length: Span,
    /// For the chart. The latest comes first.
    pub stretches: Vec<Stretch>,
}

/// One or more periods, widened until they can be seen, and joined where they then touch.
pub struct Stretch {
    pub period: Period,
    /// How much of it was really covered.
    pub filled: Span,
}

impl Coverage {
    /// `part` must end before any that was added earlier starts.
    pub(super) fn prepend(&mut self, part: Period, whole: Period) {
        let shortest = Span::micros(whole.length().whole_micros() / MOST_STRETCHES);
        let start = part.start.min(whole.end - shortest);
        let (end, filled) = (part.end.max(start + shortest), part.length());
        self.length = self.length + filled;
        match self.stretches.last_mut() {
            Some(next) if next.period.start <= end => {
                next.period.start = start;
                next.filled = next.filled + filled;
            }
            _ => self.stretches.push(Stretch { period: Period { start, end }, filled }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::values::Timestamp;

    #[test]
    fn short_periods_are_widened_and_joined_but_counted_exactly() {
        let zero: Timestamp = "2026-01-01T00:00:00Z".parse().unwrap();
        let minutes = |(from, to)| Period {
            start: zero + Span::minutes(from),
            end: zero + Span::minutes(to),
        };
        let mut coverage = Coverage::default();
        for part in [(4998, 4999), (100, 400), (8, 10), (0, 1)] {
            coverage.prepend(minutes(part), minutes((0, 5000)));
        }
        let drawn: Vec<_> =
            coverage.stretches.iter().map(|stretch| (stretch.period, stretch.filled)).collect();
        let expected = [((4990, 5000), 1), ((100, 400), 300), ((0, 18), 3)];
        assert_eq!(drawn, expected.map(|(at, filled)| (minutes(at), Span::minutes(filled))));
        assert_eq!(coverage.length, Span::minutes(304));
    }
}
