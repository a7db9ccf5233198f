//! Other users of the computer cannot read a region's files.

use std::{
    fs::{self, Permissions},
    io::Read,
    os::unix::fs::PermissionsExt,
    process,
};

use flate2::read::GzDecoder;

use super::rig::Installation;
use crate::support::{Backend, Command, assert_has};

fn mode(command: &Command, name: &str) -> u32 {
    fs::metadata(command.database.folder.path().join(name)).unwrap().permissions().mode() & 0o777
}

fn set_mode(command: &Command, name: &str, mode: u32) {
    fs::set_permissions(command.database.folder.path().join(name), Permissions::from_mode(mode))
        .unwrap();
}

/// Runs a command whose files would be open to everyone unless it says otherwise. Returns its warnings.
fn run_with_no_umask(command: &Command, line: &str) -> String {
    let output = process::Command::new("sh")
        .args(["-c", &format!("umask 0 && exec \"$0\" {line}"), env!("CARGO_BIN_EXE_bayboard")])
        .env("BAYBOARD_DATABASE", &command.database.address)
        .current_dir(command.database.folder.path())
        .output()
        .unwrap();
    let said = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{line}: {said}");
    said
}

#[test]
fn new_databases_their_logs_and_backups_are_private_from_the_start() {
    let command = Command::on(Backend::Sqlite);
    for line in ["init --policy standard", "backup copy.db", "--database new.db restore copy.db"] {
        assert_eq!(run_with_no_umask(&command, line), "");
    }
    let _served = command.serve();
    for name in ["region.db", "region.db-wal", "region.db-shm", "copy.db", "new.db"] {
        assert_eq!(mode(&command, name), 0o600, "{name}");
    }
}

#[test]
fn an_upgrade_closes_the_database_and_keeps_a_private_copy() {
    let (command, mut released) = (Command::on(Backend::Sqlite), Vec::new());
    let fixture = include_bytes!("../../fixtures/format-0001.db.gz");
    GzDecoder::new(&fixture[..]).read_to_end(&mut released).unwrap();
    command.file("region.db", released);
    set_mode(&command, "region.db", 0o644);
    assert_has(run_with_no_umask(&command, "migrate"), "region.db. Its mode is now 600.");
    assert_eq!(
        ["region.db", "region.db.format-0001.bak"].map(|name| mode(&command, name)),
        [0o600; 2]
    );
    assert_eq!(run_with_no_umask(&command, "hospitals list"), "");
}

#[test]
fn a_server_closes_the_files_that_it_finds_open_and_logs_it() {
    let region = Installation::on(Backend::Sqlite);
    region.serve().kill();
    region.command.file("region.db.format-0001.bak", "");
    let names = ["region.db", "region.db-wal", "region.db-shm", "region.db.format-0001.bak"];
    names.iter().for_each(|name| set_mode(&region.command, name, 0o644));
    let _instance = region.serve();
    assert_eq!(names.map(|name| mode(&region.command, name)), [0o600; 4]);
    let log = fs::read_to_string(&region.log).unwrap();
    assert_has(&log, "Its mode is now 600");
    assert!(log.lines().all(|line| line.starts_with('{')), "{log}");
}

#[test]
fn access_that_the_operator_gave_is_kept() {
    let command = Installation::on(Backend::Sqlite).command;
    for (given, kept) in [(0o640, 0o640), (0o664, 0o660), (0o666, 0o666)] {
        set_mode(&command, "region.db", given);
        let warnings = run_with_no_umask(&command, "hospitals list");
        assert_eq!((mode(&command, "region.db"), warnings.is_empty()), (kept, given == 0o640));
    }
    set_mode(&command, "roster.csv", 0o644);
    command.fails("--database roster.csv hospitals list");
    assert_eq!(mode(&command, "roster.csv"), 0o644);
}
