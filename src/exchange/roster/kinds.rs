//! What a list's word for a type of facility means.

use std::collections::BTreeMap;

use crate::{
    exchange::sheet::{has_word, words_of},
    values::text::{excerpt, slug},
};

/// One value of the type column.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Kind {
    pub name: String,
    pub rows: usize,
    pub is_kept: bool,
}

/// Stands for an empty cell.
pub(super) const NOT_GIVEN: &str = "Not given";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Care {
    Acute,
    Other,
    Unknown,
}

impl Care {
    pub fn of(kind: &str) -> Self {
        #[rustfmt::skip]
        const OTHER: &[&str] = &[
            "psych*", "behavio*", "mental", "chemical", "long", "ltac*", "ltc", "rehab*", "special", "specialty",
            "chronic", "nursing", "snf", "hospice", "home", "clinic*", "dialysis", "birth*", "congregate",
            "intermediate", "ambulatory", "assisted", "day", "morgue", "coroner", "school", "extension", "residen*",
            "lab*", "pharmacy", "office", "surgery", "urgent", "prison", "jail", "correctional", "veterinary",
            "animal", "diagnostic", "imaging", "agency", "outpatient", "recovery", "subacute", "sub", "post", "no",
            "without", "ambulance", "ems", "transport*",
        ];
        #[rustfmt::skip]
        const ACUTE: &[&str] = &[
            "hospital", "hospitals", "acute", "gach", "critical", "cah", "children*", "pediatric", "women*", "military",
            "emergency", "ed", "er", "fsed", "trauma", "stemi", "stroke", "level",
        ];
        let words = words_of(kind);
        let is_only_surgical =
            has_word(&words, &["surgical"]) && !has_word(&words, &["general", "medical"]);
        let phrase = words.concat();
        let is_denied = ["nonacute", "nonhospital", "nonemergency", "emergencymedicalservice"]
            .iter()
            .any(|other| phrase.contains(other));
        match () {
            () if has_word(&words, OTHER) || is_only_surgical || is_denied => Self::Other,
            () if has_word(&words, ACUTE)
                || ["general", "community", "hosp", "medicalcenter"].contains(&phrase.as_str()) =>
            {
                Self::Acute
            }
            () => Self::Unknown,
        }
    }
}

/// The commonest first.
pub(super) fn count<'a>(
    values: impl Iterator<Item = &'a str>,
    is_kept: impl Fn(&str) -> bool,
) -> Vec<Kind> {
    let mut kinds = BTreeMap::new();
    for value in values {
        let new = || Kind { name: excerpt(value), rows: 0, is_kept: is_kept(value) };
        kinds.entry(key(value)).or_insert_with(new).rows += 1;
    }
    let mut kinds: Vec<_> = kinds.into_values().collect();
    kinds.sort_by_key(|kind| std::cmp::Reverse(kind.rows));
    kinds
}

/// The same for a cell, for its name in a [`Kind`], and for that name however it is typed.
pub(super) fn key(kind: &str) -> String {
    slug(&excerpt(kind))
}
