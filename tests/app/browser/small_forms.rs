//! Small forms open in place, and no page is a dead end.

use bayboard::{
    actions::{hospitals, stations},
    values::Role,
};
use fantoccini::key::Key;
use serde_json::json;

use super::driver::{Browser, DESK, PHONE};
use crate::support::{Backend, Region};

#[test]
#[ignore = "needs Chromium"]
fn a_status_is_set_in_place_and_one_that_has_ended_offers_nothing_to_send() {
    let region = Region::start(Backend::Sqlite, "standard");
    let desk = Browser::chromium(&region.url, DESK);
    desk.sign_in(&region.account(Role::Dispatcher, None))
        .is_live()
        .fill("#transport-unit", "Medic 4");
    desk.double_tap("hospital-cedar", "Set…", 250).double_tap(
        "menu-cedar",
        "Set ED Diversion",
        250,
    );
    desk.press("post", "Set ED").sees("#opened .problems", "Reported by must name");
    desk.fill("#post-reported_by", "ED clerk").double_tap("post", "Set ED", 250).sees_no("#opened");
    desk.sees("#posting-1", "ED Diversion");
    assert_eq!(desk.value("#transport-unit"), "Medic 4");

    desk.press("posting-1", "Clear").sees("#opened", "It ends now");
    desk.until(
        "const field = document.querySelector('#transport-unit'), box = field.getBoundingClientRect();
        return !document.elementsFromPoint(box.x + 5, box.y + 5).includes(field)",
    );
    region.api(Role::ChargeNurse, Some("cedar")).write("/postings/1/clear", "{}");
    desk.press("amend", "Clear").sees("#opened", "already ended").sees_no("#opened button");
    desk.press("opened", "Go back").sees_no("#opened");
    desk.press("hospital-cedar", "Set…").keys(&Key::Escape).sees_no("#menu-cedar .sheet");
}

#[test]
#[ignore = "needs Chromium"]
fn a_retired_hospitals_open_page_says_so() {
    let region = Region::start(Backend::Sqlite, "standard");
    let (crew, cedar) = (Browser::chromium(&region.url, PHONE), "cedar".parse().unwrap());
    crew.go("/hospitals/cedar").is_live();
    region.act(|tx| hospitals::retire(tx, &cedar));
    crew.sees("h1", "This hospital is not on the board").is_live();
    region.act(|tx| hospitals::reinstate(tx, &cedar));
    crew.sees("h1", "Cedar Hill");
}

#[test]
#[ignore = "needs Chromium"]
fn a_shared_computer_offers_the_last_name_on_its_next_page() {
    let region = Region::start(Backend::Sqlite, "standard");
    let enrollment = region.act(|tx| stations::add(tx, &"cedar".parse().unwrap(), "ED desk"));
    let computer = Browser::chromium(&region.url, DESK);
    computer.go(&region.site.urls.invitation(&enrollment)).press("main", "Enroll").is_live();
    region.api(Role::Coordinator, None).write("/rounds", json!({ "poll": "havbed" }));
    computer.fill("#alarm-cedar-_as", "N").keys(&Key::Backspace);
    computer.run("document.dispatchEvent(new Event('bayboard:updated'))");
    assert_eq!(computer.value("#alarm-cedar-_as"), "", "the name that was erased came back");
    computer
        .fill("#alarm-cedar-_as", "Night nurse")
        .press("alarms", "Acknowledge")
        .sees_no("[data-alarm]");
    computer.go("/postings/new?status=ed-diversion&hospital=cedar");
    computer.until("return document.getElementById('post-_as').value === 'Night nurse'");
}

#[test]
#[ignore = "needs Chromium"]
fn with_two_incidents_each_keeps_its_send_buttons() {
    let region = Region::start(Backend::Sqlite, "standard");
    for name in ["Ferry", "Bridge"] {
        region
            .api(Role::Coordinator, None)
            .write("/incidents", json!({ "name": name, "level": "level-1" }));
    }
    let lead = Browser::chromium(&region.url, DESK);
    lead.sign_in(&region.account(Role::Coordinator, None)).fill("#send-1-unit", "Medic 4");
    lead.press("banner-incident-2", "Open")
        .press("sender-2", "1 Minor")
        .press("beds-2", "Send to Cedar");
    lead.sees("#flash", "1 Minor sent").sees("#sender-2 .placed", "1 placed");
    lead.press("banner-incident-1", "Open")
        .sees("#sender-1 .placed", "0 placed")
        .sees("#send-1-to-cedar", "Send");
}
