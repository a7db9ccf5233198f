//! The Overview: one table in an incident, and what is wrong now on other days.

use bayboard::{
    actions::{
        Tx,
        accounts::{self, Details, Rights},
        hospitals,
    },
    values::Role,
};
use serde_json::json;

use crate::{
    messages::wired::Wired,
    support::{Backend, Region, assert_has, assert_lacks},
};

#[test]
fn with_no_incident_the_worst_comes_first_and_the_last_report_is_one_tap_away() {
    let region = Region::start(Backend::Sqlite, "standard");
    let (api, lead) = (region.api(Role::Coordinator, None), region.coordinator());
    let closure = json!({ "status": "internal-disaster", "hospital": "dunes", "reported_by": "ED", "expected_end": "2026-01-15T22:30:00Z" });
    api.write("/postings", closure);
    api.write(
        "/postings",
        json!({ "status": "ed-diversion", "hospital": "cedar", "reported_by": "ED" }),
    );
    lead.declare("level-1");
    region.wait("31m");
    let page = lead.get("/overview").press("Close incident");
    assert_eq!(
        page.texts("#hospital-rows .name"),
        ["Dunes Community", "Cedar Hill", "Bayview General"]
    );
    assert_has(page.text("#tiles"), "1 closed · 1 diverting of 3 hospitals");
    assert_has(page.text("#needs-you #posting-1"), "Update overdue");
    assert_eq!(page.follow("Report of Ferry").path, "/reports/incidents/1");
}

#[test]
fn inpatient_answers_stand_under_their_labels() {
    let region = Region::start(Backend::Sqlite, "standard");
    let lead = region.coordinator();
    lead.get("/overview").form("start-poll").set("poll", "havbed").submit();
    let round = lead.get("/overview").follow("Open Inpatient");
    let form =
        round.open("#answer-of-cedar .answer [data-opens]").set("reported_by", "House supervisor");
    let round = form.set("counts.adult-icu", "2").set("counts.decon", "0").submit();
    assert_eq!(round.text("h1"), "Inpatient beds (HavBed): 1 of 3 answered");
    let cells = round.texts("thead .n").into_iter().zip(round.texts("#answer-of-cedar .count"));
    let given: Vec<_> = cells
        .filter(|(_, count)| count != "–")
        .map(|(label, count)| label + " " + &count)
        .collect();
    assert_eq!(given, ["Adult ICU 2", "Decon 0"]);
    assert_eq!(round.texts("tfoot .count")[1], "2 from 1 of 3");
}

#[test]
fn a_hospitals_messages_are_one_summary_however_many_staff_it_has() {
    let region = Wired::start(Backend::Sqlite);
    let add = |tx: &mut Tx, number| {
        let details =
            Details { phone: format!("(415) 555-01{number}").parse().ok(), ..Details::default() };
        let rights = Rights {
            roles: [Role::ChargeNurse].into(),
            hospitals: ["cedar".parse().unwrap()].into(),
        };
        accounts::add(tx, &format!("nurse{number}"), details, rights, None).map(drop)
    };
    (10..50).for_each(|number| region.act(|tx| add(tx, number)));
    region.declare();
    region.send();
    let lead = region.coordinator();
    let page = lead.get("/overview");
    assert_eq!(page.text("#beds-1-cedar .reach summary"), "no screen · 40 texts sent");
    let lines = page.texts("#beds-1-cedar .reach li");
    assert_eq!((lines.len(), lines[9].as_str()), (10, "And 32 more, in the delivery log"));
}

#[test]
fn a_short_name_is_shown_where_space_is_tight_and_means_one_hospital() {
    let region = Region::start(Backend::Sqlite, "standard");
    let admin = region.person(Role::Admin, None);
    let name = |id, short| {
        admin
            .get(&format!("/settings/hospitals/{id}"))
            .form("hospital")
            .set("short_name", short)
            .submit()
    };
    name("dunes", "Aardvark").flash();
    assert_eq!(admin.get("/").texts("#rows .name"), ["Aardvark", "Bayview General", "Cedar Hill"]);
    assert_eq!(admin.get("/hospitals/dunes").text("h1"), "Dunes Community");
    assert_eq!(region.public_api().hospital("dunes")["short_name"], "Aardvark");
    assert_eq!(region.public_api().hospital("cedar")["short_name"], json!(null));

    assert_has(name("cedar", "aardvark").error_for("short_name"), "would stand for both");
    assert_has(
        name("cedar", "A name that is far too long").error_for("short_name"),
        "24 characters",
    );
    assert_eq!(
        region
            .act(hospitals::including_retired)
            .iter()
            .filter(|each| each.short_name.is_some())
            .count(),
        1
    );
}

