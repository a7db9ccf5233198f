//! All SQL, for SQLite and PostgreSQL. Queries are methods of [`Db`], grouped by subject.

mod ambulances;
mod backup_file;
mod beds;
mod column;
mod connection;
mod copy;
mod current;
mod db;
mod desk;
mod file_watch;
mod files;
mod health;
mod history;
mod journal;
mod messages;
mod migrate;
mod notices;
mod people;
mod polls;
mod pool;
mod postgres;
mod postgres_url;
mod postings;
mod presence;
mod reach;
mod record;
mod schema;
mod sql;
mod surveys;
mod tables;
mod transports;
mod unsent;
mod value;
mod writer;

use std::{path::PathBuf, sync::Arc, time::Duration};

pub use backup_file::{BackupError, BackupFile, Log};
pub use column::StoredField;
pub use connection::Location;
pub use copy::{back_up, copy};
pub use db::Db;
pub use files::{PARTIAL, delete_upgrade_copies, folder_of, make_private};
pub use journal::JournalSearch;
pub use migrate::{Format, upgrade};
pub use record::Record;

use self::{
    db::Access,
    pool::{Pool, Source},
    writer::Writer,
};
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
    #[error(
        "this database is in an older format ({0}). Stop the servers that use it, and run `bayboard migrate`"
    )]
    Older(String),
    #[error(
        "there is no region in {0}. Check --database, or run `bayboard init --policy standard`"
    )]
    NoRegion(Location),
    #[error("{0}")]
    Url(#[from] postgres_url::UrlError),
    #[error("{} has been deleted or replaced while in use. Stop Bayboard, restore it, and start again", .0.display())]
    FileGone(PathBuf),
    /// One failure that several writes report.
    #[error("{0}")]
    Shared(Arc<StoreError>),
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

impl StoreError {
    /// The database was reached, and refused or failed.
    pub fn is_from_the_database(&self) -> bool {
        match self {
            Self::Shared(error) => error.is_from_the_database(),
            error => matches!(error, Self::Query(_)),
        }
    }
}

pub type Stored<T> = Result<T, StoreError>;

const READERS: u32 = 8;
const WAIT_TO_READ: Duration = Duration::from_secs(2);
const WAIT_TO_WRITE: Duration = Duration::from_secs(5);

#[derive(Clone)]
pub struct Store {
    source: Arc<Source>,
    writer: Arc<Writer>,
    readers: Pool,
}

impl Store {
    /// Creates the database if there is none, and upgrades one of an older format.
    pub fn open(location: &Location) -> Stored<Self> {
        if let Location::File(path) = location {
            files::refuse_stray_log(path)?;
            // SQLite would make it readable by everyone. If this fails, it exists or opening it says why not.
            let _ = files::create_private(path);
        }
        let mut db = location.open()?;
        migrate::run(&mut db, location)?;
        if matches!(location, Location::File(_)) {
            // A full disk must not keep the board from starting.
            let _ = file_watch::mark(&mut db);
        }
        Self::around(db, location)
    }

    /// Opens a region of this release's format. It neither creates nor upgrades anything.
    pub fn open_existing(location: &Location) -> Stored<Self> {
        Self::if_current(migrate::open_as_it_is(location)?, location)
    }

    /// As [`Store::open_existing`], even if nobody has finished setting the region up.
    pub fn open_set_up_or_not(location: &Location) -> Stored<Self> {
        Self::if_current(migrate::open_set_up_or_not(location)?, location)
    }

    fn if_current(opened: (Db, Format), location: &Location) -> Stored<Self> {
        match opened {
            (db, Format::Current) => Self::around(db, location),
            (_, Format::Older(format)) => Err(StoreError::Older(format)),
        }
    }

    fn around(first: Db, location: &Location) -> Stored<Self> {
        let source = Source::new(location, first)?;
        let writer = Pool::new(&source, 1, WAIT_TO_WRITE)?;
        let readers = match location {
            Location::Memory => writer.clone(),
            _ => Pool::new(&source, READERS, WAIT_TO_READ)?,
        };
        Ok(Self { writer: Arc::new(Writer::new(source.clone(), writer)), source, readers })
    }

    /// One transaction under the region's lock, which is taken before anything is read.
    pub fn write<T, E: From<StoreError>>(
        &self,
        work: impl FnOnce(&mut Db) -> Result<T, E>,
    ) -> Result<T, E> {
        self.writer.alone(work)
    }

    /// As [`Store::write`], sharing a commit with the writes that wait beside it.
    /// If that is rolled back, `work` runs a second time, so it must change nothing outside the database.
    pub fn write_shared<T, E: From<StoreError>>(
        &self,
        work: impl FnMut(&mut Db) -> Result<T, E>,
    ) -> Result<T, E> {
        self.writer.shared(work)
    }

    /// One consistent view of the database.
    pub fn read<T, E: From<StoreError>>(
        &self,
        work: impl FnOnce(&mut Db) -> Result<T, E>,
    ) -> Result<T, E> {
        let mut db = self.readers.begin(Access::Read)?;
        let outcome = work(&mut db)?;
        db.commit()?;
        Ok(outcome)
    }

    /// Fails if the SQLite file that was opened is no longer the one at its path.
    pub fn check_file(&self) -> Stored<()> {
        self.source.check_file()
    }

    pub fn location(&self) -> &Location {
        &self.source.location
    }

    /// SQLite's write-ahead log still has text that was erased, until this.
    pub fn empty_log(&self) -> Stored<()> {
        self.source.empty_log()
    }

    /// How many statements have been sent since it was opened.
    pub fn statements(&self) -> u64 {
        self.source.statements()
    }

    pub fn writes_waiting(&self) -> usize {
        self.writer.waiting()
    }
}

fn unreachable(error: impl ToString) -> StoreError {
    StoreError::Unreachable(error.to_string().trim().to_owned())
}

impl Db {
    pub fn region(&mut self) -> Stored<Region> {
        self.find(&1)?.ok_or_else(|| StoreError::Corrupt("the region's row is missing".into()))
    }
}
