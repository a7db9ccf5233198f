//! Opens an xls. The library reads it whole, and copies a text or a formula for each cell that refers to it.
//! So a small file could ask for any amount of memory, and is first measured and rid of its formulas.

use std::{
    collections::BTreeSet,
    io::{self, Cursor, Read, Seek, Write},
    ops::Range,
};

use calamine::{Xls, XlsError, XlsOptions};
use cfb::CompoundFile;

use super::{MAX_SHEETS, broken, sizes::TOO_WIDE};
use crate::exchange::sheet::{MAX_BYTES, MAX_CELLS, MAX_UNPACKED_BYTES, SheetError};

const SHEET_START: u16 = 0x0809;
const SHEET_IN_INDEX: u16 = 0x0085;
const TEXTS: u16 = 0x00FC;
const CONTINUED: u16 = 0x003C;
const TEXT_CELL: u16 = 0x00FD;
const FORMULA_CELL: u16 = 0x0006;
/// Where a formula's cell has the formula, after its result.
const FORMULA_AT: usize = 20;
/// Shared formulas, array formulas and names.
const FOR_FORMULAS: [u16; 3] = [0x04BC, 0x0221, 0x0018];

/// Its kind, and where its contents are.
type Record = (u16, Range<usize>);

pub fn open(file: impl Read + Seek) -> Result<Xls<Cursor<Vec<u8>>>, SheetError> {
    let mut container = CompoundFile::open(file).map_err(broken)?;
    let name = ["Workbook", "Book"].into_iter().find(|name| container.is_stream(name));
    let name = name.ok_or(SheetError::OtherFormat("not a workbook, or has a password"))?;
    let mut bytes = Vec::new();
    container
        .open_stream(name)
        .and_then(|all| all.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes))
        .map_err(broken)?;
    (bytes.len() <= MAX_BYTES).then_some(()).ok_or(SheetError::TooLarge)?;

    let records = records(&bytes);
    check_sheets(&bytes, &records)?;
    // A character takes up to three bytes.
    if text_in_cells(&bytes, &records) > MAX_UNPACKED_BYTES / 3 {
        return Err(SheetError::TooLargeUnpacked);
    }
    erase_formulas(&mut bytes, &records);
    let mut options = XlsOptions::default();
    options.max_cells = MAX_CELLS;
    Xls::new_with_options(packed(&bytes).map_err(broken)?, options).map_err(|error| match error {
        XlsError::CellLimitExceeded { .. } => TOO_WIDE,
        other => broken(other),
    })
}

fn packed(records: &[u8]) -> io::Result<Cursor<Vec<u8>>> {
    let mut container = CompoundFile::create(Cursor::new(Vec::new()))?;
    let mut stream = container.create_stream("Workbook")?;
    stream.write_all(records).and_then(|()| stream.flush())?;
    drop(stream);
    Ok(container.into_inner())
}

/// Takes a little-endian number of that many bytes from the front.
fn take(bytes: &mut &[u8], width: usize) -> Option<usize> {
    let number = bytes.split_off(..width)?;
    Some(number.iter().rev().fold(0, |sum, &byte| sum << 8 | usize::from(byte)))
}

fn records(bytes: &[u8]) -> Vec<Record> {
    let mut rest = bytes;
    let next = || {
        let (kind, length) = (take(&mut rest, 2)? as u16, take(&mut rest, 2)?);
        let start = bytes.len() - rest.len();
        rest.split_off(..length).map(|_| (kind, start..start + length))
    };
    std::iter::from_fn(next).collect()
}

fn of_kind<'a>(bytes: &'a [u8], records: &[Record], kind: u16) -> impl Iterator<Item = &'a [u8]> {
    records.iter().filter(move |record| record.0 == kind).map(|(_, at)| &bytes[at.clone()])
}

/// Each must start where a sheet of its own does, or the library would read cells that were not measured.
fn check_sheets(bytes: &[u8], records: &[Record]) -> Result<(), SheetError> {
    let starts = records.iter().filter(|record| record.0 == SHEET_START);
    let mut starts: BTreeSet<_> = starts.map(|(_, at)| at.start - 4).collect();
    for (before, mut sheet) in of_kind(bytes, records, SHEET_IN_INDEX).enumerate() {
        (before < MAX_SHEETS).then_some(()).ok_or(SheetError::Bloated("sheets"))?;
        if !take(&mut sheet, 4).is_some_and(|start| starts.remove(&start)) {
            return Err(broken("a sheet is not where its index says"));
        }
    }
    Ok(())
}

