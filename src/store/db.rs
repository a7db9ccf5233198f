//! One connection, and what a write has read from it and not yet sent to it.
//!
//! Under the region's lock nobody else changes anything, so a write asks each question once and holds its
//! own changes back. Every query still sees them: they are sent first if they could alter which rows it
//! finds, and are otherwise laid over its result.

use std::{
    any::Any,
    collections::{BTreeMap, HashMap},
    mem,
};

use diesel::{
    RunQueryDsl,
    connection::SimpleConnection,
    query_dsl::{LoadQuery, methods::ExecuteDsl},
};

use super::{
    Record, StoreError, Stored,
    connection::{Connection, Link},
    sql::Select,
    unsent::{Conditions, Unsent},
    value::{Key, Row, Table},
};

/// Bounds the memory of a very large write, such as an import.
const MOST_ROWS_HELD: usize = 5000;

const POSTGRES_READ: &str = "BEGIN ISOLATION LEVEL REPEATABLE READ, READ ONLY";
const POSTGRES_WRITE: &str = "BEGIN; UPDATE region SET version = version";
const SQLITE_WRITE: &str = "BEGIN IMMEDIATE; UPDATE region SET version = version";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Access {
    /// One consistent view.
    Read,
    /// Takes the region's lock before anything is read.
    Write,
}

pub struct Db {
    pub(super) link: Link,
    state: State,
}

/// Lasts for one transaction.
#[derive(Default)]
struct State {
    holds_the_lock: bool,
    unsent: Unsent,
    /// Rows as the database has them, by table and id. `None` where it has no such row.
    rows: BTreeMap<(usize, Key), Option<Row>>,
    /// By the query's text. Each is a `Vec` of records.
    results: HashMap<String, (Conditions, Box<dyn Any + Send>)>,
    last_ids: BTreeMap<usize, i64>,
    has_sent_changes: bool,
    action_was_sent: bool,
    has_failed: bool,
}

impl Db {
    pub(super) fn new(link: Link) -> Self {
        Self { link, state: State::default() }
    }

    pub(super) fn begin(&mut self, access: Access) -> Stored<()> {
        self.state = State { holds_the_lock: access == Access::Write, ..State::default() };
        self.run(match (access, self.link.is_postgres()) {
            (Access::Read, true) => POSTGRES_READ,
            (Access::Read, false) => "BEGIN",
            (Access::Write, true) => POSTGRES_WRITE,
            (Access::Write, false) => SQLITE_WRITE,
        })
    }

    pub(super) fn commit(&mut self) -> Stored<()> {
        // PostgreSQL would answer COMMIT by rolling back, and report no error.
        if self.state.has_failed {
            return Err(diesel::result::Error::BrokenTransactionManager.into());
        }
        self.flush()?;
        self.state = State::default();
        self.run("COMMIT")
    }

    pub(super) fn roll_back(&mut self) {
        // SQLite refuses if an error has ended the transaction already, and PostgreSQL only if it is gone.
        if self.run("ROLLBACK").is_err() {
            self.link.give_up();
        }
        self.state = State::default();
    }

    /// What follows can be taken back by [`Db::undo_action`].
    pub(super) fn begin_action(&mut self) {
        self.state.unsent.begin_action();
        self.state.action_was_sent = false;
    }

    /// False if some of the action has reached the database, so that only a rollback can undo it.
    pub(super) fn undo_action(&mut self) -> bool {
        self.state.unsent.undo_action();
        !self.state.action_was_sent
    }

    pub(super) fn has_failed(&self) -> bool {
        self.state.has_failed
    }

    /// Whether what this transaction reads might yet be rolled back.
    pub fn has_uncommitted_changes(&self) -> bool {
        self.state.has_sent_changes || self.state.unsent.len() > 0
    }

