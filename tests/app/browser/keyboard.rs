//! A shift with no mouse.

use bayboard::values::Role;
use fantoccini::key::Key;
use serde_json::json;

use super::driver::{Browser, DESK, PHONE};
use crate::support::{Backend, PASSWORD, Region};

impl Browser {
    #[track_caller]
    fn enter_on(&self, words: &str) -> &Self {
        self.tab_to(words).keys(&Key::Enter)
    }

    fn sign_in_by_keys(&self, username: &str) -> &Self {
        self.go("/sign-in").tab_to("Username").keys(username).tab_to("Password").keys(PASSWORD);
        self.keys(&Key::Enter).until("return document.body.dataset.signedIn === 'true'").is_live()
    }
}

#[test]
#[ignore = "needs Chromium"]
fn an_incident_is_declared_answered_and_served_by_keyboard_alone() {
    let region = Region::start(Backend::Sqlite, "standard");
    let (lead, nurse) =
        (Browser::chromium(&region.url, DESK), Browser::chromium(&region.url, PHONE));
    lead.sign_in_by_keys(&region.account(Role::Coordinator, None))
        .enter_on("Declare an incident")
        .tab_to("Incident name")
        .keys("Ferry");
    lead.tab_to("MCI Standby").keys(&Key::Down).enter_on("Declare and").sees("#flash", "declared");

    nurse
        .sign_in_by_keys(&region.account(Role::ChargeNurse, Some("cedar")))
        .enter_on("Acknowledge");
    nurse.until("return document.activeElement.name === 'counts.immediate'");
    nurse.keys(&format!("2{0}4{0}8{1}", Key::Tab, Key::Enter)).sees("#flash", "on time");

    lead.enter_on("1 Minor")
        .sees(".suggestions", "1 Minor")
        .enter_on("Send to Cedar")
        .sees("#flash", "Cedar Hill");
    nurse.sees("#load-1", "1 Minor").enter_on("Arrived").sees("#flash", "1 Minor arrived");
    nurse
        .enter_on("Set a status")
        .enter_on("Set ED Diversion")
        .sees("#opened h1", "ED Diversion")
        .enter_on("Set ED")
        .sees("#posting-1", "ED Diversion");

    lead.enter_on("Dispatch")
        .sees("#duty-1", "Cedar Hill is on ED Diversion")
        .enter_on("Done")
        .sees_no("#duty-1");
    lead.enter_on("Destination").sees("h1", "Where can").enter_on("STEMI");
    lead.sees("#wrong-kind", "Not a STEMI")
        .until("return document.activeElement.innerText.includes('STEMI')");
}

#[test]
#[ignore = "needs Chromium"]
fn the_focus_stays_nearby_when_somebody_else_takes_its_row_away() {
    let region = Region::start(Backend::Sqlite, "standard");
    let api = region.api(Role::Coordinator, None);
    api.write(
        "/postings",
        json!({ "status": "ed-diversion", "hospital": "cedar", "reported_by": "ED" }),
    );
    let desk = Browser::chromium(&region.url, DESK);
    desk.sign_in(&region.account(Role::Dispatcher, None)).is_live().tab_to("Done");
    api.write("/duties/1/done", "{}");
    desk.sees_no("#duty-1");
    assert_eq!(desk.run("return document.activeElement.closest('section')?.id"), "duties");
}

#[test]
#[ignore = "needs Chromium"]
fn a_phones_menu_opens_and_leads_on() {
    let region = Region::start(Backend::Sqlite, "standard");
    let phone = Browser::chromium(&region.url, PHONE);
    phone.sign_in(&region.account(Role::Coordinator, None)).sees_no("#account .sheet");
    phone
        .enter_on("More")
        .sees("#account", "Reports")
        .keys(&Key::Escape)
        .sees_no("#account .sheet");
    phone.keys(&Key::Enter).enter_on("Reports").sees("h1", "Reports");
}
