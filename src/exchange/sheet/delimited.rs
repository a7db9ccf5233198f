//! CSV and its relatives.

use std::io::{self, Read, Seek};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::{Choices, Column, Grid, Row, SheetError, headings, unreadable};
use crate::values::text::excerpt;

/// The last wins a tie, so that a list of one column keeps the commas in its names.
const SEPARATORS: [u8; 4] = *b"|;,\t";
const SAMPLE_BYTES: usize = 64 * 1024;
/// Tells the detector to expect Western European text, where a few accents could as well be Central European.
const DOMAIN: &[u8] = b"gov";

/// The file as UTF-8.
pub(super) fn decoded(mut file: impl Read + Seek) -> Result<impl Read, SheetError> {
    let (mut detector, mut piece) = (EncodingDetector::new(Iso2022JpDetection::Deny), Vec::new());
    let mut telling_pieces = 0;
    while telling_pieces < 4
        && io::copy(&mut file.by_ref().take(SAMPLE_BYTES as u64), &mut piece).map_err(unreadable)?
            > 0
    {
        telling_pieces += usize::from(detector.feed(&piece, piece.len() < SAMPLE_BYTES));
        piece.clear();
    }
    file.rewind().map_err(unreadable)?;
    let encoding = detector.guess(Some(DOMAIN), Utf8Detection::Allow);
    Ok(DecodeReaderBytesBuilder::new()
        .encoding(Some(encoding))
        .bom_override(true)
        .strip_bom(true)
        .build(file))
}

/// Turns a file's text into rows, whole or in pieces that each end with a line.
pub(super) struct Splitter {
    separator: u8,
    pub next_row: usize,
    /// Of the headings, once they have been seen.
    width: Option<usize>,
}

impl Splitter {
    /// Also gives the text that is left to read.
    pub fn for_start<'a, C: Column>(
        text: &'a str,
        choices: &Choices,
    ) -> Result<(Self, &'a str), SheetError> {
        require_a_list(text)?;
        let likeliest = || (likeliest_separator::<C>(text, choices), text);
        let (separator, text) = declared_separator(text).unwrap_or_else(likeliest);
        Ok((Self { separator, next_row: 1, width: None }, text))
    }

    /// After an error, the same text can be tried again with more at its end.
    pub fn rows<C: Column>(
        &mut self,
        text: &str,
        choices: &Choices,
    ) -> Result<Vec<Row>, SheetError> {
        let (mut grid, mut next_row) = (Grid::default(), self.next_row);
        let widths = split(text, self.separator, usize::MAX, &mut next_row, &mut grid)?;
        // Such as a line of dashes, or a blank row saved with some other separator.
        let is_blank = |row: &Row| !row.filled().any(|cell| cell.contains(char::is_alphanumeric));
        let (rows, widths): (Vec<_>, Vec<_>) =
            grid.rows.into_iter().zip(widths).filter(|(row, _)| !is_blank(row)).unzip();
        let headings =
            || headings::find::<C>(&rows, choices).map(|found| (found.last, widths[found.last]));
        if let Some((index, width)) = self.width.map(|width| (0, width)).or_else(headings) {
            rows[index..].iter().try_for_each(|row| check_width(row, width))?;
            self.width = Some(width);
        }
        self.next_row = next_row;
        Ok(rows)
    }
}

fn require_a_list(text: &str) -> Result<(), SheetError> {
    let start = text.trim_start();
    Err(SheetError::OtherFormat(match () {
        () if start.starts_with("%PDF") => "a PDF",
        () if text.trim_end_matches('\0').contains('\0') => "not text",
        () if start.starts_with('<') => "a web page or XML",
        () if start.starts_with('{') || start.starts_with("[{") => "JSON",
        () => return Ok(()),
    }))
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
fn declared_separator(text: &str) -> Option<(u8, &str)> {
    let (line, rest) = text.split_at(text.find(['\r', '\n'])?);
    let (word, value) = line.trim_start_matches('"').split_once('=')?;
    let separator =
        value.bytes().next().filter(|byte| byte.is_ascii() && word.eq_ignore_ascii_case("sep"))?;
    Some((separator, rest.strip_prefix("\r\n").unwrap_or(&rest[1..])))
}

/// The separator that reveals the most known headings.
fn likeliest_separator<C: Column>(text: &str, choices: &Choices) -> u8 {
    let sample = &text[..text.floor_char_boundary(SAMPLE_BYTES)];
    let score = |separator: &u8| {
        let mut grid = Grid::default();
        // The rows before a fault are enough to judge by, and the full reading reports it.
        let _ = split(sample, *separator, headings::SEARCH_ROWS, &mut 1, &mut grid);
        headings::find::<C>(&grid.rows, choices).map(|found| (found.known, found.names.len()))
    };
    SEPARATORS.into_iter().max_by_key(score).unwrap_or(b',')
}

/// Fills the grid, and returns how many cells each of its rows had, empty ones included.
fn split(
    text: &str,
    separator: u8,
    most_rows: usize,
    row: &mut usize,
    grid: &mut Grid,
) -> Result<Vec<usize>, SheetError> {
    let mut builder = csv::ReaderBuilder::new();
    let mut reader =
        builder.delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let (mut record, mut widths, mut end) = (csv::StringRecord::new(), Vec::new(), 0);
    while widths.len() < most_rows && reader.read_record(&mut record).map_err(unreadable)? {
        // The reader passes over blank rows, which a spreadsheet program counts.
        let written = text
            .get(end..reader.position().byte() as usize)
            .unwrap_or_default()
            .trim_end_matches(LINE_ENDS);
        *row +=
            lines_ended(&written[..written.len() - written.trim_start_matches(LINE_ENDS).len()]);
        end += written.len();
        if written.contains('"') && !is_soundly_quoted(written, &record, separator) {
            return Err(SheetError::OpenQuote { row: *row });
        }
        record
            .iter()
            .enumerate()
            .try_for_each(|(position, cell)| grid.push(*row, position, cell))?;
        widths.resize(grid.rows.len(), record.len());
    }
    *row += lines_ended(text.get(end..).unwrap_or_default());
    Ok(widths)
}

const LINE_ENDS: [char; 2] = ['\r', '\n'];

fn lines_ended(gap: &str) -> usize {
    gap.matches(if gap.contains('\n') { '\n' } else { '\r' }).count()
}

/// The reader lets a quotation mark that is not closed swallow the cells and rows after it.
fn is_soundly_quoted(mut written: &str, record: &csv::StringRecord, separator: u8) -> bool {
    record.iter().all(|cell| {
        if !cell.contains([char::from(separator), '\r', '\n']) {
            return !(cell.starts_with([' ', '='])
                && cell[1..].trim_start().starts_with('"')
                && cell.matches('"').count() == 1);
        }
        let quoted = format!("\"{}\"", cell.trim_end_matches(' ').replace('"', "\"\""));
        let found = written
            .find(&quoted)
            .or_else(|| written.find(&format!("\"{}\"", cell.replace('"', "\"\""))));
        found.inspect(|at| written = &written[*at + 1..]).is_some()
    })
}
