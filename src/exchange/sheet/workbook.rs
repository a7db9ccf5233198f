//! Excel workbooks.

use std::{
    cmp::Reverse,
    fmt::Display,
    io::{self, Cursor, Read},
};

use calamine::{Data, DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::{Column, Grid, MAX_UNPACKED_BYTES, Row, SheetError, Table, table::find_headings};
use crate::values::text::excerpt;

const MAX_SHEETS: usize = 100;

pub(super) fn read<C: Column>(bytes: &[u8]) -> Result<Table<C>, SheetError> {
    check_unpacked_size(bytes, MAX_UNPACKED_BYTES)?;
    // The file is anybody's upload, so even a panic in the xlsx library must end as a refusal.
    let mut sheets = std::panic::catch_unwind(|| visible_sheets(bytes))
        .map_err(|_| broken("it is damaged"))??;
    let known_headings = |rows: &[Row]| find_headings::<C>(rows).map_or(0, |(_, known)| known);
    sheets.sort_by_cached_key(|(_, rows)| Reverse(known_headings(rows)));
    // A sheet of notes can have a heading or two by chance. One that comes close is another list.
    if let [(best, best_rows), (next, next_rows), ..] = sheets.as_slice()
        && known_headings(next_rows) * 2 > known_headings(best_rows)
    {
        return Err(SheetError::TwoSheets(excerpt(best), excerpt(next)));
    }
    Table::new(sheets.into_iter().next().map(|(_, rows)| rows).unwrap_or_default())
}

fn broken(cause: impl Display) -> SheetError {
    SheetError::BrokenWorkbook(excerpt(&cause.to_string()))
}

/// Unpacks every part to count it, because the sizes that a zip file declares can be false.
pub(super) fn check_unpacked_size(bytes: &[u8], limit: usize) -> Result<(), SheetError> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(broken)?;
    let mut left = limit as u64;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(broken)?;
        let size = io::copy(&mut part.take(left + 1), &mut io::sink()).map_err(broken)?;
        left = left.checked_sub(size).ok_or(SheetError::TooLargeUnpacked)?;
    }
    Ok(())
}

fn visible_sheets(bytes: &[u8]) -> Result<Vec<(String, Vec<Row>)>, SheetError> {
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(broken)?;
    let sheets = workbook.sheets_metadata().iter();
    let visible = sheets.filter(|sheet| {
        sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible
    });
    let names: Vec<String> = visible.map(|sheet| sheet.name.clone()).collect();
    if !(1..=MAX_SHEETS).contains(&names.len()) {
        return Err(broken(format!("it has {} visible sheets", names.len())));
    }
    let mut grid = Grid::default();
    let mut sheets = Vec::new();
    for name in names {
        // Cell by cell: reading a whole range would allocate every empty cell inside it.
        let mut cells = workbook.worksheet_cells_reader(&name).map_err(broken)?;
        while let Some(cell) = cells.next_cell().map_err(broken)? {
            let (row, position) = cell.get_position();
            grid.push(row as usize + 1, position as usize, &text_of(cell.get_value()))?;
        }
        let mut rows = std::mem::take(&mut grid.rows);
        rows.iter_mut().for_each(|row| row.cells.sort_by_key(|(position, _)| *position));
        if !rows.is_empty() {
            sheets.push((name, rows));
        }
    }
    Ok(sheets)
}

fn text_of(value: &DataRef<'_>) -> String {
    Data::from(value.clone()).to_string()
}
