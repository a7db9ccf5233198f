//! Past transports, from a spreadsheet or from patient-care records. Nothing about a patient is taken from either.

mod columns;
mod nemsis;
mod reading;
#[cfg(test)]
mod tests;
mod times;

use std::io::{BufReader, Read, Seek};

pub use reading::{Choices, Findings, LeftOut, Reading};
use serde::{Deserialize, Serialize};
pub use times::DateOrder;

use super::sheet::{self, Layout, SheetError, Understood};
use crate::{rules::facts::TimeSource, values::text::excerpt};

/// All of a file's transports are held at once, to put them in order.
pub const MAX_ENTRIES: usize = 600_000;

/// No message quotes a cell, which could be about a patient.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum TripsError {
    #[error("{0}")]
    Sheet(SheetError),
    #[error(
        "No column gives the time of arrival at the hospital. Say which it is, or head it `Arrived`, and the others \
         `Unit`, `Hospital`, `Care transferred` and `Available`"
    )]
    NoArrivals,
    #[error(
        "No column gives the end of a stay. Say which it is, or head one `Care transferred` or `Available`"
    )]
    NoEnds,
    #[error(
        "Row {0} has more cells than there are headings. Put quotation marks around any cell that contains the separator"
    )]
    ExtraCell(usize),
    #[error("The XML is damaged or cut short, after {0} complete records. Export it again")]
    BrokenXml(usize),
    #[error("The XML has no PatientCareReport. Export it as a NEMSIS 3.4 or 3.5 EMSDataSet")]
    NotNemsis,
    #[error("The file has more than {MAX_ENTRIES} transports. Split it")]
    TooMany,
    #[error("The file names no hospital. Say which one these transports went to")]
    NoDestinations,
    #[error(
        "Row {month_first} has the month first, and row {day_first} the day. Say which the file means"
    )]
    MixedDates { month_first: usize, day_first: usize },
}

impl From<SheetError> for TripsError {
    fn from(error: SheetError) -> Self {
        match error {
            SheetError::NoHeadings { .. } => Self::NoArrivals,
            SheetError::ExtraCell { row, .. } => Self::ExtraCell(row),
            other => Self::Sheet(other),
        }
    }
}

/// One row or record, in the file's own words.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    /// Of the row, or of the record in its file.
    number: usize,
    source: TimeSource,
    /// A digest of the record's number.
    key: Option<String>,
    unit: Option<String>,
    /// The destination's code, and its name.
    destination: [Option<String>; 2],
    /// For times that have none of their own.
    date: Option<String>,
    /// Arrival, transfer of care and availability.
    times: [Option<String>; 3],
    is_emergency_to_ed: bool,
}

/// Tells XML from a spreadsheet by content. Says what was taken for each thing that it looks for.
pub fn read(
    file: impl Read + Seek,
    choices: &sheet::Choices,
    mut take: impl FnMut(Entry) -> Result<(), TripsError>,
) -> Understood<String, TripsError> {
    let (mut file, mut layout) = (BufReader::with_capacity(64 * 1024, file), Layout::default());
    let outcome = if nemsis::is_xml(&mut file) {
        nemsis::read(file, &mut take).map(|()| "NEMSIS patient-care records".to_owned())
    } else {
        columns::read(file, choices, &mut layout, &mut take)
    };
    Understood { layout, outcome }
}

/// Anything longer is in the wrong column.
fn kept(text: &str) -> String {
    excerpt(text.trim())
}
