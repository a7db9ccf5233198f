//! On the destination check, "MCI patient" lasts only as long as its incident.

use bayboard::values::Role;
use serde_json::json;

use crate::{
    browser::driver::{Browser, PHONE},
    support::{Backend, Region},
};

const CHOSEN: &str = "main .chips [aria-current]";

fn in_an_incident() -> Region {
    let region = Region::start(Backend::Sqlite, "standard");
    region.coordinator().declare("level-1");
    region
}

fn close_and_declare_another(region: &Region) {
    let api = region.api(Role::Coordinator, None);
    api.write("/incidents/1/close", json!({}));
    api.write("/incidents", json!({"name": "Bus", "level": "level-1"}));
}

#[test]
fn a_page_that_sleeps_until_the_next_incident_has_no_mci_patient() {
    let region = in_an_incident();
    let crew = region.stranger();
    let page = crew.get("/destinations?stemi=true").follow("Immediate");
    assert_eq!(page.texts(CHOSEN), ["STEMI", "MCI patient", "Immediate"]);
    close_and_declare_another(&region);

    let later = crew.get(&page.path);
    assert_eq!(later.path, page.path, "a redirect would read as being signed out");
    assert_eq!(later.texts(CHOSEN), ["STEMI"]);
    assert_eq!(later.follow("MCI patient").texts(CHOSEN), ["STEMI", "MCI patient"]);
    assert_eq!(crew.get("/destinations?mci=true").texts(CHOSEN), ["MCI patient"]);
}

#[test]
#[ignore = "needs Chromium"]
fn a_page_opened_at_a_typed_address_has_no_mci_patient_in_the_next_incident() {
    let region = in_an_incident();
    let (crew, unscripted) =
        (Browser::chromium(&region.url, PHONE), Browser::without_javascript(&region.url, PHONE));
    for browser in [&crew, &unscripted] {
        browser
            .go("/destinations?mci=true")
            .until("return location.search.includes('_incident=1')");
        browser.sees(CHOSEN, "MCI patient");
    }
    close_and_declare_another(&region);
    crew.sees("#banners", "Bus").sees_no(CHOSEN).until("return location.search === ''");
    crew.sees("#pulse", "Live ").press("main", "MCI patient").sees(CHOSEN, "MCI patient");
}
