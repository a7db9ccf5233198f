use bayboard::{rules::facts::Entry, values::Role};
use serde_json::json;

use super::Fed;
use crate::support::{Backend, assert_has, assert_lacks};

crate::on_both_databases!(
    repeats_and_disorder_are_harmless_and_a_correction_keeps_both_times,
    one_bad_row_costs_no_other,
    a_heartbeat_changes_no_version_and_its_absence_is_silence,
    an_unknown_code_is_assigned_in_one_tap,
    one_trip_from_the_desk_the_hospital_and_the_feed_counts_once,
    two_providers_keep_their_own_keys_and_units,
    a_unit_bound_for_a_diversion_is_taken_and_the_desk_is_told,
    a_full_call_is_taken_and_a_larger_one_is_refused,
);

fn journal(fed: &Fed) -> Vec<String> {
    let entries: Vec<Entry> = fed.region.site.app.store.read(|db| db.all()).unwrap();
    entries.into_iter().map(|entry| entry.summary).collect()
}

fn repeats_and_disorder_are_harmless_and_a_correction_keeps_both_times(backend: Backend) {
    let fed = Fed::start(backend, "standard");
    let (early, late) = (fed.row("M4", "bayview", &[20]), fed.row("M4", "cedar", &[20, 10]));
    fed.send(std::slice::from_ref(&late));
    let (version, entries) = (fed.region.site.live.snapshot().version(), journal(&fed).len());
    fed.send(&[early, late, json!({"key": "key-M4", "arrived_at": null})]);
    assert_eq!((fed.line("cedar"), fed.line("bayview")), ([0, 1], [0, 0]));
    assert_eq!(
        (fed.region.site.live.snapshot().version(), journal(&fed).len()),
        (version, entries)
    );

    fed.send(&[json!({"key": "key-M4", "arrived_at": fed.ago(12)})]);
    assert_eq!(fed.api.hospital("cedar")["ambulances"]["longest_since"], json!(fed.ago(12)));
    assert_has(
        journal(&fed).join("\n"),
        "arrived 2026-01-15 13:48:00, corrected from 2026-01-15 13:50:00",
    );

    fed.send(&[json!({"key": "key-M4", "transferred_at": fed.ago(2)})]);
    assert_eq!((fed.line("cedar"), &fed.figures("offload")["median_s"]), ([0, 0], &json!(600)));
    fed.send(&[
        json!({"key": "key-M4", "cancelled": true}),
        json!({"key": "key-M4", "cancelled": false}),
    ]);
    assert_eq!(fed.figures("offload")["transports"], 0);
}

fn one_bad_row_costs_no_other(backend: Backend) {
    let fed = Fed::start(backend, "standard");
    let bad = [
        (json!(7), "must be a JSON object"),
        (json!({"unit": "M1"}), "missing field `key`"),
        (json!({"key": "new", "unit": "M1"}), "needs `unit`, `hospital` and at least one time"),
        (json!({"key": "t", "arrived_at": "noon"}), "`arrived_at`: must be an RFC 3339 time"),
        (json!({"key": "p", "patient": "x"}), "unknown field `patient`"),
        (json!({"key": "nul\u{0}"}), "control characters"),
        (fed.row("M2", "nowhere", &[5]), "no hospital's id or code"),
        (fed.row("M3", "cedar", &[-30]), "in the future"),
        (fed.row("M4", "cedar", &[8 * 24 * 60]), "more than 7 days back"),
        (fed.row("M5", "cedar", &[20, 10, 15]), "`transferred_at` is before `arrived_at`"),
    ];
    let rows: Vec<_> =
        bad.iter().map(|(row, _)| row.clone()).chain([fed.row("M9", "cedar", &[5])]).collect();
    let answer = fed.api.write("/ambulances", json!({ "transports": rows }));
    assert_eq!((&answer["accepted"], fed.line("cedar")), (&json!(1), [1, 0]));
    for (place, (row, why)) in bad.iter().enumerate() {
        assert_eq!(answer["rejected"][place]["key"], row["key"]);
        assert_has(answer["rejected"][place]["detail"].as_str().unwrap(), why);
    }
}

fn a_heartbeat_changes_no_version_and_its_absence_is_silence(backend: Backend) {
    let fed = Fed::start(backend, "standard");
    let (region, other) = (&fed.region, fed.region.another_instance());
    assert_eq!(fed.api.hospital("cedar")["ambulances"]["basis"], "entered");
    fed.send(&[fed.row("M4", "cedar", &[20, 10])]);
    let state = || (region.site.live.snapshot().version(), journal(&fed).len());
    for _ in 0..3 {
        region.wait("29m");
        let before = state();
        fed.send(&[]);
        assert_eq!(state(), before);
        other.site.live.step();
        let board = other.public_api().get("/board").json;
        assert_eq!(
            board["feeds"],
            json!([{"name": "dispatcher", "heard_at": fed.ago(0), "silent": false}])
        );
    }

    region.wait("30m");
    assert_eq!(fed.api.get("/board").json["feeds"][0]["silent"], true);
    assert_eq!(fed.api.hospital("dunes")["ambulances"]["basis"], "stale");
    let crew = region.stranger();
    let board = crew.get("/");
    assert_has(board.text("#silent-feeds"), "No word from dispatcher since 15:27");
    assert_eq!(board.text("#hospital-cedar .line"), "1 at ED stale");
    assert_eq!(board.text("#hospital-dunes .line"), "ambulances unknown");
    assert_has(region.nurse("dunes").get("/my-hospital").text("#door"), "Not known.");

    fed.send(&[]);
    assert_eq!(fed.api.hospital("cedar")["ambulances"]["basis"], "feed");
    assert!(!crew.get("/").has("#silent-feeds"));
}

