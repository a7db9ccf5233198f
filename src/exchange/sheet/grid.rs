//! Gathers cells into rows, within the limits.

use std::collections::HashMap;

use calamine::Dimensions;

use super::{MAX_CELLS, MAX_ROWS, MAX_UNPACKED_BYTES, SheetError, cell};

/// Merged cells that one row can lie under.
const MOST_ABOVE: usize = 200;

/// A row with something in it.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Row {
    /// As a spreadsheet program shows it, counting titles and blank rows.
    pub number: usize,
    /// Only the filled cells, by position, so that a far-off cell costs nothing.
    pub(super) cells: Vec<(usize, String)>,
    /// The positions that a cell merged downward has filled.
    pub(super) from_above: Vec<usize>,
    /// Whether a cell of its own is merged across columns.
    pub(super) spans: bool,
}

impl Row {
    pub fn cell(&self, position: usize) -> &str {
        self.cells
            .binary_search_by_key(&position, |(at, _)| *at)
            .map_or("", |found| &self.cells[found].1)
    }

    pub fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(|(_, text)| text.as_str())
    }

    /// Those that were typed in this very row.
    pub(super) fn own_cells(&self) -> impl Iterator<Item = &(usize, String)> {
        self.cells.iter().filter(|(at, _)| !self.from_above.contains(at))
    }
}

#[derive(Default)]
pub(super) struct Grid {
    pub rows: Vec<Row>,
    cells: usize,
    bytes: usize,
    /// The last row and position of each merged cell, by its first.
    merged: HashMap<(usize, usize), (usize, usize)>,
    /// Those that reach further down: the position, the last row and the text.
    hanging: Vec<(usize, usize, String)>,
}

impl Grid {
    pub fn start_sheet(&mut self, merged: &[Dimensions]) {
        let place = |(row, position): (u32, u32)| (row as usize + 1, position as usize);
        self.merged = merged.iter().map(|each| (place(each.start), place(each.end))).collect();
        self.hanging.clear();
    }

    pub fn push(&mut self, number: usize, position: usize, raw: &str) -> Result<(), SheetError> {
        self.count(0, raw.len())?;
        let text = cell::clean(raw);
        // A merged cell can hide what was once typed under it.
        if text.is_empty()
            || self.hanging.iter().any(|(at, last, _)| *at == position && number <= *last)
        {
            return Ok(());
        }
        if self.rows.last().is_none_or(|row| row.number != number) {
            self.hanging.retain(|(_, last, _)| number <= *last);
            let cells: Vec<_> =
                self.hanging.iter().map(|(at, _, text)| (*at, text.clone())).collect();
            self.count(cells.len(), cells.iter().map(|(_, text)| text.len()).sum())?;
            let from_above = cells.iter().map(|(at, _)| *at).collect();
            self.rows.push(Row { number, cells, from_above, spans: false });
        }
        let (last_row, last_position) =
            self.merged.get(&(number, position)).copied().unwrap_or_default();
        if last_row > number && self.hanging.len() < MOST_ABOVE {
            self.hanging.push((position, last_row, text.clone()));
        }
        if let Some(row) = self.rows.last_mut() {
            row.spans |= last_position > position;
            row.cells.push((position, text));
        }
        self.count(1, 0)
    }

    /// A workbook can point any number of cells at one long string.
    fn count(&mut self, cells: usize, bytes: usize) -> Result<(), SheetError> {
        (self.cells, self.bytes) = (self.cells + cells, self.bytes + bytes);
        match () {
            () if self.bytes > MAX_UNPACKED_BYTES => Err(SheetError::TooLargeUnpacked),
            () if self.cells > MAX_CELLS || self.rows.len() > MAX_ROWS => {
                Err(SheetError::TooManyCells)
            }
            () => Ok(()),
        }
    }

    pub fn take_rows(&mut self) -> Vec<Row> {
        let mut rows = std::mem::take(&mut self.rows);
        rows.iter_mut().for_each(|row| row.cells.sort_by_key(|(position, _)| *position));
        rows
    }

    /// For a list that is read a piece at a time, where the limits are each piece's.
    pub fn take_piece(&mut self) -> Vec<Row> {
        (self.cells, self.bytes) = (0, 0);
        self.take_rows()
    }
}
