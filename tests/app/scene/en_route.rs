//! Ambulances that a feed moves, and those on their way to a neighbor's hospital.

use bayboard::{actions::patients, rules::facts::Topic, values::Role};
use serde_json::json;

use super::{
    feeds::{document, entry},
    neighbors::{read, with_a_vendor},
};
use crate::{
    ambulances::Fed,
    channels::mocks::http::{Mock, Reply},
    support::{Api, Backend, Region, assert_has, assert_lacks},
};

fn to_say(api: &Api) -> Vec<String> {
    let duties = api.get("/duties").json["duties"].clone();
    duties
        .as_array()
        .unwrap()
        .iter()
        .filter_map(|duty| Some(duty["say"].as_str()?.to_owned()))
        .collect()
}

fn ridge_is(region: &Region, vendor: &Mock<String>, traffic: &str) {
    vendor.reply_next(Reply::new(200, document(&entry("R-RIDGE", traffic, ""))));
    read(region);
}

fn with_ridge_called_on() -> (Region, Mock<String>, Api) {
    let (region, vendor) = with_a_vendor(Backend::Sqlite);
    let api = region.api(Role::Coordinator, None);
    read(&region);
    api.write("/incidents", json!({ "name": "Ferry", "level": "level-2", "hospitals": ["ridge"] }));
    (region, vendor, api)
}

#[test]
fn each_ambulance_is_warned_once_for_as_long_as_its_neighbor_may_be_closed() {
    let (region, vendor, api) = with_ridge_called_on();
    let patient = json!({ "hospital": "ridge", "counts": { "minor": 1 }, "unit": "Medic 6" });
    api.write("/incidents/1/patients", patient);
    let warning = |unit| {
        format!("{unit}, check your destination. ridge county says that Ridge General is closed.")
    };
    for traffic in ["Closed", "", "Closed"] {
        ridge_is(&region, &vendor, traffic);
        assert_eq!(to_say(&api), [warning("Medic 6")], "{traffic}");
    }
    let row = json!({ "key": "a", "unit": "Medic 10", "hospital": "ridge", "en_route_at": region.site.app.clock.now() });
    api.write("/ambulances", json!({ "transports": [row] }));
    assert_eq!(to_say(&api), ["Medic 6", "Medic 10"].map(warning));
    let disaster = json!({ "status": "internal-disaster", "hospital": "ridge", "expected_end": "2026-01-16T06:00:00Z", "reported_by": "ED" });
    api.write("/postings", disaster);
    ridge_is(&region, &vendor, "Normal");
    assert_lacks(to_say(&api).join(" "), "says that");
}

#[test]
fn patients_who_are_en_route_after_all_are_warned_of_a_neighbors_closure() {
    let (region, vendor, api) = with_ridge_called_on();
    let patient = json!({ "hospital": "ridge", "counts": { "minor": 1 }, "unit": "Medic 2" });
    let id =
        serde_json::from_value(api.write("/incidents/1/patients", patient)["id"].clone()).unwrap();
    region.act(|tx| patients::withdraw(tx, id));
    ridge_is(&region, &vendor, "Closed");
    assert_eq!(to_say(&api), [""; 0]);
    region.act(|tx| patients::take_back_withdrawal(tx, id));
    assert_has(to_say(&api).join(" "), "Medic 2, check your destination");
}

#[test]
fn a_hospital_that_its_neighbor_calls_closed_is_never_said_to_be_open() {
    let (region, vendor, api) = with_ridge_called_on();
    let divert_and_clear = || {
        let posting = json!({ "status": "ed-diversion", "hospital": "ridge", "reported_by": "ED" });
        let id = api.write("/postings", posting)["id"].clone();
        api.write(&format!("/postings/{id}/clear"), json!({ "reported_by": "ED" }));
        to_say(&api).join(" ")
    };
    assert_has(divert_and_clear(), "open to all traffic");
    ridge_is(&region, &vendor, "Closed");
    assert_lacks(to_say(&api).join(" "), "open to all traffic");
    assert_has(divert_and_clear(), "“Closed” in ridge county");
}

#[test]
fn a_closed_neighbor_whose_feed_fails_has_not_reopened() {
    let (region, vendor, api) = with_ridge_called_on();
    let unplaced = || api.get("/incidents/1/proposal?minor=1").json["unplaced"]["minor"].clone();
    super::answer(&api, "ridge", [5, 5, 5]);
    assert_eq!(unplaced(), 0);
    ridge_is(&region, &vendor, "Closed");
    vendor.reply_next(Reply::new(503, ""));
    read(&region);
    assert_eq!(unplaced(), 1);
    let patient = json!({ "hospital": "ridge", "counts": { "minor": 1 } });
    assert_has(api.post("/incidents/1/patients", patient).problem(409), "Unknown, call first");
    assert_lacks(region.entries(Topic::Poll).join(" "), "reopened");
    super::answer(&api, "ridge", [1, 1, 1]);
    assert_eq!(unplaced(), 0);
}

/// A feed has Medic 4 going to Cedar, the only hospital that is alerted.
fn with_a_patient_in_a_feeds_ambulance() -> (Fed, Api) {
    let fed = Fed::start(Backend::Sqlite, "standard");
    let api = fed.region.api(Role::Coordinator, None);
    api.write("/incidents", json!({ "name": "Bus", "level": "level-1", "hospitals": ["cedar"] }));
    fed.send(&[fed.row("Medic 4", "cedar", &[5])]);
    let patient = json!({ "hospital": "cedar", "counts": { "immediate": 1 }, "unit": "Medic 4", "eta": fed.ago(-9), "acknowledge": true });
    api.write("/incidents/1/patients", patient);
    (fed, api)
}

#[test]
fn undoing_patients_leaves_a_feeds_ambulance_en_route() {
    let (fed, api) = with_a_patient_in_a_feeds_ambulance();
    api.write("/patients/1/withdraw", "{}");
    assert_eq!(fed.line("cedar"), [1, 0]);
}

#[test]
fn a_feeds_redirect_alerts_the_hospital_and_is_judged_for_the_patients_aboard() {
    let (fed, api) = with_a_patient_in_a_feeds_ambulance();
    let posting = json!({ "status": "trauma-diversion", "hospital": "bayview", "reason": "No CT", "reported_by": "ED" });
    api.write("/postings", posting);
    fed.send(&[fed.row("Medic 4", "bayview", &[5]), fed.row("Medic 7", "bayview", &[5])]);
    let said = to_say(&api).join(" ");
    assert_has(&said, "Medic 4, check your destination");
    assert_lacks(&said, "Medic 7");
    assert_lacks(fed.region.coordinator().get("/overview").text("#loads-1-rows"), "14:09");
    assert!(fed.region.nurse("bayview").get("/my-hospital").has("[data-alarm]"));
}
