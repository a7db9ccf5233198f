//! Every page that a role can reach by links, checked by axe-core.

use std::collections::BTreeSet;

use serde_json::json;

use super::chromium::{Chromium, DESK};
use crate::support::{Backend, Command, Served};

const NARROWEST: (u32, u32) = (320, 640);
const CHECK: &str = "document.querySelectorAll('details').forEach((fold) => fold.open = true);
    const spill = document.documentElement.scrollWidth - innerWidth;
    return axe.run({ runOnly: ['wcag2a', 'wcag2aa', 'wcag21a', 'wcag21aa', 'wcag22aa'] }).then(({ violations }) =>
        violations.map((each) => `${each.id} at ${each.nodes[0].target}`).concat(spill > 0 ? [`${spill} px too wide`] : []))";
const LINKS: &str = "return [...document.querySelectorAll('a[href^=\"/\"]:not([download])')].map((link) => link.getAttribute('href'))";

/// Pages that differ only in which thing they are about have one shape.
fn shape(link: &str) -> String {
    let path = link.split(['?', '#']).next().unwrap();
    let is_an_id = |parent: &str, part: &str| {
        part.parse::<u32>().is_ok() || parent == "hospitals" && !["new", "import"].contains(&part)
    };
    let parts: Vec<_> = path.split('/').collect();
    parts
        .windows(2)
        .map(
            |pair| {
                if is_an_id(pair[0], pair[1]) { "/*".to_owned() } else { format!("/{}", pair[1]) }
            },
        )
        .collect()
}

#[test]
#[ignore = "needs Chromium and axe-core; set BAYBOARD_TEST_AXE to axe.min.js"]
fn no_page_breaks_wcag_or_spills_sideways() {
    let axe = std::fs::read_to_string(std::env::var("BAYBOARD_TEST_AXE").unwrap()).unwrap();
    let command = Command::on(Backend::Sqlite);
    let demo = Served::start(&mut command.process(&["demo", "--listen", "127.0.0.1:0"]));
    let browser = Chromium::open(&demo.url, DESK);
    browser.devtools("Page.addScriptToEvaluateOnNewDocument", json!({ "source": axe }));
    let (mut seen, mut faults) = (BTreeSet::new(), Vec::new());
    for role in [None, Some("charge-nurse"), Some("coordinator"), Some("admin")] {
        if let Some(role) = role {
            browser
                .go("/")
                .click(&format!(".demo [value={role}]"))
                .until("return location.pathname !== '/' && document.readyState === 'complete'");
        }
        let mut to_visit: Vec<String> =
            serde_json::from_value(browser.go("/home").run(LINKS)).unwrap();
        while let Some(link) = to_visit.pop() {
            if link.contains(".csv") || link.contains("/api/") || !seen.insert(shape(&link)) {
                continue;
            }
            to_visit.extend(
                serde_json::from_value::<Vec<String>>(browser.go(&link).run(LINKS)).unwrap(),
            );
            for (size, scheme) in [(NARROWEST, "dark"), (DESK, "light")] {
                browser.resize(size);
                browser.devtools(
                    "Emulation.setEmulatedMedia",
                    json!({ "features": [{ "name": "prefers-color-scheme", "value": scheme }] }),
                );
                faults.extend(
                    browser
                        .run(CHECK)
                        .as_array()
                        .unwrap()
                        .iter()
                        .map(|fault| format!("{link} {scheme}: {fault}")),
                );
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(
        ["/wall", "/postings/new", "/patients/*/redirect", "/settings"]
            .iter()
            .all(|page| seen.contains(*page)),
        "{seen:?}"
    );
}
