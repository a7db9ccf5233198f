//! The stored format: which one a database has, and upgrading it.

use std::path::Path;

use diesel::{
    Connection as _, PgConnection, QueryDsl, RunQueryDsl, SqliteConnection,
    backend::Backend,
    connection::SimpleConnection,
    dsl::sql,
    migration::{Migration, MigrationSource},
    sql_types::{Bool, Text},
    sqlite::Sqlite,
};
use diesel_migrations::{EmbeddedMigrations, MigrationHarness, embed_migrations};

use super::{Db, Location, StoreError, Stored, connection::Connection, files, schema::region};
use crate::{
    rules::facts::Region,
    values::{Secret, Version},
};

const SQLITE: EmbeddedMigrations = embed_migrations!("migrations/sqlite");
const POSTGRES: EmbeddedMigrations = embed_migrations!("migrations/postgres");

pub enum Format {
    Current,
    /// The number of its last migration.
    Older(String),
}

/// Upgrades a region that exists, and returns the format that it had.
pub fn upgrade(location: &Location) -> Stored<Format> {
    let (mut db, format) = open_as_it_is(location)?;
    run(&mut db, location).map(|()| format)
}

/// Opens a region of this format or an older one, and changes nothing. A mistyped path creates no file.
pub(super) fn open_as_it_is(location: &Location) -> Stored<(Db, Format)> {
    let (mut db, format) = open_set_up_or_not(location)?;
    let policies: Vec<Option<i64>> = db.values(region::table.select(region::policy))?;
    let has_a_region = policies.iter().any(Option::is_some);
    if has_a_region { Ok((db, format)) } else { Err(StoreError::NoRegion(location.clone())) }
}

pub(super) fn open_set_up_or_not(location: &Location) -> Stored<(Db, Format)> {
    let no_region = || StoreError::NoRegion(location.clone());
    if matches!(location, Location::File(path) if !path.exists()) {
        return Err(no_region());
    }
    let mut db = location.open()?;
    // Diesel's own way to list the migrations creates their table.
    let has_migrations = sql::<Bool>(if db.link.is_postgres() {
        "SELECT to_regclass('__diesel_schema_migrations') IS NOT NULL"
    } else {
        "SELECT count(*) > 0 FROM sqlite_master WHERE name = '__diesel_schema_migrations'"
    });
    let applied: Vec<String> = match db.value(has_migrations)? {
        true => db.values(sql::<Text>("SELECT version FROM __diesel_schema_migrations"))?,
        false => Vec::new(),
    };
    let format = format_of(&applied)?;
    if applied.is_empty() { Err(no_region()) } else { Ok((db, format)) }
}

/// One transaction under a lock, so that instances which start together migrate once.
pub(super) fn run(db: &mut Db, location: &Location) -> Stored<()> {
    let location = location.clone();
    db.call(move |connection| match connection {
        Connection::Sqlite(sqlite) => {
            if let (Location::File(path), Format::Older(format)) = (location, format(sqlite)?) {
                keep_a_copy(sqlite, &files::upgrade_copy(&path, &format))?;
            }
            sqlite.immediate_transaction(migrate_sqlite)
        }
        Connection::Postgres(postgres) => postgres.transaction(migrate_postgres),
    })?;
    ensure_region(db)
}

/// As part of the caller's transaction, so that no table is left behind if that fails.
pub(super) fn run_in_transaction(db: &mut Db) -> Stored<()> {
    db.call(|connection| match connection {
        Connection::Sqlite(sqlite) => migrate_sqlite(sqlite),
        Connection::Postgres(postgres) => migrate_postgres(postgres),
    })?;
    ensure_region(db)
}

/// Makes the empty tables of an older format in a new SQLite file.
pub(super) fn create_older(db: &mut Db, format: &str) -> Stored<()> {
    let format = format.to_owned();
    db.call(move |connection| {
        let Connection::Sqlite(sqlite) = connection else {
            return Err(failed("an older format can be written only to a file"));
        };
        sqlite.applied_migrations().map_err(failed)?;
        let mut migrations = migrations()?;
        migrations.retain(|migration| migration.name().version().to_string() <= format);
        sqlite.run_migrations(&migrations).map(drop).map_err(failed)
    })
}

fn migrate_sqlite(sqlite: &mut SqliteConnection) -> Stored<()> {
    format(sqlite)?;
    sqlite.run_pending_migrations(SQLITE).map(drop).map_err(failed)
}

