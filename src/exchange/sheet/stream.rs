//! Reading a list of any length, some rows at a time.

use std::io::{BufRead, Read, Seek};

use encoding_rs_io::DecodeReaderBytesBuilder;

use super::{
    Column, Grid, MEGABYTE, Row, SheetError, Table, ZIP_MARK,
    delimited::Splitter,
    encoding,
    workbook::{self, Step},
};

const PIECE_BYTES: usize = 256 * 1024;
const PIECE_ROWS: usize = 1000;

/// Gives `take` the table again and again, each time with its next rows. Every sheet that has the headings is read.
pub fn stream<C: Column, E: From<SheetError>>(
    mut file: impl BufRead + Seek,
    take: impl FnMut(&Table<C>) -> Result<(), E>,
) -> Result<(), E> {
    match file.fill_buf().map_err(unreadable)?.starts_with(ZIP_MARK) {
        true => stream_workbook(file, take),
        false => stream_text(file, take),
    }
}

fn unreadable(error: std::io::Error) -> SheetError {
    SheetError::Unreadable(error.to_string())
}

/// The first rows have the headings.
fn next<C: Column>(table: &mut Option<Table<C>>, rows: Vec<Row>) -> Result<&Table<C>, SheetError> {
    match table {
        Some(table) => table.turn_to(rows).map(|()| &*table),
        None => Ok(table.insert(Table::new(rows)?)),
    }
}

fn stream_text<C: Column, E: From<SheetError>>(
    file: impl Read,
    mut take: impl FnMut(&Table<C>) -> Result<(), E>,
) -> Result<(), E> {
    // This turns UTF-16 into UTF-8, in which a piece can be cut at any line's end.
    let mut file = DecodeReaderBytesBuilder::new().utf8_passthru(true).build(file);
    let (mut bytes, mut splitter, mut table) = (Vec::new(), None, None);
    loop {
        let read =
            file.by_ref().take(PIECE_BYTES as u64).read_to_end(&mut bytes).map_err(unreadable)?;
        let is_last = read < PIECE_BYTES;
        let last = |end: u8| bytes.iter().rposition(|&byte| byte == end).map(|at| at + 1);
        let end = if is_last { bytes.len() } else { last(b'\n').or(last(b'\r')).unwrap_or(0) };
        let rows = match splitter.as_mut().filter(|_| table.is_some()) {
            Some(splitter) => Splitter::rows::<C>(splitter, &encoding::eight_bit(&bytes[..end])),
            None => {
                let text = encoding::decode(&bytes[..end])?;
                let (first, text) = Splitter::for_start::<C>(&text);
                splitter.insert(first).rows::<C>(text)
            }
        };
        match rows {
            // The cell may close in the next piece.
            Err(SheetError::OpenQuote { .. }) if !is_last && bytes.len() <= MEGABYTE => continue,
            _ if end == 0 && !is_last && bytes.len() <= MEGABYTE => continue,
            _ if end == 0 && !is_last => {
                return Err(
                    SheetError::LongRow { row: splitter.map_or(1, |each| each.next_row) }.into()
                );
            }
            rows => take(next(&mut table, rows?)?)?,
        }
        if is_last {
            return Ok(());
        }
        bytes.drain(..end);
    }
}

fn stream_workbook<C: Column, E: From<SheetError>>(
    file: impl Read + Seek,
    mut take: impl FnMut(&Table<C>) -> Result<(), E>,
) -> Result<(), E> {
    let (mut grid, mut table, mut is_other_sheet) = (Grid::default(), None, false);
    let mut outcome = Err(SheetError::Empty);
    workbook::walk(file, |step| {
        let is_full = match step {
            Step::Cell { row, .. } => {
                grid.rows.len() >= PIECE_ROWS
                    && grid.rows.last().is_some_and(|last| last.number != row)
            }
            Step::EndOf(_) => !grid.rows.is_empty(),
        };
        if is_full {
            match next(&mut table, workbook::in_order(std::mem::take(&mut grid).rows)) {
                Ok(table) => outcome = take(table).map(Ok)?,
                Err(error @ (SheetError::NoHeadings { .. } | SheetError::NoRows { .. })) => {
                    is_other_sheet = true;
                    outcome = if outcome.is_ok() { Ok(()) } else { Err(error) };
                }
                Err(error) => return Err(E::from(error)),
            }
        }
        match step {
            Step::Cell { .. } if is_other_sheet => {}
            Step::Cell { row, position, text } => grid.push(row, position, text)?,
            Step::EndOf(_) => (table, is_other_sheet) = (None, false),
        }
        Ok(())
    })?;
    Ok(outcome?)
}
