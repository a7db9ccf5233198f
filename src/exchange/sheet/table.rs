//! The rows below the headings, with their cells read by what they mean.

use std::collections::BTreeMap;

use super::{
    Choices, Column, Layout, Row, SheetError, cell,
    guess::{Evidence, Heading, has_word, words_of},
    headings::{self, Headings},
    layout,
};
use crate::values::text::slug;

/// How many of a column's values say what it is.
const VALUES_SEEN: usize = 100;
/// And how much of each.
const BYTES_SEEN: usize = 300;

#[derive(Debug)]
pub struct Table<C> {
    headings: Row,
    /// Whether the headings were told from data by a word that is known, or by a person.
    is_headed: bool,
    layout: Layout,
    /// Each used column's field, position and place in the layout.
    used: Vec<(C, usize, usize)>,
    /// Of every column of the layout.
    positions: Vec<usize>,
    rows: Vec<Row>,
}

/// One row of a table.
#[derive(Clone, Copy)]
pub struct Record<'a, C> {
    table: &'a Table<C>,
    pub row: &'a Row,
}

impl<C: Column> Table<C> {
    pub(super) fn new(mut rows: Vec<Row>, choices: &Choices) -> Result<Self, SheetError> {
        let Headings { last, mut names, known } =
            headings::find::<C>(&rows, choices).ok_or(SheetError::Empty)?;
        let (id, headings) = (layout::id_of::<C>(names.values()), rows[last].clone());
        rows.drain(..=last);
        rows.retain(|row| !repeats(&headings, row));
        let mut values: BTreeMap<usize, Vec<&str>> = BTreeMap::new();
        // A note or a section's title says nothing of its column.
        let items =
            rows.iter().filter(|row| row.cells.len() > 1 || names.len() < 2 || rows.len() < 3);
        for (at, text) in
            items.flat_map(|row| &row.cells).filter(|(at, _)| *at < headings::MOST_COLUMNS)
        {
            let own = values.entry(*at).or_default();
            own.extend(
                (own.len() < VALUES_SEEN && !cell::is_placeholder(text))
                    .then(|| &text[..text.floor_char_boundary(BYTES_SEEN)]),
            );
        }
        for at in values.keys() {
            names.entry(*at).or_insert_with(|| headings::unnamed(*at));
        }
        let columns = evidence(&names, values);
        let (layout, fields) = Layout::of::<C>(id, &columns, choices)?;
        let used = fields.into_iter().zip(names.keys()).enumerate();
        let used = used.filter_map(|(place, (field, at))| Some((field?, *at, place))).collect();
        let is_headed = known > 0 || !headings.filled().any(headings::is_data);
        Ok(Self {
            headings,
            is_headed,
            layout,
            used,
            positions: names.keys().copied().collect(),
            rows,
        })
    }

    /// Puts other rows under the same headings.
    pub(super) fn turn_to(&mut self, mut rows: Vec<Row>) {
        rows.retain(|row| !repeats(&self.headings, row));
        self.rows = rows;
    }

    /// That it has an essential column, and something in it.
    pub fn require_a_list(&self) -> Result<(), SheetError> {
        let row = self.headings.number;
        if !self.is_headed || !C::ESSENTIAL.iter().any(|&field| self.has(field)) {
            return Err(SheetError::NoHeadings {
                wanted: C::WANTED,
                row,
                found: self.layout.describe_headings(),
            });
        }
        for (field, _, place) in self.used.iter().filter(|(field, ..)| !field.guide().repeats) {
            if let Some((_, second)) = self.columns(*field).nth(1) {
                let first = self.layout.columns[*place].heading.clone();
                return Err(SheetError::ChosenTwice(first, second.to_owned(), field.guide().label));
            }
        }
        if self.rows.is_empty() { Err(SheetError::NoRows { row }) } else { Ok(()) }
    }

    /// The first row of a file with no headings is data, which a preview of transports must not show.
    pub fn is_headed(&self) -> bool {
        self.is_headed
    }

    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// A column's heading as the file spells it.
    pub fn heading(&self, column: C) -> Option<&str> {
        self.columns(column).next().map(|(_, heading)| heading)
    }

    pub fn has(&self, column: C) -> bool {
        self.heading(column).is_some()
    }

    pub fn records(&self) -> impl ExactSizeIterator<Item = Record<'_, C>> + Clone {
        self.rows.iter().map(|row| Record { table: self, row })
    }

    /// The position and heading of each that is this field.
    fn columns(&self, field: C) -> impl Iterator<Item = (usize, &str)> {
        let own = self.used.iter().filter(move |(known, ..)| *known == field);
        own.map(|(_, at, place)| (*at, self.layout.columns[*place].heading.as_str()))
    }
}

