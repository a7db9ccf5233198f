use std::path::Path;

use diesel::{
    backend::Backend, connection::SimpleConnection, migration::MigrationSource, prelude::*,
    sql_types::Text,
};
use diesel_migrations::{EmbeddedMigrations, MigrationHarness, embed_migrations};

use super::{Db, Location, StoreError, Stored, files};
use crate::{
    rules::facts::Region,
    values::{Secret, Version},
};

const SQLITE: EmbeddedMigrations = embed_migrations!("migrations/sqlite");
const POSTGRES: EmbeddedMigrations = embed_migrations!("migrations/postgres");

/// One transaction under a lock, so that instances which start together migrate once.
pub(super) fn run(db: &mut Db, location: &Location) -> Stored<()> {
    match db {
        Db::Sqlite(sqlite) => {
            if let (Location::File(path), Some(format)) =
                (location, outdated_format(sqlite, SQLITE)?)
            {
                keep_a_copy(sqlite, &files::beside(path, &format!(".format-{format}.bak")))?;
            }
            sqlite.immediate_transaction(|sqlite| {
                sqlite.run_pending_migrations(SQLITE).map(drop).map_err(failed)
            })?;
        }
        Db::Postgres(postgres) => postgres.transaction(migrate_postgres)?,
    }
    ensure_region(db)
}

/// As part of the caller's transaction, so that no table is left behind if that fails.
pub(super) fn run_in_transaction(db: &mut Db) -> Stored<()> {
    match db {
        Db::Sqlite(sqlite) => {
            outdated_format(sqlite, SQLITE)?;
            sqlite.run_pending_migrations(SQLITE).map_err(failed)?;
        }
        Db::Postgres(postgres) => migrate_postgres(postgres)?,
    }
    ensure_region(db)
}

fn migrate_postgres(postgres: &mut PgConnection) -> Stored<()> {
    postgres.batch_execute(
        "SET LOCAL lock_timeout = 0; SELECT pg_advisory_xact_lock(hashtext('bayboard'))",
    )?;
    outdated_format(postgres, POSTGRES)?;
    postgres.run_pending_migrations(POSTGRES).map(drop).map_err(failed)
}

/// The database's format, if it has one that is older than this release's.
fn outdated_format<B: Backend>(
    db: &mut impl MigrationHarness<B>,
    source: EmbeddedMigrations,
) -> Stored<Option<String>>
where
    EmbeddedMigrations: MigrationSource<B>,
{
    let known: Vec<_> = source
        .migrations()
        .map_err(failed)?
        .iter()
        .map(|m| m.name().version().to_string())
        .collect();
    let applied: Vec<_> =
        db.applied_migrations().map_err(failed)?.iter().map(ToString::to_string).collect();
    match applied.iter().find(|version| !known.contains(version)) {
        Some(unknown) => Err(StoreError::Newer(unknown.clone())),
        None => Ok(applied.iter().max().filter(|_| applied.len() < known.len()).cloned()),
    }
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
    };
    // Another instance may have got there first.
    db.insert(&region).or_else(|error| db.region().map(drop).map_err(|_| error))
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
            .batch_execute("INSERT INTO __diesel_schema_migrations (version) VALUES ('9999')")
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
        let Db::Sqlite(mut sqlite) = original.open().unwrap() else { panic!("a file is SQLite") };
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
