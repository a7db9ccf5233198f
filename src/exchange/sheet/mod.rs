//! Spreadsheets as people save them: CSV, TSV and xlsx, told apart by content.

mod cell;
mod delimited;
mod encoding;
mod stream;
mod table;
#[cfg(test)]
pub(super) mod tests;
mod workbook;

pub use stream::stream;
pub use table::{Column, Record, Table};

const MEGABYTE: usize = 1024 * 1024;
pub const MAX_BYTES: usize = 20 * MEGABYTE;
pub const MAX_UNPACKED_BYTES: usize = 200 * MEGABYTE;
const ZIP_MARK: &[u8] = b"PK\x03\x04";
const MAX_ROWS: usize = 200_000;
const MAX_CELLS: usize = 3_000_000;

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum SheetError {
    #[error("The file is larger than {} MB. Remove the rows or columns you do not need", MAX_BYTES / MEGABYTE)]
    TooLarge,
    #[error(
        "The workbook unpacks to more than {} MB. Save the one sheet you need as CSV",
        MAX_UNPACKED_BYTES / MEGABYTE
    )]
    TooLargeUnpacked,
    #[error(
        "The file has more than {MAX_ROWS} rows or {MAX_CELLS} filled cells. Remove those you do not need"
    )]
    TooManyCells,
    #[error("The file is empty. Choose one with a row of headings and a list below it")]
    Empty,
    #[error("The file is {0}. Save the list as CSV or xlsx")]
    OtherFormat(&'static str),
    #[error(
        "The file cannot be read as an xlsx workbook ({0}). Open it and save it again as CSV or xlsx"
    )]
    BrokenWorkbook(String),
    #[error(
        "The sheets `{0}` and `{1}` both look like the list. Save the one you want as a file of its own"
    )]
    TwoSheets(String, String),
    #[error("Row {row} has a quotation mark that is not closed. Close it or remove it")]
    OpenQuote { row: usize },
    #[error(
        "Row {row} has more cells than there are headings, ending in `{extra}`. \
         Put quotation marks around any cell that contains the separator, or add the missing heading"
    )]
    ExtraCell { row: usize, extra: String },
    #[error(
        "No column is headed {wanted}. Row {row} has {found}. Add a row of headings above the list"
    )]
    NoHeadings { wanted: &'static str, row: usize, found: String },
    #[error(
        "Two columns are headed `{heading}`, and they differ in row {row}. Remove or rename one"
    )]
    TwoColumns { heading: String, row: usize },
    #[error("There is nothing below the headings in row {row}. Add the list there")]
    NoRows { row: usize },
    #[error("Row {row} is longer than 1 MB. Look there for a quotation mark that is not closed")]
    LongRow { row: usize },
    #[error("The file cannot be read: {0}")]
    Unreadable(String),
}

/// A row with something in it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Row {
    /// As a spreadsheet program shows it, counting titles and blank rows.
    pub number: usize,
    /// Only the filled cells, by position, so that a far-off cell costs nothing.
    cells: Vec<(usize, String)>,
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
}

/// Finds the table whose headings `C` describes.
pub fn read<C: Column>(bytes: &[u8]) -> Result<Table<C>, SheetError> {
    if bytes.len() > MAX_BYTES {
        Err(SheetError::TooLarge)
    } else if bytes.starts_with(ZIP_MARK) {
        workbook::read(bytes)
    } else {
        delimited::read(&encoding::decode(bytes)?)
    }
}

/// Gathers cells into rows, within the limits.
#[derive(Default)]
struct Grid {
    rows: Vec<Row>,
    cells: usize,
    bytes: usize,
}

impl Grid {
    fn push(&mut self, number: usize, position: usize, raw: &str) -> Result<(), SheetError> {
        // A workbook can point any number of cells at one long string.
        self.bytes += raw.len();
        if self.bytes > MAX_UNPACKED_BYTES {
            return Err(SheetError::TooLargeUnpacked);
        }
        let text = cell::clean(raw);
        if text.is_empty() {
            return Ok(());
        }
        match self.rows.last_mut() {
            Some(row) if row.number == number => row.cells.push((position, text)),
            _ => self.rows.push(Row { number, cells: vec![(position, text)] }),
        }
        self.cells += 1;
        if self.cells > MAX_CELLS || self.rows.len() > MAX_ROWS {
            Err(SheetError::TooManyCells)
        } else {
            Ok(())
        }
    }
}
