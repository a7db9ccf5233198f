//! A whole roster, row by row.

use std::collections::{HashMap, HashSet};

use super::{
    Entry, Filter, Roster, RosterError, SkipReason, Skipped, Warnings,
    columns::{Field, Record, Table},
    keys,
    label::{self, Label},
    listing,
    selection::Area,
    suitability::Suitability,
};
use crate::{
    exchange::sheet::{self, Choices, Understood},
    rules::facts::MAX_HOSPITALS,
    values::text::excerpt,
};

const ROWS_PER_PROGRESS: usize = 250;

/// With the columns as they are guessed.
pub fn read(bytes: &[u8], filter: &Filter) -> Result<Roster, RosterError> {
    understand(bytes, filter, &Choices::default(), &mut |_, _| {}).outcome
}

/// Calls `progress` now and then with the rows done and the rows in all.
pub fn understand(
    bytes: &[u8],
    filter: &Filter,
    choices: &Choices,
    progress: &mut dyn FnMut(usize, usize),
) -> Understood<Roster, RosterError> {
    sheet::read(bytes, choices, |table: &Table| {
        let mut reader = Reader::new(table, filter)?;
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
    })
}

struct Reader<'a> {
    filter: &'a Filter,
    area: Area,
    suitability: Suitability,
    is_own_sheet: bool,
    roster: Roster,
    /// The entry for each fingerprint and each chosen id.
    seen: HashMap<String, usize>,
    /// Every hospital in the file, kept or not, so that its id does not depend on the filter.
    /// The value says whether an ordinary import would keep it, which gives it first choice.
    labels: HashMap<Label, bool>,
}

fn is_a_note_or_title(record: Record<'_>) -> bool {
    record.is_note() || record.section().is_some()
}

impl<'a> Reader<'a> {
    fn new(table: &Table, filter: &'a Filter) -> Result<Self, RosterError> {
        let public_columns = [Field::Kind, Field::Status, Field::CmsNumber, Field::StateNumber];
        let (area, suitability) = (Area::new(filter, table)?, Suitability::new(filter, table)?);
        let typed = table.records().filter(|&record| {
            table.has(Field::Kind) && area.excludes(record).is_none() && !is_a_note_or_title(record)
        });
        Ok(Self {
            roster: Roster {
                kinds: suitability.kinds(typed),
                tells_who_has_an_ed: suitability.tells_who_has_an_ed,
                ..Roster::default()
            },
            filter,
            area,
            suitability,
            is_own_sheet: !public_columns.into_iter().any(|field| table.has(field)),
            seen: HashMap::new(),
            labels: HashMap::new(),
        })
    }

    fn read(&mut self, record: Record<'_>) -> Result<(), RosterError> {
        let (row, is_note, mut warnings) =
            (record.row.number, is_a_note_or_title(record), Warnings::default());
        let label = if is_note { Ok(None) } else { listing::label(record, &mut warnings) };
        let objection = self.suitability.objection(record);
        let name = match &label {
            Ok(Some(label)) => {
                *self.labels.entry(label.clone()).or_default() |= objection.is_none();
                label.name.clone()
            }
            _ => excerpt(record.row.filled().next().unwrap_or_default()),
        };
        // A fault in a row that is not wanted is no reason to refuse the file.
        let why = match self.area.excludes(record) {
            Some(elsewhere) => Some(elsewhere),
            None => match (label?, objection.filter(|_| !self.filter.all)) {
                (None, _)
                    if is_note
                        || record.row.filled().count() == 1
                            && record.get(Field::Phone).is_none() =>
                {
                    Some(SkipReason::NotAHospital)
                }
                (Some(label), Some(why @ SkipReason::ToDecide(_))) => {
                    self.roster.to_decide.push(Skipped {
                        row,
                        name: label.names().swap_remove(2),
                        why,
                    });
                    match self.filter.rows.contains(&row) {
                        true => self.keep(record, label, warnings)?,
                        false => None,
                    }
                }
                (_, Some(objection)) => Some(objection),
                (None, None) => return Err(RosterError::Missing { row, what: "name" }),
                (Some(label), None) => self.keep(record, label, warnings)?,
            },
        };
        self.roster.skipped.extend(why.map(|why| Skipped { row, name, why }));
        Ok(())
    }

    /// Adds the row, unless it repeats another.
    fn keep(
        &mut self,
        record: Record<'_>,
        label: Label,
        mut warnings: Warnings,
    ) -> Result<Option<SkipReason>, RosterError> {
        let (row, hospital) = (record.row.number, listing::hospital(record, &label, &mut warnings));
        self.roster.warnings.0.extend(warnings.0);
        // A name that is merged downward has more to say in each of its rows.
        if let Some(above) = self
            .roster
            .entries
            .last_mut()
            .filter(|above| record.continues(Field::Name) && above.label == label)
        {
            above.hospital.tags.extend(hospital.tags);
            above.hospital.phone = above.hospital.phone.take().or(hospital.phone);
            return Ok(Some(SkipReason::Repeated));
        }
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
