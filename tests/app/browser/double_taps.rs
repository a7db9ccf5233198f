//! A double tap is one tap, on every kind of row button.

use bayboard::{
    actions::contacts::{self, ContactDetails},
    rules::facts::{Entry, Route},
    values::Role,
};
use serde_json::json;

use super::driver::{Browser, DESK, PHONE};
use crate::support::{Backend, Region};

const GAPS_MS: [u64; 3] = [150, 280, 400];

/// The first entry of each act at a page. What follows from an act has the same time and no person.
fn acts(region: &Region) -> Vec<String> {
    let entries: Vec<Entry> = region.site.app.store.read(|db| db.all()).unwrap();
    entries
        .into_iter()
        .filter(|entry| entry.route == Route::Page)
        .map(|entry| entry.summary)
        .collect()
}

/// Double-taps the first such button, and checks that exactly these entries follow and nothing was asked.
#[track_caller]
fn tap(
    region: &Region,
    browser: &Browser,
    (within, words): (&str, &str),
    gap: u64,
    entries: usize,
) {
    let before = acts(region).len();
    browser
        .double_tap(within, words, gap)
        .until("return document.getElementById('flash').textContent !== ''");
    let version = region.site.live.snapshot().version();
    browser.until(&format!(
        "return !document.querySelector('[aria-busy], [data-sent]') && document.getElementById('banners').dataset.version === '{version}'"
    ));
    let done = &acts(region)[before..];
    assert_eq!(done.len(), entries, "{words} at {gap} ms: {done:?}");
    let left = browser
        .run("return document.querySelector('[data-redrawn], [data-outlived]')?.innerText ?? ''");
    assert_eq!(left, "", "{words} at {gap} ms");
    assert!(
        !browser
            .run("return document.getElementById('flash').innerText")
            .as_str()
            .unwrap()
            .contains("Nothing changed")
    );
}

#[test]
#[ignore = "needs Chromium"]
fn a_double_tap_at_a_hospital_acts_on_one_row() {
    let region = Region::start(Backend::Sqlite, "standard");
    let (api, own) =
        (region.api(Role::Dispatcher, None), region.api(Role::ChargeNurse, Some("bayview")));
    api.write("/incidents", json!({ "name": "Ferry", "level": "level-1" }));
    for minor in 1..=4 {
        let patients =
            json!({ "hospital": "bayview", "counts": { "minor": minor }, "acknowledge": true });
        api.write("/incidents/1/patients", patients);
    }
    for (status, reason) in [
        ("stemi-diversion", "Cath lab in use"),
        ("stroke-diversion", "No CT"),
        ("trauma-diversion", "No CT"),
        ("advisory", "EMS radio down"),
    ] {
        own.write(
            "/postings",
            json!({ "status": status, "hospital": "bayview", "reason": reason }),
        );
    }
    let nurse = Browser::chromium(&region.url, PHONE);
    nurse.sign_in(&region.account(Role::ChargeNurse, Some("bayview"))).is_live();
    tap(&region, &nurse, ("alarms", "Acknowledge"), 400, 1);
    for gap in GAPS_MS {
        for button in [("coming-1", "Arrived"), ("statuses", "Clear"), ("checklist-1", "")] {
            tap(&region, &nurse, button, gap, 1);
        }
        nurse.double_tap("statuses", "More for", GAPS_MS[0]);
        tap(&region, &nurse, ("statuses", "Renew"), gap, 1);
    }
    assert_eq!(api.hospital("bayview")["statuses"].as_array().unwrap().len(), 1);

    nurse
        .press("statuses", "Clear")
        .sees("#flash", "Advisory has ended")
        .press("flash", "Take back");
    nurse.sees("#flash", "Advisory is back").sees("#posting-4", "EMS radio down");
    nurse
        .press("coming-1", "Arrived")
        .sees_no("#load-4")
        .press("flash", "Take back")
        .sees("#load-4", "4 Minor");
}

