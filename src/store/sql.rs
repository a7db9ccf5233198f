//! The statements that are the same for every table, and the reading of any query's rows.

use diesel::{
    QueryResult, RunQueryDsl,
    backend::Backend,
    connection::LoadConnection,
    internal::derives::multiconnection::AstPassHelper,
    query_builder::{AstPass, Query, QueryBuilder, QueryFragment, QueryId},
    result::Error::DeserializationError,
    row::{Row as _, RowIndex},
    sql_types::{BigInt, Bool, Double, Nullable, Text, Timestamp, Untyped},
    sqlite::{Sqlite, SqliteQueryBuilder},
};

use super::{
    StoreError, Stored,
    connection::{Connection, MultiBackend},
    value::{Key, Kind, Row, Scalar, Table, Value},
};

/// Under what either database takes in one statement.
const MOST_PARAMETERS: usize = 30_000;

/// A query whose type has been checked and then forgotten, so that what runs it is compiled only once.
pub struct Select(Box<dyn QueryFragment<MultiBackend> + Send>);

impl Select {
    pub fn new(query: impl QueryFragment<MultiBackend> + Send + 'static) -> Self {
        Self(Box::new(query))
    }

    pub fn by_id(table: &Table, id: Key) -> Self {
        Self::new(Statement::select(table).sql(" WHERE id = ").bind(id.into()))
    }

    /// In order of id.
    pub fn page(table: &Table, after: Option<Key>, limit: i64) -> Self {
        let mut page = Statement::select(table);
        if let Some(after) = after {
            page = page.sql(" WHERE id > ").bind(after.into());
        }
        Self::new(page.sql(" ORDER BY id LIMIT ").bind(limit.into_value()))
    }

    pub fn last(table: &Table) -> Self {
        Self::new(Statement::select(table).sql(" ORDER BY id DESC LIMIT 1"))
    }

    /// Its SQL and its parameters.
    pub fn text(&self) -> Stored<String> {
        // What `diesel::debug_query` does, which cannot be called for a `MultiBackend`. Either dialect will do.
        type Builder = <MultiBackend as Backend>::QueryBuilder;
        let backend = MultiBackend::Sqlite(Sqlite);
        let (mut sql, mut binds) = (Builder::Sqlite(SqliteQueryBuilder::new()), Vec::new());
        self.to_sql(&mut sql, &backend)?;
        self.walk_ast(AstPass::collect_debug_binds_pass(&mut binds, &backend))?;
        Ok(format!("{} -- binds: {binds:?}", sql.finish()))
    }

    /// Finds each of the table's columns in the result by its name.
    pub fn load(
        self,
        connection: &mut Connection,
        table: &Table,
        each: &mut dyn FnMut(Row) -> Stored<()>,
    ) -> Stored<()> {
        let mut places = Vec::new();
        for found in LoadConnection::load(connection, self)? {
            let found = found?;
            if places.is_empty() {
                for &(name, kind) in table.columns {
                    let missing =
                        || StoreError::Corrupt(format!("{}.{name} is missing", table.name));
                    places.push((RowIndex::idx(&found, name).ok_or_else(missing)?, kind));
                }
            }
            let values = places.iter().map(|&(at, kind)| match kind {
                Kind::Integer => found.get_value::<Nullable<BigInt>, _, _>(at).map(Value::Integer),
                Kind::Real => found.get_value::<Nullable<Double>, _, _>(at).map(Value::Real),
                Kind::Flag => found.get_value::<Nullable<Bool>, _, _>(at).map(Value::Flag),
                Kind::Text => found.get_value::<Nullable<Text>, _, _>(at).map(Value::Text),
                Kind::Time => found.get_value::<Nullable<Timestamp>, _, _>(at).map(Value::Time),
            });
            each(values.collect::<Result<_, _>>().map_err(DeserializationError)?)?;
        }
        Ok(())
    }
}

