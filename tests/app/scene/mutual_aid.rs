use bayboard::{actions::hospitals, values::Role};
use serde_json::json;

use super::{add_mutual_aid, answer, ids};
use crate::{
    messages::wired::{Wired, link_in},
    on_both_databases,
    support::{Backend, Region, assert_has, assert_lacks},
};

on_both_databases!(
    it_joins_with_the_alarm_and_a_full_window_and_leaves_once_its_patients_arrive,
    an_incident_can_alert_some_and_add_the_rest
);

const OWN: [&str; 3] = ["bayview", "cedar", "dunes"];

#[test]
fn until_it_is_called_on_it_counts_for_nothing() {
    let region = Region::start(Backend::Sqlite, "standard");
    add_mutual_aid(&region, "ridge", "Ridge General");
    let (api, coordinator) = (region.api(Role::Coordinator, None), region.coordinator());
    for hospital in ["ridge"].into_iter().chain(OWN) {
        api.write(
            "/postings",
            json!({ "status": "ed-diversion", "hospital": hospital, "reported_by": "ED" }),
        );
    }
    let board = api.get("/board").json;
    assert_eq!((ids(&board["hospitals"]), &board["region"]["statuses"]), (OWN.into(), &json!([])));
    api.write("/rounds", json!({ "poll": "havbed" }));
    assert_eq!(ids(&api.get("/rounds/1").json["hospitals"]), OWN);
    assert_has(
        api.post("/rounds", json!({ "poll": "havbed", "hospitals": ["ridge"] })).problem(409),
        "is mutual aid",
    );
    api.write("/incidents", json!({ "name": "Ferry", "level": "level-1" }));
    assert_eq!(ids(&api.get("/destinations").json["hospitals"]), OWN);
    assert_eq!(ids(&api.get("/incidents/1/proposal?minor=99").json["hospitals"]), OWN);
    for path in ["/", "/wall", "/destinations", "/api/v1/have.xml"] {
        assert_lacks(region.stranger().get(path).body.to_lowercase(), "ridge");
    }
    assert_eq!(region.stranger().get("/hospitals/ridge").status, 404);
    assert_lacks(api.get("/duties").json.to_string(), "Ridge");
    assert_lacks(coordinator.get("/reach").text("#reach"), "Ridge");
    assert_lacks(coordinator.get("/dispatch").text("#desk-hospitals"), "Ridge");
    assert!(!region.nurse("ridge").get("/my-hospital").has("[data-alarm]"));
}

fn it_joins_with_the_alarm_and_a_full_window_and_leaves_once_its_patients_arrive(backend: Backend) {
    let region = Wired::start(backend);
    add_mutual_aid(&region, "ridge", "Ridge General");
    region.staff(Role::ChargeNurse, Some("ridge"), "Demo nurse", "+14155550120");
    let api = region.api(Role::Coordinator, None);
    region.declare();
    api.write("/notices", json!({ "text": "Decon before entry", "incident": 1 }));
    region.wait("20m");
    region.assert_quiet();

    for _ in 0..2 {
        api.write("/incidents/1/hospitals", json!({ "hospitals": ["ridge", "cedar"] }));
    }
    let ask = api.get("/rounds/1").json["hospitals"][3].clone();
    assert_eq!(
        [&ask["id"], &ask["state"], &ask["due_at"]],
        ["ridge", "waiting", "2026-01-15T22:35:00Z"]
    );
    let nurse = region.nurse("ridge");
    let page = nurse.get("/my-hospital");
    assert!(page.has("[data-alarm]"));
    assert_has(page.text("#messages"), "Decon before entry");
    let link = link_in(&region.send_one().fields["Body"]);
    region.stranger().get(&link).form_with("Send bed counts").triage(["3", "4", "5"]).submit();
    assert_eq!(region.remaining("ridge"), "3/4/5");
    assert_has(region.stranger().get("/").text("#hospital-ridge"), "Mutual aid, Ridge County");
    assert_lacks(region.stranger().get("/api/v1/have.xml").body, "Ridge");

    api.write("/incidents/1/patients", json!({ "hospital": "ridge", "counts": { "minor": 2 } }));
    api.write("/incidents/1/close", "{}");
    assert_eq!(ids(&api.get("/board").json["hospitals"]).len(), 4);
    api.write("/patients/1/arrive", "{}");
    assert_eq!(ids(&api.get("/board").json["hospitals"]), OWN);
    api.post("/incidents/1/hospitals", json!({ "hospitals": ["ridge"] })).problem(409);
}

