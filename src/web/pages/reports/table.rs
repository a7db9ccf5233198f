//! A table as data, so that the page and its CSV cannot disagree.

use crate::{
    exchange::csv::Csv,
    values::{Span, TimeZone, Timestamp},
    web::view::{Badge, LineChart},
};

pub struct Table {
    /// Also the name of its CSV file.
    pub id: String,
    pub title: String,
    pub note: &'static str,
    pub if_empty: &'static str,
    pub columns: Vec<(String, Kind)>,
    pub rows: Vec<Row>,
    /// Of the same numbers.
    pub charts: Vec<LineChart>,
    /// The charts say enough for most readers, so the rows open on request.
    pub is_folded: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Words,
    Time,
    Number,
    Percent,
    Duration,
}

pub struct Row {
    pub cells: Vec<Cell>,
    /// It sums up the rows above it.
    pub is_total: bool,
}

pub enum Cell {
    Text(String),
    Badge(Badge),
    /// Words, and a path on this site.
    Link(String, String),
    Time(Timestamp),
    /// From 0 to 1.
    Share(f64),
    Duration(Span),
    /// What the page says in place of a value. The CSV has nothing, and never 0.
    Blank(&'static str),
}

impl Cell {
    pub fn of(value: impl ToString) -> Self {
        Self::Text(value.to_string())
    }

    pub fn hours(span: Span) -> Self {
        Self::Text(format!("{:.2}", span.whole_seconds() as f64 / 3600.0))
    }

    pub fn share(share: Option<f64>) -> Self {
        share.map_or(Self::Blank("–"), Self::Share)
    }

    pub fn duration(span: Option<Span>) -> Self {
        span.map_or(Self::Blank("–"), Self::Duration)
    }

    /// For a person. Times are left to the page, which knows what day it is about.
    pub fn words(&self) -> String {
        match self {
            Self::Text(words) | Self::Link(words, _) => words.clone(),
            Self::Badge(badge) => badge.label.clone(),
            Self::Time(time) => time.to_string(),
            Self::Share(share) => format!("{:.1}%", share * 100.0),
            Self::Duration(span) => span.to_string(),
            Self::Blank(words) => (*words).to_owned(),
        }
    }

    /// For a spreadsheet.
    fn value(&self, zone: TimeZone) -> String {
        match self {
            Self::Time(time) => time.in_full(zone),
            Self::Share(share) => format!("{:.1}", share * 100.0),
            Self::Duration(span) => span.whole_seconds().to_string(),
            Self::Blank(_) => String::new(),
            Self::Text(_) | Self::Badge(_) | Self::Link(..) => self.words(),
        }
    }
}

impl Kind {
    pub fn class(&self) -> &'static str {
        match self {
            Self::Words => "words",
            Self::Time => "when",
            Self::Number | Self::Percent | Self::Duration => "n",
        }
    }
}

/// A column's heading on the page. Released CSV files keep the older words.
pub fn on_screen(heading: &str) -> &str {
    match heading {
        "Hours in force" => "Hours active",
        "Postings" => "Times set",
        "Share on time" => "% on time",
        "Share of time" => "% of time",
        same => same,
    }
}

impl Table {
    pub fn new(id: impl ToString, title: impl ToString, if_empty: &'static str) -> Self {
        let (id, title) = (id.to_string(), title.to_string());
        Self {
            id,
            title,
            note: "",
            if_empty,
            columns: Vec::new(),
            rows: Vec::new(),
            charts: Vec::new(),
            is_folded: false,
        }
    }

    pub fn noting(self, note: &'static str) -> Self {
        Self { note, ..self }
    }

    pub fn with(mut self, kind: Kind, headings: impl IntoIterator<Item = impl ToString>) -> Self {
        self.columns.extend(headings.into_iter().map(|heading| (heading.to_string(), kind)));
        self
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = Cell>) {
        self.rows.push(Row { cells: cells.into_iter().collect(), is_total: false });
    }

    pub fn total(&mut self, cells: impl IntoIterator<Item = Cell>) {
        self.rows.push(Row { cells: cells.into_iter().collect(), is_total: true });
    }

    pub fn csv(&self, zone: TimeZone) -> Csv {
        let mut csv = Csv::new(self.csv_headings(zone));
        self.csv_rows(zone).for_each(|row| csv.row(row));
        csv
    }

    /// With the unit, which a spreadsheet's cells do not carry.
    pub fn csv_headings(&self, zone: TimeZone) -> impl Iterator<Item = String> {
        self.columns.iter().map(move |(heading, kind)| match kind {
            Kind::Words | Kind::Number => heading.clone(),
            Kind::Time => format!("{heading} ({zone})"),
            Kind::Percent => format!("{heading} (%)"),
            Kind::Duration => format!("{heading} (seconds)"),
        })
    }

    pub fn csv_rows(&self, zone: TimeZone) -> impl Iterator<Item = impl Iterator<Item = String>> {
        self.rows.iter().map(move |row| row.cells.iter().map(move |cell| cell.value(zone)))
    }
}
