//! A public page is sent only what has changed.

use bayboard::values::Role;
use serde_json::json;

use super::{
    driver::{Browser, PHONE},
    no_signal::HAS_A_COPY,
};
use crate::support::{Backend, Region};

/// Lists the type of each answer that the page's script is sent.
const RECORD: &str = "const real = fetch; window.types = [];
    window.fetch = async (address, options) => {
        const response = await real(address, options);
        if (options.cache !== 'only-if-cached') types.push(response.headers.get('content-type'));
        return response;
    }";

fn follows_by_patches(open: fn(&str, (u32, u32)) -> Browser) {
    let region = Region::start(Backend::Sqlite, "standard");
    let (crew, lead) = (open(&region.url, PHONE), region.api(Role::Coordinator, None));
    crew.go("/").is_live().until(HAS_A_COPY).run(RECORD);
    // Dunes moves from the foot of the board to its top, and back.
    let advisory = json!({ "status": "advisory", "hospital": "dunes", "reason": "EMS radio down", "reported_by": "Zoë" });
    lead.write("/postings", advisory);
    crew.sees("#rows [data-findable]", "EMS radio down");
    lead.write("/postings/1/clear", json!({ "reported_by": "Zoë" }));
    crew.sees("#rows [data-findable]", "Bayview").sees("#hospital-dunes", "Open");

    let board = region.stranger().get("/").body;
    crew.until(&format!(
        "return caches.match('/').then((copy) => copy.text()).then((copy) => copy === {})",
        json!(board)
    ));
    let types = crew.run("return [...new Set(types)]");
    assert_eq!(types, json!(["application/vnd.bayboard.patch+json"]));
}

#[test]
#[ignore = "needs Chromium"]
fn the_board_and_its_copy_follow_by_patches_in_chromium() {
    follows_by_patches(Browser::chromium);
}

#[test]
#[ignore = "needs Firefox"]
fn the_board_and_its_copy_follow_by_patches_in_firefox() {
    follows_by_patches(Browser::firefox);
}

#[test]
#[ignore = "needs Chromium"]
fn going_back_with_no_signal_shows_nothing_older_than_the_page_had() {
    let region = Region::start(Backend::Sqlite, "standard");
    let crew = Browser::chromium(&region.url, PHONE);
    // With such a listener, the browser loads the page again rather than keeping it frozen.
    crew.go("/").is_live().until(HAS_A_COPY).run("addEventListener('unload', () => {})");
    let diversion = json!({ "status": "ed-diversion", "hospital": "cedar" });
    region.api(Role::ChargeNurse, Some("cedar")).write("/postings", diversion);
    crew.sees("#hospital-cedar", "ED Diversion").go("/sign-in").sees("h1", "Sign in");
    drop(region);
    crew.run("history.back()");
    crew.sees("#not-live", "NOT LIVE").sees("#hospital-cedar", "ED Diversion");
}
