//! The wall view, and the board on paper.

use std::process::Command;

use base64::{Engine, engine::general_purpose::STANDARD};
use bayboard::actions::region;
use serde_json::json;

use super::driver::{Browser, DESK};
use crate::support::{Backend, Region, assert_has, assert_lacks};

/// Lets a test move the page's clock.
const SKIPPABLE: &str =
    "const real = Date.now; window.skipped = 0; Date.now = () => real() + skipped";

#[test]
#[ignore = "needs Chromium"]
fn the_wall_fills_any_screen_and_keeps_its_filter() {
    let region = Region::of_a_real_size(10);
    let wall = Browser::chromium(&region.url, DESK);
    wall.go("/?tag=stroke")
        .press("key", "Wall view")
        .sees("#toolbar", "Stroke hospitals")
        .sees_no("#hospital-veterans");
    let mut sizes = Vec::new();
    for size in [(960, 540), (1080, 1920), (3840, 2160)] {
        wall.resize(size);
        wall.go("/wall").is_live().has_in_view("#rows > tr:last-child").has_in_view("#totals");
        assert!(wall.edges_of("#totals")[1] > 0.9 * f64::from(size.1), "{size:?}");
        wall.until("const board = document.getElementById('board'); return board.scrollWidth <= board.clientWidth");
        sizes.push(
            wall.run("return parseFloat(getComputedStyle(document.documentElement).fontSize)")
                .as_f64()
                .unwrap(),
        );
    }
    assert!(sizes[2] > 3.5 * sizes[0], "{sizes:?}");
}

#[test]
#[ignore = "needs Chromium"]
fn the_wall_turns_its_pages_again_after_a_key_and_keeps_its_headings() {
    let region = Region::of_a_real_size(60);
    let wall = Browser::chromium(&region.url, DESK);
    wall.devtools("Page.addScriptToEvaluateOnNewDocument", json!({ "source": SKIPPABLE }));
    wall.go("/wall").is_live().keys(&fantoccini::key::Key::F11);
    let page = wall.run("return document.getElementById('wall-page').textContent");
    wall.run("skipped += 31_000");
    wall.until(&format!("return document.getElementById('wall-page').textContent !== {page}"));
    wall.until("return document.getElementById('board').scrollTop > 0");
    drop(region);
    for part in ["#not-live", ".top", ".banner", "thead", "tfoot"] {
        wall.has_in_view(part);
    }
}

#[test]
#[ignore = "needs Chromium"]
fn a_wall_on_a_board_that_has_gone_private_offers_to_sign_in_and_comes_back() {
    let region = Region::start(Backend::Sqlite, "standard");
    let wall = Browser::chromium(&region.url, DESK);
    wall.go("/wall?zone=north").is_live();
    region.act(|tx| region::set_board_access(tx, true));
    wall.press("not-live", "Sign in").sees("h1", "Sign in");
    assert_eq!(wall.value("[name=next]"), "/wall?zone=north");
}

impl Browser {
    /// The text of each sheet.
    fn print(&self) -> Vec<String> {
        let pdf = self.devtools("Page.printToPDF", json!({ "preferCSSPageSize": true }));
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, STANDARD.decode(pdf["data"].as_str().unwrap()).unwrap()).unwrap();
        let text = Command::new("pdftotext")
            .arg("-layout")
            .arg(file.path())
            .arg("-")
            .output()
            .unwrap()
            .stdout;
        let sheets = String::from_utf8(text).unwrap();
        sheets
            .split_terminator('\x0c')
            .map(|sheet| itertools::join(sheet.split_whitespace(), " "))
            .collect()
    }
}

#[test]
#[ignore = "needs Chromium and pdftotext"]
fn each_printed_sheet_says_what_it_is_and_ten_hospitals_fit_one() {
    let region = Region::of_a_real_size(10);
    let sheets = Browser::chromium(&region.url, DESK).go("/").is_live().print();
    assert_eq!(sheets.len(), 1, "{sheets:?}");
    assert_has(&sheets[0], "555-0103");
    assert_lacks(&sheets[0], " ago");

    let region = Region::of_a_real_size(60);
    let sheets = Browser::chromium(&region.url, DESK).go("/?tag=stroke").is_live().print();
    assert!(sheets.len() > 1);
    for sheet in sheets {
        for words in ["Stroke hospitals", "DEMO", "2026-01-15 14:00", "not live", "Ventilators"] {
            assert_has(&sheet, words);
        }
    }
}
