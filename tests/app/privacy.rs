//! Private until somebody makes it public: what strangers and other hospitals may not see.

use std::sync::Arc;

use bayboard::{policy::presets, values::Role};
use serde_json::{Value, json};

use crate::support::{Api, Backend, Person, Region, assert_has, assert_lacks};

const OWN_RULES: &str = r#"
[[poll]]
id = "sick"
label = "Staffing"
fields = [{ id = "nurses", label = "Nurses out sick" }]
window = "1h"
answered_by = ["charge-nurse"]
stale_after = "24h"

[[status]]
id = "flooding"
label = "Flooding"
scope = "zone"
set_by = ["charge-nurse", "coordinator"]

[[status]]
id = "storm"
label = "Storm"
scope = "zone"
"#;

/// What Cedar Hill and the region say in [`busy_region`] that is nobody else's business.
const SECRETS: [&str; 9] = [
    "Staffing",
    "Nurses out sick",
    "7351",
    "Boiler room",
    "Night supervisor",
    "charge-nurse.cedar",
    "Medic 77",
    "6262",
    "Basement",
];

fn region_with(more: &str) -> Region {
    Region::start(Backend::Sqlite, &(presets::source("standard").unwrap() + more))
}

fn busy_region() -> Region {
    let region = region_with(OWN_RULES);
    let (lead, nurse) =
        (region.api(Role::Coordinator, None), region.api(Role::ChargeNurse, Some("cedar")));
    let report = |body: Value| lead.write("/hospitals/cedar/reports", body);
    let by = "Night supervisor";
    lead.write("/incidents", json!({ "name": "Ferry", "level": "level-1" }));
    lead.write("/incidents", json!({ "name": "Exercise", "level": "level-1", "drill": true }));
    lead.write("/rounds", json!({ "poll": "sick", "incident": 1, "hospitals": ["cedar"] }));
    report(json!({ "poll": "sick", "counts": { "nurses": 7351 }, "reported_by": by }));
    report(json!({ "poll": "mci", "counts": { "minor": 6262 }, "drill": true, "reported_by": by }));
    report(json!({ "poll": "mci", "counts": { "minor": 9 }, "drill": false, "reported_by": by }));
    lead.write(
        "/incidents/1/patients",
        json!({ "hospital": "cedar", "counts": { "minor": 1 }, "unit": "Medic 77" }),
    );
    nurse.write(
        "/postings",
        json!({ "status": "ed-diversion", "hospital": "cedar", "note": "Boiler room" }),
    );
    nurse.write("/postings", json!({ "status": "flooding", "zone": "north", "note": "Basement" }));
    region
}

fn with_token(region: &Region, api: &Api) -> Person {
    let headers = api.token.iter().map(|token| ("authorization", format!("Bearer {token}")));
    Person { headers: headers.collect(), ..region.stranger() }
}

/// A page's markup is left out, because its random tokens could match a number.
fn words_at(reader: &Person, path: &str) -> String {
    let page = reader.get(path);
    assert_eq!(page.status, 200, "{path}");
    if path.starts_with("/api") { page.body.clone() } else { page.text("body") }
}

#[test]
fn strangers_and_other_hospitals_are_given_nothing_private_at_any_address() {
    let region = busy_region();
    let token = with_token(&region, &region.api(Role::ChargeNurse, Some("bayview")));
    let readers =
        [region.stranger(), region.nurse("bayview"), region.shared_computer("bayview"), token];
    let paths = [
        "/",
        "/?zone=north",
        "/wall",
        "/banner",
        "/destinations?mci=true&category=minor",
        "/hospitals/cedar",
        "/api/v1/board",
        "/api/v1/have.xml",
        "/api/v1/destinations",
    ];
    for (reader, path) in readers.iter().flat_map(|reader| paths.map(|path| (reader, path))) {
        let words = words_at(reader, path);
        SECRETS.iter().for_each(|secret| assert_lacks(&words, secret));
    }
    let cards = |reader: &Person| reader.get("/hospitals/cedar").texts("main .card");
    assert_eq!(cards(&readers[1]), cards(&readers[0]));
    assert_eq!(readers[1].get("/").text("#board"), readers[0].get("/").text("#board"));
    assert_eq!(region.public_api().hospital("cedar")["remaining"]["minor"], 8);
}

