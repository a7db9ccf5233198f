//! Measures a workbook before the library opens it, because a small file can ask for any amount of memory.

use std::{
    collections::HashMap,
    io::{BufRead, BufReader, Read, Seek},
};

use calamine::Dimensions;
use quick_xml::{
    XmlVersion,
    events::{BytesStart, Event},
};
use zip::ZipArchive;

use super::{MAX_SHEETS, broken};
use crate::exchange::sheet::{MAX_CELLS, MAX_UNPACKED_BYTES, SheetError};

const MOST_MERGED: usize = 100_000;
pub(super) const TOO_WIDE: SheetError =
    SheetError::Bloated("cells, counting the empty ones between them,");

/// The library keeps all of these parts of an xlsx in memory: the end of its name, what it holds, and its most tags.
const KEPT_PARTS: [(&str, &str, usize); 4] = [
    ("sharedstrings.xml", "pieces of text", 8_000_000),
    ("styles.xml", "styles", 500_000),
    ("workbook.xml", "sheets or named ranges", 200_000),
    (".rels", "links", 200_000),
];

/// Unpacks every part to count it, because the sizes that a zip file declares can be false.
pub fn check_unpacked(file: impl Read + Seek, limit: usize) -> Result<(), SheetError> {
    let (mut archive, mut left) = (ZipArchive::new(file).map_err(broken)?, limit);
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(broken)?;
        let name = String::from_utf8_lossy(part.name_raw()).to_lowercase();
        let (kept, mut tags) = (KEPT_PARTS.iter().find(|(end, ..)| name.ends_with(end)), 0);
        let mut part = BufReader::with_capacity(64 * 1024, part);
        while let piece @ [_, ..] = part.fill_buf().map_err(broken)? {
            left = left.checked_sub(piece.len()).ok_or(SheetError::TooLargeUnpacked)?;
            if let Some((_, what, most)) = kept {
                tags += piece.iter().filter(|&&byte| byte == b'<').count();
                (tags <= *most).then_some(()).ok_or(SheetError::Bloated(what))?;
            }
            let length = piece.len();
            part.consume(length);
        }
    }
    Ok(())
}

pub fn checked_merges(merged: &[Dimensions]) -> Result<&[Dimensions], SheetError> {
    (merged.len() <= MOST_MERGED).then_some(merged).ok_or(SheetError::Bloated("merged cells"))
}

/// The library fills each sheet's whole rectangle, out to its last cell.
#[derive(Default)]
struct Rectangles {
    earlier: usize,
    rows: usize,
    columns: usize,
}

impl Rectangles {
    fn next_sheet(&mut self) {
        *self = Self { earlier: self.earlier + self.rows * self.columns, ..Self::default() };
    }

    fn reach(&mut self, rows: usize, columns: usize) -> Result<(), SheetError> {
        (self.rows, self.columns) = (self.rows.max(rows), self.columns.max(columns));
        (self.earlier + self.rows * self.columns <= MAX_CELLS).then_some(()).ok_or(TOO_WIDE)
    }
}

/// `None` if it is no ods. Otherwise each sheet's merged cells, which the library does not give.
pub fn check_ods(
    file: impl Read + Seek,
) -> Result<Option<HashMap<String, Vec<Dimensions>>>, SheetError> {
    let mut archive = ZipArchive::new(file).map_err(broken)?;
    let Ok(content) = archive.by_name("content.xml") else { return Ok(None) };
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(content));
    reader.config_mut().expand_empty_elements = true;
    let (mut sheets, mut filled, mut buffer) = (Vec::new(), Rectangles::default(), Vec::new());
    let (mut rows, mut columns, mut copies, mut bytes) = (0..0, 0..0, 0, 0);
    loop {
        buffer.clear();
        let event = reader.read_event_into(&mut buffer).map_err(broken)?;
        if let Event::Start(element) = &event {
            let number = |name| {
                attribute(element, name)
                    .and_then(|n| n.parse().ok())
                    .map_or(1, |n: usize| n.clamp(1, 1 << 20))
            };
            match element.local_name().as_ref() {
                "table" if sheets.len() >= MAX_SHEETS => return Err(SheetError::Bloated("sheets")),
                "table" => {
                    sheets.push((attribute(element, "table:name").unwrap_or_default(), Vec::new()));
                    filled.next_sheet();
                    rows = 0..0;
                }
                "table-row" => {
                    (rows, columns) =
                        (rows.end..rows.end + number("table:number-rows-repeated"), 0..0)
                }
                "table-cell" | "covered-table-cell" => {
                    columns = columns.end..columns.end + number("table:number-columns-repeated");
                    let is_filled = ["office:value", "table:formula", "-value"]
                        .iter()
                        .any(|name| element.attributes_raw().contains(name));
                    copies = usize::from(is_filled) * rows.len() * columns.len();
                    is_filled.then(|| filled.reach(rows.end, columns.end)).transpose()?;
                    let (down, across) = (
                        number("table:number-rows-spanned"),
                        number("table:number-columns-spanned"),
                    );
                    if let Some((_, merged)) =
                        sheets.last_mut().filter(|_| is_filled && down * across > 1)
                    {
                        let (top, left) = (rows.start as u32, columns.start as u32);
                        merged.push(Dimensions::new(
                            (top, left),
                            (top + down as u32 - 1, left + across as u32 - 1),
                        ));
                    }
                }
                "s" => bytes += copies * number("text:c"),
                _ => {}
            }
        }
        // A repeated cell's text is copied for each repeat.
        bytes += copies.saturating_sub(1) * event.len();
        (bytes <= MAX_UNPACKED_BYTES).then_some(()).ok_or(SheetError::TooLargeUnpacked)?;
        if event == Event::Eof {
            return Ok(Some(sheets.into_iter().collect()));
        }
    }
}

fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    let found = element.try_get_attribute(name).ok()??;
    found.normalized_value(XmlVersion::Implicit1_0).ok().map(String::from)
}
