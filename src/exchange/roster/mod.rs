//! Hospital rosters: reading one, and working out what it adds to the hospitals already on the board.

pub(super) mod cells;
mod columns;
mod error;
mod keys;
mod label;
mod listing;
mod matching;
mod merge;
mod names;
mod reading;
mod selection;
mod states;
#[cfg(test)]
mod tests;

pub use error::RosterError;
pub use merge::{Changed, Merge, id_for, merge};
pub use reading::{read, read_with_progress};
pub use selection::{Filter, SkipReason};

use crate::rules::facts::Hospital;

#[derive(Debug, Clone, PartialEq)]
pub struct Roster {
    pub entries: Vec<Entry>,
    pub skipped: Vec<Skipped>,
    /// If not, somebody must check that each hospital receives ambulances.
    pub tells_who_has_an_ed: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Entry {
    pub row: usize,
    pub hospital: Hospital,
    label: label::Label,
    /// A coordinator's own sheet knows better than a public list.
    from_own_sheet: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Skipped {
    pub row: usize,
    pub name: String,
    pub why: SkipReason,
}
