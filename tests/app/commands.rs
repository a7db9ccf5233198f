//! The command line, through the real binary.

use serde_json::{Value, json};

use crate::support::{Api, Backend, Command, PASSWORD, Person, assert_has};

crate::on_both_databases![
    a_region_is_set_up_and_served,
    hospitals_are_imported_once_and_keep_local_edits,
    a_policy_is_applied_and_says_what_changes,
    a_backup_of_a_running_server_restores_into_either_database,
];

pub const ROSTER: &str = "Name,Phone,Tags\nBayview General,(415) 555-0101,trauma\nCedar Hill,,\n";

pub fn founded(backend: Backend) -> Command {
    let command = Command::on(backend);
    command.file("roster.csv", ROSTER);
    command.ok("init --policy san-francisco");
    command.ok("hospitals import roster.csv");
    command
}

pub fn ids(command: &Command) -> Vec<String> {
    let list: Vec<Value> = serde_json::from_str(&command.ok("hospitals list --json")).unwrap();
    list.iter().map(|hospital| hospital["id"].as_str().unwrap().to_owned()).collect()
}

fn a_region_is_set_up_and_served(backend: Backend) {
    let command = founded(backend);
    assert_has(command.fails("init --policy standard"), "already holds San Francisco EMS");
    assert_has(command.fails("users add nurse --role charge-nurse"), "at least one hospital");
    assert_has(
        command.fails("users add nurse --role charge-nurse --hospital cedar-hil"),
        "Did you mean `cedar-hill`?",
    );
    assert_eq!(command.run(&["users", "add", "nurse", "--role", "boss"]).code, 2);
    let invited = command.ok("users add nurse --role charge-nurse --hospital cedar-hill --public-url https://example.org/ems");
    assert_has(invited, "https://example.org/ems/invitation/");
    command.ok("users add lead --role coordinator --password-stdin");
    let token = command.ok("tokens add lead");
    assert_eq!(token.lines().count(), 1);

    let mut served = command.serve();
    assert_has(served.lines.nth(1).unwrap().unwrap(), &format!("{}/invitation/", served.url));
    let mut events = Api::at(&served.url, Some(token.trim())).events("").unwrap();
    events.next();
    command.ok("hospitals add dunes --name Dunes");
    assert_eq!(events.find(|(name, _)| name == "change").unwrap().1["version"], 3);
    let lead = Person::at(&served.url);
    assert_eq!(lead.sign_in("lead", PASSWORD).path, "/overview");
    assert_has(lead.get("/").text("#board"), "Dunes");
    assert_eq!(lead.post("/demo/sign-in", &[("role".into(), "lead".into())]).status, 404);
}

fn hospitals_are_imported_once_and_keep_local_edits(backend: Backend) {
    let command = Command::on(backend);
    command.file("roster.csv", ROSTER);
    assert_has(command.fails("hospitals import roster.csv"), "bayboard init");
    command.ok("init --policy san-francisco");
    assert_has(command.ok("hospitals import roster.csv --dry-run"), "Would add 2 hospitals.");
    assert!(ids(&command).is_empty());
    let advice = command.ok("hospitals import roster.csv");
    for line in [
        "does not say who has an emergency department",
        "No phone for 1: cedar-hill",
        "no hospital has: no-immediate",
    ] {
        assert_has(&advice, line);
    }
    command.ok("hospitals edit cedar-hill --name Cedar --zone north --tag stemi --tag stroke --phone 415-555-0102");
    command.ok(&format!("hospitals retire {}", ids(&command)[0]));
    assert_has(command.ok("hospitals import roster.csv"), "Added 0 hospitals.\nChanged 0");
    let cedar = json!({ "id": "cedar-hill", "name": "Cedar", "short_name": null, "codes": [], "mutual_aid": null, "address": null, "phone": "415-555-0102", "latitude": null, "longitude": null, "zone": "north", "tags": ["stemi", "stroke"] });
    assert_eq!(
        serde_json::from_str::<Value>(&command.ok("hospitals list --json")).unwrap(),
        json!([cedar])
    );
}

