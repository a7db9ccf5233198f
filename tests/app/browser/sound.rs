//! "Sound is on" means that an alarm would be heard.

use std::time::{Duration, Instant};

use bayboard::{
    actions::stations,
    values::{Role, StationId},
};
use serde_json::json;

use super::driver::{Browser, DESK, PHONE};
use crate::{
    screens::doubt_about,
    support::{Backend, Region},
};

/// Notes what is played, and lets a test hide the page: a headless tab is always in sight.
const WATCH: &str = "window.sounding = new Set(); window.chimes = 0; window.isHidden = false;
    const { start, stop } = AudioBufferSourceNode.prototype;
    AudioBufferSourceNode.prototype.start = function () { this.loop ? sounding.add(this) : chimes++; start.call(this); };
    AudioBufferSourceNode.prototype.stop = function () { sounding.delete(this); stop.call(this); };
    window.AudioContext = class extends AudioContext { constructor() { super(); window.audio = this; } };
    Object.defineProperty(document, 'hidden', { get: () => isHidden });";
const HIDE: &str = "isHidden = true; document.dispatchEvent(new Event('visibilitychange'))";
const IS_SOUNDING: &str =
    "return audio.state === 'running' && [...sounding].some((each) => each.context === audio)";
const IPHONE: &str = "Mozilla/5.0 (iPhone; CPU iPhone OS 16_0 like Mac OS X) AppleWebKit/605.1.15";

/// Waits until the Overview doubts a hospital in these words or, with none, does not doubt it.
#[track_caller]
pub fn coordinator_is_told(region: &Region, hospital: &str, words: Option<&str>) {
    let (coordinator, start) = (region.coordinator(), Instant::now());
    loop {
        region.site.live.ping();
        let doubt = doubt_about(region, &coordinator, hospital);
        let says = |words| doubt.as_ref().is_some_and(|doubt| doubt.contains(words));
        if words.map_or(doubt.is_none(), says) {
            return;
        }
        assert!(start.elapsed() < Duration::from_secs(40), "expected {words:?}, not {doubt:?}");
        std::thread::park_timeout(Duration::from_millis(200));
    }
}

impl Browser {
    fn on_each_page(&self, script: &str) -> &Self {
        self.devtools("Page.addScriptToEvaluateOnNewDocument", json!({ "source": script }));
        self
    }

    fn tap(&self) -> &Self {
        self.click("#pulse")
    }

    #[track_caller]
    fn hears(&self) -> &Self {
        self.tap().sees("#sound-state", "Sound is on").sees_no("#sound-problem:not(:empty)")
    }
}

fn nurse_at_cedar(region: &Region) -> Browser {
    let nurse = Browser::chromium(&region.url, PHONE);
    nurse.on_each_page(WATCH).sign_in(&region.account(Role::ChargeNurse, Some("cedar")));
    nurse
}

#[test]
#[ignore = "needs Chromium"]
fn the_alarm_sounds_on_every_kind_of_page_until_anybody_acknowledges_it() {
    let region = Region::start(Backend::Sqlite, "standard");
    let (nurse, colleague) = (nurse_at_cedar(&region), region.shared_computer("cedar"));
    let lead = region.api(Role::Coordinator, None);
    let form = "/postings/new?status=ed-diversion&hospital=cedar";
    for path in ["/", "/destinations", "/hospitals/dunes", "/account", form, "/no-such-page"] {
        nurse.go(path).hears();
        lead.write("/rounds", json!({ "poll": "havbed" }));
        nurse.sees("[data-alarm]", "answer by").until(IS_SOUNDING);
        nurse.until("return /^ALARM: (?!.*ALARM)/.test(document.title)");
        colleague.get("/").form("alarm-cedar").set("_as", "Nurse").submit().flash();
        nurse.until("return sounding.size === 0 && !document.title.includes('ALARM')");
    }
}

