//! Cells to checked values.

use super::{
    RosterError,
    columns::{Field, Record},
};
use crate::{
    exchange::sheet::{self, Column},
    values::{IdError, Phone, text, text::slug},
};

pub(crate) fn line<C: Column>(
    record: sheet::Record<'_, C>,
    column: C,
) -> Result<Option<String>, RosterError> {
    text::name(record.get(column).unwrap_or_default())
        .map_err(|problem| RosterError::at(record, column, problem))
}

pub(crate) fn phone<C: Column>(
    record: sheet::Record<'_, C>,
    column: C,
) -> Result<Option<Phone>, RosterError> {
    let Some(written) = record.get(column) else { return Ok(None) };
    if written.to_ascii_uppercase().contains("E+") {
        let problem = "was shortened by a spreadsheet program. Format the column as text and type the number again";
        return Err(RosterError::at(record, column, problem));
    }
    let written = match whole_number(written) {
        Some(digits) if digits.len() == 10 && !digits.starts_with('0') => {
            format!("({}) {}-{}", &digits[..3], &digits[3..6], &digits[6..])
        }
        Some(digits) => digits.to_owned(),
        None => written.to_owned(),
    };
    written.parse().map(Some).map_err(|problem| RosterError::at(record, column, problem))
}

/// The digits of a number, which an export may have written as `94110.0`.
pub(super) fn whole_number(written: &str) -> Option<&str> {
    let digits = [".0", ".00", ",0", ",00"]
        .iter()
        .find_map(|end| written.strip_suffix(end))
        .unwrap_or(written);
    Some(digits).filter(|digits| !digits.is_empty() && digits.bytes().all(|b| b.is_ascii_digit()))
}

/// Five digits, with the zeros that a spreadsheet program took off.
pub(super) fn zip(written: &str) -> Option<String> {
    let digits = whole_number(written.split(['-', ' ']).next()?)?;
    match digits.len() {
        3..=5 => Some(format!("{digits:0>5}")),
        7..=9 => Some(format!("{:0>5}", &digits[..digits.len() - 4])),
        _ => None,
    }
}

/// An id, a zone or a tag, however it was capitalised or spaced.
pub(super) fn id<T: TryFrom<String, Error = IdError>>(
    record: Record<'_>,
    field: Field,
    written: &str,
) -> Result<T, RosterError> {
    let problem = "must be a few words in Latin letters or digits, like `cedar-hill`";
    T::try_from(slug(written)).map_err(|_| RosterError::at(record, field, problem))
}

pub(super) fn coordinates(record: Record<'_>) -> Result<Option<(f64, f64)>, RosterError> {
    let alone =
        |field, other| Err(RosterError::at(record, field, format!("has no {other} to go with it")));
    match (degrees(record, Field::Latitude, 90.0)?, degrees(record, Field::Longitude, 180.0)?) {
        // Geocoders write 0, 0 for an address that they could not find.
        (None, None) | (Some(0.0), Some(0.0)) => Ok(None),
        (Some(latitude), Some(longitude)) => Ok(Some((latitude, longitude))),
        (Some(_), None) => alone(Field::Latitude, "longitude"),
        (None, Some(_)) => alone(Field::Longitude, "latitude"),
    }
}

fn degrees(record: Record<'_>, field: Field, limit: f64) -> Result<Option<f64>, RosterError> {
    let Some(written) = record.get(field) else { return Ok(None) };
    let number = written.replace(',', ".").replace(['°', ' '], "").to_ascii_uppercase();
    let bracketed = number.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let number = match bracketed.or_else(|| number.strip_suffix(['S', 'W', '-'])) {
        Some(negative) => format!("-{negative}"),
        None => number.trim_end_matches(['N', 'E']).to_owned(),
    };
    let degrees = number.parse::<f64>().ok().filter(|degrees| degrees.abs() <= limit);
    let problem = || {
        RosterError::at(
            record,
            field,
            format!("must be degrees from -{limit} to {limit}, like 37.7557"),
        )
    };
    degrees.map(Some).ok_or_else(problem)
}

/// The items of a cell that holds several.
pub(crate) fn items(cell: &str) -> impl Iterator<Item = &str> {
    cell.split([',', ';', '|', '/', '\t', '\n', '\r'])
        .map(str::trim)
        .filter(|item| !item.is_empty())
}
