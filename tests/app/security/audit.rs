use std::{io::Read, process::Stdio};

use bayboard::{
    actions::{Tx, sign_in},
    rules::{access::Actor, facts::Topic},
    values::Role,
};
use serde_json::Value;

use crate::{
    settings::administered,
    support::{Backend, Command, PASSWORD, Person, Region, Served, assert_has, assert_lacks},
};

fn through_a_proxy(region: &Region, person: Person) -> Person {
    Person {
        headers: vec![("x-forwarded-for", "198.51.100.7".to_owned())],
        cookies: person.cookies,
        ..region.stranger()
    }
}

#[test]
fn sign_ins_failures_lockouts_exports_and_access_are_recorded_with_the_address() {
    let region = Region::start_with(Backend::Sqlite, "standard", |options| {
        options.trusted_proxies = vec!["127.0.0.1/32".parse().unwrap()]
    });
    let (name, admin) =
        (region.account(Role::Admin, None), through_a_proxy(&region, region.stranger()));
    admin.sign_in("my own password, in the wrong box", "");
    (0..5).for_each(|_| drop(admin.sign_in(&name, "a guess")));
    region.wait("5s");
    admin.sign_in(&name, PASSWORD);
    admin.get("/reports/polls.csv");
    admin
        .get("/settings/people")
        .form("invite")
        .set("username", "new")
        .check("roles", "viewer")
        .submit();
    let found = admin.get("/settings/journal?words=198.51.100.7").texts(".journal p");
    assert_eq!(
        found[..5],
        [
            "new was given a link to choose a password",
            "new added as viewer",
            &found[2],
            "admin signed in with a password",
            "Failed sign-in: wrong password for admin. Locked out for 5 s",
        ]
    );
    assert!(found[2].starts_with("Exported polls-"), "{}", found[2]);
    assert_eq!(found.last().unwrap(), "Failed sign-in: no such account");
    assert_has(admin.get("/settings/journal.csv").body, ",198.51.100.7");
}

#[test]
fn a_flood_of_failures_is_counted_and_hides_no_other_kind() {
    let region = Region::start(Backend::Sqlite, "standard");
    let name = region.account(Role::Viewer, None);
    let flood =
        |tx: &mut Tx| (0..5000).try_for_each(|_| sign_in::record_failure(tx, "Harbor", "down"));
    region.site.app.write(&Actor::stranger(None), flood).unwrap();
    region.stranger().sign_in(&name, "a guess");
    let entries = region.entries(Topic::SignIn);
    assert_eq!(entries.len(), 60 + 7 + 1);
    assert_has(&entries[66], "More than 3840 failed single sign-ons this hour");
    assert_has(&entries[67], "wrong password for viewer");
    region.wait("1h");
    region.act(|tx| sign_in::record_failure(tx, "Harbor", "down"));
    assert_eq!(region.entries(Topic::SignIn).len(), 69);
}

#[test]
fn the_servers_log_has_them_too_and_no_password() {
    let command = Command::on(Backend::Sqlite);
    command.ok("init --policy standard");
    command.ok("users add lead --role admin --password-stdin");
    let mut served = Served::start(
        command.process(&["serve", "--listen", "127.0.0.1:0"]).stderr(Stdio::piped()),
    );
    let lead = Person::at(&served.url);
    ["a wrong guess", PASSWORD]
        .into_iter()
        .for_each(|password| drop(lead.sign_in("lead", password)));
    let (mut errors, mut log) = (served.child.stderr.take().unwrap(), String::new());
    drop(served);
    errors.read_to_string(&mut log).unwrap();
    let lines = log.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let audit = lines.filter(|line| line["target"] == "bayboard::audit");
    let audit: Vec<_> = audit
        .map(|line| format!("{} {}", line["fields"]["address"], line["fields"]["message"]))
        .collect();
    assert_eq!(
        audit,
        [
            r#""127.0.0.1" "Failed sign-in: wrong password for lead""#,
            r#""127.0.0.1" "lead signed in with a password""#
        ]
    );
    assert_lacks(&log, "guess");
}

#[test]
fn readiness_notices_a_proxy_that_hides_addresses() {
    const FAULT: &str = "Everybody seems to come from one address";
    let (region, admin) = administered(Backend::Sqlite);
    through_a_proxy(&region, region.stranger()).sign_in("admin", "a guess");
    assert_lacks(admin.get("/settings").text("main"), FAULT);
    assert_has(
        through_a_proxy(&region, admin).get("/settings").text("main"),
        "--trusted-proxy 127.0.0.1",
    );

    let region = Region::start_with(Backend::Sqlite, "standard", |options| {
        options.trusted_proxies = vec!["127.0.0.0/8".parse().unwrap()]
    });
    let admin = region.person(Role::Admin, None);
    assert_has(admin.get("/settings").text("main"), "send X-Forwarded-For");
    assert_lacks(through_a_proxy(&region, admin).get("/settings").text("main"), FAULT);
}

#[test]
fn only_https_is_made_strict() {
    for (url, header) in
        [("https://board.example.org", "max-age=31536000"), ("http://board.example.org", "")]
    {
        let region = Region::start_with(Backend::Sqlite, "standard", |options| {
            options.urls = url.parse().unwrap()
        });
        for path in ["/", "/sign-in", "/api/v1/board", "/nowhere"] {
            assert_eq!(
                region.stranger().get(path).header("strict-transport-security"),
                header,
                "{path}"
            );
        }
    }
}
