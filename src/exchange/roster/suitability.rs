//! Whether ambulances would go to a row's facility, as far as the file tells.

use std::collections::BTreeSet;

use super::{
    Filter, RosterError, SkipReason,
    columns::{Field, Record, Table},
    kinds::{self, Care, Kind, NOT_GIVEN},
    selection::no_match,
    tags,
};
use crate::{
    exchange::sheet::{has_word, words_of, yes_or_no},
    values::text::{excerpt, slug},
};

pub(super) struct Suitability {
    pub tells_who_has_an_ed: bool,
    has_an_ed_column: bool,
    chosen_kinds: Option<BTreeSet<String>>,
}

#[rustfmt::skip]
pub(super) const CLOSED: &[&str] = &[
    "closed", "inactive", "suspen*", "revoked", "terminated", "retired", "ceased", "expired", "cancel*", "surrender*",
    "lapsed", "planned", "proposed",
];

impl Suitability {
    pub fn new(filter: &Filter, table: &Table) -> Result<Self, RosterError> {
        let chosen_kinds =
            filter.kinds.as_ref().map(|kinds| kinds.iter().map(|kind| kinds::key(kind)).collect());
        if let Some(chosen) = &filter.kinds {
            let known: BTreeSet<_> =
                table.records().map(|record| kinds::key(kind_of(record))).collect();
            if let Some(unknown) = chosen.iter().find(|kind| !known.contains(&kinds::key(kind))) {
                return Err(no_match(table, table.records(), Field::Kind, "type", unknown));
            }
        }
        let has_an_ed_column = table.has(Field::Emergency);
        Ok(Self {
            tells_who_has_an_ed: has_an_ed_column || table.records().any(lists_an_ed),
            has_an_ed_column,
            chosen_kinds,
        })
    }

    pub fn kinds<'a>(&self, records: impl Iterator<Item = Record<'a>>) -> Vec<Kind> {
        kinds::count(records.map(kind_of), |kind| self.keeps(kind))
    }

    fn keeps(&self, kind: &str) -> bool {
        match (&self.chosen_kinds, Care::of(kind)) {
            (Some(chosen), _) => chosen.contains(&kinds::key(kind)),
            (None, Care::Unknown) => self.tells_who_has_an_ed || kind == NOT_GIVEN,
            (None, care) => care == Care::Acute,
        }
    }

    pub fn objection(&self, record: Record<'_>) -> Option<SkipReason> {
        let (kind, answer) = (kind_of(record), record.get(Field::Emergency));
        let has_an_ed = match answer {
            Some(answer) => says_it_has_an_ed(answer),
            None => Some(!self.has_an_ed_column && lists_an_ed(record)),
        };
        let is_a_trauma_center =
            || tags::designated(record).iter().any(|tag| tag.as_str().ends_with("trauma"));
        let to_decide = |why: String| Some(SkipReason::ToDecide(why));
        let typed = || excerpt(kind).to_lowercase();
        match has_an_ed {
            _ if is_closed(record) => Some(SkipReason::Closed),
            None => to_decide(format!(
                "`{}` does not say whether it has an emergency department",
                excerpt(answer?)
            )),
            Some(false) if self.tells_who_has_an_ed && is_a_trauma_center() => {
                to_decide("a trauma center with no emergency department".to_owned())
            }
            Some(false) if self.tells_who_has_an_ed => Some(SkipReason::NoEmergencyDepartment),
            _ if self.keeps(kind) => None,
            _ if Care::of(kind) == Care::Acute => Some(SkipReason::OtherKind(typed())),
            _ if is_a_trauma_center() => {
                to_decide(format!("a trauma center, but its type is {}", typed()))
            }
            // A psychiatric hospital's emergency service is no ED.
            Some(true) if !slug(kind).contains("psych") => {
                to_decide(format!("it has an emergency department, but its type is {}", typed()))
            }
            _ if Care::of(kind) == Care::Unknown => Some(SkipReason::OtherKind(typed())),
            _ => Some(SkipReason::NotAcuteCare(typed())),
        }
    }
}

fn kind_of(record: Record<'_>) -> &str {
    record.get(Field::Kind).unwrap_or(NOT_GIVEN)
}

fn is_closed(record: Record<'_>) -> bool {
    let answer = |field| record.get(field).and_then(yes_or_no);
    let status = words_of(record.get(Field::Status).unwrap_or_default());
    has_word(&status, CLOSED)
        || status == ["not", "open"]
        || answer(Field::Active) == Some(false)
        || answer(Field::Inactive) == Some(true)
}

fn lists_an_ed(record: Record<'_>) -> bool {
    let services = slug(record.get(Field::Services).unwrap_or_default());
    ["emergency-department", "emergency-room"]
        .iter()
        .any(|ed| services.contains(ed) && !services.contains(&format!("no-{ed}")))
}

pub(super) fn says_it_has_an_ed(answer: &str) -> Option<bool> {
    let words = words_of(answer);
    yes_or_no(answer).or(match () {
        () if has_word(&words, &["no", "not", "none"]) => Some(false),
        () if has_word(&words, &["yes", "emergency", "basic", "standby", "comprehensive"]) => {
            Some(true)
        }
        () => None,
    })
}
