//! CSV and its relatives. The `csv` crate will not do here: it passes over blank rows without counting
//! them, and lets an unclosed quotation mark swallow the rows after it.

use std::borrow::Cow;

use super::{
    Column, Grid, Row, SheetError, Table,
    table::{HEADING_SEARCH_ROWS, find_headings},
};
use crate::values::text::excerpt;

/// The last wins a tie, so that a list of one column keeps the commas in its names.
const SEPARATORS: [char; 4] = ['|', ';', ',', '\t'];
const SAMPLE_BYTES: usize = 64 * 1024;

pub(super) fn read<C: Column>(text: &str) -> Result<Table<C>, SheetError> {
    let (mut splitter, text) = Splitter::for_start::<C>(text);
    Table::new(splitter.rows::<C>(text)?)
}

/// Turns a file's text into rows, whole or in pieces that each end with a line.
pub(super) struct Splitter {
    separator: char,
    pub next_row: usize,
    /// Of the row of headings, once that has been seen.
    width: Option<usize>,
}

impl Splitter {
    /// Also gives the text that is left to read.
    pub fn for_start<C: Column>(text: &str) -> (Self, &str) {
        let (separator, text) =
            declared_separator(text).unwrap_or_else(|| (likeliest_separator::<C>(text), text));
        (Self { separator, next_row: 1, width: None }, text)
    }

    /// After an error, the same text can be tried again with more at its end.
    pub fn rows<C: Column>(&mut self, text: &str) -> Result<Vec<Row>, SheetError> {
        let (mut grid, mut next_row) = (Grid::default(), self.next_row);
        let widths = split(text, self.separator, usize::MAX, &mut next_row, &mut grid)?;
        // Such as a line of dashes, or a blank row saved with some other separator.
        let is_blank = |row: &Row| !row.filled().any(|cell| cell.contains(char::is_alphanumeric));
        let (rows, widths): (Vec<_>, Vec<_>) =
            grid.rows.into_iter().zip(widths).filter(|(row, _)| !is_blank(row)).unzip();
        let headings = || find_headings::<C>(&rows).map(|(index, _)| (index, widths[index]));
        if let Some((index, width)) = self.width.map(|width| (0, width)).or_else(headings) {
            rows[index..].iter().try_for_each(|row| check_width(row, width))?;
            self.width = Some(width);
        }
        self.next_row = next_row;
        Ok(rows)
    }
}

/// An unquoted separator moves every later value into the wrong column.
fn check_width(row: &Row, width: usize) -> Result<(), SheetError> {
    match row.cells.last() {
        Some((position, text)) if *position >= width => {
            Err(SheetError::ExtraCell { row: row.number, extra: excerpt(text) })
        }
        _ => Ok(()),
    }
}

/// Excel obeys a first line of `sep=;` and does not show it as a row.
fn declared_separator(text: &str) -> Option<(char, &str)> {
    let (line, rest) = text.split_at(text.find(['\r', '\n'])?);
    let (word, value) = line.trim_start_matches('"').split_once('=')?;
    let separator = value.chars().next().filter(|_| word.eq_ignore_ascii_case("sep"))?;
    Some((separator, after_line_end(rest)))
}

/// The separator that reveals the most known headings.
fn likeliest_separator<C: Column>(text: &str) -> char {
    let sample = &text[..text.floor_char_boundary(SAMPLE_BYTES)];
    let score = |separator: &char| {
        let mut grid = Grid::default();
        // The rows before a fault are enough to judge by, and the full reading reports it.
        let _ = split(sample, *separator, HEADING_SEARCH_ROWS, &mut 1, &mut grid);
        let (index, known) = find_headings::<C>(&grid.rows).unwrap_or((0, 0));
        (known, grid.rows.get(index).map_or(0, |row| row.cells.len()))
    };
    SEPARATORS.into_iter().max_by_key(score).unwrap_or(',')
}

/// Fills the grid, and returns how many cells each of its rows had, empty ones included.
fn split(
    mut text: &str,
    separator: char,
    most_rows: usize,
    row: &mut usize,
    grid: &mut Grid,
) -> Result<Vec<usize>, SheetError> {
    let mut widths = Vec::new();
    let mut position = 0;
    while widths.len() < most_rows {
        let (cell, rest) = next_cell(text, separator).ok_or(SheetError::OpenQuote { row: *row })?;
        grid.push(*row, position, &cell)?;
        position += 1;
        if let Some(rest) = rest.strip_prefix(separator) {
            text = rest;
            continue;
        }
        widths.resize(grid.rows.len(), position);
        (text, *row, position) = (after_line_end(rest), *row + 1, 0);
        if text.is_empty() {
            break;
        }
    }
    Ok(widths)
}

fn after_line_end(text: &str) -> &str {
    ["\r\r\n", "\r\n", "\r", "\n"].iter().find_map(|end| text.strip_prefix(end)).unwrap_or(text)
}

/// One cell and the text after it, or `None` if its quotation marks do not pair up.
fn next_cell(text: &str, separator: char) -> Option<(Cow<'_, str>, &str)> {
    let ends_cell = |c: char| c == separator || c == '\r' || c == '\n';
    let is_padding = |c: char| c.is_whitespace() && !ends_cell(c);
    let start = text.trim_start_matches(is_padding);
    if let Some(inside) = start.strip_prefix('"').or_else(|| start.strip_prefix("=\"")) {
        let (quoted, rest) = inside.split_at(closing_quote(inside)?);
        let rest = rest[1..].trim_start_matches(is_padding);
        if rest.is_empty() || rest.starts_with(ends_cell) {
            return Some((quoted.replace("\"\"", "\"").into(), rest));
        }
        // Unless this is a name that only begins with a quoted word, the mark belongs to a later cell.
        if quoted.contains(ends_cell) {
            return None;
        }
    }
    let (cell, rest) = text.split_at(text.find(ends_cell).unwrap_or(text.len()));
    Some((cell.into(), rest))
}

fn closing_quote(inside: &str) -> Option<usize> {
    let mut from = 0;
    loop {
        let at = from + inside[from..].find('"')?;
        if !inside[at + 1..].starts_with('"') {
            return Some(at);
        }
        from = at + 2;
    }
}
