//! Statuses over time, the dispatch desk, and changing the policy under them.

use bayboard::{
    actions::{
        contacts::{self, ContactDetails},
        region::{self, Written},
    },
    policy::presets,
    rules::{access::Actor, facts::Entry},
    values::Role,
};
use serde_json::json;

use crate::support::{Backend, Region, assert_has};

const HARBOR: &str = include_str!("../../policies/scenarios/harbor.policy.toml");

crate::on_both_databases![
    a_hospital_is_warned_before_its_status_runs_out_and_renews_in_one_tap,
    an_outage_is_planned_on_the_page_and_raises_the_hospitals_duties,
    each_contact_is_ticked_off_and_the_last_completes_the_duty,
    a_status_taken_by_phone_keeps_both_times,
    withdrawing_an_error_gives_back_the_days_allowance,
    a_held_unit_raises_a_duty_that_lapses_when_it_clears,
    a_new_policy_keeps_running_deadlines_and_spares_what_is_in_use,
    what_fell_due_during_downtime_is_dated_when_it_did,
];

fn a_hospital_is_warned_before_its_status_runs_out_and_renews_in_one_tap(backend: Backend) {
    let region = Region::start(backend, "standard");
    let nurse = region.nurse("cedar");
    assert_eq!(
        nurse.get("/my-hospital").follow("Set ED Diversion").press("Set").flash(),
        "Cedar Hill: ED Diversion is set until 16:00."
    );
    region.wait("1h44m59s");
    assert!(!nurse.get("/my-hospital").has("#running-out-1"));
    region.wait("1s");
    let page = nurse.get("/my-hospital");
    assert_eq!(page.text("#running-out-1"), "Expires at 16:00.");
    let page = page.press("Renew");
    assert_eq!(
        (page.flash().as_str(), page.has("#running-out-1")),
        ("Cedar Hill: ED Diversion is set until 17:45.", false)
    );
    assert_eq!(page.press("Clear").text("#statuses .badge"), "Open");
}

fn an_outage_is_planned_on_the_page_and_raises_the_hospitals_duties(backend: Backend) {
    let region = Region::start(backend, "sacramento");
    let (nurse, crew) = (region.nurse("cedar"), region.stranger());
    let form = nurse
        .get("/my-hospital")
        .follow("Set STEMI Diversion")
        .form("post")
        .set("starts_at", "08:00")
        .set("expected_end", "11:00");
    assert_has(form.submit().error_for("reason"), "must be one of");
    let page = form.set("reason", "Scheduled maintenance").submit();
    assert_eq!(
        page.texts(".duty > div > b"),
        [
            "Email the EMS agency about a planned or long outage",
            "Phone the EMS agency about a planned or long outage"
        ]
    );
    let shown = [
        "Open",
        "Planned: STEMI Diversion from Jan 16 08:00 · expected to end Jan 16 11:00 · Scheduled maintenance",
    ];
    assert_eq!(crew.get("/").texts("#hospital-cedar .status"), shown);
    assert_eq!(page.press("Done").texts(".duty").len(), 1);

    region.wait("21h");
    assert_has(
        crew.get("/").text("#hospital-cedar .status"),
        "STEMI Diversion Update overdue expected to end 11:00 · Scheduled maintenance · since 08:00",
    );
    assert_has(
        region.coordinator().get("/overview").text("#needs-you"),
        "Cedar Hill (415) 555-0102 STEMI Diversion Update overdue",
    );
}

fn each_contact_is_ticked_off_and_the_last_completes_the_duty(backend: Backend) {
    let region = Region::start(backend, "clearfield-county");
    for name in ["North Ambulance", "South Ambulance"] {
        let (groups, phone) = (["paid-ems".parse().unwrap()].into(), "814-555-0100".parse().ok());
        region.act(|tx| {
            contacts::save(
                tx,
                None,
                ContactDetails { name: name.into(), groups, phone, ..ContactDetails::default() },
            )
        });
    }
    region.nurse("cedar").get("/my-hospital").follow("Set No Beds").press("Set").flash();
    let dispatcher = region.person(Role::Dispatcher, None);
    let desk = dispatcher.get("/dispatch");
    assert_eq!(
        desk.text("#duty-1 blockquote"),
        "As of 17:00, Cedar Hill reports: No Beds: Treat and Release Only."
    );
    assert_has(
        desk.text("#briefing"),
        "Treat and Release Only. Tell volunteer services when you dispatch them and when they respond. All other hospitals are open.",
    );
    let desk = desk.press("Reached North");
    assert_eq!(desk.text("#call-1"), "North Ambulance 814-555-0100 reached 17:00 by dispatcher");
    let desk = desk.press("Reached South");
    assert!(!desk.has("#duty-1"));
    assert_has(desk.text("#done"), "Phone the paid EMS services Cedar Hill · dispatcher, 17:00");
}

