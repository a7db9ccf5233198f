//! How a list's columns were understood, and what a person says about that.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{
    ByValues, Column, SheetError,
    guess::{self, Evidence},
};
use crate::{
    rules::facts::{ColumnChoice, Corrections},
    values::{
        Digest,
        text::{self, excerpt, slug},
    },
};

/// In place of a field, for a column that is not to be used.
const IGNORE: &str = "ignore";
const SAMPLES: usize = 3;

#[derive(Debug, Clone, Default)]
pub struct Choices {
    given: Corrections,
    remembered: BTreeMap<String, Corrections>,
}

impl Choices {
    /// `given` is each heading with its field.
    pub fn new<'a>(
        given: impl IntoIterator<Item = (&'a str, &'a str)>,
        remembered: Vec<ColumnChoice>,
    ) -> Self {
        let field = |typed: &str| {
            Some(slug(typed)).filter(|field| !field.is_empty()).unwrap_or(IGNORE.to_owned())
        };
        Self {
            given: given
                .into_iter()
                .map(|(heading, typed)| (slug(heading), field(typed)))
                .collect(),
            remembered: remembered.into_iter().map(|each| (each.id.0, each.fields)).collect(),
        }
    }

    /// For finding the columns of `C` in a list that also has others: see [`Layout::offer`].
    pub fn only_of<C: Column>(&self) -> Self {
        let own = |fields: &Corrections| {
            let mut fields = fields.clone();
            let others = fields.values_mut().filter(|field| field_named::<C>(field).is_err());
            others.for_each(|field| *field = IGNORE.to_owned());
            fields
        };
        let remembered = self.remembered.iter().map(|(id, fields)| (id.clone(), own(fields)));
        Self { given: own(&self.given), remembered: remembered.collect() }
    }

    /// A field that is given now is taken away from whichever column had it before.
    pub(super) fn for_headings<C: Column>(&self, id: &str) -> Corrections {
        let mut corrections = self.remembered.get(id).cloned().unwrap_or_default();
        // What is stored must never keep a file from being read.
        corrections.retain(|_, field| field_named::<C>(field).is_ok());
        corrections
            .retain(|_, field| field == IGNORE || !self.given.values().any(|given| given == field));
        corrections.extend(self.given.clone());
        corrections
    }
}

/// The order of the columns does not count.
pub(super) fn id_of<'a, C: Column>(headings: impl Iterator<Item = &'a String>) -> String {
    let slugs: std::collections::BTreeSet<_> = headings.map(|heading| slug(heading)).collect();
    Digest::of(format!("{} {slugs:?}", C::WANTED).as_bytes()).0
}

