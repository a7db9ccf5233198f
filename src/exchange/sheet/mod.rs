//! Spreadsheets as people save them: text with separators, and workbooks, told apart by content.

mod cell;
mod delimited;
mod grid;
mod guess;
mod headings;
mod layout;
mod stream;
mod table;
#[cfg(test)]
pub(super) mod tests;
mod workbook;

use std::io::Cursor;

pub use cell::{
    could_be_a_phone, has_letters, is_placeholder, is_yes_or_no, looks_like_a_hospital,
    looks_like_a_phone, yes_or_no,
};
use grid::Grid;
pub use grid::Row;
pub use guess::{ByValues, Column, Guide, has_word, words_of};
pub use layout::{Choices, ColumnUse, Layout, Understood};
pub use stream::stream;
pub use table::{Record, Table};

const MEGABYTE: usize = 1024 * 1024;
pub const MAX_BYTES: usize = 20 * MEGABYTE;
pub const MAX_UNPACKED_BYTES: usize = 200 * MEGABYTE;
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
    #[error(
        "The workbook holds far more {0} than a list needs. Save the one sheet you need as CSV"
    )]
    Bloated(&'static str),
    #[error("The file is empty. Choose one with a row of headings and a list below it")]
    Empty,
    #[error("The file is {0}. Save the list as CSV or xlsx")]
    OtherFormat(&'static str),
    #[error(
        "The file cannot be read as a workbook ({0}). Open it and save it again as CSV or xlsx"
    )]
    BrokenWorkbook(String),
    #[error(
        "The sheets `{0}` and `{1}` both look like the list. Save the one you want as a file of its own"
    )]
    TwoSheets(String, String),
    #[error(
        "Row {row} has a quotation mark that is not closed, or has a space before it. Correct it or remove it"
    )]
    OpenQuote { row: usize },
    #[error(
        "Row {row} has more cells than there are headings, ending in `{extra}`. \
         Put quotation marks around any cell that contains the separator, or add the missing heading"
    )]
    ExtraCell { row: usize, extra: String },
    #[error(
        "No column is headed {wanted}. Row {row} has {found}. Say which column it is, or add a row of headings above the list"
    )]
    NoHeadings { wanted: &'static str, row: usize, found: String },
    #[error("No column is headed `{heading}`. The file has {found}")]
    NoSuchHeading { heading: String, found: String },
    #[error("A column cannot be taken for `{field}`. Choose {known}")]
    NoSuchField { field: String, known: String },
    #[error("`{0}` and `{1}` cannot both be taken for {2}. Choose one")]
    ChosenTwice(String, String, &'static str),
    #[error("There is nothing below the headings in row {row}. Add the list there")]
    NoRows { row: usize },
    #[error("Row {row} is longer than 1 MB. Look there for a quotation mark that is not closed")]
    LongRow { row: usize },
    #[error("The file cannot be read: {0}")]
    Unreadable(String),
}

/// Finds the table whose columns `C` describes, and has `make` read its rows.
pub fn read<C: Column, T, E: From<SheetError>>(
    bytes: &[u8],
    choices: &Choices,
    make: impl FnOnce(&Table<C>) -> Result<T, E>,
) -> Understood<T, E> {
    match table(bytes, choices) {
        Ok(table) => {
            let outcome = table.require_a_list().map_err(E::from).and_then(|()| make(&table));
            Understood { layout: table.layout().clone(), outcome }
        }
        Err(error) => Understood { layout: Layout::default(), outcome: Err(error.into()) },
    }
}

fn table<C: Column>(bytes: &[u8], choices: &Choices) -> Result<Table<C>, SheetError> {
    if bytes.len() > MAX_BYTES {
        Err(SheetError::TooLarge)
    } else if workbook::is_one(bytes) {
        workbook::read(bytes, choices)
    } else {
        let text =
            std::io::read_to_string(delimited::decoded(Cursor::new(bytes))?).map_err(unreadable)?;
        let (mut splitter, text) = delimited::Splitter::for_start::<C>(&text, choices)?;
        Table::new(splitter.rows::<C>(text, choices)?, choices)
    }
}

fn unreadable(error: impl ToString) -> SheetError {
    SheetError::Unreadable(error.to_string())
}