fn a_status_taken_by_phone_keeps_both_times(backend: Backend) {
    let region = Region::start(backend, HARBOR);
    let dispatcher = region.person(Role::Dispatcher, None);
    let form = |status| {
        dispatcher
            .get("/my-hospital?hospital=cedar")
            .follow(status)
            .form("post")
            .set("reported_by", "ED clerk")
    };
    assert_has(
        form("Set ED Diversion").set("received_at", "13:40").submit().flash(),
        "until 15:40",
    );
    assert_has(
        form("Set Offload Delay").set("received_at", "13:00").submit().error_for("received_at"),
        "would have expired",
    );
    let posting = region
        .api(Role::Dispatcher, None)
        .write("/postings/1/clear", json!({ "received_at": "2026-01-15T21:55:00Z" }));
    let times = ["since", "ended_at", "posted_at"].map(|key| &posting[key]);
    assert_eq!(times, ["2026-01-15T21:40:00Z", "2026-01-15T21:55:00Z", "2026-01-15T22:00:00Z"]);
    assert_has(
        form("Set ED Diversion").submit().text(".problems"),
        "cannot start again until 14:25",
    );
}

fn withdrawing_an_error_gives_back_the_days_allowance(backend: Backend) {
    let region = Region::start(backend, HARBOR);
    let nurse = region.api(Role::ChargeNurse, Some("cedar"));
    let divert = || {
        nurse.write("/postings", json!({ "status": "ed-diversion", "hospital": "cedar" }))["until"]
            .clone()
    };
    for _ in 0..2 {
        divert();
        region.wait("3h");
    }
    assert_eq!(divert(), "2026-01-16T05:00:00Z", "one hour of the day's five is left");
    nurse.write("/postings/1/withdraw", "{}");
    assert_eq!(nurse.hospital("cedar")["statuses"][0]["until"], "2026-01-16T06:00:00Z");
}

fn a_held_unit_raises_a_duty_that_lapses_when_it_clears(backend: Backend) {
    let region = Region::start(backend, "carroll-county");
    let api = region.api(Role::Dispatcher, None);
    let to_say = || {
        api.get("/duties").json["duties"]
            .as_array()
            .unwrap()
            .iter()
            .map(|duty| duty["say"].clone())
            .collect::<Vec<_>>()
    };
    api.write("/transports", json!({ "unit": "Medic {time}", "hospital": "cedar" }));
    api.write("/postings", json!({ "status": "red", "hospital": "cedar", "reported_by": "ED" }));
    assert_eq!(
        to_say(),
        ["Medic {time}, your destination has changed status. Cedar Hill: Red Alert."]
    );
    assert_has(
        api.post("/transports", json!({ "unit": "Medic 2", "hospital": "cedar" })).problem(409),
        "Cedar Hill is on Red Alert.",
    );
    assert_eq!(api.write("/transports/1/hold", "{}")["state"], "held");
    assert_eq!(to_say(), ["Medic {time} is being held at Cedar Hill with no bed, as of 17:00."]);
    api.write("/transports/1/clear", "{}");
    assert!(to_say().is_empty());
    assert_has(api.post("/transports/1/arrive", "{}").problem(409), "already marked available");
}

fn a_new_policy_keeps_running_deadlines_and_spares_what_is_in_use(backend: Backend) {
    let region = Region::start(backend, "standard");
    let api = region.api(Role::Coordinator, None);
    api.write(
        "/postings",
        json!({ "status": "ed-diversion", "hospital": "cedar", "reported_by": "ED" }),
    );
    api.write("/incidents", json!({ "name": "Ferry", "level": "standby" }));
    let apply = |edits: &[(&str, &str)]| {
        let source =
            edits.iter().fold(presets::source("standard").unwrap(), |source, (old, new)| {
                source.replace(old, new)
            });
        let outcome = region
            .site
            .app
            .write(&Actor::cli(), |tx| region::apply(tx, &Written::parse("new", source).unwrap()));
        outcome.map_err(|error| error.to_string())
    };
    assert_has(
        apply(&[("\"standby\"", "\"watch\"")]).unwrap_err(),
        "removes the level `standby`, which Ferry is at",
    );
    assert_has(
        apply(&[("severity = \"divert\"", "severity = \"partial\"")]).unwrap_err(),
        "changes the severity of the status `ed-diversion`",
    );

    let changes = apply(&[
        ("expires_after = \"2h\"", "expires_after = \"30m\""),
        ("\"level-3\", \"system-overload\"", "\"standby\""),
    ])
    .unwrap();
    assert_eq!(
        changes[0],
        "Changes the status `ED Diversion`: the time until it expires, from 2 h to 30 min"
    );
    let status = &api.hospital("cedar")["statuses"][0];
    assert_eq!([&status["until"], &status["state"]], ["2026-01-16T00:00:00Z", "suspended"]);
}

fn what_fell_due_during_downtime_is_dated_when_it_did(backend: Backend) {
    let region = Region::start(backend, HARBOR);
    region
        .api(Role::ChargeNurse, Some("cedar"))
        .write("/postings", json!({ "status": "ed-diversion", "hospital": "cedar" }));
    region.site.app.clock.advance("44h".parse().unwrap());
    let _both_start_and_settle = [region.another_instance(), region.another_instance()];
    let journal = region.site.app.store.read(|db| db.all::<Entry>()).unwrap();
    let times = |words| {
        journal
            .iter()
            .filter(|entry| entry.summary.contains(words))
            .map(|entry| entry.at.to_string())
            .collect::<Vec<_>>()
    };
    assert_eq!(times("expired"), ["2026-01-16T00:00:00Z"]);
    assert_eq!(times("started for 3 hospitals"), ["2026-01-16T17:00:00Z", "2026-01-17T17:00:00Z"]);
}
