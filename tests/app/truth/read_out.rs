//! What is offered to be read out is true now.

use bayboard::{
    actions::contacts::{self, ContactDetails},
    values::Role,
};
use serde_json::json;

use super::{in_an_incident, set_status, to_say};
use crate::support::{Backend, Region, assert_has, assert_lacks};

crate::on_both_databases![
    restrictions_are_those_that_stand_now,
    a_duty_about_a_suspended_status_says_so,
    a_script_and_the_timeline_give_the_time_received,
    a_phone_list_is_not_done_in_silence_with_people_not_reached,
];

fn restrictions_are_those_that_stand_now(backend: Backend) {
    let region = Region::start(backend, "contra-costa");
    let (api, desk) = (region.api(Role::Dispatcher, None), region.person(Role::Dispatcher, None));
    for status in ["stemi-diversion", "ct-diversion"] {
        set_status(&region, "bayview", json!({ "status": status }));
    }
    assert_has(to_say(&api).concat(), "Restrictions now: STEMI Diversion and CT Diversion.");
    let as_read = desk.get("/dispatch").form("duties-4-done");
    api.write("/postings/1/clear", "{}");
    for wording in [to_say(&api).concat(), desk.get("/dispatch").text("#open-duties")] {
        assert_has(&wording, "Restrictions now: CT Diversion.");
        assert_lacks(&wording, "STEMI Diversion and");
    }
    assert_has(as_read.submit().text(".problems"), "The wording has changed");
}

fn a_duty_about_a_suspended_status_says_so(backend: Backend) {
    let (region, api) = in_an_incident(backend, "standard");
    set_status(&region, "cedar", json!({ "status": "ed-diversion" }));
    let announcement = "All units: Cedar Hill is on ED Diversion. Time 14:00.";
    assert_eq!(to_say(&api), [announcement]);
    api.write("/incidents/1/level", json!({ "level": "level-2" }));
    let suspension =
        region.public_api().hospital("cedar")["statuses"][0]["suspended_because"].clone();
    assert_eq!(
        to_say(&api)[0],
        format!("{announcement} ED Diversion is suspended: {}", suspension.as_str().unwrap())
    );
    api.write("/incidents/1/close", "{}");
    assert_eq!(to_say(&api)[0], announcement);
}

fn clearfield(backend: Backend) -> Region {
    let region = Region::start(backend, "clearfield-county");
    for (name, phone) in
        [("North Ambulance", "(814) 555-0101"), ("South Ambulance", "(814) 555-0102")]
    {
        let groups = ["paid-ems".parse().unwrap()].into();
        let details = ContactDetails {
            name: name.into(),
            groups,
            phone: phone.parse().ok(),
            ..ContactDetails::default()
        };
        region.act(|tx| contacts::save(tx, None, details));
    }
    region
}

fn a_script_and_the_timeline_give_the_time_received(backend: Backend) {
    let region = clearfield(backend);
    let api = region.api(Role::Dispatcher, None);
    api.write("/incidents", json!({ "name": "Ferry", "level": "mci" }));
    region.wait("20m");
    api.write("/incidents/1/level", json!({ "level": "mci", "victims": 9 }));
    region.wait("1m");
    let phoned = json!({
        "status": "temporary-diversion", "hospital": "cedar", "reported_by": "ED", "authorized_by": "ED physician",
        "received_at": "2026-01-15T22:12:00Z",
    });
    api.write("/postings", phoned);
    assert_has(&to_say(&api)[0], "As of 17:12, Cedar Hill reports");
    let rows = region.coordinator().get("/reports/incidents/1").texts("#timeline tbody tr");
    let row = |words| rows.iter().position(|row| row.contains(words)).unwrap();
    assert_has(&rows[row("Temporary")], "17:12:00");
    assert_has(&rows[row("Temporary")], "entered 17:21");
    assert!(row("Temporary") < row("about 9"));
}

fn a_phone_list_is_not_done_in_silence_with_people_not_reached(backend: Backend) {
    let region = clearfield(backend);
    let desk = region.person(Role::Dispatcher, None);
    set_status(
        &region,
        "cedar",
        json!({ "status": "temporary-diversion", "authorized_by": "ED physician" }),
    );
    let warned = desk.get("/dispatch").press("Reached North").press("Done Phone the paid");
    assert_has(warned.text(".warning"), "Not reached: South Ambulance.");
    assert_has(warned.press("Done anyway").text("#done"), "Not reached: South Ambulance.");
    let journal = region.person(Role::Admin, None).get("/settings/journal").text("main");
    assert_has(journal, "Note: Not reached: South Ambulance.");
}
