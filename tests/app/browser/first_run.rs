//! From `init` to a crew's board, through the real binary, and again after a restart.

use super::driver::{Browser, DESK, PHONE};
use crate::{
    commands::founded,
    support::{Backend, Served},
};

#[test]
#[ignore = "needs Chromium"]
fn a_poll_goes_from_the_coordinator_to_the_crew() {
    play(true);
}

#[test]
#[ignore = "needs Chromium"]
fn a_poll_goes_from_the_coordinator_to_the_crew_without_javascript() {
    play(false);
}

fn play(scripts: bool) {
    let command = founded(Backend::Sqlite);
    command.ok("users add lead --role coordinator --password-stdin");
    command.ok("users add nurse --role charge-nurse --hospital cedar-hill --password-stdin");
    command.ok("users add house --role house-supervisor --hospital cedar-hill --password-stdin");
    let served = command.serve();
    let open = |size| {
        if scripts {
            Browser::chromium(&served.url, size)
        } else {
            Browser::without_javascript(&served.url, size)
        }
    };
    let (crew, lead, staff) = (open(PHONE), open(DESK), open(PHONE));
    // With the script nobody reloads. Without, this stands in for the page reloading itself.
    let crew_looks = || if scripts { &crew } else { crew.go("/") };
    crew.go("/").sees("#pulse", if scripts { "Live" } else { "As of" });
    crew.run("window.neverReloaded = true");

    lead.sign_in("lead")
        .start_declaring("Ferry")
        .press("declare", "Level 1")
        .press("declare", "Declare");
    lead.sees("#beds-1", "0 of 2 answered");
    staff.sign_in("nurse").sees("#poll-mci .countdown", "left");
    staff
        .triage("counts-cedar-hill-mci", ["3", "5", "x"])
        .press("poll-mci", "Send")
        .sees(".problems", "Minor (Green) must be");
    staff
        .fill("#counts-cedar-hill-mci-counts-minor", "11")
        .press("counts-cedar-hill-mci", "Send")
        .sees("#flash", "on time");
    crew_looks().sees("#hospital-cedar-hill", "Immediate 3 Delayed 5 Minor 11 reported");

    lead.press("controls-1", "Poll again")
        .press("start-poll1", "Inpatient beds")
        .press("start-poll1", "Start poll")
        .sees("#round-2", "0 of 2");
    staff.sign_in("house").sees("#poll-havbed .countdown", "left");
    staff
        .fill("#counts-cedar-hill-havbed-counts-ventilators", "7")
        .press("poll-havbed", "Send")
        .sees("#flash", "on time");
    crew_looks().until("return [...document.querySelectorAll('#hospital-cedar-hill .count')].at(-1).textContent === '7'");
    assert_eq!(crew.run("return window.neverReloaded === true"), scripts);
    crew.press("hospital-cedar-hill", "Cedar Hill").sees("#poll-havbed", "Ventilators 7");

    let submissions = || {
        lead.go("/hospitals/cedar-hill")
            .sees("#submissions", "by house On time")
            .run("return document.getElementById('submissions').innerText")
    };
    let (before, address) = (submissions(), served.url.replace("http://", ""));
    drop(served);
    let _restarted = Served::start(&mut command.process(&["serve", "--listen", &address]));
    assert_eq!(submissions(), before);
    assert!(before.as_str().unwrap().contains("by nurse"));
}
