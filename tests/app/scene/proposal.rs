use bayboard::values::Role;
use serde_json::json;

use super::{add_mutual_aid, answer, close_hospital, triage};
use crate::{
    on_both_databases,
    support::{Api, Backend, Filled, Page, Region, assert_has},
};

on_both_databases!(
    the_list_follows_sends_answers_and_closures,
    two_people_cannot_both_send_one_line
);

/// Bayview, the trauma center, is at 37.1. Cedar Hill is at 37.2, and Dunes at 37.3.
fn scene(backend: Backend, policy: &str, latitude: Option<f64>) -> (Region, Api) {
    let region = Region::start(backend, policy);
    let api = region.api(Role::Coordinator, None);
    let (level, longitude) =
        (&region.site.live.snapshot().facts.policy.levels[1].id.clone(), latitude.map(|_| -122.0));
    api.write(
        "/incidents",
        json!({ "name": "Ferry", "level": level, "latitude": latitude, "longitude": longitude }),
    );
    (region, api)
}

/// Like "bayview 4/0/0", and then any who are unplaced.
fn proposed(api: &Api, [immediate, delayed, minor]: [u32; 3]) -> Vec<String> {
    let reply = api
        .get(&format!(
            "/incidents/1/proposal?immediate={immediate}&delayed={delayed}&minor={minor}"
        ))
        .json;
    let words = |who: &str, n: &serde_json::Value| {
        format!("{who} {}/{}/{}", n["immediate"], n["delayed"], n["minor"])
    };
    let shares = reply["hospitals"]
        .as_array()
        .unwrap()
        .iter()
        .map(|each| words(each["id"].as_str().unwrap(), &each["counts"]));
    shares
        .chain((reply["unplaced"] != triage([0; 3])).then(|| words("unplaced", &reply["unplaced"])))
        .collect()
}

#[test]
fn the_sickest_go_nearest_and_minor_patients_farther_and_to_a_trauma_center_last() {
    let (_region, api) = scene(Backend::Sqlite, "standard", Some(37.19));
    for hospital in ["bayview", "cedar", "dunes"] {
        answer(&api, hospital, [5, 5, 5]);
    }
    let version = api.get("/board").json["version"].clone();
    assert_eq!(proposed(&api, [5, 0, 0]), ["bayview 5/0/0"]);
    assert_eq!(proposed(&api, [7, 3, 4]), ["bayview 5/0/0", "cedar 2/3/0", "dunes 0/0/4"]);
    assert_eq!(proposed(&api, [0, 0, 9]), ["cedar 0/0/4", "dunes 0/0/5"]);
    assert_eq!(
        proposed(&api, [16, 0, 12]),
        ["bayview 5/0/2", "cedar 5/0/5", "dunes 5/0/5", "unplaced 1/0/0"]
    );
    let because = |query| {
        api.get(&format!("/incidents/1/proposal?{query}")).json["hospitals"][0]["because"].clone()
    };
    assert_eq!(
        because("immediate=1"),
        "The plan sends the first 4 critical traumas here. 6.2 mi in a straight line."
    );
    assert_eq!(
        because("minor=1"),
        "Farther out, which keeps the nearest free. 7.6 mi in a straight line."
    );
    assert_eq!(api.get("/board").json["version"], version);
    assert_has(api.get("/incidents/1/proposal?imediate=3").problem(422), "immediate");
    assert_has(api.get("/incidents/1/proposal?minor=-1").problem(422), "`minor`");
    api.get("/incidents/2/proposal?minor=1").problem(404);
}

#[test]
fn answers_come_before_plan_numbers_but_after_the_plans_first_patients() {
    let (_region, api) = scene(Backend::Sqlite, "san-francisco", Some(37.3));
    answer(&api, "cedar", [9, 9, 9]);
    answer(&api, "dunes", [9, 0, 0]);
    assert_eq!(proposed(&api, [6, 3, 0]), ["bayview 4/0/0", "cedar 2/3/0"]);
    let reasons =
        api.get("/incidents/1/proposal?immediate=1").json["hospitals"][0]["because"].clone();
    assert_has(reasons.as_str().unwrap(), "Plan numbers, not confirmed.");
    api.write(
        "/incidents/1/patients",
        json!({ "hospital": "cedar", "counts": { "immediate": 3 } }),
    );
    assert_eq!(proposed(&api, [6, 0, 0]), ["bayview 1/0/0", "cedar 5/0/0"]);
}

#[test]
fn a_line_of_ambulances_counts_against_a_hospital() {
    let (_region, api) = scene(Backend::Sqlite, "standard", None);
    for hospital in ["cedar", "dunes"] {
        answer(&api, hospital, [0, 9, 9]);
    }
    assert_eq!(proposed(&api, [0, 0, 6]), ["cedar 0/0/3", "dunes 0/0/3"]);
    for n in 1..=2 {
        api.write("/transports", json!({ "unit": format!("Medic {n}"), "hospital": "cedar" }));
        api.write(&format!("/transports/{n}/arrive"), "{}");
    }
    assert_eq!(proposed(&api, [0, 0, 6]), ["cedar 0/0/2", "dunes 0/0/4"]);
}

fn list(page: &Page) -> Vec<String> {
    let each = page.texts(".share > div > b, .share .one b").join(" ");
    [each].into_iter().chain(page.texts("#unplaced strong")).collect()
}

