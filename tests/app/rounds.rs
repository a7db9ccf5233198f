//! Who a round asks, and for how long. What a scenario can say is in `policies/scenarios/`.

use bayboard::{
    actions::hospitals,
    policy::presets,
    rules::facts::{Hospital, Round},
    values::{Role, Span},
};
use serde_json::json;

use crate::support::{Api, Backend, Command, Region, assert_has, assert_lacks};

crate::on_both_databases!(
    a_hospital_added_during_an_incident_is_alarmed_and_asked,
    a_retired_hospital_is_excused_and_asked_again_when_reinstated,
    a_hospital_tagged_during_an_incident_joins_that_tags_poll,
    nobody_waits_for_a_hospital_that_has_closed,
    a_routine_round_stops_asking_a_day_after_its_deadline,
);

/// A hospital's state and deadline in a round.
fn asked(api: &Api, round: u32, hospital: &str) -> String {
    let round = api.get(&format!("/rounds/{round}")).json;
    let mut hospitals = round["hospitals"].as_array().unwrap().iter();
    let own = hospitals.find(|each| each["id"] == hospital).unwrap();
    let due = own["due_at"].as_str().map_or("", |due| &due[11..16]);
    format!("{} {due}", own["state"].as_str().unwrap()).trim().to_owned()
}

fn a_hospital_added_during_an_incident_is_alarmed_and_asked(backend: Backend) {
    let region = Region::start(backend, "san-francisco");
    let api = region.api(Role::Coordinator, None);
    api.write("/rounds", json!({"poll": "havbed"}));
    region.coordinator().declare("level-1");
    api.write("/rounds", json!({"poll": "mci", "incident": 1, "hospitals": ["cedar"]}));
    region.wait("20m");
    region.act(|tx| hospitals::add(tx, Hospital::new("elm".parse().unwrap(), "Elm Street")));

    let states = [1, 2, 3].map(|round| asked(&api, round, "elm"));
    assert_eq!(states, ["not-asked", "waiting 22:35", "not-asked"]);
    let nurse = region.nurse("elm");
    assert_has(nurse.get("/my-hospital").text(".alarm"), "Ferry ED bed poll: answer by 14:35");
    let alerts = region.site.app.facts().unwrap().1.alerts;
    assert!(alerts.iter().any(|alert| alert.hospital.as_str() == "elm"));
    nurse.answer(["1", "2", "3"]).flash();
    assert_eq!(asked(&api, 2, "elm"), "on-time 22:35");
}

fn a_retired_hospital_is_excused_and_asked_again_when_reinstated(backend: Backend) {
    let region = Region::start(backend, "san-francisco");
    let (api, cedar) = (region.api(Role::Coordinator, None), "cedar".parse().unwrap());
    api.write("/rounds", json!({"poll": "havbed"}));
    region.coordinator().declare("level-1");
    region.act(|tx| hospitals::retire(tx, &cedar));
    region.wait("3h");
    assert_eq!(asked(&api, 2, "cedar"), "excused 22:15");

    region.act(|tx| hospitals::reinstate(tx, &cedar));
    let states = [1, 2].map(|round| asked(&api, round, "cedar"));
    assert_eq!(states, ["excused 00:00", "waiting 01:15"]);
}

fn a_hospital_tagged_during_an_incident_joins_that_tags_poll(backend: Backend) {
    let policy =
        presets::source("standard").unwrap() + "[[poll]]\nid = \"havbed\"\ntag = \"stemi\"";
    let region = Region::start(backend, &policy);
    let api = region.api(Role::Coordinator, None);
    region.coordinator().declare("level-2");
    region.wait("5m");
    assert_eq!(asked(&api, 2, "dunes"), "not-asked");
    region.act(|tx| {
        hospitals::edit(tx, &"dunes".parse().unwrap(), |hospital| {
            hospital.tags.insert("stemi".parse().unwrap());
            Ok(())
        })
    });
    assert_eq!([1, 2].map(|round| asked(&api, round, "dunes")), ["waiting 22:15", "waiting 00:05"]);
}

fn nobody_waits_for_a_hospital_that_has_closed(backend: Backend) {
    let region = Region::start(backend, "san-francisco");
    let (coordinator, nurse) = (region.coordinator(), region.nurse("cedar"));
    coordinator.declare("level-1");
    let closure = json!({"status": "closed-to-ambulances", "hospital": "cedar"});
    region.api(Role::ChargeNurse, Some("cedar")).write("/postings", closure);
    region.wait("16m");

    assert_eq!(nurse.get("/my-hospital").text("#poll-mci-heading .badge"), "Excused");
    let overview = coordinator.get("/overview");
    assert_has(overview.text("#beds-1 h2"), "0 of 2");
    assert_has(
        overview.text("main"),
        "no answer by the deadline from Bayview General and Dunes Community",
    );
}

fn a_routine_round_stops_asking_a_day_after_its_deadline(backend: Backend) {
    let region = Region::start(backend, "standard");
    let api = region.api(Role::Coordinator, None);
    api.write("/rounds", json!({"poll": "havbed"}));
    region.wait("25h59m");
    assert!(region.nurse("cedar").get("/my-hospital").has(".alarm"));
    region.wait("1m");
    assert!(!region.nurse("cedar").get("/my-hospital").has(".alarm"));

    // A form left open still names the round. Its numbers are kept, as an update.
    let report = json!({"poll": "havbed", "round": 1, "counts": {"decon": 2}});
    region.api(Role::ChargeNurse, Some("cedar")).write("/hospitals/cedar/reports", report);
    assert_eq!(api.hospital("cedar")["counts"]["havbed"]["values"]["decon"], 2);
    assert_eq!(asked(&api, 1, "cedar"), "overdue 00:00");
}

#[test]
fn a_shortened_window_is_warned_about_and_reminds_at_half_time() {
    let policy =
        presets::source("standard").unwrap() + "[[poll]]\nid = \"havbed\"\nwindow = \"30m\"";
    let command = Command::on(Backend::Sqlite);
    command.file("ours.toml", &policy);
    command.ok("init --policy standard");
    assert_lacks(command.ok("policy check standard"), "Warning");
    for line in ["policy check ours.toml", "policy apply ours.toml"] {
        assert_has(
            command.ok(line),
            "Warning: The poll `havbed` has a `window` of 30 min, so a reminder after 30 min, 1 h or 1 h 45 min",
        );
    }

    let region = Region::start(Backend::Sqlite, &policy);
    region.api(Role::Coordinator, None).write("/rounds", json!({"poll": "havbed"}));
    let rounds = region.site.app.store.read(|db| db.all::<Round>()).unwrap();
    assert_eq!(rounds[0].remind_after, [Span::minutes(15)]);
    let coordinator = region.coordinator();
    region.wait("14m59s");
    assert_lacks(coordinator.get("/overview").text("main"), "reminder due");
    region.wait("1s");
    assert_has(coordinator.get("/overview").text("main"), "reminder due for 3 hospitals");
}
