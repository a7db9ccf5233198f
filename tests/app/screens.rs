//! What the coordinator is told about whether each hospital would hear an alarm.

use bayboard::values::Role;
use serde_json::json;

use crate::support::{Backend, Person, Region, assert_has};

crate::on_both_databases![a_screen_counts_only_while_its_heartbeats_come];

impl Person {
    /// As a page's script sends it. `more` is like `number=1&sound=on`.
    pub fn heartbeat(&self, screen: &str, more: &str) -> u16 {
        let body = format!("screen={screen}&{more}");
        self.send("/heartbeat", "application/x-www-form-urlencoded", body.as_bytes()).status
    }
}

/// The Overview's reason why a hospital may not hear, if it gives one.
pub fn doubt_about(region: &Region, coordinator: &Person, hospital: &str) -> Option<String> {
    region.site.live.screens.step(&region.site.app).unwrap();
    coordinator.get("/overview").texts(&format!("#unheard-{hospital}")).pop()
}

fn a_screen_counts_only_while_its_heartbeats_come(backend: Backend) {
    let region = Region::start(backend, "standard");
    let (other, coordinator) = (region.another_instance(), region.coordinator());
    let nurse = other.nurse("cedar");
    let doubt = || doubt_about(&other, &coordinator, "cedar");
    let connection = other.public_api().with_header("cookie", &nurse.cookie_header());
    let _open = connection.events("?screen=true&sound=true").unwrap();
    assert_has(doubt().unwrap(), "Cedar Hill no screen connected (415) 555-0102");

    for number in 1..=3 {
        assert_eq!(nurse.heartbeat("desk", &format!("number={number}&sound=on")), 200);
        assert_eq!(doubt(), None);
        region.wait("45s");
        assert_eq!(doubt(), None);
    }
    region.wait("1s");
    // The instance that heard it may have died, so this needs no write of its.
    assert_has(coordinator.get("/overview").text("#unheard-cedar"), "connected since 14:01");
    assert_has(doubt().unwrap(), "no screen connected since 14:01");
}

#[test]
fn the_overview_has_one_line_for_it_and_none_when_all_is_well() {
    let region = Region::start(Backend::Sqlite, "san-francisco");
    let coordinator = region.coordinator();
    let line = || {
        region.site.live.screens.step(&region.site.app).unwrap();
        coordinator.get("/overview").texts("#unheard summary")
    };
    let [bayview, cedar, dunes] = ["bayview", "cedar", "dunes"].map(|id| region.nurse(id));
    assert_eq!(line(), ["Alarm may not be heard at Bayview General and 2 more"]);
    dunes.heartbeat("d", "number=1&sound=on");
    region.wait("46s");
    assert_eq!(line(), ["Alarm may not be heard at Dunes Community and 2 more"]);

    bayview.heartbeat("b", "number=1&sound=on");
    cedar.heartbeat("c", "number=1&sound=unsure");
    dunes.heartbeat("d", "number=2&sound=on");
    assert_eq!(line(), ["Alarm may not be heard at Cedar Hill: screen connected, sound unsure"]);
    cedar.heartbeat("another", "number=1&sound=on");
    assert!(line().is_empty());
}

#[test]
fn a_closed_hospital_need_not_hear() {
    let closure = "format = 1\nname = \"Harbor\"\ntime_zone = \"UTC\"\n\
        [[status]]\nid = \"shut\"\nlabel = \"Shut\"\nseverity = \"closed\"";
    let region = Region::start(Backend::Sqlite, closure);
    let coordinator = region.coordinator();
    assert!(doubt_about(&region, &coordinator, "cedar").is_some());
    let nurse = region.api(Role::ChargeNurse, Some("cedar"));
    nurse.write("/postings", json!({ "status": "shut", "hospital": "cedar" }));
    assert_eq!(doubt_about(&region, &coordinator, "cedar"), None);
}

#[test]
fn a_screen_stops_counting_when_it_leaves_is_signed_out_or_loses_its_sound() {
    let region = Region::start(Backend::Sqlite, "standard");
    let (coordinator, nurse) = (region.coordinator(), region.nurse("cedar"));
    let doubt = || doubt_about(&region, &coordinator, "cedar");
    nurse.heartbeat("first", "number=2&sound=off");
    nurse.heartbeat("first", "number=1&sound=on");
    assert_has(doubt().unwrap(), "sound off");

    nurse.heartbeat("first", "number=3&sound=on&leaving=true");
    assert_eq!(doubt(), None, "the next page has a moment to load");
    region.wait("6s");
    assert!(doubt().is_some());

    nurse.heartbeat("second", "number=1&sound=on");
    assert_eq!(doubt(), None);
    nurse.get("/account").press("Sign out");
    assert_eq!(nurse.heartbeat("second", "number=2&sound=on"), 403);
    assert!(doubt().is_some());
}

#[test]
fn a_heartbeat_that_makes_no_sense_counts_for_nothing() {
    let region = Region::start(Backend::Sqlite, "standard");
    let nurse = region.nurse("cedar");
    for bad in ["number=1&sound=loud", "number=-1&sound=on", "sound=on", "number=1"] {
        assert_eq!(nurse.heartbeat("desk", bad), 422, "{bad}");
    }
    assert_has(doubt_about(&region, &region.coordinator(), "cedar").unwrap(), "no screen");
}
