//! Every page that a role can reach, checked by axe-core, and for anything that does not fit.

use std::collections::BTreeSet;

use bayboard::{
    actions::stations,
    values::{Role, Word},
};
use serde_json::json;

use super::driver::{Browser, DESK, PHONE};
use crate::support::{Backend, Command, Region, Served, walk};

const NARROWEST: (u32, u32) = (320, 640);
/// The page with its folds open, and then one popup of each kind. Only the tables of beds by day may scroll
/// sideways, within their boxes: they have two dimensions.
const CHECK: &str = "return (async () => {
    const runOnly = ['wcag2a', 'wcag2aa', 'wcag21a', 'wcag21aa', 'wcag22aa'];
    const faultsOf = async (part) => {
        const boxes = [...document.querySelectorAll('html, .scroll:not(#grid *, #available *), .board, .long, .sheet')];
        const spill = Math.max(...boxes.map((box) => box.scrollWidth - box.clientWidth), -Math.floor(part.getBoundingClientRect?.().left ?? 0));
        const { violations } = await axe.run(part, { runOnly, resultTypes: ['violations'] });
        return violations.map((each) => `${each.id} at ${each.nodes[0].target}`).concat(spill > 0 ? [`${spill} px too wide`] : []);
    };
    document.querySelectorAll('details:not(.popup)').forEach((fold) => (fold.open = true));
    const faults = await faultsOf(document);
    const kinds = new Map([...document.querySelectorAll('.popup')].map((popup) => [popup.id.split('-')[0], popup]));
    for (const popup of kinds.values()) {
        popup.open = true;
        if (popup.checkVisibility()) faults.push(...await faultsOf(popup.querySelector('.sheet')));
        popup.open = false;
    }
    return faults;
})()";
const LINKS: &str = "return [...document.querySelectorAll('a[href]:not([download])')].map((link) => link.getAttribute('href'))";

