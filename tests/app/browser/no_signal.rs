//! A crew's phone with no connection.

use bayboard::{actions::region, values::Role};
use serde_json::json;

use super::chromium::{Chromium, PHONE};
use crate::support::{Backend, Region};

const HAS_A_COPY: &str = "return navigator.serviceWorker.controller !== null";

#[test]
#[ignore = "needs Chromium"]
fn any_page_gives_way_to_the_last_public_board_marked_not_live() {
    let region = Region::start(Backend::Sqlite, "san-francisco");
    let status = json!({ "status": "diversion", "hospital": "cedar", "note": "Private" });
    region.api(Role::ChargeNurse, Some("cedar")).write("/postings", status);
    let phone = Chromium::open(&region.url, PHONE);
    phone
        .sign_in(&region.account(Role::Viewer, None))
        .go("/")
        .sees("#hospital-cedar", "Private")
        .until(HAS_A_COPY);
    phone.go("/overview").is_live().devtools("Network.clearBrowserCache", json!({}));
    drop(region);
    phone.sees("#not-live", "NOT LIVE");
    for path in ["/", "/?tag=stemi", "/destinations?stemi=true", "/hospitals/cedar", "/overview"] {
        phone
            .go(path)
            .sees("#not-live", "days ago")
            .sees("#pulse", "NOT LIVE")
            .sees("#hospital-cedar", "ED Diversion");
        assert_eq!(phone.run("return /Private|viewer/.test(document.body.innerText)"), false);
    }
}

#[test]
#[ignore = "needs Chromium"]
fn the_page_that_was_asked_for_comes_when_the_signal_does() {
    let region = Region::start(Backend::Sqlite, "standard");
    let phone = Chromium::open(&region.url, PHONE);
    phone.go("/").is_live().until(HAS_A_COPY);
    let _back = region.restart(|| {
        phone
            .sees("#not-live", "NOT LIVE")
            .go("/hospitals/cedar")
            .sees("#board", "Bayview General");
    });
    phone.sees("h1", "Cedar Hill").is_live();
}

#[test]
#[ignore = "needs Chromium"]
fn chromium_finds_nothing_against_adding_the_board_to_a_home_screen() {
    let region = Region::start(Backend::Sqlite, "standard");
    let phone = Chromium::open(&region.url, PHONE);
    phone.go("/").until(HAS_A_COPY);
    let manifest = phone.devtools("Page.getAppManifest", json!({}));
    assert_eq!(manifest["manifest"]["startUrl"], format!("{}/", region.url));
    assert_eq!(
        phone.devtools("Page.getInstallabilityErrors", json!({}))["installabilityErrors"],
        json!([])
    );
}

#[test]
#[ignore = "needs Chromium"]
fn the_copy_goes_when_the_board_turns_private() {
    let region = Region::start(Backend::Sqlite, "standard");
    let phone = Chromium::open(&region.url, PHONE);
    phone.go("/").until(HAS_A_COPY).go("/sign-in");
    region.act(|tx| region::set_board_access(tx, true));
    phone.go("/").sees("h1", "Sign in");
    drop(region);
    phone.go("/").sees("body", "NOT LIVE There is no connection, and no copy");
}
