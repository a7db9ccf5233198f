//! The order of hospitals and the words beside them: on the destination check, its API and the Overview.

use bayboard::{policy::presets, values::Role};
use serde_json::{Value, json};

use crate::support::{Backend, Region, assert_has, assert_lacks};

const BAYVIEW: &str = "Bayview General";
const CEDAR: &str = "Cedar Hill";
const DUNES: &str = "Dunes Community";

fn in_an_incident(policy: &str) -> Region {
    let region = Region::start(Backend::Sqlite, policy);
    region.coordinator().declare("level-1");
    region
}

/// So that a trauma center never comes first just by its name.
fn swap_tags_of_bayview_and_dunes(region: &Region) {
    for (id, tags) in [("bayview", &[][..]), ("dunes", &["trauma"])] {
        region.act(|tx| {
            bayboard::actions::hospitals::edit(tx, &id.parse().unwrap(), |hospital| {
                hospital.tags = tags.iter().map(|tag| tag.parse().unwrap()).collect();
                Ok(())
            })
        });
    }
}

fn from_api(region: &Region, query: &str) -> Vec<Value> {
    let reply = region.public_api().get(&format!("/destinations?{query}"));
    reply.json["hospitals"].as_array().unwrap().clone()
}

fn suggested(region: &Region, overview: &str) -> Vec<String> {
    let buttons = region.coordinator().get(overview).texts("#send-1-best button span");
    buttons.iter().map(|words| words.replace("Send to ", "")).collect()
}

/// The order for one Immediate patient, which must be the same in all three places.
#[track_caller]
fn order(region: &Region, question: Option<&str>) -> Vec<String> {
    let answer = question.map(|id| format!("&{id}=true")).unwrap_or_default();
    let query = format!("category=immediate{answer}");
    let crew = region.stranger();
    let check = crew.get(&format!("/destinations?{query}"));
    let page = check.texts(".destination h3");
    let api = from_api(region, &query);
    assert_eq!(page, api.iter().map(|each| each["name"].as_str().unwrap()).collect::<Vec<_>>());
    let tick = question.map(|id| format!("&ticks={id}")).unwrap_or_default();
    let overview = format!("/overview?incident=1&counts.immediate=1{tick}");
    assert_eq!(check.texts("#can-go h3"), suggested(region, &overview));
    page
}

fn send(region: &Region, hospital: &str, counts: Value, patient: Value) {
    let load = json!({"hospital": hospital, "counts": counts, "patient": patient});
    region.api(Role::Coordinator, None).write("/incidents/1/patients", load);
}

#[test]
fn an_immediate_patient_goes_to_a_trauma_center_then_to_a_hospital_that_has_answered() {
    let region = in_an_incident("standard");
    swap_tags_of_bayview_and_dunes(&region);
    region.nurse("cedar").answer(["1", "9", "9"]).flash();
    assert_eq!(order(&region, None), [DUNES, CEDAR, BAYVIEW]);

    // With a caution of its own, the trauma center has the same verdict as the others.
    let advisory = json!({"status": "advisory", "hospital": "dunes", "reason": "EMS radio down"});
    region.api(Role::ChargeNurse, Some("dunes")).write("/postings", advisory);
    assert_eq!(order(&region, None), [DUNES, CEDAR, BAYVIEW]);
    let crew = region.stranger();
    let page = crew.get("/destinations?category=immediate");
    let tier = |id| page.attribute(&format!("#hospital-{id}"), "data-rank");
    assert_eq!(["dunes", "cedar", "bayview"].map(tier), ["0", "1", "1"], "for Nearest first");

    region.nurse("dunes").answer(["0", "9", "9"]).flash();
    assert_eq!(order(&region, None), [CEDAR, BAYVIEW, DUNES], "it cannot take the patient");
}

#[test]
fn a_blank_or_stale_answer_is_no_better_than_the_plan() {
    let region = in_an_incident("san-francisco");
    region.nurse("cedar").answer(["1", "9", "9"]).flash();
    assert_eq!(order(&region, None), [CEDAR, BAYVIEW, DUNES]);
    region.wait("2h");
    assert_eq!(order(&region, None), [BAYVIEW, CEDAR, DUNES]);
    let blank = json!({"poll": "mci", "counts": {"minor": 3}});
    region.api(Role::ChargeNurse, Some("cedar")).write("/hospitals/cedar/reports", blank);
    assert_eq!(order(&region, None), [BAYVIEW, CEDAR, DUNES]);
}

#[test]
fn a_hospital_with_room_for_everybody_is_suggested_before_one_that_answered() {
    let region = in_an_incident("san-francisco");
    region.nurse("cedar").answer(["1", "9", "9"]).flash();
    assert_eq!(suggested(&region, "/overview?incident=1&counts.immediate=2"), [BAYVIEW, CEDAR]);
}

#[test]
fn a_need_can_ask_for_a_consultation() {
    let policy = presets::source("standard").unwrap();
    let region =
        in_an_incident(&policy.replace("verdict = \"caution\"\n", "verdict = \"consult\"\n"));
    let verdicts = from_api(&region, "category=immediate").into_iter();
    let verdicts: Vec<_> = verdicts.map(|each| each["verdict"].clone()).collect();
    assert_eq!(verdicts, ["go", "consult", "consult"]);
}

