use askama::Template;

use super::seen::{SHOWN, Value};
use crate::values::{Category, text};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// With its HTML type and `autocomplete`.
    Line(&'static str, &'static str),
    Count,
    /// With its number of rows.
    Lines(usize),
    Radios,
    Checkboxes,
    Select,
}

#[derive(Clone)]
pub struct Choice {
    pub value: String,
    pub label: String,
    pub hint: Option<String>,
    /// The number of patients from which the script suggests this choice.
    pub suggested_from: Option<u32>,
}

impl Choice {
    pub fn new(value: impl ToString, label: impl ToString) -> Self {
        Self {
            value: value.to_string(),
            label: label.to_string(),
            hint: None,
            suggested_from: None,
        }
    }

    pub fn hint(self, hint: Option<impl ToString>) -> Self {
        Self { hint: hint.map(|hint| hint.to_string()), ..self }
    }
}

/// A label, hint, error and input, tied together for assistive technology.
#[derive(Clone, Template)]
#[template(path = "parts/field.html")]
pub struct Field {
    /// What a menu calls choosing nothing.
    blank: Option<&'static str>,
    pub(super) id: String,
    pub(super) name: String,
    pub(super) label: String,
    pub(super) kind: Kind,
    hint: Option<String>,
    pub(super) values: Vec<String>,
    /// What was stored when the person first saw the field, if it edits that.
    pub(super) shown: Option<Value>,
    pub(super) choices: Vec<Choice>,
    pub(super) optional: bool,
    /// Folded away under "More", because it is seldom needed.
    pub(super) tucked: bool,
    /// The cursor starts in it.
    focused: bool,
    category: Option<Category>,
    pub(super) error: Option<String>,
}

impl askama::filters::HtmlSafe for Field {}

impl Field {
    fn new(kind: Kind, name: impl ToString, label: impl ToString) -> Self {
        Self {
            id: name.to_string(),
            name: name.to_string(),
            label: label.to_string(),
            kind,
            hint: None,
            values: Vec::new(),
            shown: None,
            choices: Vec::new(),
            optional: false,
            tucked: false,
            blank: None,
            focused: false,
            category: None,
            error: None,
        }
    }

    pub fn text(name: impl ToString, label: impl ToString) -> Self {
        Self::input("text", "off", name, label)
    }

    pub fn input(
        html_type: &'static str,
        autocomplete: &'static str,
        name: impl ToString,
        label: impl ToString,
    ) -> Self {
        Self::new(Kind::Line(html_type, autocomplete), name, label)
    }

    pub fn count(name: impl ToString, label: impl ToString) -> Self {
        Self::new(Kind::Count, name, label)
    }

    pub fn triage(category: Category) -> Self {
        Self {
            category: Some(category),
            ..Self::count(format!("counts.{category}"), category.label())
        }
    }

    pub fn lines(name: impl ToString, label: impl ToString, rows: usize) -> Self {
        Self::new(Kind::Lines(rows), name, label)
    }

    pub fn radios(
        name: impl ToString,
        label: impl ToString,
        choices: impl IntoIterator<Item = Choice>,
    ) -> Self {
        Self { choices: choices.into_iter().collect(), ..Self::new(Kind::Radios, name, label) }
    }

    pub fn checkboxes(
        name: impl ToString,
        label: impl ToString,
        choices: impl IntoIterator<Item = Choice>,
    ) -> Self {
        Self { kind: Kind::Checkboxes, ..Self::radios(name, label, choices) }
    }

    /// One checkbox, which sends `true`.
    pub fn checkbox(name: impl ToString, label: impl ToString) -> Self {
        Self::checkboxes(name, "", [Choice::new(true, label)])
    }

    pub fn select(
        name: impl ToString,
        label: impl ToString,
        choices: impl IntoIterator<Item = Choice>,
    ) -> Self {
        Self { kind: Kind::Select, ..Self::radios(name, label, choices) }
    }

    pub fn hint(self, hint: impl ToString) -> Self {
        Self { hint: Some(hint.to_string()).filter(|hint| !hint.is_empty()), ..self }
    }

    /// Takes an `Option` or a list.
    pub fn filled<T: ToString>(self, values: impl IntoIterator<Item = T>) -> Self {
        Self { values: values.into_iter().map(|value| value.to_string()).collect(), ..self }
    }

    pub fn optional(self) -> Self {
        self.optional_if(true)
    }

    pub fn optional_if(self, optional: bool) -> Self {
        Self { optional, ..self }
    }

    pub fn blank_means(self, words: &'static str) -> Self {
        Self { blank: Some(words), ..self }
    }

    pub fn tucked(self) -> Self {
        Self { tucked: true, optional: true, ..self }
    }

    pub fn focused(self) -> Self {
        Self { focused: true, ..self }
    }

    pub fn is_tucked(&self) -> bool {
        self.tucked
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub(super) fn is_password(&self) -> bool {
        matches!(self.kind, Kind::Line("password", _) | Kind::Line(_, "one-time-code"))
    }

    /// Says what somebody else has made of this field.
    pub(super) fn mark_clash(&mut self) {
        let label = |value: &str| {
            let choice = self.choices.iter().find(|choice| choice.value == value);
            choice.map_or(value, |choice| &choice.label).to_owned()
        };
        let stored = itertools::join(self.shown.iter().flat_map(Value::texts).map(label), ", ");
        let stored = if stored.is_empty() { "blank".to_owned() } else { text::excerpt(&stored) };
        self.error = Some(format!("{} is now {stored}. Send again to replace that.", self.label));
    }

    fn value(&self) -> &str {
        self.values.last().map_or("", String::as_str)
    }

    fn has(&self, choice: &Choice) -> bool {
        self.values.contains(&choice.value)
    }

    fn list_id(&self) -> String {
        format!("{}-choices", self.id)
    }

    fn described_by(&self) -> String {
        let parts = [self.hint.as_ref().map(|_| "hint"), self.error.as_ref().map(|_| "error")];
        itertools::join(parts.into_iter().flatten().map(|part| format!("{}-{part}", self.id)), " ")
    }
}