fn migrate_postgres(postgres: &mut PgConnection) -> Stored<()> {
    postgres.batch_execute(
        "SET LOCAL lock_timeout = 0; SELECT pg_advisory_xact_lock(hashtext('bayboard'))",
    )?;
    format(postgres)?;
    postgres.run_pending_migrations(POSTGRES).map(drop).map_err(failed)
}

/// Oldest first. PostgreSQL's have the same numbers.
fn migrations() -> Stored<Vec<Box<dyn Migration<Sqlite>>>> {
    let mut migrations = MigrationSource::<Sqlite>::migrations(&SQLITE).map_err(failed)?;
    migrations.sort_by_key(|migration| migration.name().to_string());
    Ok(migrations)
}

fn format<B: Backend>(db: &mut impl MigrationHarness<B>) -> Stored<Format> {
    let applied = db.applied_migrations().map_err(failed)?;
    format_of(&applied.iter().map(ToString::to_string).collect::<Vec<_>>())
}

/// A newer format is an error. An empty database has nothing to upgrade, and counts as current.
fn format_of(applied: &[String]) -> Stored<Format> {
    let known: Vec<_> = migrations()?.iter().map(|m| m.name().version().to_string()).collect();
    if let Some(unknown) = applied.iter().find(|version| !known.contains(version)) {
        return Err(StoreError::Newer(unknown.clone()));
    }
    let last = applied.iter().max().filter(|_| applied.len() < known.len());
    Ok(last.cloned().map_or(Format::Current, Format::Older))
}

fn keep_a_copy(sqlite: &mut SqliteConnection, path: &Path) -> Stored<()> {
    // Written under another name first, so that a file with this name is always whole.
    let partial = files::beside(path, ".partial");
    let _ = std::fs::remove_file(&partial);
    files::create_private(&partial).map_err(failed)?;
    diesel::sql_query("VACUUM INTO ?")
        .bind::<Text, _>(partial.to_string_lossy())
        .execute(sqlite)?;
    std::fs::rename(partial, path).map_err(failed)
}

fn ensure_region(db: &mut Db) -> Stored<()> {
    if db.region().is_ok() {
        return Ok(());
    }
    let region = Region {
        id: 1,
        version: Version(0),
        settled_at: chrono::DateTime::UNIX_EPOCH.into(),
        policy: None,
        board_needs_sign_in: false,
        secret: Secret::random(),
        ambulances_version: Version(0),
        feed_heard_at: None,
        feed_silent_at: None,
        thresholds_due_at: None,
        outreach_due_at: None,
        reach_measured_at: None,
        tags_due_at: None,
        neighbors_read_at: None,
        sign_in_rules: Default::default(),
        providers: Vec::new(),
        backed_up_at: None,
        test_poll: None,
        numbers_heard_at: None,
        owes_bed_days: false,
    };
    // Another instance may have got there first.
    let inserted = db.insert(&region).and_then(|()| db.flush());
    inserted.or_else(|error| db.region().map(drop).map_err(|_| error))
}

fn failed(error: impl ToString) -> StoreError {
    StoreError::Migration(error.to_string())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::Store;

    #[test]
    fn a_database_from_a_newer_release_is_refused() {
        let folder = tempfile::tempdir().unwrap();
        let location = Location::File(folder.path().join("region.db"));
        Store::open(&location).unwrap();
        location
            .open()
            .unwrap()
            .run("INSERT INTO __diesel_schema_migrations (version) VALUES ('9999')")
            .unwrap();
        assert!(
            matches!(Store::open(&location), Err(StoreError::Newer(format)) if format == "9999")
        );
    }

    #[test]
    fn the_copy_kept_before_a_migration_opens() {
        let folder = tempfile::tempdir().unwrap();
        let (original, copy) =
            (Location::File(folder.path().join("region.db")), folder.path().join("region.bak"));
        let secret_at = |location: &Location| {
            Store::open(location).unwrap().read(Db::region).unwrap().secret.digest()
        };
        let secret = secret_at(&original);
        let mut sqlite = SqliteConnection::establish(&original.to_string()).unwrap();
        keep_a_copy(&mut sqlite, &copy).unwrap();
        assert_eq!(secret_at(&Location::File(copy)), secret);
    }

    #[test]
    fn a_failing_postgres_url_shows_no_password() {
        let location: Location = "postgres://nurse:hunter%zz@/region".parse().unwrap();
        let error = Store::open(&location).err().unwrap().to_string();
        assert!(error.contains("URL cannot be read") && !error.contains("hunter"), "{error}");
    }
}
