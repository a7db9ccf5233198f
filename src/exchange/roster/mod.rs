//! Hospital rosters: reading one, and working out what it adds to the hospitals already on the board.

pub(super) mod cells;
mod columns;
mod error;
mod keys;
mod kinds;
mod label;
mod listing;
mod matching;
mod merge;
mod names;
mod reading;
mod selection;
mod states;
mod suitability;
mod tags;
#[cfg(test)]
mod tests;

pub use error::{RosterError, Warnings};
pub use kinds::Kind;
pub use merge::{Changed, Merge, id_for, merge};
pub use reading::{read, understand};
pub use selection::{Filter, SkipReason};

use crate::rules::facts::Hospital;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Roster {
    pub entries: Vec<Entry>,
    /// Not those to decide on.
    pub skipped: Vec<Skipped>,
    /// Rows that contradict themselves. Those that the filter names are among the entries too.
    pub to_decide: Vec<Skipped>,
    /// Of the rows in the chosen area. Empty if no column gives a type.
    pub kinds: Vec<Kind>,
    pub warnings: Warnings,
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
