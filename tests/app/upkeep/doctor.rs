use std::fs;

use bayboard::{actions::region::set_board_access, rules::facts::Message, values::Role};

use super::{Authority, HOST};
use crate::support::{Backend, Command, Region, assert_has};

crate::on_both_databases![a_sound_server_passes];

fn findings(command: &Command, options: &str) -> (i32, String) {
    let output = command.run(&format!("doctor {options}").split_whitespace().collect::<Vec<_>>());
    (output.code, output.out)
}

fn a_sound_server_passes(backend: Backend) {
    let command = Command::on(backend);
    command.ok("init --policy standard");
    let (code, said) = findings(
        &command,
        "--public-url https://board.example.org --smtp-url smtp://127.0.0.1:1 --mail-from board@example.org",
    );
    assert_eq!(code, 0, "{said}");
    [
        "ok      Database",
        "ok      Clock",
        "ok      Email",
        "off     Texts and calls",
        "off     Heartbeat",
    ]
    .into_iter()
    .for_each(|line| assert_has(&said, line));
    let store = bayboard::store::Store::open(&command.database.location()).unwrap();
    assert!(store.read(|db| db.all::<Message>()).unwrap().is_empty());
}

#[test]
fn each_fault_is_named_with_its_fix() {
    let (command, authority) = (Command::on(Backend::Sqlite), Authority::new());
    let fails = |options: &str, finding: &str| {
        let (code, said) = findings(&command, options);
        assert_has(said, finding);
        assert_eq!(code, 1);
    };
    fails("", "FAILING Database: there is no region");
    assert!(!fs::exists(&command.database.address).unwrap());
    command.ok("init --policy standard");
    fails(
        "--public-url http://board.example.org",
        "FAILING HTTPS: Passwords cross the network in the clear",
    );
    fails(
        "--smtp-url smtp://127.0.0.1:1 --mail-from board@example.org",
        "FAILING Email: Its links would open only on the server",
    );
    fails("--heartbeat-url nowhere", "FAILING Settings: --heartbeat-url must be a web address");
    fails(
        "--acme-email ops@example.org --public-url https://192.0.2.1",
        "needs a --public-url with a name",
    );
    let files = format!("--tls-cert cert.pem --tls-key key.pem --public-url https://{HOST}");
    for (host, last_year, finding) in [
        (HOST, 2020, "expired on Jan 19, 2020"),
        ("other.example.test", 2100, "is not for board.example.test"),
    ] {
        authority.issue(command.database.folder.path(), host, last_year);
        fails(&files, finding);
    }
    let mut bytes = fs::read(&command.database.address).unwrap();
    let end = bytes.len();
    bytes[end - 8192..].fill(0xff);
    fs::write(&command.database.address, bytes).unwrap();
    fails("", "FAILING Database");
}

#[test]
fn readiness_has_the_same_checks() {
    let region = Region::start(Backend::Sqlite, "standard");
    let admin = region.person(Role::Admin, None);
    assert_eq!(
        admin.get("/settings").texts("#rows-the-server b"),
        ["Database", "Clock", "Disk", "Backups", "HTTPS", "Heartbeat", "Email", "Texts and calls"]
    );
    region.wait("2h");
    region.act(|tx| set_board_access(tx, true));
    region.step_back("1h");
    assert_has(
        admin.get("/settings").text("#rows-still-missing li"),
        "but something was recorded on Jan 15, 2026 at 16:00",
    );
}
