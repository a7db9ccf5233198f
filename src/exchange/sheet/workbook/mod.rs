//! Workbooks: xlsx, xls and ods.

pub(super) mod sizes;
mod xls;

use std::{
    cmp::Reverse,
    fmt::Display,
    io::{Cursor, Read, Seek},
    panic::{AssertUnwindSafe, catch_unwind},
};

use calamine::{Data, Dimensions, Ods, Reader, SheetType, SheetVisible, Xlsx};

use super::{Choices, Column, Grid, MAX_UNPACKED_BYTES, Row, SheetError, Table, headings};
use crate::values::text::excerpt;

const MAX_SHEETS: usize = 100;
const ZIP_MARK: &[u8] = b"PK\x03\x04";
const XLS_MARK: &[u8] = b"\xD0\xCF\x11\xE0";

pub(super) fn is_one(start: &[u8]) -> bool {
    start.starts_with(ZIP_MARK) || start.starts_with(XLS_MARK)
}

pub(super) fn read<C: Column>(bytes: &[u8], choices: &Choices) -> Result<Table<C>, SheetError> {
    let (mut sheets, mut grid) = (Vec::new(), Grid::default());
    walk(Cursor::new(bytes), |step| {
        match step {
            Step::Start(merged) => grid.start_sheet(merged),
            Step::Cell { row, position, text } => grid.push(row, position, text)?,
            Step::EndOf(name) => sheets.extend(
                Some((name.to_owned(), grid.take_rows())).filter(|(_, rows)| !rows.is_empty()),
            ),
        }
        Ok::<_, SheetError>(())
    })?;
    let known_headings =
        |rows: &[Row]| headings::find::<C>(rows, choices).map_or(0, |found| found.known);
    sheets.sort_by_cached_key(|(_, rows)| (Reverse(known_headings(rows)), Reverse(rows.len())));
    // A sheet of notes can have a heading or two by chance. One that comes close is another list.
    if let [(best, best_rows), (next, next_rows), ..] = sheets.as_slice()
        && known_headings(next_rows) * 3 > known_headings(best_rows) * 2
    {
        return Err(SheetError::TwoSheets(excerpt(best), excerpt(next)));
    }
    Table::new(sheets.into_iter().next().map(|(_, rows)| rows).unwrap_or_default(), choices)
}

fn broken(cause: impl Display) -> SheetError {
    SheetError::BrokenWorkbook(excerpt(&cause.to_string()))
}

pub(super) enum Step<'a> {
    /// Of a sheet, with its merged cells.
    Start(&'a [Dimensions]),
    Cell {
        row: usize,
        position: usize,
        text: &'a str,
    },
    /// Of the sheet with that name.
    EndOf(&'a str),
}

/// Goes through each visible sheet, cell by cell.
pub(super) fn walk<E: From<SheetError>>(
    mut file: impl Read + Seek,
    mut take: impl FnMut(Step) -> Result<(), E>,
) -> Result<(), E> {
    let walk = || {
        let mut mark = [0; 4];
        file.read_exact(&mut mark).map_err(broken)?;
        if mark == XLS_MARK {
            return walk_whole(
                &mut xls::open(file)?,
                |book, name| book.merge_cells_by_sheet_name(name).unwrap_or_default(),
                take,
            );
        }
        sizes::check_unpacked(&mut file, MAX_UNPACKED_BYTES)?;
        let merged_in_ods = sizes::check_ods(&mut file)?;
        file.rewind().map_err(broken)?;
        if let Some(mut merged) = merged_in_ods {
            return walk_whole(
                &mut Ods::new(file).map_err(broken)?,
                |_, name| merged.remove(name).unwrap_or_default(),
                take,
            );
        }
        // Reading a whole range would allocate every empty cell inside it.
        let mut workbook = Xlsx::new(file).map_err(broken)?;
        for name in visible_sheets(&workbook)? {
            take(Step::Start(sizes::checked_merges(
                &workbook.merge_cells_by_sheet_name(&name).map_err(broken)?,
            )?))?;
            let mut cells = workbook.worksheet_cells_reader(&name).map_err(broken)?;
            while let Some(cell) = cells.next_cell().map_err(broken)? {
                let ((row, position), text) =
                    (cell.get_position(), text_of(&cell.get_value().clone().into()));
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
    // The file is anybody's upload, so even a panic in the library must end as a refusal.
    catch_unwind(AssertUnwindSafe(walk)).map_err(|_| broken("it is damaged"))?
}

/// For the formats that the library can only read whole.
fn walk_whole<F: Read + Seek, W: Reader<F, Error: Display>, E: From<SheetError>>(
    workbook: &mut W,
    mut merged: impl FnMut(&W, &str) -> Vec<Dimensions>,
    mut take: impl FnMut(Step) -> Result<(), E>,
) -> Result<(), E> {
    for name in visible_sheets(workbook)? {
        take(Step::Start(sizes::checked_merges(&merged(workbook, &name))?))?;
        let range = workbook.worksheet_range(&name).map_err(broken)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, position, value) in range.used_cells() {
            take(Step::Cell {
                row: top as usize + row + 1,
                position: left as usize + position,
                text: &text_of(value),
            })?;
        }
        take(Step::EndOf(&name))?;
    }
    Ok(())
}

fn visible_sheets<F: Read + Seek>(workbook: &impl Reader<F>) -> Result<Vec<String>, SheetError> {
    let sheets = workbook.sheets_metadata().iter();
    let visible = sheets.filter(|sheet| {
        sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible
    });
    let names: Vec<String> = visible.map(|sheet| sheet.name.clone()).collect();
    match names.len() {
        1..=MAX_SHEETS => Ok(names),
        other => Err(broken(format!("it has {other} visible sheets"))),
    }
}

fn text_of(value: &Data) -> String {
    match value {
        Data::DateTime(time) => {
            let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
            let clock = format!("{hour:02}:{minute:02}:{second:02}.{milli:03}");
            if time.as_f64() < 1.0 { clock } else { format!("{year}-{month:02}-{day:02} {clock}") }
        }
        // An ods has a time of day as `PT13H05M00S`.
        Data::DurationIso(time) => time.replace(['P', 'T', 'S'], "").replace(['H', 'M'], ":"),
        other => other.to_string(),
    }
}
