use crate::values::Span;

/// Lengths of time, in microseconds. An exact median needs every one, so they are kept small.
#[derive(Default)]
pub(super) struct Lengths(Vec<i64>);

/// How some lengths of time are spread. Each figure is `None` if there were none.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Spread {
    /// The middle one, or halfway between the middle two.
    pub median: Option<Span>,
    /// By nearest rank: the shortest that at least nine in ten do not exceed.
    pub ninetieth_percentile: Option<Span>,
    pub longest: Option<Span>,
}

/// The smallest value that at least this percentage of a sorted list do not exceed.
pub fn nearest_rank<T: Copy>(sorted: &[T], percent: usize) -> Option<T> {
    sorted.get((sorted.len() * percent).div_ceil(100).checked_sub(1)?).copied()
}

impl Lengths {
    pub fn extend(&mut self, lengths: impl IntoIterator<Item = Span>) {
        self.0.extend(lengths.into_iter().map(Span::whole_micros));
    }

    /// In one allocation of the right size: growing a list this long would need twice the memory.
    pub fn joined(parts: Vec<Self>) -> Self {
        let mut all = Vec::with_capacity(parts.iter().map(|part| part.0.len()).sum());
        parts.into_iter().for_each(|part| all.extend(part.0));
        Self(all)
    }

    pub fn spread(&mut self) -> Spread {
        self.0.sort_unstable();
        let (count, nth) = (self.0.len(), |index: usize| Span::micros(self.0[index]));
        if count == 0 {
            return Spread::default();
        }
        let middle_two = nth((count - 1) / 2) + nth(count / 2);
        Spread {
            median: Some(Span::seconds(middle_two.whole_seconds() / 2)),
            ninetieth_percentile: nearest_rank(&self.0, 90).map(Span::micros),
            longest: Some(nth(count - 1)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_median_and_the_ninetieth_percentile() {
        for (up_to, expected) in [
            (0, [None, None]),
            (1, [Some(60), Some(60)]),
            (2, [Some(90), Some(120)]),
            (10, [Some(330), Some(540)]),
            (11, [Some(360), Some(600)]),
        ] {
            let mut lengths = Lengths::default();
            lengths.extend((1..=up_to).rev().map(Span::minutes));
            let spread = lengths.spread();
            let found = [spread.median, spread.ninetieth_percentile];
            assert_eq!(found, expected.map(|seconds| seconds.map(Span::seconds)), "{up_to}");
        }
    }
}
