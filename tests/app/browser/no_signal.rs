//! A crew's phone with no connection.

use bayboard::{actions::region, values::Role};
use serde_json::json;

use super::driver::{Browser, PHONE};
use crate::support::{Backend, Region};

pub const HAS_A_COPY: &str = "return navigator.serviceWorker.controller !== null";

#[test]
#[ignore = "needs Chromium"]
fn any_page_gives_way_to_the_last_public_board_marked_not_live() {
    let region = Region::start(Backend::Sqlite, "san-francisco");
    let status = json!({ "status": "diversion", "hospital": "cedar", "note": "Private" });
    region.api(Role::ChargeNurse, Some("cedar")).write("/postings", status);
    let phone = Browser::chromium(&region.url, PHONE);
    phone
        .sign_in(&region.account(Role::Viewer, None))
        .go("/hospitals/cedar")
        .sees("#now", "Private")
        .until(HAS_A_COPY);
    phone.go("/overview").is_live().devtools("Network.clearBrowserCache", json!({}));
    drop(region);
    phone.sees("#not-live", "NOT LIVE");
    for path in ["/", "/?tag=stemi", "/destinations?stemi=true", "/hospitals/cedar", "/overview"] {
        phone
            .go(path)
            .sees("#not-live", "days ago")
            .sees("#pulse", "NOT LIVE")
            .sees("#hospital-cedar", "(415) 555-0102 ED Diversion");
        assert_eq!(phone.run("return /Private|viewer/.test(document.body.innerText)"), false);
    }
}

#[test]
#[ignore = "needs Chromium"]
fn the_page_that_was_asked_for_comes_when_the_signal_does() {
    let region = Region::start(Backend::Sqlite, "standard");
    let phone = Browser::chromium(&region.url, PHONE);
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
    let phone = Browser::chromium(&region.url, PHONE);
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
    let phone = Browser::chromium(&region.url, PHONE);
    phone.go("/").until(HAS_A_COPY).go("/sign-in");
    region.act(|tx| region::set_board_access(tx, true));
    phone.go("/").sees("h1", "Sign in");
    drop(region);
    phone.go("/").sees("body", "NOT LIVE There is no connection, and no copy");
}

/// The signal goes before the worker can fetch a new copy.
const NO_NEW_COPY: &str = "ServiceWorker.prototype.postMessage = () => {}";

#[test]
#[ignore = "needs Chromium"]
fn the_copy_is_never_older_than_what_any_page_has_shown() {
    for path in ["/", "/?tag=stemi", "/destinations?mci=false", "/hospitals/cedar"] {
        let region = Region::start(Backend::Sqlite, "san-francisco");
        let lead = region.api(Role::Coordinator, None);
        let diversion = |id| json!({ "status": "diversion", "hospital": id, "reported_by": "ED" });
        lead.write("/postings", diversion("dunes"));
        let phone = Browser::chromium(&region.url, PHONE);
        phone.devtools("Page.addScriptToEvaluateOnNewDocument", json!({ "source": NO_NEW_COPY }));
        phone.go("/").until(HAS_A_COPY).go(path).is_live();
        lead.write("/postings/1/clear", "{}");
        lead.write("/postings", diversion("cedar"));
        lead.write("/incidents", json!({ "name": "Ferry", "level": "level-1" }));
        phone.sees("#banners", "Ferry").sees("main", "ED Diversion");
        drop(region);

        phone.go("/").sees("#not-live", "NOT LIVE").sees("#banners", "Ferry");
        let statuses =
            "return [...document.querySelectorAll('#rows .badge')].map((e) => e.innerText)";
        assert_eq!(phone.run(statuses), json!(["ED Diversion", "Open", "Open"]), "{path}");
        phone.sees("#summary", "Bed counts are left out").sees_no("#hospital-cedar .updated");
    }
}

#[test]
#[ignore = "needs Chromium"]
fn a_signed_in_page_brings_the_copy_up_to_date_and_leaves_nothing_private_on_the_device() {
    let region = Region::start(Backend::Sqlite, "san-francisco");
    let phone = Browser::chromium(&region.url, PHONE);
    phone.go("/").until(HAS_A_COPY).sign_in(&region.account(Role::ChargeNurse, Some("cedar")));
    let status = json!({ "status": "diversion", "hospital": "cedar", "note": "Private" });
    region.api(Role::ChargeNurse, Some("cedar")).write("/postings", status);
    phone.sees("#statuses", "Private").until(
        "return caches.match('/', { ignoreVary: true }).then((copy) => copy.text()).then((html) => html.includes('Cedar Hill: ED Diversion'))",
    );
    assert_eq!(phone.run("return /Private/.test(JSON.stringify(localStorage))"), false);
    drop(region);
    phone.go("/").sees("#hospital-cedar", "ED Diversion").sees("#rows", "OPEN · 2");
}

#[test]
#[ignore = "needs Chromium"]
fn a_server_that_hangs_gives_way_to_the_copy_on_every_public_page() {
    let region = Region::start(Backend::Sqlite, "standard");
    let (phone, address) =
        (Browser::chromium(&region.url, PHONE), region.url.replace("http://", ""));
    phone.go("/").until(HAS_A_COPY);
    region.restart(|| {
        // It takes connections, and never answers.
        let _hanging = crate::support::listen_again(&address);
        for path in ["/wall", "/hospitals/cedar"] {
            phone.go(path).sees("#not-live", "NOT LIVE").sees("#board", "Bayview General");
        }
    });
}
