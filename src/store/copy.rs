//! Backup and restore: every row of one database into another, of either kind.

use std::{fs::File, io, path::Path};

use diesel::{connection::TransactionManager, dsl::sql, sql_types::Text};
use sha2::{Digest, Sha256};

use super::{
    Db, Format, Location, Store, StoreError, Stored,
    connection::Connection,
    db::Access,
    files, migrate,
    sql::Select,
    tables::TABLES,
    value::{Key, Kind, Row, Table},
};
use crate::{
    rules::facts::{AcmeAccount, Chore, Invitation, Region, Throttle, User},
    values::Timestamp,
};

const PAGE: i64 = 2000;

/// Copies one consistent view into a database with no region, reads it back to compare, and returns the
/// number of rows. If that fails or is killed, the target is as it was: a file that was not there is not made.
pub fn copy(from: &Store, to: &Location) -> Stored<u64> {
    from.read(|from| match to {
        Location::File(path) if !path.exists() => write_new_file(path, |to| fill(from, to, None)),
        _ => fill(from, &mut to.open()?, None),
    })
}

/// As [`copy`], to a new file. A database of an older format is left as it is, and copied in that format,
/// so that the release which wrote it can restore it too.
pub fn back_up(from: &Location, to: &Path, now: Timestamp) -> Stored<u64> {
    let (mut from, format) = migrate::open_as_it_is(from)?;
    from.begin(Access::Read)?;
    write_new_file(to, |to| match &format {
        Format::Current => fill(&mut from, to, Some(now)),
        Format::Older(format) => fill_as_older(&mut from, to, format),
    })
}

/// Written beside its place and then moved, so that a file with this name is always whole.
fn write_new_file(path: &Path, fill: impl FnOnce(&mut Db) -> Stored<u64>) -> Stored<u64> {
    files::refuse_stray_log(path)?;
    let unwritable = |error: io::Error| StoreError::Unwritable(path.to_owned(), error);
    let place = files::folder_of(path);
    let folder = tempfile::TempDir::with_prefix_in(files::PARTIAL, place).map_err(unwritable)?;
    // Only its owner can read a temporary file.
    let partial = tempfile::NamedTempFile::new_in(&folder).map_err(unwritable)?.into_temp_path();
    let mut to = Location::File(partial.to_path_buf()).open()?;
    let rows = fill(&mut to)?;
    // Moves the log into the main file, so that this file alone is the whole database.
    to.run("PRAGMA wal_checkpoint(TRUNCATE)")?;
    drop(to);
    partial.persist_noclobber(path).map_err(|failure| unwritable(failure.error))?;
    // Makes the new name outlast a power cut, on the systems that can sync a folder.
    let _ = File::open(place).and_then(|place| place.sync_all());
    Ok(rows)
}

/// One transaction makes the tables and fills them. If it fails, closing the target rolls it back.
fn fill(from: &mut Db, to: &mut Db, backed_up_at: Option<Timestamp>) -> Stored<u64> {
    // Diesel must know of the transaction, or each migration would commit it.
    to.call(|connection| Ok(Connection::begin_transaction(connection)?))?;
    allow_pauses(to)?;
    migrate::run_in_transaction(to)?;
    to.run("UPDATE region SET version = version")?;
    if holds_a_region(to)? {
        return Err(StoreError::Occupied);
    }
    clear(to)?;
    let rows = copy_tables(from, to, TABLES)?;
    // So that a backup which is simply put in the database's place is known for one too.
    let region = to.region()?;
    to.update(&Region { backed_up_at: region.backed_up_at.or(backed_up_at), ..region })?;
    to.commit().map(|()| rows)
}

fn fill_as_older(from: &mut Db, to: &mut Db, format: &str) -> Stored<u64> {
    migrate::create_older(to, format)?;
    let tables = tables_in(to)?;
    to.run("BEGIN; PRAGMA defer_foreign_keys = ON")?;
    let rows = copy_tables(from, to, &tables)?;
    to.commit().map(|()| rows)
}