#[test]
fn sending_against_the_verdict_takes_a_second_tap_that_covers_every_warning() {
    let region = Region::start(Backend::Sqlite, "standard");
    let (api, lead) = (region.api(Role::Coordinator, None), region.coordinator());
    lead.declare("level-1");
    api.write("/postings", json!({ "status": "stroke-diversion", "hospital": "bayview", "reason": "No CT", "reported_by": "ED" }));
    // With no script too, a shortcut keeps what was entered.
    let form = lead
        .get("/overview")
        .form_with("1 Delayed")
        .set("counts.minor", "3")
        .set("unit", "Medic 4");
    let chosen = form.check("ticks", "stroke").submit();
    assert_has(chosen.text(".suggestions"), "1 Delayed · Stroke");
    let warned = chosen.form_with("Send to Bayview").set("counts.delayed", "5").submit();
    let warnings = warned.texts(".warning strong");
    assert_has(
        &warnings[0],
        "Bayview General should not get these patients. Stroke Diversion (No CT)",
    );
    assert_has(&warnings[1], "over capacity by 1");
    assert_eq!(warned.press("Send anyway").flash(), "5 Delayed (Medic 4) sent to Bayview General.");
    let stroke =
        json!({ "hospital": "bayview", "counts": { "minor": 1 }, "patient": { "stroke": true } });
    api.write("/incidents/1/patients", stroke);
}

#[test]
fn after_polling_again_each_hospital_is_shown_one_deadline() {
    let region = Region::start(Backend::Sqlite, "standard");
    let (lead, silent) = (region.coordinator(), region.nurse("cedar"));
    lead.declare("level-1");
    silent.get("/my-hospital").press("Acknowledge");
    region.nurse("bayview").answer(["1", "2", "3"]);
    region.wait("5m");
    let page = lead.get("/overview").press("Start poll");
    assert_has(page.text("#beds-1 .countdown"), "due 14:20");
    assert_has(page.text("#beds-1-cedar .reach summary"), "due 14:15");
    assert_has(page.text("#beds-1-bayview .reach summary"), "counts of 14:00");
    let own = silent.get("/my-hospital");
    assert_has(own.text(".alarm"), "answer by 14:15");
    assert_has(own.text("#poll-mci .countdown"), "due 14:15");
}

#[test]
fn only_a_later_incident_takes_the_place_of_one_that_closes() {
    let region = Region::start(Backend::Sqlite, "standard");
    let (api, lead) = (region.api(Role::Coordinator, None), region.coordinator());
    for name in ["Ferry", "Fire"] {
        api.write("/incidents", json!({ "name": name, "level": "level-1" }));
    }
    api.write("/incidents/2/close", "{}");
    let page = lead.get("/overview?incident=2&counts.immediate=1");
    assert!(!page.has(".operation"));
    assert_has(page.text("main"), "Report of Fire");
    assert_has(page.text("#banners"), "Ferry");
    assert!(!lead.get("/overview?incident=2").has(".operation"));

    api.write("/incidents/1/close", "{}");
    api.write("/incidents", json!({ "name": "Bridge", "level": "level-1" }));
    let shows_it = |query| lead.get(&format!("/overview?incident=1{query}")).has("#incident-3");
    assert_eq!(["", "&counts.immediate=1"].map(shows_it), [true, false]);
}

#[test]
fn a_second_incident_does_not_hide_who_is_overdue_in_the_first() {
    let region = Region::start(Backend::Sqlite, "standard");
    let (api, lead) = (region.api(Role::Coordinator, None), region.coordinator());
    lead.declare("level-1");
    region.nurse("cedar").answer(["1", "2", "3"]);
    region.wait("20m");
    api.write("/incidents", json!({ "name": "Fire", "level": "level-1" }));
    let [first, second] =
        [1, 2].map(|id| lead.get(&format!("/overview?incident={id}")).text(".beds"));
    assert_eq!([&first, &second].map(|table| table.matches("Overdue").count()), [2, 0]);
    assert_has(lead.get("/overview?incident=1").text("#beds-1"), "1 of 3 answered");
}

#[test]
fn somebody_who_declares_just_after_a_colleague_is_asked_once() {
    let region = Region::start(Backend::Sqlite, "standard");
    let (lead, desk) = (region.coordinator(), region.person(Role::Dispatcher, None));
    let form =
        desk.get("/overview").form("declare").set("name", "Boat crash").set("level", "level-1");
    lead.declare("level-1");
    let stopped = form.submit();
    assert_has(stopped.text("main"), "coordinator has just declared “Ferry”");
    let open = || region.public_api().get("/board").json["incidents"].as_array().unwrap().len();
    assert_eq!(open(), 1);
    let nurse = region.nurse("cedar");
    let mut hers = nurse.get("/account").form("details").fields;
    hers.extend(form.fields.iter().filter(|(name, _)| !name.starts_with('_')).cloned());
    let refused = nurse.post("/incidents", &hers);
    assert_eq!(refused.status, 403);
    assert_lacks(refused.body, "has just declared");
    stopped.form("declare").submit();
    assert_eq!(open(), 2);
}

#[test]
fn the_desk_says_when_sending_a_unit_redirects_it() {
    let region = Region::start(Backend::Sqlite, "standard");
    let desk = region.person(Role::Dispatcher, None);
    let send = |unit, to| {
        desk.get("/dispatch")
            .form("transport")
            .set("unit", unit)
            .set("hospital", to)
            .submit()
            .flash()
    };
    assert_eq!(send("Medic 9", "bayview"), "Medic 9 is en route to Bayview General.");
    assert_eq!(
        send("medic 9", "cedar"),
        "Medic 9 is en route to Cedar Hill, instead of Bayview General."
    );
}
