//! A file of bed counts: a row for each hospital, and a column for each of a poll's fields.

use itertools::Itertools;

use super::sheet::{self, Choices, Column, Guide, Layout, Record, SheetError, Table, Understood};
use crate::{
    actions::bed_file::BedRow,
    policy::Poll,
    rules::facts::Counts,
    values::{Count, text, words},
};

pub const MAX_BYTES: usize = 1 << 20;
/// Every row is stored under the region's lock.
const MOST_ROWS: usize = 1000;
#[rustfmt::skip]
const HOSPITAL_HEADINGS: &[&str] = &[
    "hospital", "hospitalid", "facilityid", "id", "hospitalcode", "facilitycode", "code", "facility",
    "hospitalname", "facilityname", "name", "site",
];

words! {
    Key { Hospital = "hospital" }
}

impl Column for Key {
    const ESSENTIAL: &'static [Self] = &[Self::Hospital];
    const WANTED: &'static str = "Hospital";

    fn guide(self) -> Guide {
        Guide::of("Hospital: id, code or name", HOSPITAL_HEADINGS)
    }
}

#[derive(Debug, thiserror::Error)]
pub enum BedFileError {
    #[error(transparent)]
    Sheet(#[from] SheetError),
    #[error("The file has more than {MOST_ROWS} rows. Send only each hospital's newest numbers")]
    TooLong,
    #[error("No column is a field of this poll. Its fields are {0}")]
    NoNumbers(String),
    #[error("`{0}` and `{1}` are the same field. Keep one")]
    Twice(String, String),
    #[error("The column `{0}` has the heading of an earlier one. Keep one")]
    Repeated(String),
    #[error("The column `{0}` is not a field of this poll. {1}")]
    UnknownColumn(String, String),
}

pub fn understand(
    file: &[u8],
    poll: &Poll,
    choices: &Choices,
) -> Understood<Vec<BedRow>, BedFileError> {
    let offered = |layout: &Layout| {
        let fields = poll.fields.iter().map(|field| (field.id.to_string(), field.label.clone()));
        let mut layout = layout.clone();
        layout.offer(fields.collect(), choices);
        layout
    };
    let read = sheet::read(file, &choices.only_of::<Key>(), |table: &Table<Key>| {
        rows(table, &offered(table.layout()), poll)
    });
    Understood { layout: offered(&read.layout), outcome: read.outcome }
}

/// For a program, which sees no preview: a misspelled heading must not drop its numbers in silence.
pub fn read(file: &[u8], poll: &Poll) -> Result<Vec<BedRow>, BedFileError> {
    let Understood { layout, outcome } = understand(file, poll, &Choices::default());
    let rows = outcome?;
    let names_the_hospital =
        |heading: &str| HOSPITAL_HEADINGS.contains(&text::slug(heading).replace('-', "").as_str());
    let mut unused = layout.columns.iter().filter(|column| column.field.is_none());
    match unused.find(|column| !names_the_hospital(&column.heading)) {
        // The reader tells two columns of one heading apart by their numbers.
        Some(column) if column.heading.contains(" (column ") => {
            Err(BedFileError::Repeated(text::excerpt(&column.heading)))
        }
        Some(column) => {
            let known = poll.fields.iter().map(|field| &field.id);
            let advice = text::suggest(&text::slug(&column.heading), known);
            Err(BedFileError::UnknownColumn(text::excerpt(&column.heading), advice))
        }
        None => Ok(rows),
    }
}

fn rows(table: &Table<Key>, layout: &Layout, poll: &Poll) -> Result<Vec<BedRow>, BedFileError> {
    let used: Vec<_> = layout.columns.iter().filter(|column| column.field.is_some()).collect();
    if table.records().len() > MOST_ROWS {
        return Err(BedFileError::TooLong);
    } else if used.len() < 2 {
        let fields = poll.fields.iter().map(|field| format!("`{}`", field.id));
        return Err(BedFileError::NoNumbers(text::list(fields, "and")));
    } else if let Some((a, b)) = used.iter().tuple_combinations().find(|(a, b)| a.field == b.field)
    {
        return Err(BedFileError::Twice(a.heading.clone(), b.heading.clone()));
    }
    let row = |record: Record<Key>| BedRow {
        number: record.row.number,
        hospital: record.get(Key::Hospital).unwrap_or_default().to_owned(),
        counts: counts(record, layout, poll),
    };
    Ok(table.records().filter(|record| !record.is_note()).map(row).collect())
}

fn counts(record: Record<Key>, layout: &Layout, poll: &Poll) -> Result<Counts, String> {
    let mut counts = Counts::new();
    for (column, cell) in layout.columns.iter().zip(record.cells()) {
        let field =
            poll.fields.iter().find(|field| column.field.as_deref() == Some(field.id.as_str()));
        // "None" could mean no beds as well as no news.
        let is_blank = sheet::is_placeholder(cell)
            && !cell.contains(char::is_numeric)
            && !cell.eq_ignore_ascii_case("none");
        let Some(field) = field.filter(|_| !is_blank) else { continue };
        // Programs write 4.0 in a column that has blanks.
        let whole = [".0", ".00"]
            .iter()
            .find_map(|end| cell.strip_suffix(end))
            .filter(|whole| !whole.is_empty());
        let count = Count::parse(whole.unwrap_or(cell))
            .map_err(|error| format!("{} {error}, not `{}`.", field.label, text::excerpt(cell)))?;
        counts.extend(count.map(|count| (field.id.clone(), count)));
    }
    Ok(counts)
}