fn a_policy_is_applied_and_says_what_changes(backend: Backend) {
    let command = founded(backend);
    let ours = command
        .ok("policy show")
        .replace("severity = \"divert\"", "severity = \"divert\"\nexpires_after = \"2h\"");
    command.file("ours.toml", &ours);
    assert_has(command.ok("policy check ours.toml"), "is valid");
    assert_eq!(
        command.ok("policy apply ours.toml"),
        "Changes the status `ED Diversion`: the time until it expires, from none to 2 h\nApplied.\n"
    );
    assert_eq!(
        (command.ok("policy apply ours.toml").as_str(), command.ok("policy show")),
        ("No rule changes.\n", ours)
    );
    assert_has(command.fails("policy check san-fransisco"), "Did you mean `san-francisco`?");
    command.file("huge.toml", "#".repeat((1 << 20) + 1));
    assert_has(command.fails("policy check huge.toml"), "1 MB");
}

fn a_backup_of_a_running_server_restores_into_either_database(backend: Backend) {
    let command = founded(backend);
    command.ok("users add lead --role coordinator --password-stdin");
    let (token, served) = (command.ok("tokens add lead"), command.serve());
    let api = Api::at(&served.url, Some(token.trim()));
    api.write("/incidents", json!({ "name": "Ferry", "level": "level-1" }));
    api.write(
        "/hospitals/cedar-hill/reports",
        json!({ "poll": "mci", "counts": { "minor": 3 }, "reported_by": "ED" }),
    );
    assert_has(command.ok("backup copy.db"), "Copied and checked");
    assert_has(command.fails("backup copy.db"), "already exists");
    assert_has(command.fails("restore copy.db"), "already holds a region");

    let restored = Command::on(backend);
    assert_has(
        restored.fails(&format!(
            "restore {}",
            command.database.folder.path().join("roster.csv").display()
        )),
        "is not a Bayboard backup",
    );
    restored.ok(&format!(
        "restore --nothing-lost {}",
        command.database.folder.path().join("copy.db").display()
    ));
    let again = restored.serve();
    let copy = Api::at(&again.url, Some(token.trim()));
    for path in ["/board", "/rounds/1", "/hospitals/cedar-hill/reports"] {
        assert_eq!(copy.get(path).json, api.get(path).json);
    }
    assert_eq!(copy.write("/incidents", json!({ "name": "Tunnel", "level": "level-1" }))["id"], 2);
}

#[test]
fn the_board_for_twenty_hospitals_is_under_14_kb_compressed() {
    let command = Command::on(Backend::Sqlite);
    command.file(
        "roster.csv",
        (1..=20).fold("Name,Tags\n".to_owned(), |sheet, n| {
            sheet + &format!("Invented Medical Center {n},stemi\n")
        }),
    );
    for line in [
        "init --policy standard",
        "hospitals import roster.csv",
        "users add lead --role coordinator",
    ] {
        command.ok(line);
    }
    let (token, served) = (command.ok("tokens add lead"), command.serve());
    let api = Api::at(&served.url, Some(token.trim()));
    api.write("/incidents", json!({ "name": "Ferry", "level": "level-1" }));
    for (n, id) in ids(&command).iter().enumerate() {
        api.write("/postings", json!({ "status": "advisory", "reason": "EMS radio down", "hospital": id, "reported_by": "ED" }));
        api.write(&format!("/hospitals/{id}/reports"), json!({ "poll": "havbed", "counts": { "adult-icu": n, "decon": n * 7 }, "reported_by": "ED" }));
    }
    let mut response =
        crate::support::http().get(&served.url).header("accept-encoding", "gzip").call().unwrap();
    assert_eq!(response.headers()["content-encoding"], "gzip");
    let size = response.body_mut().read_to_vec().unwrap().len();
    assert!((1000..14_000).contains(&size), "{size}");
}
