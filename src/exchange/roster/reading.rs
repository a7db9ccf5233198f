//! A whole roster, row by row.

use std::collections::{HashMap, HashSet};

use super::{
    Entry, Filter, Roster, RosterError, SkipReason, Skipped,
    columns::{Field, Record, Table},
    keys,
    label::{self, Label},
    listing,
    selection::{self, Area},
};
use crate::{exchange::sheet, rules::facts::MAX_HOSPITALS, values::text::excerpt};

const ROWS_PER_PROGRESS: usize = 250;

pub fn read(bytes: &[u8], filter: &Filter) -> Result<Roster, RosterError> {
    read_with_progress(bytes, filter, &mut |_, _| {})
}

/// Calls `progress` now and then with the rows done and the rows in all.
pub fn read_with_progress(
    bytes: &[u8],
    filter: &Filter,
    progress: &mut dyn FnMut(usize, usize),
) -> Result<Roster, RosterError> {
    let table: Table = sheet::read(bytes)?;
    let mut reader = Reader::new(&table, filter)?;
    let total = table.records().len();
    for (done, record) in table.records().enumerate() {
        if done % ROWS_PER_PROGRESS == 0 {
            progress(done, total);
        }
        reader.read(record)?;
    }
    let roster = reader.finish();
    progress(total, total);
    Ok(roster)
}

struct Reader {
    area: Area,
    keep_all: bool,
    is_own_sheet: bool,
    roster: Roster,
    /// The entry for each fingerprint and each chosen id.
    seen: HashMap<String, usize>,
    /// Every hospital in the file, kept or not, so that its id does not depend on the filter.
    /// The value says whether an ordinary import would keep it, which gives it first choice.
    labels: HashMap<Label, bool>,
}

impl Reader {
    fn new(table: &Table, filter: &Filter) -> Result<Self, RosterError> {
        let public_columns = [Field::Kind, Field::Status, Field::CmsNumber, Field::StateNumber];
        let tells_who_has_an_ed = table.has(Field::Emergency);
        Ok(Self {
            area: Area::new(filter, table)?,
            keep_all: filter.all,
            is_own_sheet: !public_columns.into_iter().any(|field| table.has(field)),
            roster: Roster { entries: Vec::new(), skipped: Vec::new(), tells_who_has_an_ed },
            seen: HashMap::new(),
            labels: HashMap::new(),
        })
    }

    fn read(&mut self, record: Record<'_>) -> Result<(), RosterError> {
        let label = if record.is_note() { Ok(None) } else { listing::label(record) };
        let unsuitable = selection::unsuitable(record, self.roster.tells_who_has_an_ed);
        let name = match &label {
            Ok(Some(label)) => {
                *self.labels.entry(label.clone()).or_default() |= unsuitable == Ok(None);
                label.name.clone()
            }
            _ => excerpt(record.row.filled().next().unwrap_or_default()),
        };
        // A fault in a row that is not wanted is no reason to refuse the file.
        let why = match self.area.excludes(record) {
            Some(elsewhere) => Some(elsewhere),
            None => match label? {
                None if record.is_note()
                    || record.row.filled().count() == 1 && record.get(Field::Phone).is_none() =>
                {
                    Some(SkipReason::NotAHospital)
                }
                _ if !self.keep_all && unsuitable != Ok(None) => unsuitable?,
                None => return Err(RosterError::Missing { row: record.row.number, what: "name" }),
                Some(label) => self.keep(record, label)?,
            },
        };
        self.roster.skipped.extend(why.map(|why| Skipped { row: record.row.number, name, why }));
        Ok(())
    }

    /// Adds the row, unless it repeats another.
    fn keep(
        &mut self,
        record: Record<'_>,
        label: Label,
    ) -> Result<Option<SkipReason>, RosterError> {
        let (row, hospital) = (record.row.number, listing::hospital(record, &label)?);
        for (kind, fix) in [(keys::SHEET_ID, "id"), (keys::ROW, "name or address")] {
            for value in keys::values(&hospital.roster_keys, kind) {
                let first =
                    *self.seen.entry(keys::key(kind, value)).or_insert(self.roster.entries.len());
                let Some(earlier) = self.roster.entries.get(first) else { continue };
                if earlier.hospital == hospital {
                    return Ok(Some(SkipReason::Repeated));
                }
                let name = if kind == keys::SHEET_ID { value.to_owned() } else { label.name };
                return Err(RosterError::Conflict { first: earlier.row, second: row, name, fix });
            }
        }
        if self.roster.entries.len() == MAX_HOSPITALS {
            return Err(RosterError::TooManyHospitals);
        }
        self.roster.entries.push(Entry { row, hospital, label, from_own_sheet: self.is_own_sheet });
        Ok(None)
    }

    fn finish(mut self) -> Roster {
        let entries = &mut self.roster.entries;
        give_ids(entries, &self.labels);
        let choices: Vec<_> = entries.iter().map(|entry| entry.label.names()).collect();
        for (entry, name) in
            entries.iter_mut().zip(label::distinct_names(&choices, &mut HashSet::new()))
        {
            entry.hospital.name = name;
        }
        self.roster
    }
}

fn give_ids(entries: &mut [Entry], labels: &HashMap<Label, bool>) {
    let chosen = |entry: &Entry| {
        keys::values(&entry.hospital.roster_keys, keys::SHEET_ID).next().map(str::to_owned)
    };
    let mut taken: HashSet<String> = entries.iter().filter_map(chosen).collect();
    let mut ids = HashMap::new();
    for ordinary in [true, false] {
        let mut group: Vec<_> =
            labels.iter().filter(|(_, is)| **is == ordinary).map(|(label, _)| label).collect();
        group.sort();
        let choices: Vec<_> = group.iter().map(|label| label.ids()).collect();
        ids.extend(group.into_iter().zip(label::distinct_ids(&choices, &mut taken)));
    }
    // Rows with one name and address, but different numbers, share a label.
    let mut twins = Vec::new();
    for entry in entries {
        match chosen(entry).and_then(|id| id.parse().ok()).or_else(|| ids.remove(&entry.label)) {
            Some(id) => entry.hospital.id = id,
            None => twins.push(entry),
        }
    }
    let choices: Vec<_> = twins.iter().map(|entry| entry.label.ids()).collect();
    for (entry, id) in twins.into_iter().zip(label::distinct_ids(&choices, &mut taken)) {
        entry.hospital.id = id;
    }
}
