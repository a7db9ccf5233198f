//! All SQL, for SQLite and PostgreSQL. Queries are methods of [`Db`], grouped by subject.

mod backup_file;
mod column;
mod connection;
mod copy;
mod current;
mod desk;
mod files;
mod history;
mod journal;
mod messages;
mod migrate;
mod people;
mod polls;
mod postings;
mod presence;
mod record;
mod schema;
mod tables;
mod transports;

use std::{path::PathBuf, time::Duration};

pub use backup_file::{BackupError, BackupFile, Log};
pub use connection::{Db, Location};
pub use copy::copy;
use diesel::{connection::SimpleConnection, prelude::*, r2d2::Pool};
pub use files::make_private;
pub use journal::JournalSearch;
pub use record::Record;

use crate::rules::facts::Region;

#[derive(Debug, thiserror::Error)]
pub enum StoreError {
    #[error("cannot reach the database: {0}")]
    Unreachable(String),
    #[error("the database failed: {0}")]
    Query(#[from] diesel::result::Error),
    #[error("the database holds a value that cannot be read: {0}")]
    Corrupt(String),
    #[error("cannot bring the database up to date: {0}")]
    Migration(String),
    #[error(
        "this database was written by a newer release of Bayboard (format {0}). Upgrade Bayboard to open it"
    )]
    Newer(String),
    #[error("the copy of the table `{0}` differs from its source, so nothing was kept")]
    CopyDiffers(&'static str),
    #[error("the database already holds a region. Restore into an empty one")]
    Occupied,
    #[error("cannot write {}: {}", .0.display(), .1)]
    Unwritable(PathBuf, std::io::Error),
    #[error(
        "{} holds the latest changes of a database that has been moved or deleted. Put it beside that database, under its name with `-wal` added, or delete it",
        .0.display()
    )]
    StrayLog(PathBuf),
}

pub type Stored<T> = Result<T, StoreError>;

const READERS: u32 = 8;
const WAIT_TO_READ: Duration = Duration::from_secs(2);
const WAIT_TO_WRITE: Duration = Duration::from_secs(5);

#[derive(Clone)]
pub struct Store {
    /// One connection: writes are serialised anyway, and queueing here leaves the readers free.
    writer: Pool<Location>,
    readers: Pool<Location>,
}

impl Store {
    /// Connects, and runs any migration that the database lacks.
    pub fn open(location: &Location) -> Stored<Self> {
        if let Location::File(path) = location {
            files::refuse_stray_log(path)?;
            // SQLite would make it readable by everyone. If this fails, it exists or opening it says why not.
            let _ = files::create_private(path);
        }
        // A pool would hide the cause of a failure behind its time-out.
        drop(location.open()?);
        let pool = |size, wait| {
            let builder = Pool::builder().max_size(size).min_idle(Some(1)).connection_timeout(wait);
            let quiet = builder.error_handler(Box::new(diesel::r2d2::NopErrorHandler));
            quiet.max_lifetime(None).idle_timeout(None).build_unchecked(location.clone())
        };
        let writer = pool(1, WAIT_TO_WRITE);
        migrate::run(&mut *writer.get().map_err(unreachable)?, location)?;
        let readers = if matches!(location, Location::Memory) {
            writer.clone()
        } else {
            pool(READERS, WAIT_TO_READ)
        };
        Ok(Self { writer, readers })
    }

    /// One transaction under the region's lock, which is taken before anything is read.
    pub fn write<T, E: From<StoreError>>(
        &self,
        work: impl FnOnce(&mut Db) -> Result<T, E>,
    ) -> Result<T, E> {
        in_transaction(&self.writer, |db| {
            db.lock_region()?;
            work(db)
        })
    }

    /// One consistent view of the database.
    pub fn read<T, E: From<StoreError>>(
        &self,
        work: impl FnOnce(&mut Db) -> Result<T, E>,
    ) -> Result<T, E> {
        in_transaction(&self.readers, |db| {
            if let Db::Postgres(postgres) = db {
                let consistent = "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY";
                postgres.batch_execute(consistent).map_err(StoreError::from)?;
            }
            work(db)
        })
    }
}

fn unreachable(error: impl ToString) -> StoreError {
    StoreError::Unreachable(error.to_string().trim().to_owned())
}

fn in_transaction<T, E: From<StoreError>>(
    pool: &Pool<Location>,
    work: impl FnOnce(&mut Db) -> Result<T, E>,
) -> Result<T, E> {
    let mut connection = pool.get().map_err(unreachable)?;
    // Diesel wants its own error type, so the caller's waits here while the transaction rolls back.
    let mut refusal = None;
    let outcome = Db::transaction(&mut connection, |db| {
        work(db).map_err(|error| {
            refusal = Some(error);
            diesel::result::Error::RollbackTransaction
        })
    });
    outcome.map_err(|error| refusal.unwrap_or_else(|| StoreError::from(error).into()))
}

impl Db {
    fn lock_region(&mut self) -> Stored<()> {
        use schema::region;
        diesel::update(region::table).set(region::version.eq(region::version)).execute(self)?;
        Ok(())
    }

    pub fn region(&mut self) -> Stored<Region> {
        self.first_of(schema::region::table)?
            .ok_or_else(|| StoreError::Corrupt("the region's row is missing".into()))
    }
}
