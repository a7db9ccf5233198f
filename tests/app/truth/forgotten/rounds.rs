use bayboard::{rules::facts::Ask, values::Role};
use serde_json::{Value, json};

use crate::support::{Api, Backend, Region, assert_has};

crate::on_both_databases!(
    a_report_answers_every_open_round_and_rewrites_only_the_newest,
    a_closed_round_keeps_its_last_counts,
    a_phoned_in_answer_can_be_the_first_to_a_superseded_round,
    a_hospital_sees_its_nearest_deadline_however_many_rounds_follow,
    closing_a_round_brings_back_the_one_that_it_superseded,
    a_hospital_that_the_newest_round_passed_over_still_answers_earlier_ones,
);

/// The incident's first round has started.
fn in_an_incident(backend: Backend) -> (Region, Api) {
    let region = Region::start(backend, "standard");
    let api = region.api(Role::Coordinator, None);
    api.write("/incidents", json!({"name": "Ferry", "level": "level-1"}));
    (region, api)
}

fn ask_again(api: &Api, hospitals: Value) {
    api.write("/rounds", json!({"poll": "mci", "incident": 1, "hospitals": hospitals}));
}

fn counts(minor: u32) -> Value {
    json!({"poll": "mci", "counts": {"minor": minor}, "reported_by": "Kim"})
}

/// Cedar Hill reports. Gives the rounds that this answers.
fn report(api: &Api, minor: u32) -> Value {
    api.write("/hospitals/cedar/reports", counts(minor))["rounds"].take()
}

/// Cedar Hill's state, the time of its first answer and its newest count.
fn answer_to(api: &Api, round: u32) -> String {
    let own = &api.get(&format!("/rounds/{round}")).json["hospitals"][1];
    let first = own["first_answered_at"].as_str().map_or("-", |at| &at[11..16]);
    format!("{} {first} {}", own["state"].as_str().unwrap(), own["counts"]["minor"])
}

fn in_the_snapshot(region: &Region) -> String {
    itertools::join(region.site.live.snapshot().facts.rounds.iter().map(|open| open.round.id), " ")
}

fn a_report_answers_every_open_round_and_rewrites_only_the_newest(backend: Backend) {
    let (region, api) = in_an_incident(backend);
    assert_eq!(report(&api, 1), json!([1]));
    for _ in 0..3 {
        region.wait("20m");
        ask_again(&api, Value::Null);
    }
    assert_eq!(in_the_snapshot(&region), "4");
    assert_eq!(report(&api, 2), json!([1, 2, 3, 4]));

    let earlier = || {
        let mut asks = region.site.app.store.read(|db| db.all::<Ask>()).unwrap();
        asks.retain(|ask| ask.round.0 < 4);
        asks
    };
    let before = earlier();
    region.wait("1m");
    assert_eq!(report(&api, 3), json!([1, 2, 3, 4]));
    assert_eq!(earlier(), before);
    assert_eq!(
        [1, 2, 3, 4].map(|round| answer_to(&api, round)),
        ["on-time 22:00 3", "late 23:00 3", "late 23:00 3", "on-time 23:00 3"]
    );
}

fn a_closed_round_keeps_its_last_counts(backend: Backend) {
    let (_region, api) = in_an_incident(backend);
    report(&api, 1);
    ask_again(&api, Value::Null);
    ask_again(&api, Value::Null);
    report(&api, 2);
    report(&api, 3);
    api.write("/rounds/2/close", "{}");
    assert_eq!(report(&api, 4), json!([1, 3]));
    api.write("/incidents/1/close", "{}");
    assert_eq!(report(&api, 5), json!([]));
    assert_eq!(
        [1, 2, 3].map(|round| answer_to(&api, round)),
        ["on-time 22:00 4", "on-time 22:00 3", "on-time 22:00 4"]
    );
    let history = api.get("/hospitals/cedar/reports").json;
    let rounds = history["reports"].as_array().unwrap().iter().map(|report| &report["rounds"]);
    assert_eq!(json!(rounds.collect::<Vec<_>>()), json!([[], [1, 3], [1, 2, 3], [1, 2, 3], [1]]));
}

fn a_phoned_in_answer_can_be_the_first_to_a_superseded_round(backend: Backend) {
    let (region, api) = in_an_incident(backend);
    region.wait("20m");
    ask_again(&api, Value::Null);
    report(&api, 7);
    assert_eq!(answer_to(&api, 1), "late 22:20 7");
    let mut phoned = counts(2);
    phoned["received_at"] = json!("2026-01-15T22:10:00Z");
    api.write("/hospitals/cedar/reports", phoned);
    assert_eq!(answer_to(&api, 1), "on-time 22:10 7");
}

fn a_hospital_sees_its_nearest_deadline_however_many_rounds_follow(backend: Backend) {
    let (region, api) = in_an_incident(backend);
    for round in 2..=6 {
        region.wait("1m");
        ask_again(&api, Value::Null);
        if round == 2 {
            report(&api, 1);
        }
    }
    assert_eq!(in_the_snapshot(&region), "6 3 1");
    let nurse = region.nurse("cedar");
    assert_has(nurse.get("/my-hospital").text(".alarm"), "answer by 14:17");
    assert_has(region.nurse("dunes").get("/my-hospital").text(".alarm"), "answer by 14:15");
    nurse.get("/my-hospital").press("Acknowledge");

    region.wait("12m30s");
    assert!(!nurse.get("/my-hospital").has(".alarm"), "every round was acknowledged");
    assert_eq!(in_the_snapshot(&region), "6 4");
    assert_eq!([3, 4].map(|round| answer_to(&api, round)), ["overdue - null", "waiting - null"]);
}

fn closing_a_round_brings_back_the_one_that_it_superseded(backend: Backend) {
    let (region, api) = in_an_incident(backend);
    for chosen in [json!(["cedar"]), json!(["cedar", "dunes"]), json!(["dunes"]), Value::Null] {
        ask_again(&api, chosen);
    }
    region.wait("20m");
    let after_closing = |round: u32| {
        api.write(&format!("/rounds/{round}/close"), "{}");
        in_the_snapshot(&region)
    };
    assert_eq!(in_the_snapshot(&region), "5");
    assert_eq!(after_closing(3), "5");
    assert_eq!(after_closing(5), "4 2 1");
    assert_eq!(report(&api, 1), json!([1, 2]));
}

fn a_hospital_that_the_newest_round_passed_over_still_answers_earlier_ones(backend: Backend) {
    let (region, api) = in_an_incident(backend);
    report(&api, 1);
    let closure = json!({
        "status": "internal-disaster", "hospital": "cedar", "reason": "Fire",
        "authorized_by": "Dr. Lee", "reported_by": "Kim", "expected_end": "2026-01-16T02:00:00Z",
    });
    let closure = api.write("/postings", closure);
    ask_again(&api, Value::Null);
    let update = api.write("/hospitals/cedar/reports", counts(2));
    assert_eq!((&update["rounds"], &update["state"]), (&json!([1]), &json!("on-time")));

    region.wait("1m");
    api.write(&format!("/postings/{}/clear", closure["id"]), json!({"reported_by": "Kim"}));
    assert_eq!([1, 2].map(|round| answer_to(&api, round)), ["on-time 22:00 2", "waiting - null"]);
}
