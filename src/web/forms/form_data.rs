use std::{fmt::Display, str::FromStr};

use crate::{
    actions::{ActionError, ActionResult, AtField, FieldError},
    values::{Category, Count, Triage, Word},
};

/// A form's or a query's fields, still text, so that "1o" can come back to be corrected.
#[derive(Clone, Default)]
pub struct FormData(pub Vec<(String, String)>);

impl FormData {
    pub fn parse(encoded: &[u8]) -> Self {
        Self(url::form_urlencoded::parse(encoded).into_owned().collect())
    }

    /// Replaces a field's values. Takes an `Option` or a list.
    pub fn set<T: ToString>(&mut self, name: &str, values: impl IntoIterator<Item = T>) {
        self.0.retain(|(known, _)| known != name);
        self.0.extend(values.into_iter().map(|value| (name.to_owned(), value.to_string())));
    }

    pub fn with<T: ToString>(mut self, name: &str, values: impl IntoIterator<Item = T>) -> Self {
        self.set(name, values);
        self
    }

    /// As [`FormData::triage`] reads it, with a blank for none.
    pub fn with_triage(self, patients: Triage) -> Self {
        Category::ALL.iter().fold(self, |data, &category| {
            data.with(
                &format!("counts.{category}"),
                Some(patients[category]).filter(|&n| n > Count::ZERO),
            )
        })
    }

    pub(super) fn all<'a>(&'a self, name: &str) -> impl Iterator<Item = &'a str> {
        self.0.iter().filter(move |(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    /// Those whose names start with a prefix, without it.
    pub fn under<'a>(&'a self, prefix: &str) -> impl Iterator<Item = (&'a str, &'a str)> {
        self.0
            .iter()
            .filter_map(move |(key, value)| Some((key.strip_prefix(prefix)?, value.as_str())))
    }

    /// Trimmed, and empty if it is missing.
    pub fn text(&self, name: &str) -> &str {
        self.all(name).last().unwrap_or_default().trim()
    }

    pub(super) fn given(&self, name: &str) -> Option<String> {
        Some(self.text(name).to_owned()).filter(|text| !text.is_empty())
    }

    pub(super) fn is_checked(&self, name: &str) -> bool {
        self.text(name) == "true"
    }

    /// Every `counts.` field, with an error at each one that is wrong.
    pub fn counts<K: FromStr<Err: Display>>(&self) -> ActionResult<Vec<(K, Option<Count>)>> {
        let (mut counts, mut errors) = (Vec::new(), Vec::new());
        for (key, typed) in self.under("counts.") {
            match Count::parse(typed) {
                Ok(count) => counts.push((key.parse().at("counts")?, count)),
                Err(error) => errors.push(FieldError {
                    field: format!("counts.{key}"),
                    problem: error.to_string(),
                }),
            }
        }
        if errors.is_empty() { Ok(counts) } else { Err(ActionError::Invalid(errors)) }
    }

    /// Patients by category. Here a blank is none: it counts people in hand, not beds.
    pub fn triage(&self) -> ActionResult<Triage> {
        self.counts::<String>()?;
        let of =
            |name| Count::parse(self.text(name)).at(name).map(|count| count.unwrap_or(Count::ZERO));
        Ok(Triage {
            immediate: of("counts.immediate")?,
            delayed: of("counts.delayed")?,
            minor: of("counts.minor")?,
        })
    }
}
