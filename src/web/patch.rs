//! A page, given as its changes from one that the reader holds. `static/js/patch.js` applies them.
//!
//! Whole pages for 10,000 screens would be 100 MB at each change, and slow on a phone with one bar.

use std::{
    collections::HashMap,
    hash::{BuildHasher, RandomState},
    sync::LazyLock,
};

use serde::Serialize;

pub const PATCH: &str = "application/vnd.bayboard.patch+json";
/// The request's header that has the tag of the page which the reader holds.
pub const HELD: &str = "bayboard-held";

#[derive(Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Piece<'a> {
    /// The held page's lines from the first number up to the second, which is left out.
    Kept(usize, usize),
    New(&'a str),
}

/// All that must be remembered of a page to patch it: a hash of each line.
pub struct Lines(Vec<u64>);

/// Its key is random, so nobody can word a note to pass for another line.
fn hash(line: &str) -> u64 {
    static HASHER: LazyLock<RandomState> = LazyLock::new(RandomState::new);
    HASHER.hash_one(line)
}

impl Lines {
    pub fn of(page: &str) -> Self {
        Self(page.split('\n').map(hash).collect())
    }

    /// In memory.
    pub fn size(&self) -> usize {
        size_of_val(&self.0[..])
    }

    /// One pass, which also finds rows that have moved. A shortest edit would cost more than it saved.
    pub fn patch_to<'a>(&self, page: &'a str) -> Vec<Piece<'a>> {
        let firsts: HashMap<_, _> = self.0.iter().enumerate().rev().map(|(n, h)| (*h, n)).collect();
        let mut pieces = Vec::new();
        for line in page.split('\n') {
            let wanted = hash(line);
            match pieces.last_mut() {
                Some(Piece::Kept(_, end)) if self.0.get(*end) == Some(&wanted) => *end += 1,
                _ => pieces
                    .push(firsts.get(&wanted).map_or(Piece::New(line), |&n| Piece::Kept(n, n + 1))),
            }
        }
        pieces
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn applied(held: &str, pieces: &[Piece]) -> String {
        let held: Vec<_> = held.split('\n').collect();
        let text = |piece: &Piece| match *piece {
            Piece::Kept(from, to) => held[from..to].join("\n"),
            Piece::New(line) => line.to_owned(),
        };
        itertools::join(pieces.iter().map(text), "\n")
    }

    #[test]
    fn only_the_lines_that_are_new_are_sent() {
        let pieces = Lines::of("a\nb\nc\nd\ne").patch_to("d\ne\na\nB\nc");
        assert_eq!(
            pieces,
            [Piece::Kept(3, 5), Piece::Kept(0, 1), Piece::New("B"), Piece::Kept(2, 3)]
        );
    }

    #[test]
    fn any_page_can_be_made_from_any_other() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut page = || -> String {
            let length = random.usize(..40);
            (0..length).map(|_| ['a', 'é', '\r', '\n', '\n'][random.usize(..5)]).collect()
        };
        for _ in 0..2000 {
            let (held, wanted) = (page(), page());
            assert_eq!(applied(&held, &Lines::of(&held).patch_to(&wanted)), wanted);
        }
    }
}
