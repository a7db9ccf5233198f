//! Excel workbooks.

use std::{
    cmp::Reverse,
    fmt::Display,
    io::{self, Cursor, Read, Seek},
    panic::{AssertUnwindSafe, catch_unwind},
};

use calamine::{Data, DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::{Column, Grid, MAX_UNPACKED_BYTES, Row, SheetError, Table, table::find_headings};
use crate::values::text::excerpt;

const MAX_SHEETS: usize = 100;

pub(super) fn read<C: Column>(bytes: &[u8]) -> Result<Table<C>, SheetError> {
    let mut sheets = Vec::new();
    let mut grid = Grid::default();
    walk(Cursor::new(bytes), |step| match step {
        Step::Cell { row, position, text } => grid.push(row, position, text),
        Step::EndOf(name) => {
            let rows = in_order(std::mem::take(&mut grid.rows));
            sheets.extend((!rows.is_empty()).then(|| (name.to_owned(), rows)));
            Ok(())
        }
    })?;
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
pub(super) fn check_unpacked_size(file: impl Read + Seek, limit: usize) -> Result<(), SheetError> {
    let mut archive = zip::ZipArchive::new(file).map_err(broken)?;
    let mut left = limit as u64;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(broken)?;
        let size = io::copy(&mut part.take(left + 1), &mut io::sink()).map_err(broken)?;
        left = left.checked_sub(size).ok_or(SheetError::TooLargeUnpacked)?;
    }
    Ok(())
}

pub(super) enum Step<'a> {
    Cell {
        row: usize,
        position: usize,
        text: &'a str,
    },
    /// Of the sheet with that name.
    EndOf(&'a str),
}

/// Goes through each visible sheet cell by cell: reading a whole range would allocate every empty cell inside it.
pub(super) fn walk<E: From<SheetError>>(
    mut file: impl Read + Seek,
    mut take: impl FnMut(Step) -> Result<(), E>,
) -> Result<(), E> {
    check_unpacked_size(&mut file, MAX_UNPACKED_BYTES)?;
    let walk = || {
        file.rewind().map_err(broken)?;
        let mut workbook = Xlsx::new(file).map_err(broken)?;
        let sheets = workbook.sheets_metadata().iter();
        let visible = sheets.filter(|sheet| {
            sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible
        });
        let names: Vec<String> = visible.map(|sheet| sheet.name.clone()).collect();
        if !(1..=MAX_SHEETS).contains(&names.len()) {
            return Err(broken(format!("it has {} visible sheets", names.len())).into());
        }
        for name in names {
            let mut cells = workbook.worksheet_cells_reader(&name).map_err(broken)?;
            while let Some(cell) = cells.next_cell().map_err(broken)? {
                let ((row, position), text) = (cell.get_position(), text_of(cell.get_value()));
                take(Step::Cell {
                    row: row as usize + 1,
                    position: position as usize,
                    text: &text,
                })?;
            }
            take(Step::EndOf(&name))?;
        }
        Ok(())
    };
    // The file is anybody's upload, so even a panic in the xlsx library must end as a refusal.
    catch_unwind(AssertUnwindSafe(walk)).map_err(|_| broken("it is damaged"))?
}

pub(super) fn in_order(mut rows: Vec<Row>) -> Vec<Row> {
    rows.iter_mut().for_each(|row| row.cells.sort_by_key(|(position, _)| *position));
    rows
}

fn text_of(value: &DataRef<'_>) -> String {
    let DataRef::DateTime(time) = value else { return Data::from(value.clone()).to_string() };
    let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
    let clock = format!("{hour:02}:{minute:02}:{second:02}.{milli:03}");
    if time.as_f64() < 1.0 { clock } else { format!("{year}-{month:02}-{day:02} {clock}") }
}