#[test]
fn a_hospital_and_the_region_still_see_that_hospital_whole() {
    let region = busy_region();
    for reader in [region.nurse("cedar"), region.shared_computer("cedar"), region.coordinator()] {
        let words = words_at(&reader, "/hospitals/cedar")
            + &words_at(&reader, "/my-hospital?hospital=cedar");
        for secret in ["Nurses out sick", "7351", "Boiler room", "Night supervisor", "Medic 77"] {
            assert_has(&words, secret);
        }
        assert_has(&words, "DRILL");
        assert_has(&words, "6262");
    }
    assert_has(words_at(&region.person(Role::Viewer, None), "/"), "7351");
}

#[test]
fn a_closures_reason_is_kept_from_other_hospitals() {
    let closure = "[[status]]\nid = \"shut\"\nlabel = \"Shut\"\nseverity = \"closed\"\nreasons = [\"Bomb threat\"]";
    let region = region_with(closure);
    let posting = json!({ "status": "shut", "hospital": "cedar", "reason": "Bomb threat" });
    region.api(Role::ChargeNurse, Some("cedar")).write("/postings", posting);
    for path in ["/", "/hospitals/cedar", "/destinations?mci=true"] {
        assert_has(words_at(&region.nurse("cedar"), path), "Bomb threat");
        assert_lacks(words_at(&region.nurse("dunes"), path), "Bomb threat");
    }
}

#[test]
fn a_hospitals_token_reads_only_its_own_answers_and_history() {
    let region = busy_region();
    let (own, other) = (
        region.api(Role::ChargeNurse, Some("cedar")),
        region.api(Role::ChargeNurse, Some("dunes")),
    );
    for round in ["/rounds/1", "/rounds/2", "/rounds/3"] {
        let listed = |api: &Api| {
            let hospitals = api.get(round).json["hospitals"].as_array().unwrap().clone();
            hospitals.iter().map(|hospital| hospital["id"].clone()).collect::<Vec<_>>()
        };
        assert_eq!(listed(&other), ["dunes"]);
        assert_eq!(listed(&own), ["cedar"]);
        assert_eq!(listed(&region.api(Role::Viewer, None)).len(), 3);
    }
    assert_has(other.get("/hospitals/cedar/reports").problem(403), "its own staff");
    assert_has(own.get("/hospitals/cedar/reports").json.to_string(), "Night supervisor");

    let metrics = |api: &Api| with_token(&region, api).get("/metrics").body;
    assert_has(metrics(&other), "bayboard_hospitals 3");
    for gauge in ["unanswered_polls", "open_duties", "queued_messages"] {
        assert_lacks(metrics(&other), gauge);
        assert_has(metrics(&region.api(Role::Viewer, None)), gauge);
    }
}

#[test]
fn a_write_does_not_echo_what_another_hospital_wrote() {
    let region = busy_region();
    let neighbor = region.api(Role::ChargeNurse, Some("bayview"));
    let again = neighbor.write("/postings", json!({ "status": "flooding", "zone": "north" }));
    let cleared = neighbor.write(&format!("/postings/{}/clear", again["id"]), "{}");
    for echo in [again, cleared] {
        assert_eq!([&echo["note"], &echo["posted_by"]], [&Value::Null, &json!("")]);
    }
}

#[test]
fn a_refused_form_does_not_come_back_with_another_hospitals_numbers() {
    let region = busy_region();
    region.wait("25h");
    let neighbor = region.nurse("bayview");
    let mut form = neighbor.get("/my-hospital").form("counts-bayview-sick");
    form.action = "/hospitals/cedar/reports".to_owned();
    let refused = form.set("counts.nurses", "1").submit();
    assert_eq!(refused.status, 403);
    assert_lacks(refused.text("body"), "7351");
}

