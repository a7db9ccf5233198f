//! A form carries what the person saw, so that it never undoes what somebody else did meanwhile.
//!
//! A form that edits sends each field's value as it was shown, and [`FormData::merged`] takes only what
//! the person changed. A button sends a digest of its subject, and [`FormData::require_seen`] stops it if
//! that has changed.

use std::{collections::BTreeSet, fmt::Debug};

use serde::{Deserialize, Serialize};

use super::{Field, Form, FormData, field::Kind};
use crate::{
    actions::{ActionError, ActionResult, Changed},
    values::Digest,
};

/// Starts the name of the hidden field that holds what a field showed.
pub(super) const SHOWN: &str = "_shown.";
/// The script names each field that was typed in, which tells a number typed again from one left alone.
const TOUCHED: &str = "_touched";
const SUBJECT: &str = "_subject";

/// What a field holds.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub(super) enum Value {
    One(String),
    Checked(BTreeSet<String>),
}

impl Value {
    fn one(form: &FormData, name: &str) -> Self {
        // A browser changes the line breaks of what it sends back.
        Self::One(form.text(name).replace("\r\n", "\n"))
    }

    fn checked(form: &FormData, name: &str) -> Self {
        Self::Checked(form.all(name).map(str::to_owned).collect())
    }

    /// The same field in another form.
    fn within(&self, form: &FormData, name: &str) -> Self {
        match self {
            Self::One(_) => Self::one(form, name),
            Self::Checked(_) => Self::checked(form, name),
        }
    }

    pub(super) fn texts(&self) -> Vec<&str> {
        match self {
            Self::One(text) => vec![text],
            Self::Checked(values) => values.iter().map(String::as_str).collect(),
        }
    }

    pub(super) fn encoded(&self) -> String {
        serde_json::json!(self).to_string()
    }
}

impl Field {
    /// A box that is not offered cannot be unchecked, so it is no part of what was shown.
    pub(super) fn remember(&mut self, mut shown: Value) {
        if let Value::Checked(values) = &mut shown {
            values.retain(|value| self.choices.iter().any(|choice| choice.value == *value));
        }
        self.shown = Some(shown);
    }
}

impl Form {
    /// Fills the fields so far from what is stored, and marks them as edits of that.
    pub fn editing(self, stored: &FormData) -> Self {
        let mut form = self.prefilled(stored);
        for field in &mut form.fields {
            let read = if field.kind == Kind::Checkboxes { Value::checked } else { Value::one };
            field.remember(read(stored, &field.name));
        }
        form
    }

    /// Ties the form to the state of the thing that it acts on.
    pub fn showing(self, subject: &impl Debug) -> Self {
        self.hide(SUBJECT, digest(subject))
    }
}

fn digest(subject: &impl Debug) -> String {
    Digest::of(format!("{subject:?}").as_bytes()).0.chars().take(12).collect()
}

impl FormData {
    pub(super) fn shown(&self, name: &str) -> Option<Value> {
        serde_json::from_str(self.text(&format!("{SHOWN}{name}"))).ok()
    }

    fn edits(&self) -> impl Iterator<Item = (&str, Value)> {
        self.under(SHOWN)
            .filter_map(|(name, shown)| Some((name, serde_json::from_str(shown).ok()?)))
    }

    /// Whether the field is an edit that the person left as it was shown.
    pub fn is_untouched(&self, name: &str) -> bool {
        self.shown(name).is_some_and(|shown| shown.within(self, name) == shown)
            && self.all(TOUCHED).all(|touched| touched != name)
    }

    /// Whether the field is an edit that started from this text.
    pub fn showed(&self, name: &str, text: &str) -> bool {
        self.shown(name) == Some(Value::One(text.to_owned()))
    }

    /// The same form, as if each field that the person changed had shown what is stored.
    pub fn having_seen(&self, stored: &Self) -> Self {
        let mut form = self.clone();
        for (name, shown) in self.edits().filter(|(name, _)| !self.is_untouched(name)) {
            form.set(&format!("{SHOWN}{name}"), [shown.within(stored, name).encoded()]);
            form.0.push((TOUCHED.to_owned(), name.to_owned()));
        }
        form
    }

