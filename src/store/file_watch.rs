//! Notices that a SQLite database has been deleted or replaced. SQLite itself would go on writing to a file
//! that nobody can open again.

use std::path::Path;

use diesel::{RunQueryDsl, connection::SimpleConnection, dsl::sql, sql_types::Integer};

use super::{Db, Stored};

/// Marks the file's header, so that an older copy of it, or another database, can be told from it.
/// `application_id` is chosen once at random, and `user_version` counts the times that it has been marked.
pub fn mark(db: &mut Db) -> Stored<()> {
    let random = getrandom::u32().unwrap_or_default() >> 1 | 1;
    db.call(move |sqlite| {
        if sql::<Integer>("PRAGMA application_id").get_result::<i32>(sqlite)? == 0 {
            sqlite.batch_execute(&format!("PRAGMA application_id = {random}"))?;
        }
        let next =
            sql::<Integer>("PRAGMA user_version").get_result::<i32>(sqlite)?.saturating_add(1);
        Ok(sqlite.batch_execute(&format!("PRAGMA user_version = {next}; PRAGMA wal_checkpoint"))?)
    })
}

#[cfg(unix)]
pub use unix::FileWatch;

/// Elsewhere, a file that is open cannot be deleted or replaced.
#[cfg(not(unix))]
pub struct FileWatch;

#[cfg(not(unix))]
impl FileWatch {
    pub fn start(_database: &Path) -> Stored<Self> {
        Ok(Self)
    }

    pub fn check(&self) -> Stored<()> {
        Ok(())
    }
}

#[cfg(unix)]
mod unix {
    use std::{
        collections::BTreeMap,
        fs::{self, File},
        io,
        os::unix::fs::{FileExt, MetadataExt},
        path::PathBuf,
        sync::{Arc, Mutex, PoisonError, Weak},
    };

    use super::{Path, Stored};
    use crate::store::{StoreError, files, unreachable};

    const USER_VERSION_AT: u64 = 60;

    /// A device and an inode.
    type Identity = (u64, u64);

    pub struct FileWatch {
        /// The database and its log.
        parts: [(PathBuf, Option<Identity>); 2],
        file: Arc<File>,
        latest_mark: Mutex<Mark>,
    }

    #[derive(Default)]
    struct Mark {
        database: u32,
        count: u32,
    }

    impl FileWatch {
        pub fn start(database: &Path) -> Stored<Self> {
            let cannot_read = |error| unreachable(format!("{}: {error}", database.display()));
            let log = files::beside(&database.canonicalize().map_err(cannot_read)?, files::LOG);
            let watch = Self {
                parts: [database.to_owned(), log].map(|path| (path.clone(), identity(&path).ok())),
                file: open_once(database).map_err(cannot_read)?,
                latest_mark: Mutex::default(),
            };
            watch.check().map(|()| watch)
        }

        pub fn check(&self) -> Stored<()> {
            let moved =
                self.parts.iter().find(|(path, was)| was.is_some() && identity(path).ok() != *was);
            match moved {
                Some((path, _)) => Err(StoreError::FileGone(path.clone())),
                None if self.was_overwritten() => {
                    Err(StoreError::FileGone(self.parts[0].0.clone()))
                }
                None => Ok(()),
            }
        }

        /// `cp` keeps a file's identity, and brings another header.
        fn was_overwritten(&self) -> bool {
            let mut latest = self.latest_mark.lock().unwrap_or_else(PoisonError::into_inner);
            let mut words = [[0; 4]; 3];
            if self.file.read_exact_at(words.as_flattened_mut(), USER_VERSION_AT).is_err() {
                return true;
            }
            let [count, _, database] = words.map(u32::from_be_bytes);
            let is_another = count < latest.count || ![0, database].contains(&latest.database);
            if !is_another {
                *latest = Mark { database, count };
            }
            is_another
        }
    }

    fn identity(path: &Path) -> io::Result<Identity> {
        fs::metadata(path).map(|file| (file.dev(), file.ino()))
    }

    /// Closing any handle drops all of the process's locks on that file, so its stores share one.
    fn open_once(path: &Path) -> io::Result<Arc<File>> {
        static OPEN: Mutex<BTreeMap<Identity, Weak<File>>> = Mutex::new(BTreeMap::new());
        let mut open = OPEN.lock().unwrap_or_else(PoisonError::into_inner);
        open.retain(|_, file| file.strong_count() > 0);
        let known = open.entry(identity(path)?).or_default();
        let file = known.upgrade().map_or_else(|| File::open(path).map(Arc::new), Ok)?;
        *known = Arc::downgrade(&file);
        Ok(file)
    }
}