#[test]
fn a_strangers_form_comes_back_without_a_private_polls_wording() {
    let region = region_with(OWN_RULES);
    let fields =
        [("poll", "sick"), ("counts.nurses", "3")].map(|(name, value)| (name.into(), value.into()));
    for path in ["/hospitals/cedar/reports", "/rounds", "/reports/state", "/reports/state/1"] {
        let stranger = region.stranger();
        let refused = stranger.post(path, &fields);
        assert!(refused.has("[name=_password]"), "{path}");
        assert!(refused.has("[name=poll][value=sick]"), "{path} lost the choice");
        assert!(refused.has("[name='counts.nurses'][value='3']"), "{path} lost the count");
        SECRETS.iter().for_each(|secret| assert_lacks(refused.text("body"), secret));
    }
}

#[test]
fn the_regions_note_on_a_zone_reaches_only_the_hospitals_in_it() {
    let region = region_with(OWN_RULES);
    let storm = json!({ "status": "storm", "zone": "north", "note": "Check your generators" });
    region.api(Role::Coordinator, None).write("/postings", storm);
    assert_has(region.nurse("cedar").get("/").text("#banners"), "Check your generators");
    for reader in [region.nurse("dunes"), region.stranger()] {
        assert_lacks(reader.get("/").text("#banners"), "generators");
    }
}

#[test]
fn a_banner_gives_no_tally_of_answers_that_the_reader_cannot_see() {
    let region = busy_region();
    let banners = region.nurse("cedar").get("/").texts("#banners .polls > span");
    let (tallied, own): (Vec<_>, Vec<_>) =
        banners.iter().partition(|line| line.contains("answered"));
    assert_eq!((tallied.len(), own.len()), (1, 2), "{banners:?}");
    assert_has(tallied[0], "1 of 3 answered");
}

#[test]
fn the_policy_can_make_its_own_poll_public_and_the_built_in_ones_private() {
    let rules = OWN_RULES.replacen("window", "public = true\nwindow", 1)
        + "[[poll]]\nid = \"mci\"\npublic = false\n[[poll]]\nid = \"havbed\"\npublic = false";
    let bare = "format = 1\nname = \"Harbor\"\ntime_zone = \"UTC\"\n[[level]]\nid = \"major\"\nlabel = \"Major\"\npolls = [\"mci\"]\n";
    let region = Region::start(Backend::Sqlite, &(bare.to_owned() + &rules));
    region.coordinator().declare("major");
    let nurse = region.api(Role::ChargeNurse, Some("cedar"));
    nurse
        .write("/hospitals/cedar/reports", json!({ "poll": "sick", "counts": { "nurses": 7351 } }));
    nurse.write("/hospitals/cedar/reports", json!({ "poll": "mci", "counts": { "minor": 6262 } }));

    let cedar = region.public_api().hospital("cedar");
    assert_eq!(cedar["counts"].as_object().unwrap().keys().collect::<Vec<_>>(), ["sick"]);
    assert_eq!(cedar["remaining"], Value::Null);
    for reader in [region.stranger(), region.nurse("dunes")] {
        for path in ["/", "/hospitals/cedar", "/api/v1/have.xml"] {
            let words = words_at(&reader, path);
            assert_has(&words, "7351");
            for private in ["6262", "ED beds remaining", "not been reported", "Adult ICU"] {
                assert_lacks(&words, private);
            }
        }
    }
    assert_has(words_at(&region.nurse("cedar"), "/hospitals/cedar"), "6262");
}

#[test]
fn one_hospitals_requests_share_one_copy_of_its_facts() {
    let snapshot = busy_region().site.live.snapshot();
    let of = |id: &str| snapshot.for_staff_of([id.parse().unwrap()].into());
    assert!(Arc::ptr_eq(&of("cedar"), &of("cedar")));
    assert_eq!(of("cedar").loads[0].unit.as_deref(), Some("Medic 77"));
    let other = of("dunes");
    assert_eq!((other.loads[0].unit.as_ref(), other.timeline.len()), (None, 0));
    assert!(other.alerts.iter().all(|alert| alert.hospital.as_str() == "dunes"));
}