struct Audit {
    browser: Browser,
    views: [((u32, u32), &'static str); 2],
    seen: BTreeSet<String>,
    faults: Vec<String>,
}

impl Audit {
    /// Each page is checked at a phone's size and at a desk's, in one scheme each.
    fn of(site: &str, phone: (u32, u32), [on_phone, on_desk]: [&'static str; 2]) -> Self {
        let axe = std::fs::read_to_string(std::env::var("BAYBOARD_TEST_AXE").unwrap()).unwrap();
        let browser = Browser::chromium(site, DESK);
        browser.devtools("Page.addScriptToEvaluateOnNewDocument", json!({ "source": axe }));
        let views = [(phone, on_phone), (DESK, on_desk)];
        Self { browser, views, seen: BTreeSet::new(), faults: Vec::new() }
    }

    /// The page as it now stands.
    fn check(&mut self) {
        let path = self.browser.run("return location.pathname");
        for (size, scheme) in self.views {
            self.browser.resize(size);
            let media =
                json!({ "features": [{ "name": "prefers-color-scheme", "value": scheme }] });
            self.browser.devtools("Emulation.setEmulatedMedia", media);
            let faults = self.browser.run(CHECK);
            self.faults.extend(
                faults.as_array().unwrap().iter().map(|fault| format!("{path} {size:?}: {fault}")),
            );
        }
    }

    fn check_page(&mut self, path: &str) {
        self.browser.go(path);
        self.check();
    }

    /// The role's first page, and each page beyond it that no earlier role has reached.
    fn check_all_in_reach(&mut self) {
        let mut seen = std::mem::take(&mut self.seen);
        walk("/home", &mut seen, |link| {
            self.check_page(link);
            serde_json::from_value(self.browser.run(LINKS)).unwrap()
        });
        self.seen = seen;
    }

    fn sign_in(&self, username: &str) {
        self.browser.devtools("Network.clearBrowserCookies", json!({}));
        self.browser.sign_in(username);
    }

    #[track_caller]
    fn passes(&self) {
        assert!(self.faults.is_empty(), "{}", self.faults.join("\n"));
    }
}

#[test]
#[ignore = "needs Chromium and axe-core; set BAYBOARD_TEST_AXE to axe.min.js"]
fn no_page_of_any_role_breaks_wcag_or_spills_sideways() {
    let command = Command::on(Backend::Sqlite);
    let demo = Served::start(&mut command.process(&["demo", "--listen", "127.0.0.1:0"]));
    let mut audit = Audit::of(&demo.url, NARROWEST, ["dark", "light"]);
    audit.check_all_in_reach();
    let buttons = Role::ALL.iter().map(|role| format!("[value={role}]"));
    for button in buttons.chain(["[name=station]".to_owned()]) {
        audit.browser.go("/sign-in").click(&format!(".demo {button}"));
        audit
            .browser
            .until("return location.pathname !== '/sign-in' && document.readyState === 'complete'");
        audit.check_all_in_reach();
    }
    audit.passes();
    for page in [
        "/wall",
        "/rounds/*",
        "/sign-in",
        "/postings/new",
        "/patients/*/redirect",
        "/reports/incidents/*",
        "/settings/policy",
    ] {
        assert!(audit.seen.contains(page), "{page} is not among {:?}", audit.seen);
    }
}

#[test]
#[ignore = "needs Chromium and axe-core; set BAYBOARD_TEST_AXE to axe.min.js"]
fn nor_with_150_hospitals_and_long_names() {
    let region = Region::crowded();
    let mut audit = Audit::of(&region.url, NARROWEST, ["light", "dark"]);
    audit.sign_in(&region.account(Role::ChargeNurse, Some("h5")));
    for path in [
        "/my-hospital",
        "/",
        "/destinations",
        "/hospitals/h5",
        "/postings/new?status=internal-disaster&hospital=h5",
    ] {
        audit.check_page(path);
    }
    audit.sign_in(&region.account(Role::Coordinator, None));
    for path in [
        "/overview?incident=1&counts.minor=1",
        "/patients/2/redirect",
        "/overview?incident=none",
        "/dispatch",
        "/dispatch/units",
        "/duties",
        "/reports/incidents/1",
    ] {
        audit.check_page(path);
    }
    audit.sign_in(&region.account(Role::Admin, None));
    for path in ["/settings", "/settings/hospitals", "/settings/people"] {
        audit.check_page(path);
    }
    audit.passes();
}

#[test]
#[ignore = "needs Chromium and axe-core; set BAYBOARD_TEST_AXE to axe.min.js"]
fn nor_in_an_empty_region() {
    let region = Region::without_hospitals();
    let mut audit = Audit::of(&region.url, PHONE, ["light", "dark"]);
    audit.sign_in(&region.account(Role::Admin, None));
    audit.check_all_in_reach();
    audit.passes();
}

#[test]
#[ignore = "needs Chromium and axe-core; set BAYBOARD_TEST_AXE to axe.min.js"]
fn nor_where_no_link_leads() {
    let region = Region::start(Backend::Sqlite, "standard");
    let mut audit = Audit::of(&region.url, PHONE, ["light", "dark"]);
    let enrollment = region.act(|tx| stations::add(tx, &"cedar".parse().unwrap(), "ED desk"));
    let enrollment = region.site.urls.invitation(&enrollment);
    for path in ["/nowhere", "/invitation/dead", "/a/1-dead", &enrollment] {
        audit.check_page(path);
    }
    let drill = json!({ "name": "Exercise", "level": "level-1", "drill": true });
    region.api(Role::Coordinator, None).write("/incidents", drill);
    audit.sign_in(&region.account(Role::ChargeNurse, Some("cedar")));
    audit
        .browser
        .fill(".poll .count input", "two")
        .click(".poll button")
        .sees(".error", "whole number");
    audit.check();
    drop(region);
    audit.browser.sees("#not-live", "NOT LIVE");
    audit.check();
    audit.passes();
}
