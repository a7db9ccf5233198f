//! A form is a struct with one [`Input`] for each field, so that a misspelled name does not compile.

use std::{collections::BTreeSet, fmt::Display, str::FromStr};

use super::{Direction, FormData, local_path, local_time};
use crate::{
    actions::{ActionResult, AtField},
    values::{Count, Secret, TimeZone, Timestamp, text},
};

/// Declares a form's or a query's fields. `Form::field` is the name to draw, and `Form::of(data).field` reads it.
macro_rules! form_fields {
    ($($(#[$doc:meta])* $vis:vis struct $form:ident { $($field:ident $(= $name:literal)?),+ $(,)? })+) => {$(
        $(#[$doc])*
        $vis struct $form<'a> {
            $(pub $field: $crate::web::forms::Input<'a>),+
        }

        #[allow(non_upper_case_globals)]
        impl<'a> $form<'a> {
            $(pub const $field: &'static str = [$($name,)? stringify!($field)][0];)+

            pub fn of(data: &'a $crate::web::forms::FormData) -> Self {
                Self { $($field: $crate::web::forms::Input { name: Self::$field, data }),+ }
            }
        }
    )+};
}
pub(crate) use form_fields;

/// What was sent in one field. An error in reading it is pinned to that field.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub name: &'static str,
    pub data: &'a FormData,
}

impl<'a> Input<'a> {
    /// Every value, exactly as it was sent.
    pub fn all(self) -> impl Iterator<Item = &'a str> {
        self.data.all(self.name)
    }

    /// Trimmed, and empty if it is missing.
    pub fn text(self) -> &'a str {
        self.data.text(self.name)
    }

    pub fn given(self) -> Option<String> {
        self.data.given(self.name)
    }

    pub fn secret(self) -> Secret {
        self.all().last().unwrap_or_default().into()
    }

    pub fn is_checked(self) -> bool {
        self.data.is_checked(self.name)
    }

    /// One line of text, of a name's length.
    pub fn line(self) -> ActionResult<Option<String>> {
        text::name(self.text()).at(self.name)
    }

    pub fn required_line(self) -> ActionResult<String> {
        self.line()?.ok_or("must be filled in").at(self.name)
    }

    pub fn optional<T: FromStr<Err: Display>>(self) -> ActionResult<Option<T>> {
        self.given().map(|text| text.parse().at(self.name)).transpose()
    }

    /// For a query, where what cannot be read counts as not given.
    pub fn if_valid<T: FromStr>(self) -> Option<T> {
        self.text().parse().ok()
    }

    pub fn chosen<T: FromStr<Err: Display>>(self) -> ActionResult<T> {
        self.optional()?.ok_or("must be chosen").at(self.name)
    }

    pub fn checked<T: FromStr<Err: Display> + Ord>(self) -> ActionResult<BTreeSet<T>> {
        self.all().map(|value| value.parse().at(self.name)).collect()
    }

    pub fn count(self) -> ActionResult<Option<Count>> {
        Count::parse(self.text()).at(self.name)
    }

    pub fn time(self, direction: Direction, zone: TimeZone) -> ActionResult<Option<Timestamp>> {
        let parse = |typed: String| local_time::parse(&typed, direction, zone).at(self.name);
        self.given().map(parse).transpose()
    }

    pub fn required_time(self, direction: Direction, zone: TimeZone) -> ActionResult<Timestamp> {
        self.time(direction, zone)?.ok_or("must be filled in").at(self.name)
    }

    pub fn local_path(self) -> Option<&'a str> {
        local_path(self.text())
    }
}