#[test]
fn the_destination_check_follows_the_plans_first_patients_until_they_have_gone() {
    // With no need in the way, only the plan can put the trauma center first.
    let policy = presets::source("san-francisco")
        .unwrap()
        .replace("needs = \"trauma\"", "needs = \"trauma\"\ntag = \"none\"");
    let region = in_an_incident(&policy);
    swap_tags_of_bayview_and_dunes(&region);
    for hospital in ["bayview", "cedar", "dunes"] {
        region
            .nurse(hospital)
            .answer([if hospital == "dunes" { "6" } else { "9" }, "9", "9"])
            .flash();
    }
    let (crew, note) = (region.stranger(), "The plan sends the first 4 major traumas here.");
    let card = |query| crew.get(&format!("/destinations?{query}")).text("#hospital-dunes");
    send(&region, "dunes", json!({"immediate": 3}), json!({"major-trauma": true}));
    assert_eq!(order(&region, Some("major-trauma"))[0], DUNES);
    assert_eq!(
        from_api(&region, "category=immediate&major-trauma=true")[0]["reasons"],
        json!([note])
    );
    assert_has(card("mci=true&major-trauma=true"), note);
    for other in ["major-trauma=true", "category=immediate", "category=minor&major-trauma=true"] {
        assert_lacks(card(other), note);
    }

    send(&region, "dunes", json!({"immediate": 1}), json!({"major-trauma": true}));
    assert_eq!(order(&region, Some("major-trauma")), [BAYVIEW, CEDAR, DUNES]);
    assert_lacks(card("category=immediate&major-trauma=true"), note);
}

#[test]
fn a_verdict_names_a_status_that_starts_soon_and_stays_as_it_is() {
    let region = in_an_incident("standard");
    let closure = json!({"status": "internal-disaster", "hospital": "cedar", "note": "Fumigation",
        "reason": "Bedbugs", "starts_at": "2026-01-15T22:47:00Z", "expected_end": "2026-01-16T02:00:00Z"});
    let api = region.api(Role::ChargeNurse, Some("cedar"));
    api.write("/postings", closure);
    let (crew, coordinator) = (region.stranger(), region.coordinator());
    let version = || region.public_api().get("/board").json["version"].clone();

    region.wait("16m59s");
    let before = version();
    assert_lacks(crew.get("/destinations").text("#hospital-cedar"), "Starting");
    region.wait("1s");
    assert_ne!(version(), before, "open pages are told");

    let words = "Starting at 14:47: Internal Disaster: CLOSED.";
    assert_has(crew.get("/destinations").text("#hospital-cedar"), &format!("Go {words}"));
    assert_lacks(crew.get("/destinations").text("#hospital-dunes"), "Starting");
    let cedar = &from_api(&region, "")[1];
    assert_eq!((&cedar["verdict"], &cedar["reasons"]), (&json!("go"), &json!([words])));
    assert_has(
        coordinator.get("/overview?incident=1&counts.minor=1").text("#beds-1-cedar .advice"),
        words,
    );
}

#[test]
fn the_policy_says_how_far_ahead_a_verdict_looks() {
    let policy = format!("look_ahead = \"2h\"\n{}", presets::source("carroll-county").unwrap());
    let region = Region::start(Backend::Sqlite, &policy);
    let blue =
        json!({"status": "blue", "authorized_by": "EMS 100", "starts_at": "2026-01-15T23:30:00Z"});
    region.api(Role::Dispatcher, None).write("/postings", blue);
    assert_eq!(
        from_api(&region, "priority=2")[0]["reasons"],
        json!(["Starting at 18:30: Blue Alert."])
    );
}

#[test]
fn a_plan_that_has_run_out_says_what_its_other_option_allows() {
    let region = in_an_incident("san-francisco");
    let (crew, coordinator) = (region.stranger(), region.coordinator());
    send(&region, "cedar", json!({"minor": 5}), json!({}));
    assert_lacks(crew.get("/").text("#hospital-cedar"), "other option");

    send(&region, "cedar", json!({"minor": 1}), json!({}));
    let reason = "No Minor (Green) beds remain. The plan's other option allows 6 more.";
    assert_has(
        crew.get("/destinations?category=minor").text("#hospital-cedar"),
        &format!("Go, with caution {reason} Beds remaining: Minor 0 of 6 (plan, not confirmed)"),
    );
    assert_eq!(from_api(&region, "category=minor")[2]["reasons"], json!([reason]));
    let overview = coordinator.get("/overview?incident=1&counts.minor=1");
    assert_has(overview.text("#beds-1-cedar .advice"), reason);
    for beside_the_numbers in [
        crew.get("/").text("#hospital-cedar"),
        overview.text("#beds-1-cedar"),
        crew.get("/hospitals/cedar").text("#beds"),
        crew.get("/destinations?mci=true").text("#hospital-cedar"),
    ] {
        assert_has(beside_the_numbers, "0 of 6, other option: 6 more");
    }

    send(&region, "cedar", json!({"minor": 1}), json!({}));
    assert_has(crew.get("/").text("#hospital-cedar"), "Minor 5 of 12");
    assert_eq!(crew.get("/").text("#hospital-cedar .source"), "plan's other option, not confirmed");

    // One Delayed patient rules the other option out.
    send(&region, "dunes", json!({"delayed": 1, "minor": 6}), json!({}));
    assert_lacks(crew.get("/destinations?category=minor").text("#hospital-dunes"), "other option");
}