/// In characters.
fn text_in_cells(bytes: &[u8], records: &[Record]) -> usize {
    let mut longest = Vec::new();
    for group in records.chunk_by(|_, next| next.0 == CONTINUED).filter(|group| group[0].0 == TEXTS)
    {
        let mut pieces = group.iter().map(|(_, at)| &bytes[at.clone()]);
        let mut piece = pieces.next().and_then(|first| first.get(8..)).unwrap_or_default();
        for (index, length) in std::iter::from_fn(|| next_text(&mut piece, &mut pieces)).enumerate()
        {
            longest.resize(longest.len().max(index + 1), 0);
            longest[index] = length.max(longest[index]);
        }
    }
    let length = |cell: &[u8]| longest.get(take(&mut cell.get(6..)?, 4)?).copied();
    of_kind(bytes, records, TEXT_CELL).filter_map(length).sum()
}

/// Steps over one text of the shared table, which can run on into later pieces, and gives its length.
fn next_text<'a>(
    piece: &mut &'a [u8],
    later: &mut impl Iterator<Item = &'a [u8]>,
) -> Option<usize> {
    if piece.is_empty() {
        *piece = later.next()?;
    }
    if piece.is_empty() {
        return Some(0);
    }
    let (length, mut flags) = (take(piece, 2)?, take(piece, 1)?);
    let fonts = if flags & 8 == 0 { 0 } else { 4 * take(piece, 2)? };
    let mut trailing = fonts + if flags & 4 == 0 { 0 } else { take(piece, 4)? };
    let mut left = length;
    loop {
        let width = 1 + (flags & 1);
        let here = left.min(piece.len() / width);
        (*piece, left) = (&piece[here * width..], left - here);
        if left == 0 {
            break;
        }
        *piece = later.next()?;
        flags = take(piece, 1)?;
    }
    while trailing > piece.len() {
        (trailing, *piece) = (trailing - piece.len(), later.next()?);
    }
    *piece = &piece[trailing..];
    Some(length)
}

/// Their results stay, and nothing moves.
fn erase_formulas(bytes: &mut [u8], records: &[Record]) {
    for (kind, at) in records {
        if *kind == FORMULA_CELL {
            bytes[(at.start + FORMULA_AT).min(at.end)..at.end].fill(0);
        } else if FOR_FORMULAS.contains(kind) {
            bytes[at.start - 4..at.start - 2].fill(0);
        }
    }
}

#[cfg(test)]
mod tests {
    use calamine::{Data, Reader};

    use super::*;

    fn record(kind: u16, contents: &[u8]) -> Vec<u8> {
        [&kind.to_le_bytes(), &(contents.len() as u16).to_le_bytes(), contents].concat()
    }

    /// One sheet, which the index lists that many times. The second text has 8,000 characters, in two pieces.
    fn workbook(listed: usize, cells: &[u8]) -> Result<Vec<Data>, SheetError> {
        let (start, end) = (record(SHEET_START, &[0, 6, 0, 0]), record(0x000A, &[]));
        let first = [&[0; 8], &b"\x02\0\0ED\x40\x1F\0"[..], &[b'x'; 7000]].concat();
        let second = [&[1], &b"y\0".repeat(1000)[..]].concat();
        let texts = [record(TEXTS, &first), record(CONTINUED, &second)].concat();
        let at = (start.len() + 13 * listed + texts.len() + end.len()) as u32;
        let index = record(SHEET_IN_INDEX, &[&at.to_le_bytes(), &b"\0\0\x01\0A"[..]].concat());
        let all = [&start, &index.repeat(listed), &texts, &end, &start, cells, &end].concat();
        let range = open(packed(&all).unwrap())?.worksheet_range("A").unwrap();
        Ok(range.used_cells().map(|(_, _, value)| value.clone()).collect())
    }

    fn text_cell(row: u16, column: u8, text: u8) -> Vec<u8> {
        record(TEXT_CELL, &[&row.to_le_bytes(), &[column, 0, 0, 0, text, 0, 0, 0][..]].concat())
    }

    #[test]
    fn texts_and_the_results_of_formulas_are_read() {
        let formula =
            [&[1, 0, 0, 0, 0, 0], &4.0_f64.to_le_bytes()[..], &[0; 6], &[3, 0, 0x1E, 4, 0]];
        let cells = [text_cell(0, 0, 0).repeat(9000), record(FORMULA_CELL, &formula.concat())];
        assert_eq!(workbook(1, &cells.concat()).unwrap(), [Data::from("ED"), Data::from(4.0)]);
        assert_eq!(workbook(1, &text_cell(0, 0, 1)).unwrap()[0].to_string().len(), 8000);
    }

    #[test]
    fn a_small_file_that_stands_for_a_huge_one_is_refused() {
        let refusal = |listed, cells: &[u8]| workbook(listed, cells).unwrap_err().to_string();
        assert!(refusal(1, &text_cell(0, 0, 1).repeat(9000)).contains("unpacks to"));
        assert!(refusal(2, &text_cell(0, 0, 0)).contains("not where its index says"));
        let corners = [text_cell(0, 0, 0), text_cell(60_000, 200, 0)].concat();
        assert!(refusal(1, &corners).contains("counting the empty ones"));
    }
}