impl QueryFragment<MultiBackend> for Select {
    fn walk_ast<'b>(&'b self, pass: AstPass<'_, 'b, MultiBackend>) -> QueryResult<()> {
        self.0.walk_ast(pass)
    }
}

impl Query for Select {
    type SqlType = Untyped;
}

impl QueryId for Select {
    type QueryId = ();
    const HAS_STATIC_QUERY_ID: bool = false;
}

#[derive(Default)]
pub struct Statement {
    parts: Vec<Part>,
    /// Its text depends on a number of rows, so keeping it prepared would only fill the cache.
    is_one_off: bool,
}

enum Part {
    Sql(&'static str),
    Name(&'static str),
    Parameter(Value),
}

impl Statement {
    /// As few statements as will hold these rows. Where a row exists, only the columns in `replace` change.
    pub fn inserts(table: &Table, rows: Vec<Row>, replace: &[&'static str]) -> Vec<Self> {
        let (mut rows, mut statements) = (rows.into_iter(), Vec::new());
        while rows.len() > 0 {
            let mut insert = Self { parts: Vec::new(), is_one_off: rows.len() > 1 };
            insert = insert.sql("INSERT INTO ").name(table.name).sql(" (").columns(table);
            let some = rows.by_ref().take(MOST_PARAMETERS / table.columns.len());
            insert = insert
                .sql(") VALUES ")
                .list(some, |insert, row| insert.sql("(").list(row, Self::bind).sql(")"));
            if !replace.is_empty() {
                insert = insert.sql(" ON CONFLICT (id) DO UPDATE SET ");
                insert =
                    insert.list(replace, |set, name| set.name(name).sql(" = excluded.").name(name));
            }
            statements.push(insert);
        }
        statements
    }

    pub fn delete(table: &Table, id: Key) -> Self {
        Self::default().sql("DELETE FROM ").name(table.name).sql(" WHERE id = ").bind(id.into())
    }

    fn select(table: &Table) -> Self {
        Self::default().sql("SELECT ").columns(table).sql(" FROM ").name(table.name)
    }

    fn columns(self, table: &Table) -> Self {
        self.list(table.columns, |statement, (name, _)| statement.name(name))
    }

    fn list<T>(self, items: impl IntoIterator<Item = T>, add: impl Fn(Self, T) -> Self) -> Self {
        items.into_iter().enumerate().fold(self, |statement, (index, item)| {
            add(if index == 0 { statement } else { statement.sql(", ") }, item)
        })
    }

    fn sql(self, text: &'static str) -> Self {
        self.with(Part::Sql(text))
    }

    fn name(self, name: &'static str) -> Self {
        self.with(Part::Name(name))
    }

    fn bind(self, value: Value) -> Self {
        self.with(Part::Parameter(value))
    }

    fn with(mut self, part: Part) -> Self {
        self.parts.push(part);
        self
    }
}

impl QueryFragment<MultiBackend> for Statement {
    fn walk_ast<'b>(&'b self, mut pass: AstPass<'_, 'b, MultiBackend>) -> QueryResult<()> {
        if self.is_one_off {
            pass.unsafe_to_cache_prepared();
        }
        for part in &self.parts {
            match part {
                Part::Sql(text) => pass.push_sql(text),
                Part::Name(name) => pass.push_identifier(name)?,
                Part::Parameter(value) => match value {
                    Value::Integer(value) => pass.push_bind_param::<Nullable<BigInt>, _>(value),
                    Value::Real(value) => pass.push_bind_param::<Nullable<Double>, _>(value),
                    Value::Flag(value) => pass.push_bind_param::<Nullable<Bool>, _>(value),
                    Value::Text(value) => pass.push_bind_param::<Nullable<Text>, _>(value),
                    Value::Time(value) => pass.push_bind_param::<Nullable<Timestamp>, _>(value),
                }?,
            }
        }
        Ok(())
    }
}

impl QueryId for Statement {
    type QueryId = ();
    const HAS_STATIC_QUERY_ID: bool = false;
}

impl RunQueryDsl<Connection> for Statement {}
