//! Carries the changes between two revisions of a preset into a region's own file.
//!
//! It goes table by table and key by key, because a merge of lines would trip over a region's
//! comments and layout, and could leave a file that does not load.

use std::collections::BTreeSet;

use toml_edit::{ArrayOfTables, DocumentMut, Item, Table};

use super::{
    Corrected,
    tables::{self, PolicyTable},
};
use crate::policy::Policy;

struct Merge {
    /// The corrected preset.
    preset: DocumentMut,
    /// The region's file, with the changes made so far. It is always a valid policy.
    own: DocumentMut,
    left_out: Vec<String>,
}

pub fn merge(old: &str, new: &str, own: &str) -> Option<Corrected> {
    let mut merge =
        Merge { preset: new.parse().ok()?, own: own.parse().ok()?, left_out: Vec::new() };
    let (old, new) = (tables::read(old)?, tables::read(new)?);
    for table in &new {
        let before = table.counterpart(&old);
        if before.is_some_and(|before| before.keys == table.keys) {
            continue;
        }
        let own = merge.own_tables()?;
        match (before, before.unwrap_or(table).counterpart(&own)) {
            (None, None) => merge.add(table, place_for(table, &new, &own)),
            (Some(_), None) => merge.leave_out("Change", &table.describe(), "you have removed it"),
            (_, Some(own)) => merge.change(before, table, own),
        }
    }
    for dropped in old.iter().rev().filter(|table| table.counterpart(&new).is_none()) {
        match dropped.counterpart(&merge.own_tables()?) {
            Some(own) if own.keys == dropped.keys => merge.remove(own),
            Some(own) => merge.leave_out("Remove", &own.describe(), "you have changed it"),
            None => {}
        }
    }
    Some(Corrected { source: merge.own.to_string(), left_out: merge.left_out })
}

/// A new table goes after the one that it follows in the preset, since order can decide a verdict.
fn place_for(table: &PolicyTable, preset: &[PolicyTable], own: &[PolicyTable]) -> usize {
    let earlier = preset.iter().take_while(|each| *each != table);
    let earlier = earlier.filter(|each| each.kind() == table.kind());
    let places = earlier.filter_map(|each| each.counterpart(own)?.place);
    places.map(|(_, index)| index + 1).max().unwrap_or(0)
}

impl Merge {
    fn own_tables(&self) -> Option<Vec<PolicyTable>> {
        tables::read(&self.own.to_string())
    }

    fn add(&mut self, table: &PolicyTable, index: usize) {
        self.attempt("Add", &table.describe(), |preset, own| {
            let mut added = written(preset, table)?.clone();
            // Its place in the preset's file means nothing in the region's.
            added.set_position(None);
            list(own, table.kind()?)?.insert(index, added);
            Some(())
        });
    }

    fn remove(&mut self, table: &PolicyTable) {
        self.attempt("Remove", &table.describe(), |_, own| {
            let (kind, index) = table.place?;
            list(own, kind)?.remove(index);
            Some(())
        });
    }

    /// `old` is `None` if the preset and the region have each added this table.
    fn change(&mut self, old: Option<&PolicyTable>, new: &PolicyTable, own: &PolicyTable) {
        let old_keys = old.iter().flat_map(|old| old.keys.keys());
        for key in new.keys.keys().chain(old_keys).collect::<BTreeSet<_>>() {
            let was = old.and_then(|old| old.keys.get(key));
            let (corrected, kept) = (new.keys.get(key), own.keys.get(key));
            let what = format!("`{key}` in {}", own.describe());
            if corrected == was || corrected == kept {
                continue;
            }
            if kept != was {
                self.leave_out("Change", &what, "you have your own, which stays");
                continue;
            }
            self.attempt("Change", &what, |preset, document| {
                let table = written(document, own)?;
                match written(preset, new)?.get_key_value(key) {
                    Some((key, item)) => table.insert_formatted(key, item.clone()),
                    None => table.remove(key),
                };
                Some(())
            });
        }
    }

    /// Keeps an edit only if the policy still loads with it.
    fn attempt(
        &mut self,
        verb: &str,
        what: &str,
        edit: impl FnOnce(&mut DocumentMut, &mut DocumentMut) -> Option<()>,
    ) {
        let mut edited = self.own.clone();
        if edit(&mut self.preset, &mut edited).is_none() {
            return self.leave_out(verb, what, "your file lays it out in another way");
        }
        match Policy::parse("policy", &edited.to_string()) {
            Ok(_) => self.own = edited,
            Err(problems) => {
                let first = problems.found.first().map_or("", |problem| &problem.message);
                // The rest of the message is advice for somebody who made a typing mistake.
                let cause = first.split(". ").next().unwrap_or_default();
                self.leave_out(verb, what, cause);
            }
        }
    }

    fn leave_out(&mut self, verb: &str, what: &str, why: &str) {
        self.left_out.push(format!("{verb} {what}: {}.", why.trim_end_matches('.')));
    }
}

/// A table as its file has it, comments and all.
fn written<'a>(document: &'a mut DocumentMut, table: &PolicyTable) -> Option<&'a mut Table> {
    match table.place {
        Some((kind, index)) => list(document, kind)?.get_mut(index),
        None => Some(document.as_table_mut()),
    }
}

/// The tables of one kind. A file may have none, or may write them inline as `need = [{ … }]`.
fn list<'a>(document: &'a mut DocumentMut, kind: &str) -> Option<&'a mut ArrayOfTables> {
    if !document.get(kind).is_some_and(Item::is_array_of_tables) {
        let inline = document.remove(kind).and_then(|item| item.into_array_of_tables().ok());
        document.insert(kind, Item::ArrayOfTables(inline.unwrap_or_default()));
    }
    document.get_mut(kind)?.as_array_of_tables_mut()
}
