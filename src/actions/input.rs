//! Free text as an action takes it in, with any fault pinned to its field.

use super::{ActionResult, AtField};
use crate::values::text;

pub(super) fn optional_name(field: &str, typed: Option<&str>) -> ActionResult<Option<String>> {
    text::name(typed.unwrap_or_default()).at(field)
}

pub(super) fn required_name(field: &str, typed: &str) -> ActionResult<String> {
    optional_name(field, Some(typed))?.ok_or("must be filled in").at(field)
}

pub(super) fn required_note(field: &str, typed: &str) -> ActionResult<String> {
    optional_note(field, Some(typed))?.ok_or("must be filled in").at(field)
}

pub(super) fn optional_note(field: &str, typed: Option<&str>) -> ActionResult<Option<String>> {
    text::note(typed.unwrap_or_default()).at(field)
}