    /// The same fields, as edits of nothing: all of them are taken as they are.
    pub fn as_new(&self) -> Self {
        Self(self.0.iter().filter(|(name, _)| !name.starts_with(SHOWN)).cloned().collect())
    }

    /// The person's own changes, over what is stored now. A field that somebody else has also
    /// changed, to something else, stops the form until the person has seen that.
    pub fn merged(&self, stored: &Self) -> ActionResult<Self> {
        let (mut merged, mut clashes) = (self.clone(), Vec::new());
        for (name, shown) in self.edits() {
            let now = shown.within(stored, name);
            let value = match (&shown, shown.within(self, name), &now) {
                (Value::Checked(shown), Value::Checked(sent), Value::Checked(now)) => {
                    Value::Checked(&(now - &(shown - &sent)) | &(&sent - shown))
                }
                _ if self.is_untouched(name) => now.clone(),
                (_, sent, _) => {
                    if now != shown && now != sent {
                        clashes.push(name.to_owned());
                    }
                    sent
                }
            };
            merged.set(name, value.texts());
            merged.set(&format!("{SHOWN}{name}"), [now.encoded()]);
        }
        if clashes.is_empty() {
            return Ok(merged);
        }
        let why = "This changed while you were typing, so nothing was saved yet.";
        Err(merged.ask_again(why, clashes))
    }

    /// Whether saving a merged form would change nothing.
    pub fn changes_nothing(&self) -> bool {
        let mut edits = self.edits().peekable();
        edits.peek().is_some() && edits.all(|(name, shown)| shown.within(self, name) == shown)
    }

    /// Stops the form, once, if its subject is no longer what it was drawn for.
    pub fn require_seen(
        &self,
        subject: &impl Debug,
        news: impl FnOnce() -> String,
    ) -> ActionResult<()> {
        let now = digest(subject);
        if self.given(SUBJECT).is_none_or(|seen| seen == now) {
            return Ok(());
        }
        let mut form = self.clone();
        form.set(SUBJECT, [now]);
        Err(form.ask_again(&format!("{} Nothing was done yet.", news()), Vec::new()))
    }

    /// Shows this form again, for the person to check.
    pub fn ask_again(self, why: &str, clashes: Vec<String>) -> ActionError {
        ActionError::Changed(Box::new(Changed { why: why.to_owned(), clashes, fields: self.0 }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn merged(sent: &str, stored: &str) -> ActionResult<FormData> {
        FormData::parse(sent.as_bytes()).merged(&FormData::parse(stored.as_bytes()))
    }

    #[test]
    fn only_what_was_changed_is_taken() {
        let form = merged(r#"a=5&b=4&_shown.a="5"&_shown.b="5""#, "a=0&b=5").unwrap();
        assert_eq!([form.text("a"), form.text("b")], ["0", "4"]);
        assert!(!form.changes_nothing());
        assert!(merged(r#"a=5&_shown.a="5""#, "a=0").unwrap().changes_nothing());
    }

    #[test]
    fn boxes_are_merged_one_by_one() {
        let form = merged(r#"r=a&r=c&_shown.r=["a","b"]"#, "r=b&r=unoffered").unwrap();
        assert_eq!(form.all("r").collect::<Vec<_>>(), ["c", "unoffered"]);
    }

    #[test]
    fn a_field_that_both_changed_is_asked_again_once() {
        for sent in [r#"a=4&_shown.a="5""#, r#"a=5&_shown.a="5"&_touched=a"#] {
            let Err(ActionError::Changed(changed)) = merged(sent, "a=0") else { panic!("{sent}") };
            assert_eq!(changed.clashes, ["a"]);
            let again = FormData(changed.fields).merged(&FormData::parse(b"a=0")).unwrap();
            assert_eq!(again.text("a"), &sent[2..3]);
        }
        assert_eq!(merged(r#"a=4&_shown.a="5""#, "a=4").unwrap().text("a"), "4");
    }
}
