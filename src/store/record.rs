//! Keeps a fact in a table, so that facts need know nothing of Diesel.

use diesel::{
    query_builder::{AsQuery, QueryFragment},
    query_dsl::methods::LimitDsl,
};

use super::{
    Db, StoreError, Stored, StoredField,
    column::Column,
    connection::MultiBackend,
    sql::{Select, Statement},
    value::{Key, Row, Scalar, Table, Value},
};

pub trait Record: Clone + Send + 'static {
    type Id;
    /// The types of the table's columns, which a query for this record must select.
    type SqlType;
    const TABLE: &'static Table;

    fn id(&self) -> Self::Id;
    fn key(id: &Self::Id) -> Key;
    fn fields(&self) -> Vec<StoredField>;
    fn to_row(&self) -> Row;
    fn from_row(row: Row) -> Stored<Self>;

    /// In order of id.
    fn page(db: &mut Db, after: Option<&Self::Id>, limit: i64) -> Stored<Vec<Self>> {
        db.select(Select::page(Self::TABLE, after.map(Self::key), limit))
    }
}

/// A Diesel query for whole rows of the record's table.
pub(super) trait QueryFor<R: Record> {
    fn into_select(self) -> Select;
}

impl<R: Record, Q> QueryFor<R> for Q
where
    Q: AsQuery<SqlType = R::SqlType, Query: QueryFragment<MultiBackend> + Send + 'static>,
{
    fn into_select(self) -> Select {
        Select::new(self.as_query())
    }
}

impl Db {
    pub fn insert<R: Record>(&mut self, record: &R) -> Stored<()> {
        self.insert_row(R::TABLE, record.to_row())
    }

    /// Does nothing if the record is not stored.
    pub fn update<R: Record>(&mut self, record: &R) -> Stored<()> {
        self.update_row(R::TABLE, record.to_row()).map(drop)
    }

    /// Inserts or updates. Safe from races only under the region's lock.
    pub fn save<R: Record>(&mut self, record: &R) -> Stored<()> {
        if self.update_row(R::TABLE, record.to_row())? { Ok(()) } else { self.insert(record) }
    }

    pub fn delete<R: Record>(&mut self, id: &R::Id) -> Stored<()> {
        self.execute(Statement::delete(R::TABLE, R::key(id))).map(drop)
    }

    pub fn find<R: Record>(&mut self, id: &R::Id) -> Stored<Option<R>> {
        self.row(R::TABLE, R::key(id))?.map(R::from_row).transpose()
    }

    /// For tables that do not grow with history.
    pub fn all<R: Record>(&mut self) -> Stored<Vec<R>> {
        R::page(self, None, i64::MAX)
    }

    /// Ids are counted under the region's lock, so neither database needs a sequence.
    pub fn next_id<R: Record<Id: From<i64>>>(&mut self) -> Stored<R::Id> {
        Ok(R::Id::from(self.last_id(R::TABLE)? + 1))
    }

    pub(super) fn rows<R: Record>(&mut self, query: impl QueryFor<R>) -> Stored<Vec<R>> {
        self.select(query.into_select())
    }

    pub(super) fn first_of<R: Record, Q>(&mut self, query: Q) -> Stored<Option<R>>
    where
        Q: LimitDsl<Output: QueryFor<R>>,
    {
        Ok(self.rows(query.limit(1))?.pop())
    }
}

pub(super) fn field<T: Column<Raw: Scalar>>(value: Option<Value>, name: &str) -> Stored<T> {
    let raw = value.and_then(Scalar::from_value);
    T::from_raw(raw.ok_or_else(|| StoreError::Corrupt(format!("{name} has no value")))?)
}

/// Implements [`Record`] from each fact's fields. The id comes first, and the others in any order.
macro_rules! records {
    ($($fact:ident in $table:ident { id: $id:ty, $($field:ident: $kind:ty,)+ })+) => {
        use super::{
            Record, Stored, StoredField,
            column::Column,
            record::field,
            schema,
            value::{Key, Row, Scalar, Table},
        };

        pub(super) const TABLES: &[&Table] = &[$(<$fact>::TABLE,)+];

        enum TableOrder {
            $($fact,)+
        }

        $(impl Record for $fact {
            type Id = $id;
            type SqlType = schema::$table::SqlType;
            const TABLE: &'static Table = &Table {
                name: stringify!($table),
                position: TableOrder::$fact as usize,
                columns: &[
                    ("id", <<$id as Column>::Raw as Scalar>::KIND),
                    $((stringify!($field), <<$kind as Column>::Raw as Scalar>::KIND),)+
                ],
                check: |row| Self::from_row(row).map(drop),
            };

            fn id(&self) -> $id {
                Clone::clone(&self.id)
            }

            fn key(id: &$id) -> Key {
                id.raw().into()
            }

            fn fields(&self) -> Vec<StoredField> {
                vec![$(self.$field.field(stringify!($field)),)+]
            }

            fn to_row(&self) -> Row {
                vec![self.id.raw().into_value(), $(self.$field.raw().into_value(),)+]
            }

            fn from_row(row: Row) -> Stored<Self> {
                let mut values = row.into_iter();
                Ok(Self {
                    id: field::<$id>(values.next(), concat!(stringify!($table), ".id"))?,
                    $($field: field::<$kind>(values.next(), concat!(stringify!($table), ".", stringify!($field)))?,)+
                })
            }
        }

        // Compiles only if each field has a column of its name and type, and no column is left over.
        const _: () = {
            super::record::has_column::<$id, schema::$table::id>();
            $(super::record::has_column::<$kind, schema::$table::$field>();)+
            let (_, $(super::record::any_column!($field),)+) = schema::$table::all_columns;
        };)+
    };
}

macro_rules! any_column {
    ($field:ident) => {
        _
    };
}

pub(super) use any_column;
pub(super) use records;

pub(super) const fn has_column<T, C>()
where
    T: Column<Raw: Scalar>,
    C: diesel::Expression<SqlType = <T::Raw as Scalar>::Sql>,
{
}
