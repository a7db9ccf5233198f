//! Finding the headings, and reading cells by what they mean.

use std::cmp::Reverse;

use super::{Row, SheetError, cell};
use crate::values::{
    text,
    text::{excerpt, slug},
};

pub(super) const HEADING_SEARCH_ROWS: usize = 100;
const LONGEST_HEADING: usize = 100;

/// The columns of one kind of list.
pub trait Column: Copy + PartialEq + 'static {
    /// Each column's headings, best first, as lower-case letters and digits only.
    const HEADINGS: &'static [(Self, &'static [&'static str])];
    /// A row of headings has at least one of these.
    const ESSENTIAL: &'static [Self];
    /// The essential headings, for a message.
    const WANTED: &'static str;

    /// The part of a heading's spelling that says which column it is.
    fn core(spelling: &str) -> &str {
        spelling
    }
}

/// The rows below the headings.
#[derive(Debug)]
pub struct Table<C> {
    headings: Row,
    /// A column has several if its heading is repeated.
    positions: Vec<(C, Vec<usize>)>,
    rows: Vec<Row>,
}

/// One row of a table.
#[derive(Clone, Copy)]
pub struct Record<'a, C> {
    table: &'a Table<C>,
    pub row: &'a Row,
}

/// "Phone No. (optional)" and "PHONE_NO" are the same heading.
fn spelling(heading: &str) -> String {
    if heading.len() > LONGEST_HEADING {
        return String::new();
    }
    let spelling = slug(heading).replace('-', "");
    spelling.trim_end_matches("optional").trim_end_matches("required").to_owned()
}

/// Each known column, and every position that has its best heading.
fn locate<C: Column>(row: &Row) -> Vec<(C, Vec<usize>)> {
    let spellings: Vec<_> =
        row.cells.iter().take(1000).map(|(at, text)| (*at, spelling(text))).collect();
    let positions = |heading: &&str| {
        let found: Vec<_> = spellings
            .iter()
            .filter(|(_, spelling)| C::core(spelling) == *heading)
            .map(|(at, _)| *at)
            .collect();
        (!found.is_empty()).then_some(found)
    };
    C::HEADINGS
        .iter()
        .filter_map(|(column, headings)| Some((*column, headings.iter().find_map(positions)?)))
        .collect()
}

/// The index of the first row with the most known headings, and how many it has.
pub(super) fn find_headings<C: Column>(rows: &[Row]) -> Option<(usize, usize)> {
    let score = |(index, row): (usize, &Row)| {
        let found = locate::<C>(row);
        // A row of data can have the word "Hospital" in it.
        let is_data = found.len() == 1 && row.filled().any(|cell| cell.parse::<f64>().is_ok());
        let has_essential = found.iter().any(|(column, _)| C::ESSENTIAL.contains(column));
        (found.len(), has_essential && !is_data, Reverse(index))
    };
    let (known, is_usable, Reverse(index)) =
        rows.iter().take(HEADING_SEARCH_ROWS).enumerate().map(score).max()?;
    is_usable.then_some((index, known))
}

impl<C: Column> Table<C> {
    pub(super) fn new(mut rows: Vec<Row>) -> Result<Self, SheetError> {
        let (index, _) = find_headings::<C>(&rows).ok_or_else(|| no_headings::<C>(&rows))?;
        let headings = rows[index].clone();
        rows.drain(..=index);
        let positions = locate::<C>(&headings);
        let mut table = Self { headings, positions, rows: Vec::new() };
        table.turn_to(rows)?;
        if table.rows.is_empty() {
            return Err(SheetError::NoRows { row: table.headings.number });
        }
        Ok(table)
    }

    /// Puts other rows under the same headings.
    pub(super) fn turn_to(&mut self, mut rows: Vec<Row>) -> Result<(), SheetError> {
        let headings = &self.headings;
        // Lists that were pasted together repeat their headings.
        let repeats = |row: &Row| {
            row.cells.len() == headings.cells.len()
                && row.filled().zip(headings.filled()).all(|(a, b)| a.eq_ignore_ascii_case(b))
        };
        rows.retain(|row| !repeats(row));
        for (_, found) in &self.positions {
            let differs =
                |row: &&Row| found[1..].iter().any(|at| row.cell(*at) != row.cell(found[0]));
            if let Some(row) = rows.iter().find(differs) {
                let heading = excerpt(headings.cell(found[0]));
                return Err(SheetError::TwoColumns { heading, row: row.number });
            }
        }
        self.rows = rows;
        Ok(())
    }

    /// A column's heading as the file spells it.
    pub fn heading(&self, column: C) -> Option<&str> {
        self.position(column).map(|position| self.headings.cell(position))
    }

    pub fn has(&self, column: C) -> bool {
        self.position(column).is_some()
    }

    /// The file's headings, for a message.
    pub fn describe_headings(&self) -> String {
        describe(&self.headings)
    }

    pub fn records(&self) -> impl ExactSizeIterator<Item = Record<'_, C>> {
        self.rows.iter().map(|row| Record { table: self, row })
    }

    fn position(&self, column: C) -> Option<usize> {
        self.positions.iter().find(|(known, _)| *known == column).map(|(_, found)| found[0])
    }
}

impl<'a, C: Column> Record<'a, C> {
    /// `None` for a blank, a missing column, or a placeholder such as `-999`.
    pub fn get(&self, column: C) -> Option<&'a str> {
        let text = self.row.cell(self.table.position(column)?);
        Some(text).filter(|text| !text.is_empty() && !cell::is_placeholder(text))
    }

    /// A column's heading as the file spells it.
    pub fn heading(&self, column: C) -> &'a str {
        self.table.heading(column).unwrap_or_default()
    }

    /// Whether this is a total or a footnote, and not an item of the list.
    pub fn is_note(&self) -> bool {
        const LABELS: &[&str] = &[
            "total",
            "totals",
            "grand-total",
            "subtotal",
            "sum",
            "count",
            "note",
            "notes",
            "source",
        ];
        const OPENINGS: &[&str] = &[
            "generated-",
            "exported-",
            "printed-",
            "updated-",
            "last-updated-",
            "end-of-",
            "page-",
        ];
        let first = self.row.filled().next().unwrap_or_default();
        let label = slug(first.split(':').next().unwrap_or_default());
        let is_remark = first.starts_with(['#', '*'])
            || OPENINGS.iter().any(|opening| label.strip_prefix(opening).is_some_and(is_dated));
        LABELS.contains(&label.trim_end_matches(|c: char| c.is_ascii_digit() || c == '-'))
            || (is_remark && self.row.cells.len() == 1)
    }
}

/// Tells "Page 2" and "End of report" from Page Memorial Hospital.
fn is_dated(rest: &str) -> bool {
    rest.contains(|c: char| c.is_ascii_digit())
        || ["by", "on", "from", "report", "list", "file"]
            .iter()
            .any(|word| rest.split('-').next() == Some(word))
}

fn describe(row: &Row) -> String {
    let shown = row.filled().take(20).map(|cell| format!("`{}`", excerpt(cell)));
    text::list(shown.chain((row.cells.len() > 20).then(|| "more".to_owned())), "and")
}

fn no_headings<C: Column>(rows: &[Row]) -> SheetError {
    let widest = rows.iter().take(10).min_by_key(|row| Reverse(row.cells.len()));
    widest.map_or(SheetError::Empty, |row| SheetError::NoHeadings {
        wanted: C::WANTED,
        row: row.number,
        found: describe(row),
    })
}
