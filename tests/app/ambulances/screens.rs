use bayboard::{policy::presets, values::Role};
use serde_json::json;

use super::Fed;
use crate::support::{Backend, assert_has, assert_lacks};

crate::on_both_databases!(
    crews_see_the_line_and_no_units_name,
    a_time_turns_red_only_where_transfers_are_reported,
    a_private_line_is_for_those_who_are_signed_in,
    the_ed_marks_care_transferred_and_can_take_that_back,
    the_coordinator_sees_every_line_and_gets_a_duty,
    with_no_feed_the_desks_entries_count_and_say_so,
    have_carries_the_offload_only_on_evidence,
);

const PUBLIC: [&str; 6] =
    ["/", "/wall", "/destinations", "/hospitals/cedar", "/api/v1/board", "/api/v1/have.xml"];

/// Three are waiting at Cedar Hill, one is coming, and one took 20 minutes.
fn backed_up(backend: Backend, policy: &str) -> Fed {
    let fed = Fed::start(backend, policy);
    let times: [&[i64]; 5] = [&[60, 47], &[50, 35], &[40, 28], &[3], &[50, 40, 20]];
    let rows: Vec<_> = times
        .iter()
        .zip(1..)
        .map(|(times, n)| fed.row(&format!("Rescue {n}"), "cedar", times))
        .collect();
    fed.send(&rows);
    fed
}

fn crews_see_the_line_and_no_units_name(backend: Backend) {
    let fed = backed_up(backend, "standard");
    let crew = fed.region.stranger();
    for path in &PUBLIC[..3] {
        let page = crew.get(path);
        assert_has(page.text("#hospital-cedar .line"), "3 at ED, 47 min");
        assert!(page.has("#hospital-cedar .waited.late"));
        assert_has(page.text("#whose-ambulances"), "Ambulances counted: dispatcher");
    }
    PUBLIC.iter().for_each(|path| assert_lacks(crew.get(path).body, "Rescue"));
    assert_lacks(fed.region.nurse("dunes").get("/my-hospital").body, "Rescue");
    let expected =
        json!({"basis": "feed", "en_route": 1, "waiting": 3, "longest_since": fed.ago(47)});
    assert_eq!(fed.region.public_api().hospital("cedar")["ambulances"], expected);
}

fn a_time_turns_red_only_where_transfers_are_reported(backend: Backend) {
    let fed = Fed::start(backend, "standard");
    fed.send(&[fed.row("M1", "cedar", &[60, 50])]);
    let crew = fed.region.stranger();
    assert_eq!(crew.get("/").attribute("#hospital-cedar .waited", "class"), "waited");
    fed.send(&[fed.row("M2", "dunes", &[60, 50, 45])]);
    assert_eq!(crew.get("/").attribute("#hospital-cedar .waited", "class"), "waited late");
}

fn a_private_line_is_for_those_who_are_signed_in(backend: Backend) {
    let standard = presets::source("standard").unwrap();
    let (before, after) = standard.split_once("[offload]").unwrap();
    let fed = backed_up(
        backend,
        &format!("{before}[offload]{}", after.replacen("public = true", "public = false", 1)),
    );
    let crew = fed.region.stranger();
    for path in PUBLIC {
        ["at ED", "dispatcher", "Offload", "longest_since"]
            .iter()
            .for_each(|word| assert_lacks(crew.get(path).body, word));
    }
    assert_eq!(fed.region.public_api().hospital("cedar")["ambulances"], json!(null));
    assert_has(fed.region.nurse("dunes").get("/").text("#hospital-cedar"), "3 at ED");
}