#[test]
#[ignore = "needs Chromium"]
fn a_shared_computer_falls_silent_with_a_name_half_typed_and_chimes_when_it_is_revoked() {
    let region = Region::start(Backend::Sqlite, "standard");
    let link = region.act(|tx| stations::add(tx, &"cedar".parse().unwrap(), "ED desk"));
    let computer = Browser::chromium(&region.url, DESK);
    computer.on_each_page(WATCH).go(&region.site.urls.invitation(&link)).press("main", "Enroll");
    computer.sees("h1", "Cedar Hill").hears();
    region.coordinator().declare("level-1");
    computer.fill("#alarm-cedar-_as", "Ni").until(IS_SOUNDING);
    region.nurse("cedar").get("/").press("Acknowledge");
    computer.sees_no("[data-alarm]").until("return sounding.size === 0");
    coordinator_is_told(&region, "cedar", None);

    region.act(|tx| stations::revoke(tx, StationId(1)));
    region.site.live.ping();
    computer.sees("#sound-state", "Alarm is off").sees("#sound-problem", "no longer signed in");
    computer.until("return chimes === 1");
    coordinator_is_told(&region, "cedar", Some("screen connected"));
}

#[test]
#[ignore = "needs Chromium"]
fn a_public_page_that_stays_live_after_a_sign_out_says_that_its_alarm_is_off() {
    let region = Region::start(Backend::Sqlite, "standard");
    let nurse = nurse_at_cedar(&region);
    nurse.go("/").hears().devtools("Network.clearBrowserCookies", json!({}));
    nurse.sees("#sound-state", "Alarm is off").is_live().until("return chimes === 1");
    coordinator_is_told(&region, "cedar", Some("screen connected"));
}

#[test]
#[ignore = "needs Chromium"]
fn a_tab_stops_counting_as_soon_as_its_nurse_signs_out() {
    let region = Region::start(Backend::Sqlite, "standard");
    let nurse = nurse_at_cedar(&region);
    nurse.hears().go("/account").hears();
    coordinator_is_told(&region, "cedar", None);
    nurse.press("account", "More").press("account", "Sign out").sees("#menu", "Sign in");
    coordinator_is_told(&region, "cedar", Some("screen connected"));
}

#[test]
#[ignore = "needs Chromium"]
fn a_screen_that_is_not_live_chimes_and_says_so_until_it_is_again() {
    let region = Region::start(Backend::Sqlite, "standard");
    let nurse = nurse_at_cedar(&region);
    nurse.hears();
    let region = region.restart(|| {
        nurse.sees("#not-live", "NOT LIVE").sees("#sound-problem", "cannot sound a new alarm");
        nurse.until("return chimes === 1 && !document.body.innerText.includes('Sound is on')");
    });
    nurse.is_live().sees("#sound-state", "Sound is on");
    coordinator_is_told(&region, "cedar", None);
}

#[test]
#[ignore = "needs Chromium"]
fn a_public_page_keeps_its_alarm_while_the_sign_in_cannot_be_checked() {
    let region = Region::start(Backend::Sqlite, "standard");
    let nurse = nurse_at_cedar(&region);
    region.coordinator().declare("level-1");
    nurse.go("/").hears().until(IS_SOUNDING);
    region.database.break_down();
    nurse.run("dispatchEvent(new Event('online'))");
    region.wait("46s");
    region.site.live.ping();
    nurse.sees("#sound-problem", "not live").sees("[data-alarm]", "Ferry").until(IS_SOUNDING);
}

#[test]
#[ignore = "needs Chromium"]
fn an_iphone_is_unsure_unless_its_sound_can_get_past_the_silent_switch() {
    let region = Region::start(Backend::Sqlite, "standard");
    let nurse = nurse_at_cedar(&region);
    nurse.devtools("Emulation.setUserAgentOverride", json!({ "userAgent": IPHONE }));
    nurse.go("/my-hospital").tap().sees("#sound-state", "Sound is unsure");
    nurse.sees("#sound", "Silent mode");
    coordinator_is_told(&region, "cedar", Some("screen connected, sound unsure"));

    nurse.on_each_page("navigator.audioSession = { type: 'auto' }").go("/my-hospital").hears();
    assert_eq!(nurse.run("return navigator.audioSession.type"), "playback");
    coordinator_is_told(&region, "cedar", None);
}