#[test]
#[ignore = "needs Chromium"]
fn a_double_tap_on_the_overview_acts_on_one_row() {
    let region = Region::start(Backend::Sqlite, "standard");
    region
        .api(Role::Dispatcher, None)
        .write("/incidents", json!({ "name": "Ferry", "level": "level-1" }));
    let lead = Browser::chromium(&region.url, DESK);
    lead.sign_in(&region.account(Role::Coordinator, None)).is_live();
    for gap in GAPS_MS.into_iter().cycle().take(7) {
        lead.press("sender-1", "1 Minor");
        tap(
            &region,
            &lead,
            (if gap == GAPS_MS[0] { "beds-1-dunes" } else { "send-1" }, "Send"),
            gap,
            1,
        );
    }
    for gap in GAPS_MS {
        lead.double_tap("loads-1-rows", "More for", GAPS_MS[0]);
        tap(&region, &lead, ("loads-1-rows", "Undo"), gap, 1);
        tap(&region, &lead, ("loads-1-rows", "Arrived"), gap, 1);
    }
    lead.sees(".placed", "4 placed")
        .press("loads-1-rows", "More for")
        .press("loads-1-rows", "Undo")
        .sees(".placed", "3 placed");
    lead.press("flash", "Take back").sees(".placed", "4 placed");

    // The second tap must not accept a warning that the first one raised.
    let before = acts(&region);
    lead.press("send-1", "Mixed").fill("#send-1-counts-immediate", "9").press("send-1", "Done");
    lead.double_tap("beds-1", "Send to Bayview", 400);
    lead.sees("#send-1 .warning", "over capacity");
    assert_eq!(acts(&region), before);
}

#[test]
#[ignore = "needs Chromium"]
fn a_double_tap_at_the_desk_acts_on_one_row() {
    let region = Region::start(Backend::Sqlite, "clearfield-county");
    let api = region.api(Role::Dispatcher, None);
    for number in 1..=4 {
        let (name, phone) =
            (format!("Service {number}"), format!("(814) 555-010{number}").parse().ok());
        let groups = ["paid-ems".parse().unwrap()].into();
        region.act(|tx| {
            contacts::save(
                tx,
                None,
                ContactDetails { name, phone, groups, ..ContactDetails::default() },
            )
        });
        api.write("/transports", json!({ "unit": format!("Medic {number}"), "hospital": "cedar" }));
    }
    let diversion = json!({ "status": "temporary-diversion", "hospital": "cedar", "reported_by": "ED", "authorized_by": "ED physician" });
    api.write("/postings", diversion);
    let desk = Browser::chromium(&region.url, DESK);
    desk.sign_in(&region.account(Role::Dispatcher, None)).is_live();
    for gap in GAPS_MS {
        tap(&region, &desk, ("open-duties", "Reached"), gap, 1);
        tap(&region, &desk, ("open-duties", "Done Warn"), gap, 1);
    }
    desk.press("flash", "Take back").sees("#open-duties", "Warn Medic 3");
    for gap in GAPS_MS {
        for button in ["Arrived", "Held", "Available", "Log off"] {
            tap(&region, &desk, ("unit-list", button), gap, 1);
        }
    }
    desk.sees("#unit-list", "Medic 4 En route");
}

#[test]
#[ignore = "needs Chromium"]
fn a_row_that_somebody_else_slides_under_the_finger_takes_no_tap_at_once() {
    let region = Region::start(Backend::Sqlite, "standard");
    let api = region.api(Role::Dispatcher, None);
    for unit in ["Medic 1", "Medic 2"] {
        api.write("/transports", json!({ "unit": unit, "hospital": "cedar" }));
    }
    let desk = Browser::chromium(&region.url, DESK);
    desk.sign_in(&region.account(Role::Dispatcher, None)).is_live();
    desk.run(
        "document.addEventListener('bayboard:updated', () => { const button = document.querySelector('#unit-1 button');
            if (button.innerText.startsWith('Log off')) window.takesTaps ??= getComputedStyle(button).pointerEvents; })",
    );
    api.write("/transports/1/clear", "{}");
    desk.until("return window.takesTaps === 'none'").press("unit-1", "Log off").sees_no("#unit-1");
}
