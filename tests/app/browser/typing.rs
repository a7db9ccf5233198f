//! What is typed stays where it was typed, and goes only where it was meant for.

use bayboard::values::Role;
use serde_json::json;

use super::driver::{Browser, DESK, PHONE};
use crate::{
    messages::wired::{Wired, link_in},
    support::{Backend, Region},
};

#[test]
#[ignore = "needs Chromium"]
fn a_half_typed_form_stays_out_of_the_next_incidents_poll() {
    let region = Region::start(Backend::Sqlite, "standard");
    let api = region.api(Role::Dispatcher, None);
    api.write("/incidents", json!({ "name": "Ferry", "level": "level-1" }));
    let nurse = Browser::chromium(&region.url, DESK);
    nurse
        .sign_in(&region.account(Role::ChargeNurse, Some("cedar")))
        .fill("#counts-cedar-mci-counts-immediate", "9");
    api.write("/incidents/1/close", "{}");
    nurse.sees("[data-outlived]", "This has closed or changed");
    api.write("/incidents", json!({ "name": "Bridge", "level": "level-1" }));
    nurse.sees("#incident-2", "Bridge");
    assert_eq!(nurse.value("#counts-cedar-mci-counts-immediate"), "");
    assert_eq!(nurse.value("[data-outlived] [name='counts.immediate']"), "9");
    nurse.press("alarms", "Acknowledge").sees_no("[data-alarm]");
    nurse
        .triage("counts-cedar-mci", ["1", "2", "3"])
        .press("poll-mci", "Send")
        .sees("#flash", "Saved");
    assert_eq!(region.remaining("cedar"), "1/2/3");
}

#[test]
#[ignore = "needs Chromium"]
fn a_shortcut_keeps_the_unit_and_the_patients_needs() {
    let region = Region::start(Backend::Sqlite, "standard");
    region
        .api(Role::Dispatcher, None)
        .write("/incidents", json!({ "name": "Ferry", "level": "level-1" }));
    let lead = Browser::chromium(&region.url, DESK);
    lead.sign_in(&region.account(Role::Coordinator, None))
        .press("send-1", "Mixed")
        .fill("#send-1-counts-minor", "2")
        .press("send-1", "Done");
    lead.press("send-1", "Critical trauma").fill("#send-1-unit", "Medic 4");
    lead.press("sender-1", "1 Immediate").sees("#send-1-best button", "first 4 critical traumas");
    lead.press("send-1-best", "Send")
        .sees("#flash", "1 Immediate (Medic 4) sent to Bayview General.");
    let nurse = region.nurse("bayview");
    crate::support::assert_has(nurse.get("/my-hospital").text("#load-1"), "Critical trauma");
}

#[test]
#[ignore = "needs Chromium"]
fn an_answer_link_keeps_its_numbers_with_no_signal() {
    let region = Wired::start(Backend::Sqlite);
    region.ben();
    region.declare();
    let link = link_in(&region.send_one().fields["Body"]);
    let nurse = Browser::chromium(&region.url, PHONE);
    let signal = |is_on: bool| {
        nurse.devtools("Network.enable", json!({}));
        let conditions = json!({ "offline": !is_on, "latency": 0, "downloadThroughput": -1, "uploadThroughput": -1 });
        nurse.devtools("Network.emulateNetworkConditions", conditions);
    };
    nurse.go(&link).triage("counts-cedar-mci", ["2", "4", "8"]);
    signal(false);
    nurse.press("main", "Send").sees(".problems", "Not confirmed");
    assert_eq!(nurse.value("#counts-cedar-mci-counts-minor"), "8");
    signal(true);
    nurse.press("main", "Send").sees("#flash", "Saved").sees("main", "Answered at");
    assert_eq!(region.remaining("cedar"), "2/4/8");
}

#[test]
#[ignore = "needs Chromium"]
fn a_form_that_the_browser_sends_keeps_its_typing_with_no_signal() {
    let region = Region::start(Backend::Sqlite, "standard");
    let admin = Browser::chromium(&region.url, DESK);
    admin.sign_in(&region.account(Role::Admin, None)).go("/settings/hospitals/cedar");
    admin.fill("main [name=name]", "Cedar Heights");
    let region = region.restart(|| {
        admin.sees("#not-live", "NOT LIVE").press("main", "Save").sees("main", "Not confirmed");
    });
    admin.sees_no("#not-live").press("main", "Save").sees("#flash", "Cedar Heights");
    assert_eq!(region.public_api().hospital("cedar")["name"], "Cedar Heights");
}
