//! Rows as plain values, so that one piece of code reads and writes every table.

use chrono::NaiveDateTime;
use diesel::sql_types::{BigInt, Bool, Double, Nullable, Text, Timestamp};

use super::{StoreError, Stored};

#[derive(Debug)]
pub struct Table {
    pub name: &'static str,
    /// A table's position is after those of the tables that it refers to.
    pub position: usize,
    /// The id comes first.
    pub columns: &'static [(&'static str, Kind)],
    /// Fails if the row is not one that this release could have written.
    pub check: fn(Row) -> Stored<()>,
}

/// One value for each of a table's columns.
pub type Row = Vec<Value>;

/// A type that both databases have a column type for.
pub trait Scalar: Sized {
    type Sql;
    const KIND: Kind;

    fn into_value(self) -> Value;
    fn from_value(value: Value) -> Option<Self>;
}

macro_rules! scalars {
    ($($kind:ident($rust:ty) as $sql:ty,)+) => {
        #[derive(Debug, Clone, Copy)]
        pub enum Kind {
            $($kind,)+
        }

        /// A NULL has a kind too, because PostgreSQL wants the type of every parameter.
        #[derive(Debug, Clone, PartialEq)]
        pub enum Value {
            $($kind(Option<$rust>),)+
        }

        $(impl Scalar for $rust {
            type Sql = $sql;
            const KIND: Kind = Kind::$kind;

            fn into_value(self) -> Value {
                Value::$kind(Some(self))
            }

            fn from_value(value: Value) -> Option<Self> {
                Option::<Self>::from_value(value).flatten()
            }
        }

        impl Scalar for Option<$rust> {
            type Sql = Nullable<$sql>;
            const KIND: Kind = Kind::$kind;

            fn into_value(self) -> Value {
                Value::$kind(self)
            }

            fn from_value(value: Value) -> Option<Self> {
                if let Value::$kind(value) = value { Some(value) } else { None }
            }
        })+
    };
}

scalars! {
    Integer(i64) as BigInt,
    Real(f64) as Double,
    Flag(bool) as Bool,
    Text(String) as Text,
    Time(NaiveDateTime) as Timestamp,
}

/// A row's id.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Key {
    Integer(i64),
    Text(String),
}

impl Key {
    pub fn of(row: &[Value]) -> Stored<Self> {
        match row.first() {
            Some(Value::Integer(Some(id))) => Ok(Self::Integer(*id)),
            Some(Value::Text(Some(id))) => Ok(Self::Text(id.clone())),
            _ => Err(StoreError::Corrupt("a row has no id".into())),
        }
    }
}

impl From<i64> for Key {
    fn from(id: i64) -> Self {
        Self::Integer(id)
    }
}

impl From<String> for Key {
    fn from(id: String) -> Self {
        Self::Text(id)
    }
}

impl From<Key> for Value {
    fn from(key: Key) -> Self {
        match key {
            Key::Integer(id) => id.into_value(),
            Key::Text(id) => id.into_value(),
        }
    }
}