fn tap<'a>(page: &Page<'a>, button: &str) -> Filled<'a> {
    let mut form = page.form("send-share");
    form.fields.push(("hospital".to_owned(), page.attribute(button, "value")));
    form
}

fn the_list_follows_sends_answers_and_closures(backend: Backend) {
    let (region, api) = scene(backend, "standard", None);
    add_mutual_aid(&region, "ridge", "Ridge General");
    answer(&api, "bayview", [2, 2, 0]);
    answer(&api, "cedar", [0, 2, 4]);
    answer(&api, "dunes", [0, 0, 4]);
    let coordinator = region.coordinator();
    let page = coordinator.get("/overview").follow("place the whole scene");
    let page = page.form("scene").triage(["2", "2", "6"]).submit();
    assert_eq!(
        list(&page),
        [
            "Bayview General 2 Immediate 1 Delayed Cedar Hill 1 Delayed 3 Minor Dunes Community 3 Minor"
        ]
    );
    assert_eq!(region.remaining("bayview"), "2/2/0", "a proposal sends nobody");

    let page =
        tap(&page, "#share-bayview-immediate").set("unit", "Medic 4").set("_tags", "4471").submit();
    assert_eq!(page.flash(), "1 Immediate (Medic 4) sent to Bayview General.");
    assert_eq!(page.text("#progress"), "9 left · 1 placed");
    assert_eq!(api.get("/patients?tag=4471").json["patients"][0]["unit"], "Medic 4");
    assert_has(
        coordinator.get("/overview").text(".suggestions .primary"),
        "Send to Bayview General 1 Immediate · The plan",
    );

    let edit = || {
        coordinator.get("/incidents/1/share?hospital=dunes&back=/incidents/1/scene").form("share")
    };
    assert_has(edit().triage(["", "", "5"]).submit().error_for("counts.minor"), "at most 4 there");
    let page = edit().triage(["", "", "4"]).submit();
    assert_eq!(
        list(&page),
        [
            "Bayview General 1 Immediate 1 Delayed Cedar Hill 1 Delayed 2 Minor Dunes Community 4 Minor"
        ]
    );

    close_hospital(&api, "dunes");
    let page = coordinator.get("/incidents/1/scene");
    assert_eq!(
        list(&page),
        [
            "Bayview General 1 Immediate 1 Delayed Cedar Hill 1 Delayed 4 Minor Dunes Community",
            "No bed for 2 Minor."
        ]
    );
    assert_has(page.text("#share-dunes"), "Set by hand to 4 Minor, which no longer fits.");

    let page =
        page.follow("Add mutual aid…").form("more-hospitals").check("hospitals", "ridge").submit();
    assert_has(page.text("#share-ridge"), "Plan numbers, not confirmed.");
    assert!(!page.has("#unplaced"));
    answer(&api, "ridge", [0, 0, 1]);
    assert_eq!(
        coordinator.get("/incidents/1/scene").text("#unplaced strong"),
        "No bed for 1 Minor."
    );

    api.write("/patients/1/withdraw", "{}");
    assert_eq!(coordinator.get("/incidents/1/scene").text("#progress"), "10 left · 0 placed");
}

fn two_people_cannot_both_send_one_line(backend: Backend) {
    let (region, api) = scene(backend, "standard", None);
    answer(&api, "cedar", [0, 0, 20]);
    let (coordinator, dispatcher) = (region.coordinator(), region.person(Role::Dispatcher, None));
    let hers = coordinator.get("/incidents/1/scene").form("scene").triage(["", "", "3"]).submit();
    let his = dispatcher.get("/incidents/1/scene");
    let double_tap = tap(&hers, "#share-cedar-all");
    double_tap.submit();
    double_tap.submit();
    let stopped = tap(&his, "#share-cedar-all").submit();
    assert_has(stopped.text(".problems"), "Somebody has just sent 3 patients to Cedar Hill.");
    assert_eq!(region.remaining("cedar"), "0/0/17");
    stopped.press("Send");
    assert_eq!(region.remaining("cedar"), "0/0/14");
}

#[test]
fn a_position_is_pasted_or_near_a_hospital_and_then_guides_a_single_send() {
    let (region, api) = scene(Backend::Sqlite, "standard", None);
    answer(&api, "cedar", [0, 9, 0]);
    answer(&api, "dunes", [0, 2, 0]);
    let coordinator = region.coordinator();
    let best = || coordinator.get("/overview?incident=1&counts.delayed=1").text("tr.best");
    assert_has(best(), "Cedar Hill");
    let form = || coordinator.get("/incidents/1/scene").open("#where a");
    assert_has(
        form().set("position", "37.3, 122.0").submit().error_for("position"),
        "Check their signs",
    );
    assert_has(
        form().set("position", "37.29° N, 122° W").submit().text("#where"),
        "at 37.29000, -122.00000",
    );
    assert_has(best(), "Suggested: 2 Delayed left · 0.7 mi straight line");
    assert_has(form().set("near", "cedar").submit().text("#where"), "near Cedar Hill");
    assert_has(
        api.post("/incidents", json!({ "name": "Bus", "level": "level-1", "latitude": 37.0 }))
            .problem(422),
        "`longitude`",
    );
}
