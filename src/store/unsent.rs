//! The inserts and updates of a write, held back so that each table's go to the database together.

use std::collections::{BTreeMap, BTreeSet};

use super::{
    sql::Statement,
    value::{Key, Row, Table},
};

#[derive(Default)]
pub struct Unsent {
    /// By position, which is an order that the foreign keys allow.
    tables: BTreeMap<usize, Changes>,
    /// What each change of the current action replaced, so that a refusal can take them back.
    replaced: Vec<(usize, Key, Option<Change>)>,
}

struct Changes {
    table: &'static Table,
    rows: BTreeMap<Key, Change>,
    has_inserts: bool,
    updated_columns: BTreeSet<&'static str>,
}

struct Change {
    row: Row,
    is_new: bool,
}

/// The words of a query from its `FROM` on. They include every table and column that decides which rows it finds.
pub struct Conditions(BTreeSet<String>);

impl Conditions {
    pub fn of(query: &str) -> Self {
        let conditions = query.split_once(" FROM ").map_or(query, |(_, rest)| rest);
        let sql = conditions.split_once(" -- binds: ").map_or(conditions, |(sql, _)| sql);
        Self(sql.split(|c: char| !c.is_alphanumeric() && c != '_').map(str::to_owned).collect())
    }

    fn name(&self, word: &str) -> bool {
        self.0.contains(word)
    }
}

impl Unsent {
    pub fn len(&self) -> usize {
        self.tables.values().map(|changes| changes.rows.len()).sum()
    }

    pub fn get(&self, table: &Table, key: &Key) -> Option<&Row> {
        Some(&self.tables.get(&table.position)?.rows.get(key)?.row)
    }

    /// In order of id.
    pub fn rows_of(&self, table: &Table) -> impl DoubleEndedIterator<Item = (&Key, &Row)> {
        let rows = self.tables.get(&table.position).into_iter().flat_map(|changes| &changes.rows);
        rows.map(|(key, change)| (key, &change.row))
    }

    pub fn insert(&mut self, table: &'static Table, key: Key, row: Row) {
        self.changes_to(table).has_inserts = true;
        self.put(table, key, Change { row, is_new: true });
    }

    pub fn update(&mut self, table: &'static Table, key: Key, before: &Row, row: Row) {
        let changes = self.changes_to(table);
        let differing = (0..row.len()).filter(|&at| row[at] != before[at]);
        changes.updated_columns.extend(differing.map(|at| table.columns[at].0));
        let is_new = changes.rows.get(&key).is_some_and(|change| change.is_new);
        self.put(table, key, Change { row, is_new });
    }

    fn changes_to(&mut self, table: &'static Table) -> &mut Changes {
        self.tables.entry(table.position).or_insert_with(|| Changes {
            table,
            rows: BTreeMap::new(),
            has_inserts: false,
            updated_columns: BTreeSet::new(),
        })
    }

    fn put(&mut self, table: &'static Table, key: Key, change: Change) {
        let before = self.changes_to(table).rows.insert(key.clone(), change);
        self.replaced.push((table.position, key, before));
    }

    /// Whether these changes could alter which rows a query finds, or their order.
    pub fn could_alter(&self, query: &Conditions) -> bool {
        self.named_by(query).any(|changes| {
            changes.has_inserts || changes.updated_columns.iter().any(|column| query.name(column))
        })
    }

    pub fn touch_a_table_of(&self, query: &Conditions) -> bool {
        self.named_by(query).next().is_some()
    }

    fn named_by(&self, query: &Conditions) -> impl Iterator<Item = &Changes> {
        self.tables.values().filter(|changes| query.name(changes.table.name))
    }

    pub fn begin_action(&mut self) {
        self.replaced.clear();
    }

    pub fn action_has_changes(&self) -> bool {
        !self.replaced.is_empty()
    }

    pub fn undo_action(&mut self) {
        for (position, key, before) in self.replaced.drain(..).rev() {
            let Some(changes) = self.tables.get_mut(&position) else { continue };
            match before {
                Some(change) => changes.rows.insert(key, change),
                None => changes.rows.remove(&key),
            };
        }
    }

    /// At most two for a table, unless it has thousands of rows. `sending` is shown each row on its way.
    pub fn into_statements(self, mut sending: impl FnMut(&Table, Key, &Row)) -> Vec<Statement> {
        let mut statements = Vec::new();
        for Changes { table, rows, updated_columns, .. } in self.tables.into_values() {
            let (mut new, mut updated) = (Vec::new(), Vec::new());
            for (key, Change { row, is_new }) in rows {
                sending(table, key, &row);
                if is_new { new.push(row) } else { updated.push(row) }
            }
            // Updates go first, since one may give up a unique value that a new row takes.
            statements.extend(Statement::inserts(table, updated, &Vec::from_iter(updated_columns)));
            statements.extend(Statement::inserts(table, new, &[]));
        }
        statements
    }
}
