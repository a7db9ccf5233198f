//! Which commands upgrade a database of an older format.

use crate::{
    commands::ids,
    support::{Backend, Command, assert_has},
};

crate::on_both_databases![only_migrate_and_serve_upgrade_and_a_backup_keeps_the_format];

/// Works only in the first format.
const OLD_COLUMN: &str = "SELECT sound_armed FROM presence";

fn in_the_first_format(backend: Backend) -> Command {
    let command = Command::on(backend);
    let tables = match backend {
        Backend::Sqlite => include_str!("../../migrations/sqlite/0001_initial/up.sql"),
        Backend::Postgres => include_str!("../../migrations/postgres/0001_initial/up.sql"),
    };
    let policy = include_str!("../../policies/superseded/standard.1.toml").replace('\'', "''");
    let rows = format!(
        "CREATE TABLE __diesel_schema_migrations (
            version VARCHAR(50) PRIMARY KEY NOT NULL, run_on TIMESTAMP NOT NULL DEFAULT CURRENT_TIMESTAMP);
        INSERT INTO __diesel_schema_migrations (version) VALUES ('0001');
        INSERT INTO policies VALUES (1, '{policy}', '2026-01-15 22:00:00', 'lead');
        INSERT INTO region VALUES (1, 1, '2026-01-15 22:00:00', 1, FALSE, 'secret');
        INSERT INTO hospitals (id, name, latitude, tags, roster_keys) VALUES ('cedar', 'Cedar', 37.5, '[]', '[]');"
    );
    command.database.execute(&format!("{tables}\n{rows}")).unwrap();
    command
}

fn only_migrate_and_serve_upgrade_and_a_backup_keeps_the_format(backend: Backend) {
    let command = in_the_first_format(backend);
    for line in ["hospitals list", "policy show", "tokens add lead"] {
        assert_has(command.fails(line), "run `bayboard migrate`");
    }
    assert_has(command.ok("backup old.db"), "Copied and checked 3 rows");
    command.database.execute(OLD_COLUMN).unwrap();

    let backup = command.database.folder.path().join("old.db").display().to_string();
    let restored = Command::on(backend);
    assert_has(restored.fails("migrate"), "there is no region");
    restored.ok(&format!("restore {backup}"));
    assert_eq!(ids(&restored), ["cedar"]);
    assert_has(command.fails("--database old.db hospitals list"), "older format (0001)");

    assert_has(command.ok("migrate"), "from format 0001");
    assert_has(command.ok("migrate"), "up to date");
    assert!(command.database.execute(OLD_COLUMN).is_err());
    assert_eq!(command.ok("hospitals list --json"), restored.ok("hospitals list --json"));

    let served = in_the_first_format(backend);
    drop(served.serve());
    assert_eq!(ids(&served), ["cedar"]);
}
