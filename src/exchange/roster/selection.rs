//! Which rows an import keeps.

use std::{collections::BTreeSet, fmt};

use super::{
    RosterError,
    columns::{Field, Record, Table},
    states,
};
use crate::values::{
    text,
    text::{excerpt, slug},
};

#[derive(Debug, Default, Clone)]
pub struct Filter {
    pub state: Option<String>,
    pub counties: Vec<String>,
    /// Keeps closed facilities, and those with no emergency department or that are not acute care.
    pub all: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum SkipReason {
    Closed,
    NoEmergencyDepartment,
    /// With the file's word for what it is.
    NotAcuteCare(String),
    Repeated,
    NotAHospital,
    OtherCounty,
    OtherState,
}

impl SkipReason {
    /// Whether the row is outside the chosen state or counties, and so not worth listing.
    pub fn is_elsewhere(&self) -> bool {
        matches!(self, Self::OtherCounty | Self::OtherState)
    }
}

impl fmt::Display for SkipReason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Closed => f.write_str("closed"),
            Self::NoEmergencyDepartment => f.write_str("no emergency department"),
            Self::NotAcuteCare(kind) => write!(f, "not acute care ({kind})"),
            Self::Repeated => f.write_str("repeats an earlier row"),
            Self::NotAHospital => f.write_str("a note or a total"),
            Self::OtherCounty => f.write_str("in another county"),
            Self::OtherState => f.write_str("in another state"),
        }
    }
}

/// A filter's state and counties, checked against a file.
pub(super) struct Area {
    state: Option<String>,
    counties: BTreeSet<String>,
}

impl Area {
    pub fn new(filter: &Filter, table: &Table) -> Result<Self, RosterError> {
        let state = filter.state.as_deref().filter(|state| !state.trim().is_empty());
        let mut area = Self { state: state.map(states::code), counties: BTreeSet::new() };
        let in_state: Vec<_> =
            table.records().filter(|record| area.excludes(*record).is_none()).collect();
        if let Some(state) = state
            && in_state.is_empty()
        {
            return Err(no_match(table, table.records(), Field::State, "state", state));
        }
        let counties: Vec<_> =
            in_state.iter().map(|record| record.get(Field::County).map(county_key)).collect();
        for county in filter.counties.iter().filter(|county| !county.trim().is_empty()) {
            let key = county_key(county);
            let inside =
                in_state.iter().zip(&counties).filter(|(_, found)| found.as_ref() == Some(&key));
            let states: BTreeSet<_> =
                inside.map(|(record, _)| record.get(Field::State).map(states::code)).collect();
            if states.is_empty() {
                return Err(no_match(table, in_state.into_iter(), Field::County, "county", county));
            }
            if states.iter().flatten().count() > 1 {
                let states = text::list(states.iter().flatten().take(60), "and");
                return Err(RosterError::CountyInSeveralStates { county: excerpt(county), states });
            }
            area.counties.insert(key);
        }
        Ok(area)
    }

    pub fn excludes(&self, record: Record<'_>) -> Option<SkipReason> {
        let in_counties = || {
            record
                .get(Field::County)
                .is_some_and(|county| self.counties.contains(&county_key(county)))
        };
        if self.state.is_some() && record.get(Field::State).map(states::code) != self.state {
            Some(SkipReason::OtherState)
        } else if !self.counties.is_empty() && !in_counties() {
            Some(SkipReason::OtherCounty)
        } else {
            None
        }
    }
}

/// "St. Mary's County" and "SAINT MARYS" are the same county.
fn county_key(county: &str) -> String {
    let slug = slug(county);
    let words = slug.split('-').filter(|word| !matches!(*word, "county" | "parish" | "borough"));
    words.map(|word| if word == "saint" { "st" } else { word }).collect()
}

fn no_match<'a>(
    table: &Table,
    records: impl Iterator<Item = Record<'a>>,
    field: Field,
    column: &'static str,
    wanted: &str,
) -> RosterError {
    const SHOWN: usize = 60;
    if !table.has(field) {
        return RosterError::NoFilterColumn { column, headings: table.describe_headings() };
    }
    let values: BTreeSet<_> = records.filter_map(|record| record.get(field)).map(excerpt).collect();
    let more = (values.len() > SHOWN).then(|| format!("{} more", values.len() - SHOWN));
    let found = text::list(values.iter().take(SHOWN).cloned().chain(more), "and");
    let wanted = excerpt(wanted);
    let likely = Some(text::suggest(&wanted, &values)).filter(|advice| advice.ends_with('?'));
    let advice = likely.unwrap_or_else(|| format!("Choose another {column}, or none"));
    RosterError::NoMatch {
        column,
        wanted,
        found: if found.is_empty() { "none".to_owned() } else { found },
        advice,
    }
}

/// Why ambulances would not go there, as far as the file tells.
pub(super) fn unsuitable(
    record: Record<'_>,
    tells_who_has_an_ed: bool,
) -> Result<Option<SkipReason>, RosterError> {
    let kind = record.get(Field::Kind).unwrap_or_default();
    let not_acute = || SkipReason::NotAcuteCare(excerpt(kind).to_lowercase());
    Ok(if is_closed(record) {
        Some(SkipReason::Closed)
    } else if !tells_who_has_an_ed {
        gives_other_care(record).then(not_acute)
    } else if !has_an_ed(record)? {
        Some(SkipReason::NoEmergencyDepartment)
    } else {
        slug(kind).contains("psych").then(not_acute)
    })
}

fn has_any_word(cell: Option<&str>, words: &[&str]) -> bool {
    let slug = format!("-{}-", slug(cell.unwrap_or_default()));
    words.iter().any(|word| {
        slug.match_indices(word)
            .any(|(at, _)| slug[..at].ends_with('-') && slug[at + word.len()..].starts_with('-'))
    })
}

fn is_closed(record: Record<'_>) -> bool {
    const CLOSED: &[&str] = &[
        "closed",
        "inactive",
        "suspense",
        "suspended",
        "revoked",
        "terminated",
        "retired",
        "not-open",
    ];
    has_any_word(record.get(Field::Status), CLOSED)
}

/// A type that is not known here counts as acute care: a hospital too many is easier to notice than one too few.
pub(super) fn gives_other_care(record: Record<'_>) -> bool {
    #[rustfmt::skip]
    const OTHER_CARE: &[&str] = &[
        "psychiatric", "psych", "behavioral", "mental", "chemical", "long-term", "ltac", "ltach", "rehabilitation",
        "rehab", "special", "specialty", "chronic", "nursing", "hospice", "home-health", "clinic", "dialysis",
        "birthing", "congregate", "intermediate-care", "ambulatory", "assisted-living", "adult-day",
    ];
    has_any_word(record.get(Field::Kind), OTHER_CARE)
}

fn has_an_ed(record: Record<'_>) -> Result<bool, RosterError> {
    const NO: &[&str] = &["no", "n", "not", "false", "falso", "falsch", "faux", "0"];
    #[rustfmt::skip]
    const YES: &[&str] = &[
        "yes", "y", "x", "true", "verdadero", "wahr", "vrai", "1", "emergency", "basic", "standby", "comprehensive",
    ];
    match record.get(Field::Emergency) {
        None => Ok(false),
        Some("1.0" | "✓" | "✔") => Ok(true),
        answer if has_any_word(answer, NO) => Ok(false),
        answer if has_any_word(answer, YES) => Ok(true),
        Some(_) => Err(RosterError::at(record, Field::Emergency, "must be Yes or No")),
    }
}
