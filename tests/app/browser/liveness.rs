//! A live page never loses what is typed, and never looks live when it is not.

use bayboard::values::Role;
use serde_json::json;

use super::chromium::{Chromium, PHONE};
use crate::support::{Backend, Region};

#[test]
#[ignore = "needs Chromium"]
fn updates_move_no_focus_and_wipe_no_field_even_when_the_incident_closes() {
    let region = Region::start(Backend::Sqlite, "san-francisco");
    let api = region.api(Role::Coordinator, None);
    api.write("/incidents", json!({ "name": "Ferry", "level": "level-1" }));
    let nurse = Chromium::open(&region.url, PHONE);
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
        .until("return document.getElementById('announcer').textContent === 'On the way: 1 Minor'");
    is_undisturbed();
    api.write("/incidents/1/close", "{}");
    nurse.sees_no(".banner");
    is_undisturbed();
    nurse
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
    let nurse = Chromium::open(&region.url, PHONE);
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
    let crew = Chromium::open(&region.url, PHONE);
    crew.go("/").is_live();
    region
        .api(Role::ChargeNurse, Some("cedar"))
        .write("/postings", json!({ "status": "diversion", "hospital": "cedar" }));
    crew.sees("#hospital-cedar", "ED Diversion").is_live();
}