#[test]
#[ignore = "needs Chromium"]
fn audio_that_claims_to_run_while_its_clock_stands_still_is_off_until_a_tap() {
    let region = Region::start(Backend::Sqlite, "standard");
    let nurse = nurse_at_cedar(&region);
    nurse.hears().run("Object.defineProperty(audio, 'currentTime', { value: audio.currentTime })");
    nurse.sees("#sound-problem", "Sound is off. Tap anywhere");
    coordinator_is_told(&region, "cedar", Some("screen connected, sound off"));
    region.coordinator().declare("level-1");
    nurse.sees("[data-alarm]", "Ferry").hears().until(IS_SOUNDING);
}

#[test]
#[ignore = "needs Chromium"]
fn a_page_whose_script_has_stopped_is_no_screen_though_its_connection_is_open() {
    let region = Region::start(Backend::Sqlite, "standard");
    let nurse = nurse_at_cedar(&region);
    nurse.hears();
    coordinator_is_told(&region, "cedar", None);
    nurse.devtools("Emulation.setScriptExecutionDisabled", json!({ "value": true }));
    region.wait("46s");
    coordinator_is_told(&region, "cedar", Some("no screen connected since 14:00"));
    assert!(region.site.live.streams() > 0);
}

#[test]
#[ignore = "needs Chromium"]
fn a_page_says_that_it_is_being_frozen_and_counts_again_when_it_thaws() {
    let region = Region::start(Backend::Sqlite, "standard");
    let nurse = nurse_at_cedar(&region);
    nurse.hears();
    coordinator_is_told(&region, "cedar", None);
    // The browser's warning is sent by hand, because it freezes no page that is in sight.
    nurse.run("document.dispatchEvent(new Event('freeze'))");
    coordinator_is_told(&region, "cedar", Some("screen connected, sound off"));
    nurse.run("document.dispatchEvent(new Event('resume'))");
    coordinator_is_told(&region, "cedar", None);
}

#[test]
#[ignore = "needs Chromium"]
fn a_hidden_tab_keeps_a_lock_and_a_stream_and_is_unsure_without_them() {
    let region = Region::start(Backend::Sqlite, "standard");
    let (nurse, lead) = (nurse_at_cedar(&region), region.api(Role::Coordinator, None));
    nurse.go("/").hears().run(HIDE);
    nurse.until("return navigator.locks.query().then(({ held }) => held.length === 2)");
    lead.write("/rounds", json!({ "poll": "havbed" }));
    nurse.until(IS_SOUNDING).sees("#sound-state", "Sound is on");

    // As on plain HTTP.
    nurse.on_each_page("delete Navigator.prototype.locks").go("/").hears().run(HIDE);
    nurse.sees("#sound-state", "Sound is unsure");
    coordinator_is_told(&region, "cedar", Some("screen connected, sound unsure"));
    lead.write("/incidents", json!({ "name": "Ferry", "level": "level-1" }));
    nurse.sees("[data-alarm]", "Ferry");
}

#[test]
#[ignore = "needs Chromium"]
fn the_dispatch_desk_chimes_for_a_new_duty_and_says_when_it_could_not() {
    let region = Region::start(Backend::Sqlite, "standard");
    let desk = Browser::chromium(&region.url, DESK);
    desk.on_each_page(WATCH).sign_in(&region.account(Role::Dispatcher, None));
    desk.tap().sees("#sound", "Sound is on");
    let status = json!({ "status": "ed-diversion", "hospital": "cedar" });
    region.api(Role::ChargeNurse, Some("cedar")).write("/postings", status);
    desk.until("return chimes === 1").run("audio.suspend()");
    desk.sees("#sound", "Sound is off");
    drop(region);
    desk.sees("#sound", "not live, so it cannot chime");
}
