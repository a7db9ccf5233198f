//! Backup and restore: every row of one database into another, of either kind.

use std::{fs::File, io, path::Path};

use diesel::{Connection, connection::SimpleConnection};
use sha2::{Digest, Sha256};

use super::{
    Db, Location, Record, Store, StoreError, Stored, files, migrate, record::EachTable,
    tables::each_table,
};
use crate::rules::facts::{Invitation, Region, Throttle, User};

const PAGE: i64 = 2000;

/// Copies one consistent view into a database with no region, reads it back to compare, and returns the
/// number of rows. If that fails or is killed, the target is as it was: a file that was not there is not made.
pub fn copy(from: &Store, to: &Location) -> Stored<u64> {
    match to {
        Location::File(path) if !path.exists() => copy_to_new_file(from, path),
        _ => fill(from, &mut to.open()?),
    }
}

/// Written beside its place and then moved, so that a file with this name is always whole.
fn copy_to_new_file(from: &Store, path: &Path) -> Stored<u64> {
    files::refuse_stray_log(path)?;
    let unwritable = |error: io::Error| StoreError::Unwritable(path.to_owned(), error);
    let place = files::folder_of(path);
    let folder =
        tempfile::TempDir::with_prefix_in(".bayboard-partial-", place).map_err(unwritable)?;
    // Only its owner can read a temporary file.
    let partial = tempfile::NamedTempFile::new_in(&folder).map_err(unwritable)?.into_temp_path();
    let mut to = Location::File(partial.to_path_buf()).open()?;
    let rows = fill(from, &mut to)?;
    // Moves the log into the main file, so that this file alone is the whole database.
    to.batch_execute("PRAGMA wal_checkpoint(TRUNCATE)")?;
    drop(to);
    partial.persist_noclobber(path).map_err(|failure| unwritable(failure.error))?;
    // Makes the new name outlast a power cut, on the systems that can sync a folder.
    let _ = File::open(place).and_then(|place| place.sync_all());
    Ok(rows)
}

/// One transaction makes the tables and fills them.
fn fill(from: &Store, to: &mut Db) -> Stored<u64> {
    from.read(|from| {
        to.transaction(|to| {
            for db in [&mut *from, &mut *to] {
                if let Db::Postgres(postgres) = db {
                    postgres.batch_execute("SET LOCAL idle_in_transaction_session_timeout = 0")?;
                }
            }
            migrate::run_in_transaction(to)?;
            to.lock_region()?;
            if holds_a_region(to)? {
                return Err(StoreError::Occupied);
            }
            clear(to)?;
            let mut copier = Copier { from, to, rows: 0 };
            each_table(&mut copier)?;
            Ok(copier.rows)
        })
    })
}

pub(super) fn holds_a_region(db: &mut Db) -> Stored<bool> {
    Ok(db.region()?.policy.is_some() || !db.all::<User>()?.is_empty())
}

/// Removes what a server leaves in a database that nobody has set up: set-up links and failed sign-ins.
fn clear(db: &mut Db) -> Stored<()> {
    db.all::<Invitation>()?.iter().try_for_each(|link| db.delete::<Invitation>(&link.id))?;
    db.all::<Throttle>()?.iter().try_for_each(|throttle| db.delete::<Throttle>(&throttle.id))?;
    db.delete::<Region>(&1)
}

struct Copier<'a> {
    from: &'a mut Db,
    to: &'a mut Db,
    rows: u64,
}

impl EachTable for Copier<'_> {
    fn table<R: Record>(&mut self) -> Stored<()> {
        let source = walk::<R>(self.from, |record| self.to.insert(record))?;
        if walk::<R>(self.to, |_| Ok(()))? != source {
            return Err(StoreError::CopyDiffers(R::TABLE));
        }
        self.rows += source.rows;
        Ok(())
    }
}

/// The same whatever order the rows come in: the two databases sort text differently.
#[derive(Default, PartialEq)]
struct Fingerprint {
    rows: u64,
    hashes: [u8; 32],
}

fn walk<R: Record>(db: &mut Db, mut visit: impl FnMut(&R) -> Stored<()>) -> Stored<Fingerprint> {
    let (mut fingerprint, mut after) = (Fingerprint::default(), None);
    loop {
        let page = R::page(db, after.as_ref(), PAGE)?;
        let Some(last) = page.last() else { return Ok(fingerprint) };
        after = Some(last.id());
        for record in &page {
            visit(record)?;
            let hash = Sha256::digest(format!("{:?}", record.to_row()));
            fingerprint.hashes.iter_mut().zip(hash).for_each(|(all, byte)| *all ^= byte);
            fingerprint.rows += 1;
        }
    }
}
