//! An incident in San Francisco, run by three hurried people. Every number is worked out by hand.

use std::path::Path;

use bayboard::{
    actions::{
        hospitals,
        region::{self, Written},
    },
    exchange::roster::{self, Filter},
    policy::presets,
    values::Role,
};

use super::driver::{Browser, DESK, PHONE};
use crate::support::{Backend, Region};

/// The region, and the ids of General and St. Francis.
fn san_francisco() -> (Region, String, String) {
    let data = std::env::var_os("BAYBOARD_TEST_DATA").expect("BAYBOARD_TEST_DATA is set");
    let list = std::fs::read(Path::new(&data).join("rosters/hifld_2019_4counties.csv")).unwrap();
    let filter = Filter { counties: vec!["San Francisco".into()], ..Filter::default() };
    let added = roster::merge(&[], roster::read(&list, &filter).unwrap().entries).added;
    let id = |words| added.iter().find(|each| each.name.contains(words)).unwrap().id.to_string();
    let (general, francis) = (id("General"), id("Francis Memorial"));
    let written = Written::parse("policy", presets::source("san-francisco").unwrap()).unwrap();
    let region = Region::empty(Backend::Sqlite, |_| {});
    region.act(|tx| {
        region::found(tx, &written).and_then(|()| hospitals::import(tx, added, Vec::new()))
    });
    (region, general, francis)
}

#[test]
#[ignore = "needs Chromium and the public rosters"]
fn the_crews_board_is_right_after_double_taps_crossed_edits_and_a_close() {
    let (region, general, francis) = san_francisco();
    let open = |size| Browser::chromium(&region.url, size);
    let (lead, day, night, crew) = (open(DESK), open(DESK), open(PHONE), open(PHONE));
    crew.go("/").is_live();
    let board = |hospital: &str, numbers: &str| {
        crew.until(&format!(
            "return [...document.querySelectorAll('#{hospital} .triage b')].map((b) => b.textContent).join('/') === '{numbers}'"
        ));
    };
    let (at_general, at_francis) = (format!("hospital-{general}"), format!("hospital-{francis}"));
    let counts = format!("counts-{francis}-mci");
    let field = |category: &str| format!("#{counts}-counts-{category}");
    day.sign_in(&region.account(Role::ChargeNurse, Some(&francis)));
    night.sign_in(&region.colleagues_account(&francis));
    lead.sign_in(&region.account(Role::Coordinator, None)).start_declaring("Ferry");
    lead.press("declare", "Level 1")
        .double_tap("declare", "Declare", 250)
        .sees("#beds-1", "0 of 14");

    day.double_tap("alarms", "Acknowledge", 200).sees_no("[data-alarm]");
    day.triage(&counts, ["5", "5", "5"]).double_tap("poll-mci", "Send", 300);
    board(&at_francis, "5/5/5");

    // One edits Minor and pauses, while the other sends Immediate 0.
    day.sees("#poll-mci-last", "Last sent").fill(&field("minor"), "9");
    night
        .sees("#poll-mci-last", "Last sent")
        .fill(&field("immediate"), "0")
        .double_tap("poll-mci", "Send", 150);
    board(&at_francis, "0/5/5");
    day.until(&format!("return document.querySelector('{}').value === '0'", field("immediate")));
    day.double_tap("poll-mci", "Send", 400);
    board(&at_francis, "0/5/9");

    // Three ambulances: 2 Delayed, 3 Minor, and 1 Minor that is a mistake.
    for (id, category, patients) in [(1, "delayed", "2"), (2, "minor", "3"), (3, "minor", "1")] {
        lead.press("send-1", "Mixed")
            .fill(&format!("#send-1-counts-{category}"), patients)
            .press("send-1", "Done");
        lead.double_tap(&format!("beds-1-{francis}"), "Send", 250)
            .sees(&format!("#loads-1-rows #load-{id}"), "sent");
    }
    board(&at_francis, "0/3/5");
    lead.press("load-3", "More").double_tap("load-3", "Undo", 300).sees_no("#loads-1-rows #load-3");
    board(&at_francis, "0/3/6");

    // The 2 Delayed arrive and 2 Minor walk in. Neither changes a number twice.
    night.double_tap("load-1", "Arrived", 350).sees_no("#load-1");
    night.press("walk-ins-1", "Add a walk-in").fill("#walk-in-1-counts-minor", "2").double_tap(
        "walk-in-1",
        "Record",
        200,
    );
    board(&at_francis, "0/3/4");
    day.sees("#poll-mci", "less 2 who came in since")
        .until(&format!("return document.querySelector('{}').value === '7'", field("minor")));
    day.fill(&field("immediate"), "1").double_tap("poll-mci", "Send", 250);
    board(&at_francis, "1/3/4");

    // Both change Delayed, and the second is told.
    day.sees("#flash", "Saved").fill(&field("delayed"), "8");
    night.fill(&field("delayed"), "2").press("poll-mci", "Send");
    board(&at_francis, "1/2/4");
    day.double_tap("poll-mci", "Send", 400).sees(".problems", "is now 2");
    board(&at_francis, "1/2/4");
    day.press("poll-mci", "Send");
    board(&at_francis, "1/8/4");
    board("totals", "1/8/4");

    // It closes with 3 Minor en route, who are redirected and then take beds in the next incident.
    lead.double_tap("close-1", "Close…", 200)
        .sees("#incidents-1-close", "3 patients are still en route");
    lead.double_tap("incidents-1-close", "Close incident", 300).sees("#still-en-route", "3 Minor");
    night.sees("#still-en-route", "3 Minor");
    lead.press("still-en-route", "More")
        .double_tap("still-en-route", "Redirect", 250)
        .click(&format!("#redirect [value='{general}']"));
    lead.double_tap("redirect", "Redirect", 250).sees("#flash", "3 Minor redirected");
    night.sees_no("#still-en-route");
    lead.start_declaring("Bridge").press("declare", "Level 1");
    lead.double_tap("declare", "Declare", 400);
    board(&at_general, "4/4/3");
    board(&at_francis, "2/4/6");
    assert_eq!(region.public_api().get("/board").json["incidents"].as_array().unwrap().len(), 1);
}
