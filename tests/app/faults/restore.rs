//! A restore brings back everything or nothing, and leaves what it reads as it was.

use std::{
    collections::BTreeMap,
    fs,
    path::{Path, PathBuf},
};

use bayboard::{clock::Clock, values::Span};
use serde_json::json;

use super::rig::Installation;
use crate::support::{Api, Backend, Command, assert_has};

crate::on_both_databases![
    a_crashed_database_is_restored_with_the_closure_in_its_log,
    a_damaged_backup_is_refused,
    a_restore_that_fails_midway_leaves_nothing_behind,
    a_database_that_was_served_and_never_set_up_takes_a_restore,
];

const PAGE: usize = 4096;

fn in_folder(command: &Command, name: &str) -> PathBuf {
    command.database.folder.path().join(name)
}

fn files_of(command: &Command) -> BTreeMap<String, Vec<u8>> {
    let entries = fs::read_dir(command.database.folder.path()).unwrap().map(Result::unwrap);
    let read = |entry: fs::DirEntry| {
        (entry.file_name().into_string().unwrap(), fs::read(entry.path()).unwrap_or_default())
    };
    entries.map(read).collect()
}

/// Killed just after Cedar closed.
fn crashed() -> Installation {
    let region = Installation::on(Backend::Sqlite);
    let mut instance = region.serve();
    let end = Clock::system().now() + Span::hours(6);
    let closure = json!({
        "status": "internal-disaster", "hospital": "cedar", "reported_by": "ED", "expected_end": end,
    });
    instance.api.write("/postings", closure);
    instance.kill();
    region
}

fn a_backup() -> Vec<u8> {
    let command = Installation::on(Backend::Sqlite).command;
    command.ok("backup copy.db");
    fs::read(in_folder(&command, "copy.db")).unwrap()
}

#[track_caller]
fn assert_no_database(backend: Backend, target: &Command) {
    match backend {
        Backend::Sqlite => assert!(!Path::new(&target.database.address).exists()),
        Backend::Postgres => assert!(target.database.execute("SELECT 1 FROM region").is_err()),
    }
    let left: Vec<_> =
        files_of(target).into_keys().filter(|name| !name.starts_with("copy.db")).collect();
    assert_eq!(left, [""; 0]);
}

fn a_crashed_database_is_restored_with_the_closure_in_its_log(backend: Backend) {
    let region = crashed();
    let (before, target) = (files_of(&region.command), Command::on(backend));
    std::os::unix::fs::symlink(&region.command.database.address, in_folder(&target, "link.db"))
        .unwrap();
    assert_has(target.ok("restore link.db"), "They include the latest changes");
    assert!(files_of(&region.command) == before, "the crashed files changed");

    let served = target.serve();
    let board = Api::at(&served.url, Some(&region.token)).get("/board");
    assert_has(board.json.to_string(), "internal-disaster");
}

fn a_damaged_backup_is_refused(backend: Backend) {
    let (whole, target) = (a_backup(), Command::on(backend));
    let short_by = |bytes| whole[..whole.len() - bytes].to_vec();
    let mut one_page_lost = whole.clone();
    one_page_lost[4 * PAGE..5 * PAGE].fill(0);
    for damaged in [short_by(1), short_by(7), short_by(PAGE), whole[..20].to_vec(), one_page_lost] {
        target.file("copy.db", damaged);
        assert_has(target.fails("restore copy.db"), "copy.db is damaged");
    }
    target.file("copy.db", &whole);
    target.file("copy.db-wal", "not a log");
    assert_has(target.fails("restore copy.db"), "its -wal file");
    assert_no_database(backend, &target);
}

fn a_restore_that_fails_midway_leaves_nothing_behind(backend: Backend) {
    let (source, target) = (Installation::on(Backend::Sqlite).command, Command::on(backend));
    source.database.execute("UPDATE hospitals SET tags = 'unreadable'").unwrap();
    assert_has(
        target.fails(&format!("restore {}", source.database.address)),
        "nothing was restored",
    );
    assert_no_database(backend, &target);

    target.file("copy.db", a_backup());
    target.ok("restore copy.db");
    assert_has(target.ok("hospitals list"), "Cedar");
}

fn a_database_that_was_served_and_never_set_up_takes_a_restore(backend: Backend) {
    let target = Command::on(backend);
    drop(target.serve());
    target.file("copy.db", a_backup());
    target.ok("restore copy.db");
    assert_has(target.ok("hospitals list"), "Cedar");
}

#[test]
fn a_log_that_is_cut_short_is_pointed_out() {
    let (region, target) = (crashed(), Command::on(Backend::Sqlite));
    let files = files_of(&region.command);
    target.file("copy.db", &files["region.db"]);
    target.file("copy.db-wal", files["region.db-wal"].split_last().unwrap().1);
    assert_has(target.ok("restore copy.db"), "ends partway through");
}

#[test]
fn a_database_is_not_restored_into_itself() {
    let command = crashed().command;
    let before = files_of(&command);
    assert_has(command.fails("restore ./region.db"), "cannot be restored into itself");
    assert!(files_of(&command) == before, "the crashed files changed");
}

#[test]
fn a_log_left_behind_by_a_moved_database_is_not_destroyed() {
    let command = crashed().command;
    fs::rename(&command.database.address, in_folder(&command, "crashed.db")).unwrap();
    let before = files_of(&command);
    for line in ["restore crashed.db", "init --policy standard"] {
        assert_has(command.fails(line), "region.db-wal holds the latest changes");
    }
    assert!(files_of(&command) == before, "the crashed files changed");
}
