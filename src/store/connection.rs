use std::{fmt, path::PathBuf, str::FromStr};

use diesel::{
    connection::SimpleConnection,
    prelude::*,
    r2d2::{ManageConnection, R2D2Connection},
};

use super::{StoreError, Stored, unreachable};
use crate::values::Secret;

#[derive(diesel::MultiConnection)]
pub enum Db {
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
const SQLITE_SETTINGS: &str = "PRAGMA busy_timeout = 10000; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON;";
// An instance that hangs while it holds the region's lock must not stop the others for long.
const POSTGRES_SETTINGS: &str = "SET lock_timeout = '10s'; SET idle_in_transaction_session_timeout = '30s'; SET client_min_messages = warning;";
/// Without these, a server that has gone silent is noticed only after many minutes.
const POSTGRES_TIMEOUTS: [(&str, &str); 2] =
    [("connect_timeout", "5"), ("tcp_user_timeout", "10000")];

impl Location {
    // The derived `establish` would answer a failing PostgreSQL URL by creating a SQLite file of that name.
    pub(super) fn open(&self) -> Stored<Db> {
        let (mut db, settings) = match self {
            Self::File(path) => (self.sqlite(&path.to_string_lossy())?, SQLITE_SETTINGS),
            Self::Memory => (self.sqlite(":memory:")?, SQLITE_SETTINGS),
            Self::Postgres(url) => (postgres(url.expose())?, POSTGRES_SETTINGS),
        };
        db.batch_execute(settings).map_err(|error| unreachable(format!("{self}: {error}")))?;
        Ok(db)
    }

    fn sqlite(&self, path: &str) -> Stored<Db> {
        let opened = SqliteConnection::establish(path).map(Db::Sqlite);
        opened.map_err(|error| {
            unreachable(format!(
                "{self}: {error}. Check that its folder exists and can be written to"
            ))
        })
    }
}

fn postgres(given: &str) -> Stored<Db> {
    let mut url = given.to_owned();
    for (key, value) in POSTGRES_TIMEOUTS.iter().filter(|(key, _)| !given.contains(key)) {
        url += &format!("{}{key}={value}", if url.contains('?') { '&' } else { '?' });
    }
    PgConnection::establish(&url).map(Db::Postgres).map_err(|error| match error.to_string() {
        text if text.contains("SSL support is not compiled in")
            || text.contains("no encryption") =>
        {
            unreachable("the connection needs TLS. Build Bayboard with `--features postgres-tls`")
        }
        // These quote the URL, or the part of it that is wrong, which may be the password.
        text if text.contains("URI") || text.contains("percent-encoded") => unreachable(
            "the URL cannot be read. Write it like postgres://USER:PASSWORD@HOST/DATABASE",
        ),
        text => unreachable(text),
    })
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

impl ManageConnection for Location {
    type Connection = Db;
    type Error = StoreError;

    fn connect(&self) -> Stored<Db> {
        self.open()
    }

    fn is_valid(&self, db: &mut Db) -> Stored<()> {
        match db {
            Db::Postgres(postgres) => Ok(postgres.ping()?),
            Db::Sqlite(_) => Ok(()),
        }
    }

    fn has_broken(&self, db: &mut Db) -> bool {
        std::thread::panicking() || db.is_broken()
    }
}