/// Lists that were pasted together repeat their headings.
fn repeats(headings: &Row, row: &Row) -> bool {
    row.cells.len() == headings.cells.len()
        && row.filled().zip(headings.filled()).all(|(a, b)| a.eq_ignore_ascii_case(b))
}

/// Address books put "Phone 1 - Label" before "Phone 1 - Value", and the label's usual value then counts as a word of the heading.
fn evidence<'a>(
    names: &'a BTreeMap<usize, String>,
    mut values: BTreeMap<usize, Vec<&'a str>>,
) -> Vec<Evidence<'a>> {
    let mut columns: Vec<Evidence> = Vec::new();
    for (at, name) in names {
        let mut heading = Heading::of(name);
        if let Some(label) =
            columns.last().filter(|last| has_word(&last.heading.words, &["label", "type"]))
            && has_word(&heading.words, &["value"])
        {
            let usual = label
                .values
                .iter()
                .max_by_key(|one| label.values.iter().filter(|other| other == one).count());
            heading.words.extend(usual.into_iter().flat_map(|usual| words_of(usual)));
        }
        columns.push(Evidence { name, heading, values: values.remove(at).unwrap_or_default() });
    }
    columns
}

impl<'a, C: Column> Record<'a, C> {
    /// `None` for a blank, a missing column, or a placeholder such as `-999`.
    pub fn get(&self, column: C) -> Option<&'a str> {
        self.each(column).next().map(|(_, text)| text)
    }

    /// Every cell as it stands, in the order of the layout's columns.
    pub fn cells(&self) -> impl Iterator<Item = &'a str> + use<'a, C> {
        let row = self.row;
        self.table.positions.iter().map(move |&at| row.cell(at))
    }

    /// The heading and the value of each column that is this field, and is filled in.
    pub fn each(&self, column: C) -> impl Iterator<Item = (&'a str, &'a str)> + use<'a, C> {
        let row = self.row;
        let cells = self.table.columns(column).map(move |(at, heading)| (heading, row.cell(at)));
        cells.filter(|(_, text)| !text.is_empty() && !cell::is_placeholder(text))
    }

    /// A column's heading as the file spells it.
    pub fn heading(&self, column: C) -> &'a str {
        self.table.heading(column).unwrap_or_default()
    }

    /// Whether that cell is merged with the one above it.
    pub fn continues(&self, column: C) -> bool {
        self.table.columns(column).any(|(at, _)| self.row.from_above.contains(&at))
    }

    /// The title of the rows below it, if it is one: alone in its row, and merged across it or worded like a place.
    pub fn section(&self) -> Option<&'a str> {
        const PLACES: &[&str] =
            &["county", "counties", "parish", "region", "zone", "area", "hospitals", "centers"];
        let (_, text) = itertools::Itertools::exactly_one(self.row.own_cells()).ok()?;
        let words = words_of(text);
        let is_place = has_word(words.last_chunk::<1>()?, PLACES)
            || words.len() == 2 && has_word(&words[..1], &["region", "zone"]);
        let is_title = self.row.spans
            || is_place && !has_word(&words, &["hospital", "medical"])
            || text.ends_with(':');
        (is_title && self.table.layout.columns.len() > 1 && !self.is_note())
            .then_some(text.trim_end_matches(':'))
    }

    /// Whether this is a total or a footnote, and not an item of the list.
    pub fn is_note(&self) -> bool {
        const LABELS: &[&str] =
            &["total", "totals", "grand-total", "subtotal", "count", "note", "notes", "source"];
        const OPENINGS: &[&str] = &[
            "generated-",
            "exported-",
            "printed-",
            "updated-",
            "last-updated-",
            "end-of-",
            "page-",
        ];
        let first = self.row.filled().next().unwrap_or_default();
        let label = slug(first.split(':').next().unwrap_or_default());
        let is_remark = first.starts_with(['#', '*'])
            || OPENINGS.iter().any(|opening| label.strip_prefix(opening).is_some_and(is_dated));
        LABELS.contains(&label.trim_end_matches(|c: char| c.is_ascii_digit() || c == '-'))
            // In capitals, it is as likely to be a hospital's code.
            || (label == "sum" && first != "SUM")
            || (is_remark && self.row.cells.len() == 1)
    }
}

/// Tells "Page 2" and "End of report" from Page Memorial Hospital.
fn is_dated(rest: &str) -> bool {
    rest.contains(|c: char| c.is_ascii_digit())
        || ["by", "on", "from", "report", "list", "file"]
            .iter()
            .any(|word| rest.split('-').next() == Some(word))
}