fn an_incident_can_alert_some_and_add_the_rest(backend: Backend) {
    let region = Region::start(backend, "standard");
    let (api, coordinator) = (region.api(Role::Coordinator, None), region.coordinator());
    api.write("/rounds", json!({ "poll": "havbed" }));
    api.write("/incidents", json!({ "name": "Ferry", "level": "level-1", "hospitals": ["cedar"] }));
    api.write("/incidents/1/level", json!({ "level": "level-2" }));
    let states = |round: u32| {
        let all = api.get(&format!("/rounds/{round}")).json["hospitals"].clone();
        all.as_array()
            .unwrap()
            .iter()
            .map(|each| each["state"].as_str().unwrap().to_owned())
            .collect::<Vec<_>>()
    };
    assert_eq!(states(2), ["not-asked", "waiting", "not-asked"]);
    assert_eq!(states(1), ["waiting"; 3], "the routine poll still asks the others");
    assert_eq!(region.remaining("dunes"), "–/–/–");
    assert_eq!(ids(&api.get("/incidents/1/proposal?minor=99").json["hospitals"]), ["cedar"]);
    assert_eq!(coordinator.get("/overview").texts(".beds tbody .name"), ["Cedar Hill"]);
    api.write("/notices", json!({ "text": "Smoke", "incident": 1 }));
    assert_eq!(ids(&api.get("/notices/1").json["hospitals"]), ["cedar"]);

    // Nobody is sent patients unawares.
    api.write("/incidents/1/patients", json!({ "hospital": "bayview", "counts": { "minor": 1 } }));
    assert_eq!(states(2), ["waiting", "waiting", "not-asked"]);
    let added =
        coordinator.get("/overview").open("#add-hospitals").check("the_rest", "true").submit();
    assert_eq!(added.flash(), "1 more hospital alerted.");
    assert_eq!(states(2), ["waiting"; 3]);
    assert!(!added.has("#add-hospitals"));
}

#[test]
fn a_drill_that_calls_on_it_leaves_the_public_board_alone() {
    let region = Region::start(Backend::Sqlite, "standard");
    add_mutual_aid(&region, "ridge", "Ridge General");
    let api = region.api(Role::Coordinator, None);
    api.write(
        "/incidents",
        json!({ "name": "Test", "level": "level-1", "drill": true, "hospitals": ["ridge"] }),
    );
    api.write("/incidents/1/patients", json!({ "hospital": "ridge", "counts": { "minor": 1 } }));
    assert_eq!(ids(&api.get("/board").json["hospitals"]), OWN);
    assert_eq!(region.coordinator().get("/overview").texts(".beds tbody .name"), ["Ridge General"]);
}

#[test]
fn one_that_is_called_after_the_poll_was_closed_is_still_asked() {
    let region = Region::start(Backend::Sqlite, "standard");
    add_mutual_aid(&region, "ridge", "Ridge General");
    let api = region.api(Role::Coordinator, None);
    api.write("/incidents", json!({ "name": "Ferry", "level": "level-1" }));
    api.write("/rounds/1/close", "{}");
    api.write("/incidents/1/hospitals", json!({ "hospitals": ["ridge"] }));
    answer(&api, "ridge", [1, 1, 1]);
    assert_eq!(api.get("/rounds/2").json["hospitals"][3]["state"], "on-time");
}

#[test]
fn another_agencys_code_may_be_one_of_ours_and_gives_way_to_it() {
    let region = Region::start(Backend::Sqlite, "standard");
    add_mutual_aid(&region, "ridge", "Ridge General");
    region.act(|tx| {
        hospitals::edit(tx, &"ridge".parse().unwrap(), |ridge| {
            ridge.codes.extend("cedar".parse());
            Ok(())
        })
    });
    let api = region.api(Role::Dispatcher, None);
    let row = json!({ "key": "1", "unit": "Medic 1", "hospital": "CEDAR", "en_route_at": "2026-01-15T21:55:00Z" });
    api.write("/ambulances", json!({ "transports": [row] }));
    assert_eq!(api.hospital("cedar")["ambulances"]["en_route"], 1);
}