/// What was made of a list. Other columns may cure a refusal, so the layout comes with that too.
pub struct Understood<T, E> {
    /// Has no columns if the file could not be read as a table.
    pub layout: Layout,
    pub outcome: Result<T, E>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Layout {
    id: String,
    pub columns: Vec<ColumnUse>,
    /// Each field's name and label.
    pub fields: Vec<(String, String)>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ColumnUse {
    pub heading: String,
    pub samples: Vec<String>,
    pub field: Option<String>,
    /// What it would be with no correction.
    guess: Option<String>,
    /// Why somebody should look at a column that is not used.
    pub doubt: Option<String>,
}

impl Layout {
    /// Also gives each column's field.
    pub(super) fn of<C: Column>(
        id: String,
        columns: &[Evidence],
        choices: &Choices,
    ) -> Result<(Self, Vec<Option<C>>), SheetError> {
        let corrections = choices.for_headings::<C>(&id);
        let chosen = columns.iter().map(|column| {
            corrections.get(&slug(column.name)).map(|name| field_named::<C>(name)).transpose()
        });
        let chosen: Vec<_> = chosen.collect::<Result<_, _>>()?;
        let (fields, guesses) = (
            guess::assign(columns, &chosen),
            guess::assign::<C>(columns, &vec![None; columns.len()]),
        );
        let holder = |field: C| {
            fields.iter().position(|each| *each == Some(field)).map(|index| columns[index].name)
        };
        let mut uses = Vec::new();
        for ((column, field), guess) in columns.iter().zip(&fields).zip(guesses) {
            let shown = column
                .values
                .iter()
                .filter(|value| field.is_some() || C::may_show(&column.heading.words, value));
            uses.push(ColumnUse {
                heading: column.name.to_owned(),
                samples: itertools::Itertools::unique(shown)
                    .take(SAMPLES)
                    .map(|value| excerpt(value))
                    .collect(),
                field: field.map(|field| field.as_str().to_owned()),
                guess: guess.map(|field| field.as_str().to_owned()),
                doubt: field.is_none().then(|| doubt_about(column, holder)).flatten(),
            });
        }
        let menu =
            C::ALL.iter().map(|field| (field.as_str().to_owned(), field.guide().label.to_owned()));
        Ok((Self { id, columns: uses, fields: menu.collect() }, fields))
    }

    /// Adds fields that only the policy knows, each as a name and a label. A column that is headed
    /// with either is taken for that field, unless a person says otherwise.
    pub fn offer(&mut self, fields: Vec<(String, String)>, choices: &Choices) {
        let named = |words: &str| {
            let by_name = fields.iter().find(|(name, _)| name == words);
            let found = by_name.or_else(|| fields.iter().find(|(_, label)| slug(label) == words));
            found.map(|(name, _)| name.clone())
        };
        let remembered = choices.remembered.get(&self.id);
        for column in self.columns.iter_mut().filter(|column| column.field.is_none()) {
            let heading = slug(&column.heading);
            let chosen = choices.given.get(&heading).or_else(|| remembered?.get(&heading));
            column.guess = column.guess.take().or(named(&heading));
            column.field = named(chosen.unwrap_or(&heading));
        }
        self.fields.extend(fields);
    }

    /// What to remember, and under which id.
    pub fn corrections(&self) -> (Digest, Corrections) {
        let changed = self.columns.iter().filter(|column| column.field != column.guess);
        let fields = changed.map(|column| {
            (slug(&column.heading), column.field.clone().unwrap_or(IGNORE.to_owned()))
        });
        (Digest(self.id.clone()), fields.collect())
    }

    /// A misspelled heading would otherwise change nothing, in silence.
    pub fn require_headings_of(&self, choices: &Choices) -> Result<(), SheetError> {
        let is_missing = |heading: &&String| {
            self.columns.iter().all(|column| slug(&column.heading) != **heading)
        };
        choices.given.keys().find(is_missing).map_or(Ok(()), |heading| {
            Err(SheetError::NoSuchHeading {
                heading: excerpt(heading),
                found: self.describe_headings(),
            })
        })
    }

    /// A sentence, starting with its heading, for each unused column that somebody should look at.
    pub fn doubts(&self) -> impl Iterator<Item = String> {
        self.columns.iter().filter_map(|column| {
            Some(format!("`{}` is not used. {}.", column.heading, column.doubt.as_ref()?))
        })
    }

    /// For a message.
    pub fn describe_headings(&self) -> String {
        let shown = self.columns.iter().take(20).map(|column| format!("`{}`", column.heading));
        text::list(shown.chain((self.columns.len() > 20).then(|| "more".to_owned())), "and")
    }
}

/// By its name or its label. `None` is to ignore the column.
fn field_named<C: Column>(name: &str) -> Result<Option<C>, SheetError> {
    let is_it = |field: &&C| field.as_str() == name || slug(field.guide().label) == name;
    match C::ALL.iter().find(is_it) {
        None if name != IGNORE => {
            let known = text::list(C::ALL.iter().map(|field| field.as_str()).chain([IGNORE]), "or");
            Err(SheetError::NoSuchField { field: excerpt(name), known })
        }
        found => Ok(found.copied()),
    }
}

fn doubt_about<'a, C: Column>(
    column: &Evidence,
    holder: impl Fn(C) -> Option<&'a str>,
) -> Option<String> {
    let is_watched =
        |field: &C| matches!(field.guide().by_values, ByValues::Mention | ByValues::TakeOrMention);
    let by_values =
        C::ALL.iter().copied().filter(is_watched).find(|field| column.looks_like(&field.guide()));
    let by_heading = || {
        column.heading.fields::<C>().find(|field| {
            (is_watched(field) || C::ESSENTIAL.contains(field)) && holder(*field).is_none()
        })
    };
    let field = by_values.or_else(by_heading).filter(|_| !column.values.is_empty())?;
    let label = field.guide().label;
    Some(match holder(field).filter(|_| !field.guide().repeats) {
        Some(other) => format!("It could be “{label}”, but `{other}` is used"),
        None => format!("It could be “{label}”"),
    })
}
