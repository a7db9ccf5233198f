use bayboard::{actions::stations, values::Role};
use serde_json::json;

use super::driver::{Browser, DESK, PHONE};
use crate::support::{Backend, Region};

/// Keeps a list of what is played: `true` for a loop, which is the alarm.
const LISTEN: &str = "window.played = []; window.stopped = 0;
    const { start, stop } = AudioBufferSourceNode.prototype;
    AudioBufferSourceNode.prototype.start = function () { played.push(this.loop); start.call(this); };
    AudioBufferSourceNode.prototype.stop = function () { stopped++; stop.call(this); };";

#[test]
#[ignore = "needs Chromium"]
fn a_level_2_incident_runs_with_one_hospital_silent() {
    let region = Region::start(Backend::Sqlite, "san-francisco");
    region
        .api(Role::ChargeNurse, Some("cedar"))
        .write("/postings", json!({ "status": "diversion", "hospital": "cedar" }));
    let open = |size| Browser::chromium(&region.url, size);
    let (crew, lead, station, silent) = (open(PHONE), open(DESK), open(DESK), open(PHONE));
    crew.go("/").is_live();
    let enrollment = region.act(|tx| stations::add(tx, &"cedar".parse().unwrap(), "ED desk"));
    station
        .go(&region.site.urls.invitation(&enrollment))
        .press("main", "Enroll")
        .press("sound", "Test sound");
    station.sees("#sound-state", "Sound is on").is_live().run(LISTEN);
    silent.sign_in(&region.account(Role::ChargeNurse, Some("dunes"))).is_live();

    lead.sign_in(&region.account(Role::Coordinator, None))
        .start_declaring("Ferry")
        .fill("#declare-victims", "60");
    lead.sees("[data-suggested]", "Level 2")
        .press("declare", "Level 2")
        .press("declare", "Declare");
    crew.sees("#hospital-cedar", "Suspended: ED Diversion")
        .sees("#banners", "suspended for all ambulance patients");
    station.until("return document.title.startsWith('ALARM: Level 2') && played.join() === 'true' && stopped === 0");

    // Two clicks, and the typing.
    station
        .fill("#alarm-cedar-_as", "Night nurse")
        .press("alarm-cedar", "Acknowledge")
        .sees_no("[data-alarm]");
    station.until("return stopped === 1 && document.activeElement.name === 'counts.immediate'");
    station
        .triage("counts-cedar-mci", ["2", "4", "8"])
        .press("poll-mci", "Send")
        .sees("#flash", "on time");
    crew.sees("#hospital-cedar", "Immediate 2 Delayed 4 Minor 8");
    lead.sees("#ask-2", "On time after 0 s · Night nurse at ED desk");

    region.wait("2m");
    silent.click("#pulse");
    super::sound::coordinator_is_told(&region, "dunes", None);
    lead.sees("#ask-3", "Call now")
        .press("ask-3", "sound on")
        .sees("#ask-3", "screen connected, sound on · not acknowledged")
        .sees("#ask-1", "no screen");
    lead.keys(&fantoccini::key::Key::Escape);
    lead.press("ask-1", "Enter answer")
        .triage("counts-bayview-mci", ["5", "5", "5"])
        .fill("#counts-bayview-mci-reported_by", "Charge nurse");
    lead.press("opened", "Send").sees("#beds-1", "2 of 3 answered");

    // Sending is two taps.
    lead.press("sender-1", "1 Minor")
        .press("beds-1", "Send to Cedar")
        .sees(".placed", "1 of 60 placed");
    station.sees("#load-1", "1 Minor").until("return played.join() === 'true,false'");
    lead.press("send-1", "Mixed")
        .fill("#send-1-counts-immediate", "3")
        .press("send-1", "Done")
        .sees("#beds-1-cedar", "over capacity")
        .press("beds-1", "Send to Cedar");
    lead.press("send-1", "Send anyway").sees(".placed", "4 of 60 placed");
    crew.sees("#hospital-cedar", "Immediate 0 of 2, 1 over Delayed 4 Minor 7 of 8");
    station
        .press("load-1", "Arrived")
        .press("load-1", "Confirm")
        .sees("#flash", "1 Minor arrived")
        .press("checklist-1", "Find out")
        .press("checklist-1", "Confirm")
        .sees("#flash", "Checked");
    lead.sees("#beds-1-cedar", "4 / 1")
        .press("checklist-1", "Hospitals")
        .sees("#line-1-1", "1 of 3");

    region.wait("14m");
    lead.sees("#ask-3", "Overdue").press("close-1", "Close…").click("#incidents-1-close button");
    crew.sees_no(".banner").until(
        "return document.querySelector('#hospital-cedar .badge').textContent === 'ED Diversion'",
    );
    silent.sees_no("[data-alarm]");
    lead.go("/reports/incidents/1")
        .sees("main", "No answer")
        .sees("main", "Night nurse at ED desk");
}
