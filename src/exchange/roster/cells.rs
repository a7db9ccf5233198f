//! Cells to checked values.

use std::collections::BTreeSet;

use super::{
    RosterError,
    columns::{Field, Record},
};
use crate::{
    exchange::sheet::{self, Column},
    values::{IdError, Phone, Tag, text, text::slug},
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
    let missing = |what| Err(RosterError::Missing { row: record.row.number, what });
    match (degrees(record, Field::Latitude, 90.0)?, degrees(record, Field::Longitude, 180.0)?) {
        // Geocoders write 0, 0 for an address that they could not find.
        (None, None) | (Some(0.0), Some(0.0)) => Ok(None),
        (Some(latitude), Some(longitude)) => Ok(Some((latitude, longitude))),
        (Some(_), None) => missing("longitude to go with its latitude"),
        (None, Some(_)) => missing("latitude to go with its longitude"),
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

pub(super) fn tags(record: Record<'_>) -> Result<BTreeSet<Tag>, RosterError> {
    let mut tags = trauma_tags(record);
    for item in items(record.get(Field::Tags).unwrap_or_default()) {
        for tag in split_at_spaces(item) {
            tags.insert(id(record, Field::Tags, tag)?);
        }
    }
    Ok(tags)
}

/// "trauma stemi" is two tags, but "out of county" is one.
fn split_at_spaces(item: &str) -> Vec<&str> {
    const USUAL: &[&str] = &[
        "trauma",
        "stemi",
        "stroke",
        "burn",
        "burns",
        "pediatric",
        "peds",
        "ob",
        "cardiac",
        "psych",
    ];
    let words: Vec<_> =
        item.split_whitespace().filter(|word| !matches!(*word, "and" | "&" | "+")).collect();
    let stands_alone =
        |word: &&str| USUAL.contains(&slug(word).as_str()) || slug(word).contains('-');
    if words.iter().all(stands_alone) && slug(item) != "pediatric-trauma" {
        words
    } else {
        vec![item]
    }
}

/// A center for children only does not get `trauma`, which would send adults to it.
fn trauma_tags(record: Record<'_>) -> BTreeSet<Tag> {
    let cell = |field| record.get(field).unwrap_or_default();
    let levels: Vec<_> = cell(Field::Trauma)
        .split(['.', ',', ';', '/', '&'])
        .map(slug)
        .filter(|level| is_designation(level))
        .collect();
    let is_pediatric =
        |level: &String| level.split('-').any(|word| word.starts_with("ped") || word == "rptc");
    // "Level I, Level II Pediatric" is two designations, but "Level I, Pediatric" is one.
    let only_qualifies = levels.iter().any(|level| is_pediatric(level) && !level.contains('-'));
    let adults = levels
        .iter()
        .any(|level| level.contains("adult") || !(is_pediatric(level) || only_qualifies));
    let children =
        levels.iter().any(is_pediatric) || is_designation(&slug(cell(Field::PediatricTrauma)));
    [adults.then_some("trauma"), children.then_some("pediatric-trauma")]
        .into_iter()
        .flatten()
        .map(Tag::built_in)
        .collect()
}

/// States have many codes for a level, so this knows the ways of saying "none".
fn is_designation(level: &str) -> bool {
    const DENIALS: &[&str] = &[
        "no",
        "not",
        "non",
        "none",
        "false",
        "unclassified",
        "undesignated",
        "pending",
        "pursuing",
        "pursuit",
        "expired",
    ];
    level.trim_matches('0').len() > 1 && !level.split('-').any(|word| DENIALS.contains(&word))
        || matches!(level, "y" | "x" | "i" | "v" | "1" | "2" | "3" | "4" | "5")
}
