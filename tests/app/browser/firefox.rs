//! The crews' and the nurses' main paths, in a second browser.

use bayboard::{actions::stations, values::Role};
use serde_json::json;

use super::{
    driver::{Browser, DESK, PHONE},
    no_signal::HAS_A_COPY,
};
use crate::support::{Backend, Region};

#[test]
#[ignore = "needs Firefox"]
fn a_crew_follows_the_board_checks_a_destination_and_loses_the_signal() {
    let region = Region::start(Backend::Sqlite, "standard");
    let (crew, nurse) =
        (Browser::firefox(&region.url, PHONE), region.api(Role::ChargeNurse, Some("cedar")));
    crew.go("/").is_live().sees("#hospital-cedar", "Open").until(HAS_A_COPY);
    let cath_lab =
        json!({ "status": "stemi-diversion", "hospital": "cedar", "reason": "Cath lab in use" });
    nurse.write("/postings", cath_lab);
    crew.sees("#hospital-cedar", "STEMI Diversion").is_live();

    crew.press("menu", "Destination")
        .sees("main", "Critical trauma")
        .is_live()
        .press("main", "STEMI");
    crew.sees("#hospital-cedar", "Take a suspected STEMI to the next STEMI center");
    nurse.write("/postings/1/clear", "{}");
    nurse.write("/postings", json!({ "status": "ed-diversion", "hospital": "cedar" }));
    crew.sees("#hospital-cedar", "the STEMI center still takes a STEMI").is_live();

    let _back = region.restart(|| {
        crew.sees("#not-live", "NOT LIVE").go("/hospitals/cedar");
        crew.sees("#not-live", "NOT LIVE").sees("#rows #hospital-cedar", "ED Diversion");
    });
    crew.sees("h1", "Cedar Hill").is_live();
}

#[test]
#[ignore = "needs Firefox"]
fn a_nurse_sets_a_status_answers_a_poll_and_receives_patients() {
    let region = Region::start(Backend::Sqlite, "standard");
    let (nurse, lead) = (Browser::firefox(&region.url, PHONE), region.api(Role::Coordinator, None));
    nurse.sign_in(&region.account(Role::ChargeNurse, Some("cedar"))).is_live();
    nurse.press("statuses", "Set a status").press("statuses", "Set ED Diversion");
    nurse
        .press("post", "Set")
        .sees("#flash", "ED Diversion")
        .sees("#statuses .rows", "ED Diversion");
    assert_eq!(region.public_api().hospital("cedar")["statuses"][0]["status"], "ed-diversion");

    lead.write("/incidents", json!({ "name": "Ferry", "level": "level-1" }));
    nurse.until("return document.title.startsWith('ALARM')");
    nurse.press("alarm-cedar", "Acknowledge").sees_no("[data-alarm]");
    nurse.triage("counts-cedar-mci", ["2", "4", "8"]);
    // Somebody else's change redraws the page under what she has typed.
    let answer = json!({ "poll": "mci", "counts": { "minor": 1 }, "reported_by": "ED" });
    lead.write("/hospitals/dunes/reports", answer);
    let version = region.site.live.snapshot().version();
    nurse.until(&format!(
        "return document.getElementById('banners').dataset.version === '{version}'"
    ));
    nurse.double_tap("poll-mci", "Send", 200).sees("#flash", "on time");
    assert_eq!(region.remaining("cedar"), "2/4/8");
    assert_eq!(lead.get("/hospitals/cedar/reports").json["reports"].as_array().unwrap().len(), 1);

    let patient = json!({ "hospital": "cedar", "counts": { "minor": 1 }, "acknowledge": true });
    lead.write("/incidents/1/patients", patient);
    nurse.press("load-1", "Arrived").sees("#flash", "1 Minor arrived");
}

#[test]
#[ignore = "needs Firefox"]
fn a_shared_computer_raises_the_alarm_and_keeps_an_answer_through_an_outage() {
    let region = Region::start(Backend::Sqlite, "standard");
    let station = Browser::firefox(&region.url, DESK);
    let enrollment = region.act(|tx| stations::add(tx, &"cedar".parse().unwrap(), "ED desk"));
    station.go(&region.site.urls.invitation(&enrollment)).press("main", "Enroll");
    station.sees("h1", "Cedar Hill").is_live();
    region
        .api(Role::Coordinator, None)
        .write("/incidents", json!({ "name": "Ferry", "level": "level-1" }));
    station.until("return document.title.startsWith('ALARM')");
    station.fill("#alarm-cedar-_as", "Night nurse").press("alarm-cedar", "Acknowledge");
    station.sees_no("[data-alarm]").triage("counts-cedar-mci", ["1", "2", "3"]);
    let region = region.restart(|| {
        station
            .sees("#not-live", "NOT LIVE")
            .press("poll-mci", "Send")
            .sees("main", "Not confirmed");
    });
    station.is_live().press("poll-mci", "Send").sees("#flash", "on time");
    assert_eq!(region.remaining("cedar"), "1/2/3");
}
