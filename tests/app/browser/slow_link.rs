//! On a slow or failing link, no verdict is shown for a patient other than the one in hand.

use bayboard::values::Role;
use serde_json::json;

use super::driver::{Browser, DESK, PHONE};
use crate::support::{Backend, Region};

/// The page's fetches wait from here until `release()`. Its event stream goes on.
const HOLD: &str = "const real = fetch, gate = new Promise((open) => window.release = open);
    window.fetch = (...request) => gate.then(() => real(...request))";

#[test]
#[ignore = "needs Chromium"]
fn two_taps_before_the_first_is_answered_both_count() {
    let region = Region::start(Backend::Sqlite, "standard");
    let crew = Browser::chromium(&region.url, PHONE);
    crew.go("/destinations?trauma=true").is_live().run(HOLD);
    crew.press("main", "Critical trauma").press("main", "STEMI").press("main", "Stroke");
    crew.sees_no("#destinations").run("release()");
    crew.press("wrong-kind", "2 more")
        .sees("#hospital-dunes", "Not a STEMI receiving center. Not a stroke receiving center.");
    assert_eq!(crew.run("return location.search"), "?stemi=true&stroke=true");
}

#[test]
#[ignore = "needs Chromium"]
fn a_ping_does_not_make_an_unanswered_tap_live() {
    let region = Region::start(Backend::Sqlite, "standard");
    let crew = Browser::chromium(&region.url, PHONE);
    crew.go("/destinations").is_live().run("window.fetch = () => Promise.reject()");
    crew.press("main", "STEMI").sees("#not-live", "NOT LIVE");
    region.wait("3m");
    region.site.live.ping();
    crew.sees("#not-live", "3 min ago")
        .sees_no("#destinations")
        .sees("#needs-signal", "needs a signal");
    let chosen = |words: &str| {
        format!(
            "return [...document.querySelectorAll('main [aria-current]')].map((e) => e.innerText).join() === '{words}'"
        )
    };
    crew.until(&chosen("STEMI"))
        .press("main", "Stroke")
        .press("main", "STEMI")
        .until(&chosen("Stroke"));
    assert_eq!(crew.run("return location.search"), "?stroke=true");
}

#[test]
#[ignore = "needs Chromium"]
fn the_last_loads_hospitals_cannot_be_sent_to_while_another_is_asked_for() {
    let region = Region::start(Backend::Sqlite, "standard");
    region
        .api(Role::Coordinator, None)
        .write("/incidents", json!({ "name": "Ferry", "level": "level-1" }));
    let lead = Browser::chromium(&region.url, DESK);
    lead.sign_in(&region.account(Role::Coordinator, None)).press("sender-1", "1 Minor");
    lead.sees(".suggestions", "1 Minor").run(HOLD);
    lead.press("sender-1", "1 Immediate").sees_no("#send-1-to-cedar").run("release()");
    lead.press("beds-1", "Send to Cedar").sees("#flash", "1 Immediate");
}

#[test]
#[ignore = "needs Chromium"]
fn what_is_typed_while_a_form_is_on_its_way_stays() {
    let region = Region::start(Backend::Sqlite, "standard");
    let desk = Browser::chromium(&region.url, DESK);
    desk.sign_in(&region.account(Role::Dispatcher, None)).is_live().run(HOLD);
    desk.fill("#transport-hospital", "Cedar Hill").fill("#transport-unit", "Medic 1");
    desk.click("#transport button").fill("#transport-unit", "Medic 2").run("release()");
    desk.sees("#flash", "Medic 1").sees("main", "Medic 1");
    assert_eq!(desk.value("#transport-unit"), "Medic 2");
}

#[test]
#[ignore = "needs Chromium"]
fn a_form_that_was_put_away_comes_back_to_say_that_it_failed() {
    let region = Region::start(Backend::Sqlite, "standard");
    let lead = Browser::chromium(&region.url, DESK);
    lead.sign_in(&region.account(Role::Coordinator, None)).start_declaring("Ferry");
    lead.run(
        "const gate = new Promise((_, fail) => window.fail = fail); window.fetch = () => gate",
    );
    lead.press("declare", "Level 1").press("declare", "Declare").click("h1").sees_no("#declare");
    lead.run("fail(new Error())");
    lead.sees("#declare .problems", "Not confirmed");
}
