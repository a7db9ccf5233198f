//! Keeps a fact in a table, so that facts need know nothing of Diesel.

use diesel::query_dsl::{LoadQuery, methods::LimitDsl};

use super::{Db, Stored};

pub trait Record: Sized {
    type Id;
    type Row: std::fmt::Debug;
    const TABLE: &'static str;

    fn id(&self) -> Self::Id;
    fn to_row(&self) -> Self::Row;
    fn from_row(row: Self::Row) -> Stored<Self>;
    fn insert_into(&self, db: &mut Db) -> Stored<()>;
    fn update_in(&self, db: &mut Db) -> Stored<()>;
    fn delete_from(db: &mut Db, id: &Self::Id) -> Stored<()>;
    fn find_in(db: &mut Db, id: &Self::Id) -> Stored<Option<Self>>;
    fn last_id(db: &mut Db) -> Stored<Option<Self::Id>>;
    /// In order of id.
    fn page(db: &mut Db, after: Option<&Self::Id>, limit: i64) -> Stored<Vec<Self>>;
}

/// Something to do with every table in turn.
pub(super) trait EachTable {
    fn table<R: Record>(&mut self) -> Stored<()>;
}

impl Db {
    pub fn insert(&mut self, record: &impl Record) -> Stored<()> {
        record.insert_into(self)
    }

    pub fn update(&mut self, record: &impl Record) -> Stored<()> {
        record.update_in(self)
    }

    /// Inserts or updates. Safe from races only under the region's lock.
    pub fn save<R: Record>(&mut self, record: &R) -> Stored<()> {
        if self.find::<R>(&record.id())?.is_some() {
            self.update(record)
        } else {
            self.insert(record)
        }
    }

    pub fn delete<R: Record>(&mut self, id: &R::Id) -> Stored<()> {
        R::delete_from(self, id)
    }

    pub fn find<R: Record>(&mut self, id: &R::Id) -> Stored<Option<R>> {
        R::find_in(self, id)
    }

    /// For tables that do not grow with history.
    pub fn all<R: Record>(&mut self) -> Stored<Vec<R>> {
        R::page(self, None, i64::MAX)
    }

    /// Ids are counted under the region's lock, so neither database needs a sequence.
    pub fn next_id<R: Record<Id: From<i64> + super::column::Column<Raw = i64>>>(
        &mut self,
    ) -> Stored<R::Id> {
        use super::column::Column;
        Ok(R::Id::from(R::last_id(self)?.map_or(0, |id| id.raw()) + 1))
    }

    pub(super) fn rows<'q, R: Record>(
        &mut self,
        query: impl LoadQuery<'q, Self, R::Row>,
    ) -> Stored<Vec<R>> {
        query.load(self)?.into_iter().map(R::from_row).collect()
    }

    pub(super) fn first_of<'q, R: Record, Q>(&mut self, query: Q) -> Stored<Option<R>>
    where
        Q: LimitDsl<Output: LoadQuery<'q, Self, R::Row>>,
    {
        Ok(self.rows(query.limit(1))?.pop())
    }
}

/// Implements [`Record`] from each fact's fields, which must be in the order of the table's columns.
macro_rules! records {
    ($($fact:ident in $table:ident { id: $id:ty, $($field:ident: $kind:ty,)+ })+) => {
        pub(super) fn each_table(job: &mut impl super::record::EachTable) -> super::Stored<()> {
            $(job.table::<$fact>()?;)+
            Ok(())
        }

        $(mod $table {
            use diesel::prelude::*;

            use super::*;
            use crate::store::{Db, Record, Stored, column::Column, schema::$table::{self, table}};

            #[derive(Debug, Queryable, Insertable, AsChangeset)]
            #[diesel(table_name = $table, treat_none_as_null = true, treat_none_as_default_value = false)]
            pub struct Row {
                id: <$id as Column>::Raw,
                $($field: <$kind as Column>::Raw,)+
            }

            impl Record for $fact {
                type Id = $id;
                type Row = Row;
                const TABLE: &'static str = stringify!($table);

                fn id(&self) -> $id {
                    Clone::clone(&self.id)
                }

                fn to_row(&self) -> Row {
                    Row { id: self.id.raw(), $($field: self.$field.raw(),)+ }
                }

                fn from_row(row: Row) -> Stored<Self> {
                    Ok(Self { id: Column::from_raw(row.id)?, $($field: Column::from_raw(row.$field)?,)+ })
                }

                fn insert_into(&self, db: &mut Db) -> Stored<()> {
                    Ok(diesel::insert_into(table).values(self.to_row()).execute(db).map(drop)?)
                }

                fn update_in(&self, db: &mut Db) -> Stored<()> {
                    Ok(diesel::update(table.find(self.id.raw())).set(self.to_row()).execute(db).map(drop)?)
                }

                fn delete_from(db: &mut Db, id: &$id) -> Stored<()> {
                    Ok(diesel::delete(table.find(id.raw())).execute(db).map(drop)?)
                }

                fn find_in(db: &mut Db, id: &$id) -> Stored<Option<Self>> {
                    Ok(db.rows(table.find(id.raw()))?.pop())
                }

                fn last_id(db: &mut Db) -> Stored<Option<$id>> {
                    Column::from_raw(table.select(diesel::dsl::max($table::id)).get_result(db)?)
                }

                fn page(db: &mut Db, after: Option<&$id>, limit: i64) -> Stored<Vec<Self>> {
                    let mut page = table.order($table::id).limit(limit).into_boxed();
                    if let Some(after) = after {
                        page = page.filter($table::id.gt(after.raw()));
                    }
                    db.rows(page)
                }
            }
        })+
    };
}
pub(super) use records;