fn the_ed_marks_care_transferred_and_can_take_that_back(backend: Backend) {
    let fed = backed_up(backend, "standard");
    let (nurse, colleague) = (fed.region.nurse("cedar"), fed.region.colleague("cedar"));
    let page = nurse.get("/my-hospital");
    assert_eq!(page.texts("#door li > div > b"), ["Rescue 1", "Rescue 2", "Rescue 3", "Rescue 4"]);
    let (tap, their_tap) = (
        page.form_with("Care transferred"),
        colleague.get("/my-hospital").form_with("Care transferred"),
    );
    assert_eq!(tap.submit().flash(), "Rescue 1 is marked care transferred.");
    tap.submit();
    assert_has(their_tap.submit().flash(), "Nothing changed");
    assert_eq!(fed.line("cedar"), [1, 2]);

    assert_has(
        nurse.post("/transports/1/transferred/back-to/arrived", &tap.fields).flash(),
        "marked arrived",
    );
    assert_eq!(fed.line("cedar"), [1, 3]);
    let refused = nurse.post("/transports/5/transferred/back-to/arrived", &tap.fields);
    assert_has(refused.text("main"), "came from dispatch or a record, so it stays");
}

fn the_coordinator_sees_every_line_and_gets_a_duty(backend: Backend) {
    let fed = backed_up(backend, "standard");
    let coordinator = fed.region.coordinator();
    let page = coordinator.get("/overview");
    assert_has(
        page.text("#tiles"),
        "3 ambulances at EDs 2 past 30 min · heard 14:00 20 min offload, 90th percentile",
    );
    assert_has(
        page.text("#hospital-rows tr"),
        "3 at ED · 1 en route 47 min past the standard 20 min",
    );
    assert_lacks(page.text("#needs-you"), "Cedar Hill: ");
    assert_eq!(fed.api.get("/duties").json["duties"], json!([]));

    fed.region.wait("2m");
    let duty = &fed.api.get("/duties").json["duties"][0];
    assert_eq!((&duty["for"], &duty["hospital"]), (&json!("coordinator"), &json!("cedar")));
    assert_eq!(fed.api.hospital("cedar")["statuses"], json!([]), "no preset diverts by itself");

    fed.region.wait("28m");
    let page = coordinator.get("/overview");
    assert_has(page.text("#tiles"), "Unknown ambulances at EDs feed silent");
    assert_has(page.text("#needs-you"), "An ambulance feed is silent");
}

fn with_no_feed_the_desks_entries_count_and_say_so(backend: Backend) {
    let fed = Fed::start(backend, "standard");
    let (crew, dispatcher) = (fed.region.stranger(), fed.region.person(Role::Dispatcher, None));
    assert!(!crew.get("/").has(".ambulances"));
    fed.api.write(
        "/postings",
        json!({"status": "ed-diversion", "hospital": "cedar", "reported_by": "ED"}),
    );
    let warned = dispatcher
        .get("/dispatch")
        .form("transport")
        .set("unit", "Medic 4")
        .set("hospital", "cedar")
        .submit();
    warned.form("transport").set("authorized_by", "Medical control").submit().flash();
    fed.region.wait("9m");
    fed.api.write("/transports/1/arrive", json!({"received_at": fed.ago(4)}));
    assert_has(dispatcher.get("/dispatch").text("#unit-list"), "authorized by Medical control");

    let board = crew.get("/");
    assert_has(board.text("#hospital-cedar .line"), "1 at ED, 4 min");
    assert_eq!(board.text("#hospital-dunes .line"), "none entered");
    assert_has(board.text("#whose-ambulances"), "There may be more.");
    dispatcher.get("/dispatch").press("Care transferred");
    assert_eq!((fed.line("cedar"), &fed.figures("offload")["median_s"]), ([0, 0], &json!(240)));
}

fn have_carries_the_offload_only_on_evidence(backend: Backend) {
    let fed = backed_up(backend, "standard");
    let have = || {
        fed.region.stranger().get("/api/v1/have.xml").body.split_whitespace().collect::<String>()
    };
    assert_has(have(), "<EMSOffloadStatus>Delayed</EMSOffloadStatus><EMSOffloadMinutes>20<");
    assert_eq!(have().matches("<EMSAmbulanceStatus>").count(), 1);
    fed.region.wait("30m");
    assert_lacks(have(), "EMSOffload");
}
