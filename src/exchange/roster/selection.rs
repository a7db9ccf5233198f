//! Which rows a person asks for, and why one is skipped.

use std::{collections::BTreeSet, fmt};

use super::{
    RosterError,
    columns::{Field, Record, Table},
    states,
};
use crate::values::text::{self, excerpt, slug};

#[derive(Debug, Default, Clone)]
pub struct Filter {
    pub state: Option<String>,
    pub counties: Vec<String>,
    /// Keeps closed facilities, and those with no emergency department or that are not acute care.
    pub all: bool,
    /// The types of facility to keep, in place of those that are clearly hospitals.
    pub kinds: Option<Vec<String>>,
    /// Those to keep, of the rows that a person must decide on.
    pub rows: BTreeSet<usize>,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum SkipReason {
    /// The row contradicts itself, as this says.
    ToDecide(String),
    Closed,
    NoEmergencyDepartment,
    /// With the file's word for what it is.
    NotAcuteCare(String),
    /// A type that was not chosen, or is not known.
    OtherKind(String),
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
            Self::ToDecide(why) => f.write_str(why),
            Self::Closed => f.write_str("closed"),
            Self::NoEmergencyDepartment => f.write_str("no emergency department"),
            Self::NotAcuteCare(kind) => write!(f, "not acute care ({kind})"),
            Self::OtherKind(kind) => write!(f, "of a type that is not kept ({kind})"),
            Self::Repeated => f.write_str("repeats an earlier row"),
            Self::NotAHospital => f.write_str("a note, a title or a total"),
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
pub(super) fn county_key(county: &str) -> String {
    let slug = slug(county);
    let words = slug.split('-').filter(|word| !matches!(*word, "county" | "parish" | "borough"));
    words.map(|word| if word == "saint" { "st" } else { word }).collect()
}

pub(super) fn no_match<'a>(
    table: &Table,
    records: impl Iterator<Item = Record<'a>>,
    field: Field,
    column: &'static str,
    wanted: &str,
) -> RosterError {
    const SHOWN: usize = 60;
    if !table.has(field) {
        return RosterError::NoFilterColumn {
            column,
            headings: table.layout().describe_headings(),
        };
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
