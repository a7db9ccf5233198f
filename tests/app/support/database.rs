use bayboard::{store::Location, values::Secret};
use diesel::{Connection, PgConnection, SqliteConnection, connection::SimpleConnection};
use tempfile::TempDir;

#[derive(Clone, Copy, PartialEq)]
pub enum Backend {
    Sqlite,
    Postgres,
}

/// An empty database that is removed afterwards.
pub struct TestDatabase {
    /// As `--database` takes it.
    pub address: String,
    /// Also a place for the test's own files.
    pub folder: TempDir,
    postgres_name: Option<String>,
}

/// Like `postgres://postgres@127.0.0.1:5432`, with no database.
fn server() -> String {
    std::env::var("BAYBOARD_TEST_POSTGRES")
        .expect("BAYBOARD_TEST_POSTGRES names a PostgreSQL server")
}

fn administer(statement: &str) {
    PgConnection::establish(&format!("{}/postgres", server()))
        .unwrap()
        .batch_execute(statement)
        .unwrap();
}

impl TestDatabase {
    pub fn new(backend: Backend) -> Self {
        let folder = tempfile::tempdir().unwrap();
        if backend == Backend::Sqlite {
            return Self {
                address: folder.path().join("region.db").display().to_string(),
                folder,
                postgres_name: None,
            };
        }
        let name = format!("bayboard_test_{}", &Secret::random().expose()[..16]);
        administer(&format!("CREATE DATABASE {name}"));
        Self { address: format!("{}/{name}", server()), folder, postgres_name: Some(name) }
    }

    pub fn location(&self) -> Location {
        self.address.parse().unwrap()
    }

    /// Runs SQL behind Bayboard's back.
    pub fn execute(&self, sql: &str) -> diesel::QueryResult<()> {
        match self.postgres_name {
            Some(_) => PgConnection::establish(&self.address).unwrap().batch_execute(sql),
            None => SqliteConnection::establish(&self.address).unwrap().batch_execute(sql),
        }
    }

    /// Makes every read and write fail, as if the database had gone.
    pub fn break_down(&self) {
        self.execute("ALTER TABLE region RENAME TO region_away").unwrap();
    }

    pub fn recover(&self) {
        self.execute("ALTER TABLE region_away RENAME TO region").unwrap();
    }
}

impl Drop for TestDatabase {
    fn drop(&mut self) {
        if let Some(name) = &self.postgres_name {
            administer(&format!("DROP DATABASE {name} WITH (FORCE)"));
        }
    }
}
