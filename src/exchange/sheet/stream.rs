//! Reading a list of any length, some rows at a time.

use std::io::{BufRead, BufReader, Read, Seek};

use super::{
    Choices, Column, Grid, MEGABYTE, Row, SheetError, Table,
    delimited::{self, Splitter},
    unreadable,
    workbook::{self, Step},
};

const PIECE_BYTES: usize = 256 * 1024;
const PIECE_ROWS: usize = 1000;

/// Gives `take` each sheet's table again and again, each time with its next rows, and whether they are its first.
/// It answers whether it wants more of that sheet.
pub fn stream<C: Column, E: From<SheetError>>(
    mut file: impl BufRead + Seek,
    choices: &Choices,
    take: impl FnMut(&Table<C>, bool) -> Result<bool, E>,
) -> Result<(), E> {
    match workbook::is_one(file.fill_buf().map_err(unreadable)?) {
        true => stream_workbook(file, choices, take),
        false => stream_text(file, choices, take),
    }
}

/// The first rows have the headings. Also says whether these are the first.
fn next<'t, C: Column>(
    table: &'t mut Option<Table<C>>,
    rows: Vec<Row>,
    choices: &Choices,
) -> Result<(&'t Table<C>, bool), SheetError> {
    match table {
        Some(table) => {
            table.turn_to(rows);
            Ok((table, false))
        }
        None => Ok((table.insert(Table::new(rows, choices)?), true)),
    }
}

fn stream_text<C: Column, E: From<SheetError>>(
    file: impl Read + Seek,
    choices: &Choices,
    mut take: impl FnMut(&Table<C>, bool) -> Result<bool, E>,
) -> Result<(), E> {
    let mut file = BufReader::new(delimited::decoded(file)?);
    let (mut bytes, mut splitter, mut table) = (Vec::new(), None, None);
    loop {
        let read =
            file.by_ref().take(PIECE_BYTES as u64).read_to_end(&mut bytes).map_err(unreadable)?;
        let is_last = read < PIECE_BYTES;
        let last = |end: u8| bytes.iter().rposition(|&byte| byte == end).map(|at| at + 1);
        let end = if is_last { bytes.len() } else { last(b'\n').or(last(b'\r')).unwrap_or(0) };
        let text = str::from_utf8(&bytes[..end]).map_err(unreadable)?;
        let rows = match splitter.as_mut().filter(|_| table.is_some()) {
            Some(splitter) => Splitter::rows::<C>(splitter, text, choices),
            None => {
                let (first, text) = Splitter::for_start::<C>(text, choices)?;
                splitter.insert(first).rows::<C>(text, choices)
            }
        };
        let (table, is_first) = match rows {
            // The cell may close in the next piece.
            Err(SheetError::OpenQuote { .. }) if !is_last && bytes.len() <= MEGABYTE => continue,
            _ if end == 0 && !is_last && bytes.len() <= MEGABYTE => continue,
            _ if end == 0 && !is_last => {
                return Err(
                    SheetError::LongRow { row: splitter.map_or(1, |each| each.next_row) }.into()
                );
            }
            rows => next(&mut table, rows?, choices)?,
        };
        if !take(table, is_first)? || is_last {
            return Ok(());
        }
        bytes.drain(..end);
    }
}

fn stream_workbook<C: Column, E: From<SheetError>>(
    file: impl Read + Seek,
    choices: &Choices,
    mut take: impl FnMut(&Table<C>, bool) -> Result<bool, E>,
) -> Result<(), E> {
    let (mut grid, mut table, mut is_wanted) = (Grid::default(), None, true);
    workbook::walk(file, |step| {
        let is_full = match step {
            Step::Cell { row, .. } => {
                grid.rows.len() >= PIECE_ROWS
                    && grid.rows.last().is_some_and(|last| last.number != row)
            }
            Step::Start(_) | Step::EndOf(_) => !grid.rows.is_empty(),
        };
        if is_full {
            let (table, is_first) = next(&mut table, grid.take_piece(), choices)?;
            is_wanted = take(table, is_first)?;
        }
        match step {
            Step::Start(merged) => grid.start_sheet(merged),
            Step::Cell { row, position, text } if is_wanted => grid.push(row, position, text)?,
            Step::Cell { .. } => {}
            Step::EndOf(_) => (table, is_wanted) = (None, true),
        }
        Ok(())
    })
}
