//! The connections of one store, and the transactions that borrow them.

use std::{
    ops::{Deref, DerefMut},
    sync::{
        Arc, Mutex, PoisonError,
        atomic::{AtomicU64, Ordering},
    },
    time::Duration,
};

use diesel::r2d2::{self, ManageConnection, NopErrorHandler, PooledConnection};

use super::{Db, Location, StoreError, Stored, db::Access, file_watch::FileWatch, unreachable};

/// How many of its time-outs a caller waits through while every connection is open and busy.
const WAITS_WHILE_BUSY: u32 = 10;

/// What a store's pools share.
pub struct Source {
    pub location: Location,
    watch: Option<FileWatch>,
    /// The connection that opened the store. For a database in memory, it is the database.
    first: Mutex<Option<Db>>,
    /// Goes up when a connection is lost. The others are then not trusted, since finding each dead takes time.
    generation: AtomicU64,
    statements: Arc<AtomicU64>,
}

impl Source {
    pub fn new(location: &Location, first: Db) -> Stored<Arc<Self>> {
        Ok(Arc::new(Self {
            location: location.clone(),
            watch: match location {
                Location::File(path) => Some(FileWatch::start(path)?),
                Location::Postgres(_) | Location::Memory => None,
            },
            statements: first.link.statements.clone(),
            first: Mutex::new(Some(first)),
            generation: AtomicU64::new(0),
        }))
    }

    pub fn check_file(&self) -> Stored<()> {
        self.watch.as_ref().map_or(Ok(()), FileWatch::check)
    }

    /// Leaves the log as it is if a long read is using it, so that no write waits for that.
    pub fn empty_log(&self) -> Stored<()> {
        if !matches!(self.location, Location::File(_)) {
            return Ok(());
        }
        self.check_file()?;
        self.location.open()?.run("PRAGMA busy_timeout = 200; PRAGMA wal_checkpoint(TRUNCATE)")
    }

    pub fn statements(&self) -> u64 {
        self.statements.load(Ordering::Relaxed)
    }
}

struct Manager(Arc<Source>);

struct Pooled {
    db: Db,
    generation: u64,
}

impl ManageConnection for Manager {
    type Connection = Pooled;
    type Error = StoreError;

    fn connect(&self) -> Stored<Pooled> {
        // SQLite would make an empty database in place of a deleted one.
        self.0.check_file()?;
        let generation = self.0.generation.load(Ordering::Relaxed);
        let first = self.0.first.lock().unwrap_or_else(PoisonError::into_inner).take();
        let mut db = first.map_or_else(|| self.0.location.open(), Ok)?;
        db.link.statements = self.0.statements.clone();
        Ok(Pooled { db, generation })
    }

    fn is_valid(&self, pooled: &mut Pooled) -> Stored<()> {
        if pooled.generation == self.0.generation.load(Ordering::Relaxed) {
            Ok(())
        } else {
            Err(unreachable("a connection was lost"))
        }
    }

    fn has_broken(&self, pooled: &mut Pooled) -> bool {
        let is_lost = pooled.db.link.is_lost();
        if is_lost {
            self.0.generation.fetch_max(pooled.generation + 1, Ordering::Relaxed);
        }
        is_lost
    }
}

#[derive(Clone)]
pub struct Pool(r2d2::Pool<Manager>);

impl Pool {
    /// Returns once it has a connection.
    pub fn new(source: &Arc<Source>, size: u32, wait: Duration) -> Stored<Self> {
        let builder = r2d2::Pool::builder().max_size(size).min_idle(Some(0));
        let quiet = builder.connection_timeout(wait).error_handler(Box::new(NopErrorHandler));
        let pool =
            quiet.max_lifetime(None).idle_timeout(None).build_unchecked(Manager(source.clone()));
        // Longer than `wait`, which is for somebody at a screen.
        pool.get_timeout(Duration::from_secs(30)).map_err(unreachable)?;
        Ok(Self(pool))
    }

    /// A connection that died while idle is found out here, when it is still safe to try another.
    pub fn begin(&self, access: Access) -> Stored<Transaction> {
        let mut may_retry = true;
        loop {
            let mut pooled = self.connection()?;
            let Err(error) = pooled.db.begin(access) else {
                return Ok(Transaction { pooled, is_open: true });
            };
            pooled.db.roll_back();
            if !(pooled.db.link.is_lost() && std::mem::take(&mut may_retry)) {
                return Err(error);
            }
        }
    }

    fn connection(&self) -> Stored<PooledConnection<Manager>> {
        let mut waits = 1;
        loop {
            match self.0.get() {
                Err(_) if waits < WAITS_WHILE_BUSY && self.is_full() => waits += 1,
                outcome => return outcome.map_err(unreachable),
            }
        }
    }

    fn is_full(&self) -> bool {
        self.0.state().connections == self.0.max_size()
    }
}

/// Rolls back when it is dropped, unless it was committed.
pub struct Transaction {
    pooled: PooledConnection<Manager>,
    is_open: bool,
}

impl Transaction {
    pub fn commit(mut self) -> Stored<()> {
        self.pooled.db.commit()?;
        self.is_open = false;
        Ok(())
    }
}

impl Drop for Transaction {
    fn drop(&mut self) {
        if self.is_open {
            self.pooled.db.roll_back();
        }
    }
}

impl Deref for Transaction {
    type Target = Db;

    fn deref(&self) -> &Db {
        &self.pooled.db
    }
}

impl DerefMut for Transaction {
    fn deref_mut(&mut self) -> &mut Db {
        &mut self.pooled.db
    }
}
