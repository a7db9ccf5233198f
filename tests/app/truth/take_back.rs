//! Clear, Undo, Arrived and Done can be taken back.

use bayboard::values::Role;
use serde_json::json;

use super::{in_an_incident, send, set_status, to_say};
use crate::support::{Backend, Region, assert_has, assert_lacks};

crate::on_both_databases![
    a_cleared_status_comes_back_with_its_own_timer,
    a_cleared_status_stays_cleared_once_it_could_not_stand,
    an_undone_transport_is_counted_again,
    an_arrival_that_is_taken_back_is_warned_again,
    a_duty_that_was_not_done_is_open_again_if_it_is_still_true,
];

fn a_cleared_status_comes_back_with_its_own_timer(backend: Backend) {
    let region = Region::start(backend, "standard");
    let (api, nurse) = (region.api(Role::Dispatcher, None), region.nurse("cedar"));
    set_status(&region, "cedar", json!({ "status": "ed-diversion" }));
    let before = api.hospital("cedar")["statuses"].clone();
    region.wait("30m");
    let cleared = nurse.get("/my-hospital").press("Clear");
    assert_has(to_say(&api).concat(), "open to all traffic");
    region.wait("1m");
    assert_eq!(
        cleared.press("Bring back ED Diversion").flash(),
        "Cedar Hill: ED Diversion is back."
    );
    assert_eq!(api.hospital("cedar")["statuses"], before);
    assert_eq!(to_say(&api), ["All units: Cedar Hill is on ED Diversion. Time 14:31."]);
    let journal = region.person(Role::Admin, None).get("/settings/journal").text("main");
    assert_has(&journal, "ED Diversion cleared");
    assert_has(&journal, "ED Diversion is back, because it was cleared in error");
}

fn a_cleared_status_stays_cleared_once_it_could_not_stand(backend: Backend) {
    let region = Region::start(backend, "standard");
    let nurse = region.nurse("cedar");
    let advisory = json!({ "status": "advisory", "reason": "EMS radio down" });
    set_status(&region, "cedar", advisory.clone());
    let cleared = nurse.get("/my-hospital").press("Clear");
    set_status(&region, "cedar", advisory);
    assert_has(cleared.press("Bring back").text(".problems"), "has been set again since");
    let cleared = nurse.get("/my-hospital").press("Clear");
    region.wait("61m");
    assert_has(cleared.press("Bring back").text(".problems"), "was cleared too long ago");
    assert!(!nurse.get("/my-hospital").has("#just-cleared"));
}

fn an_undone_transport_is_counted_again(backend: Backend) {
    let (region, api) = in_an_incident(backend, "san-francisco");
    send(&api, "cedar", json!({ "immediate": 2 }), Some("Medic 4"));
    let lead = region.coordinator();
    let undone = lead.get("/overview").press("Undo");
    assert_eq!(region.remaining("cedar"), "2/4/6");
    assert_lacks(lead.get("/dispatch").text("#unit-list"), "En route");
    assert_eq!(
        undone.press("Count again").flash(),
        "2 Immediate (Medic 4) counted again at Cedar Hill."
    );
    assert_eq!(region.remaining("cedar"), "0/4/6");
    assert_has(lead.get("/dispatch").text("#unit-list"), "Medic 4 En route Cedar Hill");
}

fn an_arrival_that_is_taken_back_is_warned_again(backend: Backend) {
    let (region, api) = in_an_incident(backend, "san-francisco");
    send(&api, "cedar", json!({ "immediate": 2 }), Some("Medic 4"));
    let nurse = region.nurse("cedar");
    let arrived = nurse.get("/my-hospital").press("Arrived");
    set_status(&region, "cedar", json!({ "status": "closed-to-ambulances" }));
    assert_eq!(to_say(&api), [""; 0]);
    assert_has(arrived.press("Not arrived").text("#coming-1"), "2 Immediate (Medic 4)");
    assert_has(to_say(&api).concat(), "Medic 4, your destination has changed status.");
}

fn a_duty_that_was_not_done_is_open_again_if_it_is_still_true(backend: Backend) {
    let region = Region::start(backend, "standard");
    let (api, desk) = (region.api(Role::Dispatcher, None), region.person(Role::Dispatcher, None));
    set_status(&region, "cedar", json!({ "status": "ed-diversion" }));
    assert_has(desk.get("/dispatch").press("Done").press("Not done").flash(), "To do again");
    assert_eq!(to_say(&api).len(), 1);

    api.write("/postings/1/clear", "{}");
    let announced = desk.get("/dispatch").press("Done");
    set_status(&region, "cedar", json!({ "status": "advisory", "reason": "EMS radio down" }));
    assert_has(announced.press("Not done").flash(), "no longer needed");
    assert_lacks(to_say(&api).concat(), "open to all traffic");
}