/// One side waits while the other is read back.
fn allow_pauses(db: &mut Db) -> Stored<()> {
    match db.link.is_postgres() {
        true => db.run("SET LOCAL idle_in_transaction_session_timeout = 0"),
        false => Ok(()),
    }
}

/// The tables of a SQLite file, as it describes them. They are leaked, since a command does this once.
fn tables_in(db: &mut Db) -> Stored<Vec<&'static Table>> {
    let names = "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT GLOB '__diesel*'";
    let names: Vec<String> = db.values(sql::<Text>(names))?;
    let mut tables = Vec::new();
    for (position, name) in names.into_iter().enumerate() {
        let declared = sql::<(Text, Text)>("SELECT name, type FROM pragma_table_info(");
        let declared = declared.bind::<Text, _>(name.clone()).sql(") ORDER BY pk DESC, cid");
        let columns = db.values(declared)?.into_iter().map(|(name, kind): (String, String)| {
            let kind = match kind.as_str() {
                "INTEGER" | "BIGINT" => Kind::Integer,
                "DOUBLE PRECISION" => Kind::Real,
                "BOOLEAN" => Kind::Flag,
                "TIMESTAMP" => Kind::Time,
                "TEXT" => Kind::Text,
                _ => return Err(StoreError::Corrupt(format!("{name} has the type {kind}"))),
            };
            Ok((&*name.leak(), kind))
        });
        let columns = columns.collect::<Stored<Vec<_>>>()?.leak();
        let table = Table { name: name.leak(), position, columns, check: |_| Ok(()) };
        tables.push(&*Box::leak(Box::new(table)));
    }
    Ok(tables)
}

pub(super) fn holds_a_region(db: &mut Db) -> Stored<bool> {
    Ok(db.region()?.policy.is_some() || !db.all::<User>()?.is_empty())
}

/// Removes what a server leaves in a database that nobody has set up: set-up links, failed sign-ins and a certificate.
fn clear(db: &mut Db) -> Stored<()> {
    db.all::<Invitation>()?.iter().try_for_each(|link| db.delete::<Invitation>(&link.id))?;
    db.all::<Throttle>()?.iter().try_for_each(|throttle| db.delete::<Throttle>(&throttle.id))?;
    db.all::<Chore>()?.iter().try_for_each(|chore| db.delete::<Chore>(&chore.id))?;
    db.all::<AcmeAccount>()?
        .iter()
        .try_for_each(|account| db.delete::<AcmeAccount>(&account.id))?;
    db.delete::<Region>(&1)
}

fn copy_tables(from: &mut Db, to: &mut Db, tables: &[&'static Table]) -> Stored<u64> {
    allow_pauses(from)?;
    let mut rows = 0;
    for &table in tables {
        let source = walk(from, table, &mut |row| {
            (table.check)(row.clone()).and_then(|()| to.insert_row(table, row))
        })?;
        to.flush()?;
        if walk(to, table, &mut |_| Ok(()))? != source {
            return Err(StoreError::CopyDiffers(table.name));
        }
        rows += source.rows;
    }
    Ok(rows)
}

/// The same whatever order the rows come in: the two databases sort text differently.
#[derive(Default, PartialEq)]
struct Fingerprint {
    rows: u64,
    hashes: [u8; 32],
}

fn walk(
    db: &mut Db,
    table: &'static Table,
    visit: &mut dyn FnMut(Row) -> Stored<()>,
) -> Stored<Fingerprint> {
    let (mut fingerprint, mut after) = (Fingerprint::default(), None);
    loop {
        let page = db.load_rows(table, Select::page(table, after, PAGE))?;
        let Some(last) = page.last() else { return Ok(fingerprint) };
        after = Some(Key::of(last)?);
        for row in page {
            let hash = Sha256::digest(format!("{row:?}"));
            fingerprint.hashes.iter_mut().zip(hash).for_each(|(all, byte)| *all ^= byte);
            fingerprint.rows += 1;
            visit(row)?;
        }
    }
}
