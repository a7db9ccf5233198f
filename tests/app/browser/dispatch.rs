use bayboard::values::Role;
use serde_json::json;

use super::driver::{Browser, DESK, PHONE};
use crate::support::{Backend, Region};

#[test]
#[ignore = "needs Chromium"]
fn contra_costas_procedure_runs_from_outage_to_open_to_all_traffic() {
    let region = Region::start(Backend::Sqlite, "contra-costa");
    let open = |size| Browser::chromium(&region.url, size);
    let (desk, nurse, crew) = (open(DESK), open(PHONE), open(PHONE));
    crew.go("/destinations")
        .press("main", "STEMI")
        .sees("#wrong-kind", "1 more: Not a STEMI receiving center");
    desk.sign_in(&region.account(Role::Dispatcher, None));
    let send = |unit| {
        desk.fill("#transport-unit", unit)
            .fill("#transport-hospital", "Bayview General")
            .press("transport", "Send unit")
    };
    send("Medic 1").sees("#unit-1", "En route");

    nurse
        .sign_in(&region.account(Role::ChargeNurse, Some("bayview")))
        .press("statuses", "Set a status")
        .press("statuses", "Set STEMI")
        .press("post", "Set");
    crew.sees("#hospital-bayview", "Divert STEMI Diversion: Take a STEMI to another")
        .sees(".destination", "Cedar Hill Go");
    desk.sees("#duty-1", "Attention all Contra Costa Fire-EMS units: Bayview General is on STEMI Diversion. ConEMS clear, 14:00.");
    desk.sees("#duty-2", "EMSA all-page")
        .sees("#duty-3", "Medic 1, your destination has changed status.");
    for duty in ["duty-1", "duty-2", "duty-3"] {
        desk.press(duty, "Done").sees_no(&format!("#{duty}"));
    }
    desk.press("done", "Recently completed")
        .sees("#done", "dispatcher, 14:00")
        .sees("#briefing", "Bayview General: STEMI Diversion.");
    desk.fill("#log-on-unit", "Medic 2").press("log-on", "Log on").sees("#unit-2", "· briefed");
    send("medic 2")
        .sees("#transport", "Bayview General is on STEMI Diversion.")
        .press("transport", "Send unit anyway");
    desk.sees("#unit-2", "dispatcher acknowledged STEMI Diversion");

    region.wait("20m");
    desk.press("hospital-bayview", "Set…")
        .press("hospital-bayview", "Set Stroke")
        .fill("#post-reported_by", "ED clerk");
    desk.press("post", "Add note")
        .fill("#post-received_at", "14:18")
        .press("post", "Set")
        .sees("#posting-2", "Stroke Diversion");
    nurse.sees("#posting-2", "since 14:18");
    nurse.press("posting-1", "Clear");
    desk.sees("#open-duties", "is off STEMI Diversion, and remains on Stroke Diversion.");
    assert_eq!(desk.run("return document.body.innerText.includes('open to all traffic')"), false);
    nurse.press("posting-2", "Clear");
    desk.sees("#open-duties", "Bayview General is now open to all traffic. ConEMS clear, 14:20.");
    crew.sees("#hospital-bayview", "Bayview General Go Call");
}

#[test]
#[ignore = "needs Chromium"]
fn a_phones_position_sorts_within_each_verdict_and_is_sent_nowhere() {
    let region = Region::start(Backend::Sqlite, "standard");
    let crew = Browser::chromium(&region.url, PHONE);
    crew.go("/destinations").is_live().sees("#order", "Not sorted by distance");
    crew.devtools("Browser.grantPermissions", json!({ "permissions": ["geolocation"] }));
    crew.devtools(
        "Emulation.setGeolocationOverride",
        json!({ "latitude": 37.3141, "longitude": -122.0, "accuracy": 5 }),
    );
    let order = |ids: &str| {
        format!(
            "return [...document.querySelectorAll('.destination')].map((card) => card.id.slice(9)).join() === '{ids}'"
        )
    };
    crew.press("main", "Nearest first")
        .until(&order("dunes,cedar,bayview"))
        .sees("#hospital-dunes", "1.0 mi");
    crew.press("main", "STEMI").until(&order("cedar,bayview,dunes"));
    let requested = crew.run("return performance.getEntriesByType('resource').map((entry) => entry.name).join(' ') + document.cookie");
    assert!(
        requested.as_str().unwrap().contains("stemi=true")
            && !requested.as_str().unwrap().contains("37.3")
    );
}
