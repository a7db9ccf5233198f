//! Opening a database of either kind.

use std::{
    fmt,
    path::PathBuf,
    str::FromStr,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
};

use diesel::{Connection as _, PgConnection, SqliteConnection, connection::SimpleConnection};

use super::{Db, Stored, postgres::Remote, postgres_url, unreachable};
use crate::values::Secret;

#[derive(diesel::MultiConnection)]
pub enum Connection {
    Postgres(PgConnection),
    Sqlite(SqliteConnection),
}

/// Where a region's data is.
#[derive(Debug, Clone)]
pub enum Location {
    File(PathBuf),
    /// The URL can hold a password.
    Postgres(Secret),
    /// Gone when its connection closes.
    Memory,
}

// The busy time-out comes first, because switching to WAL may itself have to wait.
const SQLITE_SETTINGS: &str = "PRAGMA busy_timeout = 10000; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON; PRAGMA secure_delete = ON;";

/// The way to a connection.
pub struct Link {
    end: End,
    /// Shared by the connections of one store.
    pub statements: Arc<AtomicU64>,
}

enum End {
    Sqlite(Box<Connection>),
    Postgres(Remote),
}

impl Link {
    pub fn call<T: Send + 'static>(
        &mut self,
        work: impl FnOnce(&mut Connection) -> Stored<T> + Send + 'static,
    ) -> Stored<T> {
        self.statements.fetch_add(1, Ordering::Relaxed);
        match &mut self.end {
            End::Sqlite(connection) => work(connection),
            End::Postgres(remote) => remote.call(work),
        }
    }

    pub fn is_postgres(&self) -> bool {
        matches!(self.end, End::Postgres(_))
    }

    pub fn is_lost(&self) -> bool {
        matches!(&self.end, End::Postgres(remote) if remote.is_lost())
    }

    /// Only a connection to a server can be lost.
    pub fn give_up(&mut self) {
        if let End::Postgres(remote) = &mut self.end {
            remote.give_up();
        }
    }
}

impl Location {
    pub(super) fn open(&self) -> Stored<Db> {
        let end = match self {
            Self::File(path) => self.sqlite(&path.to_string_lossy())?,
            Self::Memory => self.sqlite(":memory:")?,
            Self::Postgres(url) => End::Postgres(Remote::connect(postgres_url::settings(url)?)?),
        };
        Ok(Db::new(Link { end, statements: Arc::default() }))
    }

    fn sqlite(&self, path: &str) -> Stored<End> {
        let mut sqlite = SqliteConnection::establish(path).map_err(|error| {
            unreachable(format!(
                "{self}: {error}. Check that its folder exists and can be written to"
            ))
        })?;
        let set = sqlite.batch_execute(SQLITE_SETTINGS);
        set.map_err(|error| unreachable(format!("{self}: {error}")))?;
        Ok(End::Sqlite(Box::new(Connection::Sqlite(sqlite))))
    }
}

impl FromStr for Location {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.split_once("://") {
            Some(("postgres" | "postgresql", _)) => Ok(Self::Postgres(text.into())),
            // SQLite would take these two for something other than the name of a file.
            None if !text.is_empty() && text != ":memory:" && !text.starts_with("file:") => {
                Ok(Self::File(text.into()))
            }
            _ => Err("give the path of a SQLite file, or a postgres:// URL"),
        }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(path) => path.display().fmt(f),
            Self::Postgres(_) => f.write_str("the PostgreSQL database"),
            Self::Memory => f.write_str("memory"),
        }
    }
}
