//! A live page never loses what is typed, and never looks live when it is not.

use bayboard::values::Role;
use serde_json::json;

use super::driver::{Browser, PHONE};
use crate::support::{Backend, Region};

#[test]
#[ignore = "needs Chromium"]
fn updates_move_no_focus_and_wipe_no_field_even_when_the_incident_closes() {
    let region = Region::start(Backend::Sqlite, "san-francisco");
    let api = region.api(Role::Coordinator, None);
    api.write("/incidents", json!({ "name": "Ferry", "level": "level-1" }));
    let nurse = Browser::chromium(&region.url, PHONE);
    nurse
        .sign_in(&region.account(Role::ChargeNurse, Some("cedar")))
        .is_live()
        .triage("counts-cedar-mci", ["3", "5", "8"]);
    let is_undisturbed = || {
        assert_eq!(nurse.run("return document.activeElement.name"), "counts.minor");
        assert_eq!(nurse.value("#counts-cedar-mci-counts-immediate"), "3");
    };

    api.write(
        "/hospitals/cedar/reports",
        json!({ "poll": "mci", "counts": { "immediate": 9 }, "reported_by": "ED" }),
    );
    api.write("/incidents/1/patients", json!({ "hospital": "cedar", "counts": { "minor": 1 } }));
    nurse
        .sees("#load-1", "1 Minor")
        .until("return document.getElementById('announcer').textContent === 'En route: 1 Minor'");
    is_undisturbed();
    api.write("/incidents/1/close", "{}");
    nurse.sees_no(".banner");
    is_undisturbed();
    nurse
        .press("counts-cedar-mci", "Send")
        .sees("#counts-cedar-mci .problems", "Immediate (Red) is now 9")
        .press("counts-cedar-mci", "Send")
        .sees("#flash", "Immediate (Red) 3")
        .sees_no("#poll-mci");
    assert_eq!(
        api.get("/rounds/1").json["hospitals"][1]["counts"],
        json!({ "immediate": 3, "delayed": 5, "minor": 8 })
    );
}

#[test]
#[ignore = "needs Chromium"]
fn a_page_says_not_live_when_the_database_or_the_server_goes() {
    let region = Region::start(Backend::Sqlite, "san-francisco");
    let nurse = Browser::chromium(&region.url, PHONE);
    nurse
        .sign_in(&region.account(Role::ChargeNurse, Some("cedar")))
        .is_live()
        .fill("#counts-cedar-havbed-counts-decon", "4");
    region.database.break_down();
    region.wait("46s");
    region.site.live.ping();
    nurse.sees("#not-live", "NOT LIVE Last live at 14:00");
    region.database.recover();
    region.wait("1s");
    nurse.is_live();

    drop(region);
    nurse
        .sees("#not-live", "NOT LIVE")
        .press("poll-havbed", "Send")
        .sees(".problems", "Not confirmed");
    assert_eq!(nurse.value("#counts-cedar-havbed-counts-decon"), "4");
}

#[test]
#[ignore = "needs Chromium"]
fn a_page_whose_stream_is_blocked_keeps_up_by_polling() {
    let region = Region::start_with(Backend::Sqlite, "san-francisco", |options| {
        options.max_anonymous_streams = 0
    });
    let crew = Browser::chromium(&region.url, PHONE);
    crew.go("/").is_live();
    region
        .api(Role::ChargeNurse, Some("cedar"))
        .write("/postings", json!({ "status": "diversion", "hospital": "cedar" }));
    crew.sees("#hospital-cedar", "ED Diversion").is_live();
}

#[test]
#[ignore = "needs Chromium"]
fn a_closed_drills_form_gives_way_to_a_real_poll_and_can_be_discarded() {
    let region = Region::start(Backend::Sqlite, "standard");
    let api = region.api(Role::Coordinator, None);
    api.write("/incidents", json!({ "name": "Exercise", "level": "level-1", "drill": true }));
    let nurse = Browser::chromium(&region.url, PHONE);
    nurse.sign_in(&region.account(Role::ChargeNurse, Some("cedar"))).is_live();
    nurse.triage("counts-cedar-mci-drill", ["2", "2", "2"]);
    api.write("/incidents/1/close", "{}");
    nurse.sees("#poll-mci-drill", "This has closed");
    api.write("/incidents", json!({ "name": "Ferry", "level": "level-1" }));
    nurse.sees("[data-alarm]", "Ferry").press("main", "Acknowledge");
    nurse.until("return document.activeElement.id === 'counts-cedar-mci-counts-immediate'");
    nurse.press("poll-mci-drill", "Discard").sees_no("#poll-mci-drill");
}

#[test]
#[ignore = "needs Chromium"]
fn a_colleagues_counts_fill_only_the_fields_that_nobody_has_touched() {
    let region = Region::start(Backend::Sqlite, "standard");
    region.coordinator().declare("level-1");
    let nurse = Browser::chromium(&region.url, PHONE);
    nurse.sign_in(&region.account(Role::ChargeNurse, Some("cedar"))).is_live();
    nurse.fill("#counts-cedar-mci-counts-delayed", "9");
    region.nurse("cedar").answer(["3", "2", ""]).flash();
    nurse.sees("#poll-mci", "On time").press("poll-mci", "Send");
    nurse.sees("#flash", "Immediate (Red) 3, Delayed (Yellow) 9. Not reported: Minor (Green).");
}

#[test]
#[ignore = "needs Chromium"]
fn the_field_being_typed_in_stays_put_when_its_row_is_sorted_away() {
    let region = Region::start(Backend::Sqlite, "standard");
    region.coordinator().declare("level-1");
    let lead = Browser::chromium(&region.url, PHONE);
    lead.sign_in(&region.account(Role::Coordinator, None)).is_live().press("ask-1", "Enter answer");
    let place = "return document.activeElement.getBoundingClientRect().top";
    let before = lead
        .until("return document.getElementById('opened')?.getAnimations().length === 0")
        .fill("#counts-bayview-mci-counts-minor", "4")
        .run(place);
    region.nurse("bayview").answer(["1", "1", "1"]).flash();
    let after = lead.sees("#beds-1-rows > tr:last-child", "Bayview General").run(place);
    // A page scrolls by whole pixels, and its rows are not whole pixels high.
    assert!((after.as_f64().unwrap() - before.as_f64().unwrap()).abs() < 1.0, "{before} {after}");
}
