use crate::values::Span;

/// Lengths of time, shortest first.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Spread(Vec<Span>);

impl FromIterator<Span> for Spread {
    fn from_iter<I: IntoIterator<Item = Span>>(spans: I) -> Self {
        let mut spans: Vec<_> = spans.into_iter().collect();
        spans.sort_unstable();
        Self(spans)
    }
}

impl Spread {
    /// The middle one, or halfway between the middle two.
    pub fn median(&self) -> Option<Span> {
        let (low, high) = (self.0.len().checked_sub(1)? / 2, self.0.len() / 2);
        Some(Span::seconds((self.0[low] + self.0[high]).whole_seconds() / 2))
    }

    /// By nearest rank: the shortest that at least nine in ten do not exceed.
    pub fn ninetieth_percentile(&self) -> Option<Span> {
        self.0.get((self.0.len() * 9).div_ceil(10).checked_sub(1)?).copied()
    }

    pub fn longest(&self) -> Option<Span> {
        self.0.last().copied()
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
            let spread: Spread = (1..=up_to).rev().map(Span::minutes).collect();
            let found = [spread.median(), spread.ninetieth_percentile()];
            assert_eq!(found, expected.map(|seconds| seconds.map(Span::seconds)), "{up_to}");
        }
    }
}