    /// One exchange with the database. It sees no unsent change.
    pub(super) fn call<T: Send + 'static>(
        &mut self,
        work: impl FnOnce(&mut Connection) -> Stored<T> + Send + 'static,
    ) -> Stored<T> {
        let outcome = self.link.call(work);
        self.state.has_failed |=
            matches!(outcome, Err(StoreError::Query(_) | StoreError::Unreachable(_)));
        outcome
    }

    pub(super) fn run(&mut self, sql: &'static str) -> Stored<()> {
        self.call(move |connection| Ok(connection.batch_execute(sql)?))
    }

    /// Sends the changes that are being held back.
    pub(super) fn flush(&mut self) -> Stored<()> {
        let state = &mut self.state;
        let unsent = mem::take(&mut state.unsent);
        state.action_was_sent |= unsent.action_has_changes();
        state.has_sent_changes |= unsent.len() > 0;
        state.results.retain(|_, (query, _)| !unsent.touch_a_table_of(query));
        let statements = unsent.into_statements(|table, key, row| {
            if let (Some(last), Key::Integer(id)) = (state.last_ids.get_mut(&table.position), &key)
            {
                *last = (*last).max(*id);
            }
            state.rows.entry((table.position, key)).and_modify(|known| *known = Some(row.clone()));
        });
        for statement in statements {
            self.call(move |connection| Ok(statement.execute(connection)?))?;
        }
        Ok(())
    }

    /// A statement that may change any row. Returns how many it changed.
    pub(super) fn execute(
        &mut self,
        statement: impl ExecuteDsl<Connection> + Send + 'static,
    ) -> Stored<usize> {
        self.flush()?;
        self.state = State {
            holds_the_lock: self.state.holds_the_lock,
            has_failed: self.state.has_failed,
            has_sent_changes: true,
            action_was_sent: true,
            ..State::default()
        };
        self.call(move |connection| Ok(ExecuteDsl::execute(statement, connection)?))
    }

    /// A query for something other than whole records. It is always sent, after any unsent changes.
    pub(super) fn values<T: Send + 'static>(
        &mut self,
        query: impl LoadQuery<'static, Connection, T> + Send + 'static,
    ) -> Stored<Vec<T>> {
        self.flush()?;
        self.call(move |connection| Ok(query.load(connection)?))
    }

    /// As [`Db::values`], for a query with exactly one row.
    pub(super) fn value<T: Send + 'static>(
        &mut self,
        query: impl LoadQuery<'static, Connection, T> + Send + 'static,
    ) -> Stored<T> {
        Ok(self.values(query)?.pop().ok_or(diesel::result::Error::NotFound)?)
    }

    pub(super) fn select<R: Record>(&mut self, query: Select) -> Stored<Vec<R>> {
        if !self.state.holds_the_lock {
            self.flush()?;
            return self.call(move |connection| {
                let mut records = Vec::new();
                let mut add = |row| R::from_row(row).map(|record| records.push(record));
                query.load(connection, R::TABLE, &mut add).map(|()| records)
            });
        }
        if self.state.unsent.could_alter(&Conditions::of(&query.text()?)) {
            self.flush()?;
        }
        let mut records: Vec<R> = self.select_as_sent(query)?;
        for record in &mut records {
            if let Some(row) = self.state.unsent.get(R::TABLE, &R::key(&record.id())) {
                *record = R::from_row(row.clone())?;
            }
        }
        Ok(records)
    }

    /// What the database itself has, without the changes in [`Db::unsent`].
    pub(super) fn select_as_sent<R: Record>(&mut self, query: Select) -> Stored<Vec<R>> {
        let text = query.text()?;
        let known = self.state.results.get(&text).and_then(|(_, known)| known.downcast_ref());
        if let Some(records) = known {
            return Ok(Vec::clone(records));
        }
        let rows = self.load_rows(R::TABLE, query)?;
        let records = rows.into_iter().map(R::from_row).collect::<Stored<Vec<R>>>()?;
        let conditions = Conditions::of(&text);
        self.state.results.insert(text, (conditions, Box::new(records.clone())));
        Ok(records)
    }

    pub(super) fn unsent(&self, table: &Table) -> impl Iterator<Item = &Row> {
        self.state.unsent.rows_of(table).map(|(_, row)| row)
    }

    pub(super) fn load_rows(&mut self, table: &'static Table, query: Select) -> Stored<Vec<Row>> {
        let rows = self.call(move |connection| {
            let mut rows = Vec::new();
            let mut add = |row| {
                rows.push(row);
                Ok(())
            };
            query.load(connection, table, &mut add).map(|()| rows)
        })?;
        if self.state.holds_the_lock {
            for row in &rows {
                self.state.rows.insert((table.position, Key::of(row)?), Some(row.clone()));
            }
        }
        Ok(rows)
    }

    pub(super) fn row(&mut self, table: &'static Table, key: Key) -> Stored<Option<Row>> {
        if let Some(row) = self.state.unsent.get(table, &key) {
            return Ok(Some(row.clone()));
        }
        let place = (table.position, key);
        if let Some(known) = self.state.rows.get(&place) {
            return Ok(known.clone());
        }
        let row = self.load_rows(table, Select::by_id(table, place.1.clone()))?.pop();
        if self.state.holds_the_lock && row.is_none() {
            self.state.rows.insert(place, None);
        }
        Ok(row)
    }

    /// Zero for an empty table. The database is asked once in a write, however many rows it adds.
    pub(super) fn last_id(&mut self, table: &'static Table) -> Stored<i64> {
        let number = |key: Option<&Key>| if let Some(&Key::Integer(id)) = key { id } else { 0 };
        let stored = match self.state.last_ids.get(&table.position) {
            Some(&id) => id,
            None => {
                let last = self.load_rows(table, Select::last(table))?.pop();
                number(last.map(|row| Key::of(&row)).transpose()?.as_ref())
            }
        };
        self.state.last_ids.insert(table.position, stored);
        Ok(stored.max(number(self.state.unsent.rows_of(table).next_back().map(|(key, _)| key))))
    }

    pub(super) fn insert_row(&mut self, table: &'static Table, row: Row) -> Stored<()> {
        let key = Key::of(&row)?;
        // A repeated id is sent, for the database to refuse.
        if self.state.unsent.len() >= MOST_ROWS_HELD || self.state.unsent.get(table, &key).is_some()
        {
            self.flush()?;
        }
        self.state.unsent.insert(table, key, row);
        Ok(())
    }

    /// Whether there is such a row.
    pub(super) fn update_row(&mut self, table: &'static Table, row: Row) -> Stored<bool> {
        let key = Key::of(&row)?;
        let Some(before) = self.row(table, key.clone())? else { return Ok(false) };
        if before != row {
            self.state.unsent.update(table, key, &before, row);
        }
        Ok(true)
    }
}
