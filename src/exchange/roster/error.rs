use std::fmt::Display;

use crate::{
    exchange::sheet::{Column, Record, SheetError},
    rules::facts::MAX_HOSPITALS,
    values::text::excerpt,
};

/// Why a list of hospitals or people was refused. Nothing is imported from a refused file.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum RosterError {
    #[error(transparent)]
    Sheet(#[from] SheetError),
    #[error("Row {row}: {heading} `{value}` {problem}")]
    Cell { row: usize, heading: String, value: String, problem: String },
    #[error("Row {row} has no {what}. Fill it in, or remove the row")]
    Missing { row: usize, what: &'static str },
    #[error("Row {row} has no role. Fill it in, or choose a role for rows that give none")]
    NoRole { row: usize },
    #[error(
        "Rows {first} and {second} are both `{name}`, but differ. Remove one, or give each its own {fix}"
    )]
    Conflict { first: usize, second: usize, name: String, fix: &'static str },
    #[error(
        "The file has no {column} column, only {headings}. Add one, or import without choosing a {column}"
    )]
    NoFilterColumn { column: &'static str, headings: String },
    #[error("No row is in the {column} `{wanted}`. The file has {found}. {advice}")]
    NoMatch { column: &'static str, wanted: String, found: String, advice: String },
    #[error("There is a county named `{county}` in {states}. Choose a state too")]
    CountyInSeveralStates { county: String, states: String },
    #[error(
        "The file has more than the {MAX_HOSPITALS} hospitals a region can have. Choose a state or some counties"
    )]
    TooManyHospitals,
}

impl RosterError {
    /// `problem` completes a sentence that starts with the cell's value.
    pub(crate) fn at<C: Column>(record: Record<'_, C>, column: C, problem: impl Display) -> Self {
        Self::Cell {
            row: record.row.number,
            heading: excerpt(record.heading(column)),
            value: excerpt(record.get(column).unwrap_or_default()),
            problem: problem.to_string(),
        }
    }
}

/// What was wrong with rows that were taken all the same.
#[derive(Debug, Default, Clone, PartialEq, Eq)]
pub struct Warnings(pub Vec<String>);

impl Warnings {
    pub(crate) fn add(&mut self, row: usize, what: impl Display) {
        self.0.push(format!("Row {row}: {what}."));
    }

    /// A fault in an optional cell costs only that cell.
    pub(crate) fn or_blank<T>(&mut self, cell: Result<Option<T>, RosterError>) -> Option<T> {
        cell.unwrap_or_else(|error| {
            self.0.push(format!("{error}. That cell is left out."));
            None
        })
    }
}
