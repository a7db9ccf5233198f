//! Each role's job fits its screen, in an incident at a real size.

use bayboard::values::Role;
use serde_json::json;

use super::driver::{Browser, DESK, PHONE};
use crate::support::{Backend, Region};

impl Browser {
    #[track_caller]
    fn is_at_most(&self, screens: f64) -> &Self {
        let length = self.run("return document.documentElement.scrollHeight / innerHeight");
        let path = self.run("return location.pathname");
        assert!(length.as_f64().unwrap() <= screens, "{path} is {length} screens long");
        self
    }

    /// Where it is, with no scrolling.
    #[track_caller]
    fn tap_in_view(&self, selector: &str) -> &Self {
        self.has_in_view(selector)
            .run(&format!("document.querySelector({}).click()", json!(selector)));
        self
    }
}

#[test]
#[ignore = "needs Chromium"]
fn with_10_hospitals_and_400_staff() {
    let region = Region::of_a_real_size(10);
    let desk = Browser::chromium(&region.url, DESK);
    desk.become_the(Role::Coordinator).is_live().is_at_most(1.3);
    assert_eq!(desk.run("return [...document.querySelectorAll('table')].map((each) => each.tBodies[0].rows.length)"), json!([10]));
    desk.has_in_view(".beds tfoot");
    let row = desk.edges_of(".beds tbody tr:nth-child(9)");
    desk.tap_in_view(".sender [value=minor]").sees(".suggestions", "1 Minor");
    assert_eq!(
        desk.edges_of(".beds tbody tr:nth-child(9)"),
        row,
        "a row moved between the two taps"
    );
    desk.tap_in_view(".suggestions .primary").sees("#flash", "1 Minor sent to");

    desk.go("/dispatch").is_live();
    for first in ["#open-duties > li", "#unit-list > li", "#desk-hospitals > li:last-child"] {
        desk.has_in_view(first);
    }

    desk.become_the(Role::ChargeNurse).is_live();
    desk.press("alarm-mercy-north", "Acknowledge").press("alarm-mercy-north-drill", "Acknowledge");
    desk.sees_no("[data-alarm]").go("/my-hospital").is_live().is_at_most(1.3);
    desk.has_in_view("#poll-mci form")
        .has_in_view("#patients .load")
        .sees("#poll-mci", "have arrived");

    let phone = Browser::chromium(&region.url, PHONE);
    phone.go("/").is_live().is_at_most(1.3).sees("#rows [data-findable]", "CLOSED");
    assert!(phone.edges_of("#rows [data-findable]")[1] <= 400.0);
    let [top, bottom] = phone.edges_of("#hospital-bayview");
    assert!((44.0..=56.0).contains(&(bottom - top)), "a row is {} px high", bottom - top);
    phone.click("#hospital-bayview .name").sees("#poll-havbed", "Adult ICU 4");

    for query in ["", "?stemi=true", "?stroke=true&category=delayed"] {
        phone.go(&format!("/destinations{query}")).is_live();
        phone.has_in_view("#can-go > li:nth-child(3)").sees("#can-go > li:nth-child(3)", "Call");
    }
    phone
        .sees("#can-go > li", "Directions")
        .sees("#wrong-kind", "more: Not a stroke receiving center");
    phone.sees_no("#hospital-veterans");
}

#[test]
#[ignore = "needs Chromium"]
fn on_a_phone_a_nurse_answers_an_alarm_in_two_taps_and_the_numbers() {
    let region = Region::of_a_real_size(10);
    let phone = Browser::chromium(&region.url, PHONE);
    phone.become_the(Role::ChargeNurse).is_live().sees("#work .panel", "ED beds available now");
    phone
        .tap_in_view("#alarm-mercy-north button")
        .until("return document.activeElement.name === 'counts.immediate'");
    phone
        .keys("3\t5\t8")
        .tap_in_view("#counts-mercy-north-mci-actions button")
        .sees("#flash", "on time");
}

#[test]
#[ignore = "needs Chromium"]
fn with_60_hospitals() {
    let region = Region::of_a_real_size(60);
    let browser = Browser::chromium(&region.url, PHONE);
    browser.go("/").is_live().sees("#rows [data-findable]", "CLOSED");
    assert!(browser.edges_of("#rows [data-findable]")[1] <= 400.0);
    browser
        .fill("[data-finds]", "stemi diversion")
        .sees(".find", "of 62 shown")
        .sees_no("#hospital-bayview");
    browser.fill("[data-finds]", "figment heart").sees(".find", "1 of 62 shown");

    let keeps_its_headings = |path: &str| {
        browser.go(path).is_live().run("scrollTo(0, 1200)");
        browser.has_in_view("thead").has_in_view("tfoot");
    };
    keeps_its_headings("/");
    browser.resize(DESK);
    keeps_its_headings("/");
    let columns = "return [...document.querySelectorAll('thead .n')].filter((each) => each.checkVisibility()).length";
    assert_eq!(browser.run(columns), 3 + 8);
    browser.become_the(Role::Coordinator).is_live();
    browser
        .tap_in_view(".sender [value=immediate]")
        .tap_in_view(".suggestions .primary")
        .sees("#flash", "1 Immediate sent to");
    keeps_its_headings("/overview");
    keeps_its_headings(
        browser
            .run("return document.querySelector('#needs-you [href*=rounds]').pathname")
            .as_str()
            .unwrap(),
    );
}

#[test]
#[ignore = "needs Chromium"]
fn large_text_spills_nothing_and_clips_no_date() {
    let region = Region::of_a_real_size(10);
    let browser = Browser::chromium(&region.url, PHONE);
    browser.devtools("Page.setFontSizes", json!({ "fontSizes": { "standard": 32 } }));
    browser.become_the(Role::Coordinator);
    for size in [PHONE, DESK] {
        browser.resize(size);
        for path in ["/", "/overview", "/dispatch", "/destinations", "/reports"] {
            let spill = browser.go(path).run(
                "return [...document.querySelectorAll('html, .top, #menu, .board tr, [type=date]')]
                    .filter((e) => e.scrollWidth > e.clientWidth || e.matches('input') && e.clientWidth < 8.5 * parseFloat(getComputedStyle(e).fontSize))
                    .map((e) => e.id || e.className)",
            );
            assert_eq!(spill, json!([]), "{path} {size:?}");
        }
    }
}

#[test]
#[ignore = "needs Chromium"]
fn with_large_text_a_new_alarm_comes_into_view() {
    let region = Region::start(Backend::Sqlite, "standard");
    let phone = Browser::chromium(&region.url, PHONE);
    phone.devtools("Page.setFontSizes", json!({ "fontSizes": { "standard": 32 } }));
    phone.sign_in(&region.account(Role::ChargeNurse, Some("cedar")));
    phone.go("/my-hospital").sees("#pulse", "Live").run("scrollTo(0, 5000)");
    region.coordinator().declare("level-1");
    phone.until(
        "const box = document.querySelector('[data-alarm] h2')?.getBoundingClientRect();
        return box?.top >= 0 && box.bottom < innerHeight",
    );
}
