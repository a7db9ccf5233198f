//! Statuses that depend on a number, as people meet them. `delta.toml` has the rules themselves.

use serde_json::json;

use super::Fed;
use crate::support::{Backend, assert_has, assert_lacks};

crate::on_both_databases!(
    a_status_that_sets_itself_names_its_number,
    a_silent_feed_diverts_nobody,
    an_override_needs_a_note_and_is_listed_for_the_coordinator,
);

pub const DELTA: &str = include_str!("../../../policies/scenarios/delta.policy.toml");

fn two_waiting(backend: Backend, minutes: i64) -> Fed {
    let fed = Fed::start(backend, DELTA);
    fed.send(&["M1", "M2"].map(|unit| fed.row(unit, "cedar", &[minutes, minutes])));
    fed
}

fn a_status_that_sets_itself_names_its_number(backend: Backend) {
    let fed = two_waiting(backend, 25);
    fed.region.wait("4m");
    assert_eq!(fed.api.hospital("cedar")["statuses"], json!([]));
    fed.region.wait("3m");
    let status = &fed.api.hospital("cedar")["statuses"][0];
    assert_eq!(
        (&status["status"], &status["since"]),
        (&json!("offload-delay"), &json!(fed.ago(2)))
    );
    let nurse = fed.region.nurse("cedar");
    let mut fields = nurse.get("/account").form("details").fields;
    fields.retain(|(name, _)| ["_csrf", "_key"].contains(&name.as_str()));
    fields.push(("reason".into(), "Zed Quill in bed 4".into()));
    nurse.post(&format!("/postings/{}/renew", status["posting"]), &fields);
    assert_lacks(fed.api.hospital("cedar").to_string(), "Zed Quill");
    assert_has(
        fed.region.stranger().get("/").text("#hospital-cedar"),
        "Ambulances waiting 30 minutes (2)",
    );
}

fn a_silent_feed_diverts_nobody(backend: Backend) {
    let fed = two_waiting(backend, 0);
    fed.api.write("/ambulances", json!({"heartbeat": 60}));
    fed.region.wait("45m");
    assert_eq!(fed.api.hospital("cedar")["statuses"], json!([]));
    fed.send(&[]);
    assert_eq!(fed.api.hospital("cedar")["statuses"][0]["since"], json!(fed.ago(0)));
}

fn an_override_needs_a_note_and_is_listed_for_the_coordinator(backend: Backend) {
    let fed = Fed::start(backend, DELTA);
    let (nurse, coordinator) = (fed.region.nurse("cedar"), fed.region.coordinator());
    let warned = nurse.get("/postings/new?status=saturation&hospital=cedar").form("post").submit();
    assert_has(warned.text("main .warning"), "Cedar Hill has no current number");
    let form = warned.form_with("Set ED Saturation anyway");
    assert_has(form.submit().error_for("note"), "must say why");
    form.set("note", "Two trauma rooms are flooded").submit().flash();

    assert_has(coordinator.get("/overview").text("#needs-you"), "Two trauma rooms are flooded");
    fed.region.wait("1h");
    assert_has(coordinator.get("/reports").text("#overrides"), "Two trauma rooms are flooded");
    assert_lacks(fed.region.stranger().get("/hospitals/cedar").body, "flooded");
    assert_has(
        fed.api.post("/postings/1/renew", json!({"reported_by": "ED"})).problem(409),
        "acknowledge",
    );
    fed.api.write(
        "/postings/1/renew",
        json!({"reported_by": "ED", "acknowledge": true, "note": "Still wet"}),
    );
}