fn an_unknown_code_is_assigned_in_one_tap(backend: Backend) {
    let fed = Fed::start(backend, "standard");
    let (row, admin) = (fed.row("M4", "CEDAR HL", &[5]), fed.region.person(Role::Admin, None));
    assert_eq!(fed.api.write("/ambulances", json!({"transports": [row]}))["accepted"], 0);
    let assign = admin.get("/settings").follow("Assign them").form_with("Assign");
    assert_eq!(assign.submit().flash(), "CEDAR HL now stands for Cedar Hill.");
    assert_lacks(admin.get("/settings/feeds").text("main"), "match no hospital");
    fed.send(&[fed.row("M4", "cedar hl", &[5])]);
    assert_eq!(fed.line("cedar"), [1, 0]);

    let taken =
        admin.get("/settings/hospitals/dunes").form("hospital").set("codes", "Cedar HL").submit();
    assert_has(taken.error_for("codes"), "would stand for both");
}

fn one_trip_from_the_desk_the_hospital_and_the_feed_counts_once(backend: Backend) {
    let fed = Fed::start(backend, "standard");
    let (desk, nurse) =
        (fed.region.api(Role::Coordinator, None), fed.region.api(Role::ChargeNurse, Some("cedar")));
    desk.write("/transports", json!({"unit": "Medic 4", "hospital": "cedar"}));
    fed.region.wait("12m");
    fed.send(&[fed.row("M04", "cedar", &[13, 2])]);
    assert_eq!(fed.line("cedar"), [0, 1]);

    fed.region.wait("8m");
    assert_eq!(nurse.write("/transports/1/transfer", "{}")["provisional"], true);
    let figures = || {
        ["transports", "median_s", "provisional"].map(|field| fed.figures("offload")[field].clone())
    };
    assert_eq!((fed.line("cedar"), figures()), ([0, 0], [1, 600, 1].map(|n| json!(n))));

    fed.region.wait("9m");
    fed.send(&[json!({"key": "key-M04", "transferred_at": fed.ago(1)})]);
    assert_eq!(figures(), [1, 1080, 0].map(|n| json!(n)));
}

fn two_providers_keep_their_own_keys_and_units(backend: Backend) {
    let fed = Fed::start(backend, "standard");
    fed.send(&[fed.row("M4", "cedar", &[5])]);
    let other = fed.region.api(Role::Coordinator, None);
    other.write("/ambulances", json!({"transports": [fed.row("M4", "dunes", &[4])]}));
    assert_eq!((fed.line("cedar"), fed.line("dunes")), ([1, 0], [1, 0]));
    let crew = fed.region.stranger();
    assert_has(crew.get("/").text("#whose-ambulances"), "counted: coordinator and dispatcher,");

    fed.region.person(Role::Admin, None).get("/settings/feeds").press("Stop counting coordinator");
    assert_eq!((fed.line("cedar"), fed.line("dunes")), ([1, 0], [0, 0]));
    assert_has(crew.get("/").text("#whose-ambulances"), "counted: dispatcher,");
}

fn a_unit_bound_for_a_diversion_is_taken_and_the_desk_is_told(backend: Backend) {
    let fed = Fed::start(backend, "standard");
    fed.api.write(
        "/postings",
        json!({"status": "ed-diversion", "hospital": "cedar", "reported_by": "ED"}),
    );
    fed.send(&[fed.row("M4", "cedar", &[1])]);
    let duties = || fed.api.get("/duties").json.to_string();
    assert_has(duties(), "M4, check your destination.");
    fed.send(&[fed.row("M4", "bayview", &[1])]);
    assert_lacks(duties(), "M4");
}

fn a_full_call_is_taken_and_a_larger_one_is_refused(backend: Backend) {
    let fed = Fed::start(backend, "standard");
    let rows: Vec<_> = (0..201).map(|n| fed.row(&format!("Medic {n}"), "cedar", &[9, 5])).collect();
    assert_has(
        fed.api.post("/ambulances", json!({"transports": rows})).problem(422),
        "at most 200",
    );
    fed.api.write("/ambulances", format!("{:#}", json!({"transports": rows[..200]})));
    assert_eq!(fed.line("cedar"), [0, 200]);
}
