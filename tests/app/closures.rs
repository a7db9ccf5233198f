//! A closed door: when it counts, who is warned, and what cannot open it.

use bayboard::{
    policy::{Policy, Severity, presets},
    rules::cascade,
    values::Role,
};
use serde_json::{Value, json};

use crate::support::{Backend, Region, assert_has, assert_lacks};

fn closure() -> Value {
    json!({ "status": "internal-disaster", "hospital": "cedar", "expected_end": "2026-01-16T04:00:00Z", "reported_by": "ED" })
}

fn standard_with(line: &str, after: &str) -> String {
    let standard = presets::source("standard").unwrap();
    assert_has(&standard, after);
    standard.replace(after, &format!("{after}\n{line}"))
}

#[test]
fn a_planned_closure_takes_no_beds_away_until_it_begins() {
    let region = Region::start(Backend::Sqlite, "standard");
    let (api, mut planned) = (region.api(Role::Coordinator, None), closure());
    planned["starts_at"] = json!("2026-01-15T23:00:00Z");
    api.write("/postings", planned);
    api.write("/incidents", json!({ "name": "Ferry", "level": "level-1" }));
    assert_eq!(api.hospital("cedar")["remaining"]["basis"], "plan");
    assert_eq!(api.get("/rounds/1").json["hospitals"][1]["state"], "waiting");
    region.wait("1h");
    assert_eq!(api.hospital("cedar")["remaining"]["basis"], "closed");
}

#[test]
fn even_a_reason_from_the_policys_list_is_not_public() {
    let policy = standard_with("reasons = [\"Active shooter\"]", "needs_expected_end = true");
    let (region, mut closure) = (Region::start(Backend::Sqlite, &policy), closure());
    closure["reason"] = json!("Active shooter");
    region.api(Role::Coordinator, None).write("/postings", closure);
    for path in ["/", "/destinations", "/hospitals/cedar", "/api/v1/board", "/api/v1/have.xml"] {
        assert_lacks(region.stranger().get(path).body, "Active shooter");
    }
    assert_has(region.coordinator().get("/").body, "Active shooter");
}

#[test]
fn redirecting_a_load_to_a_closed_hospital_takes_an_acknowledgement() {
    let region = Region::start(Backend::Sqlite, "standard");
    let api = region.api(Role::Coordinator, None);
    api.write("/postings", closure());
    api.write("/incidents", json!({ "name": "Ferry", "level": "level-1" }));
    api.write("/incidents/1/patients", json!({ "hospital": "bayview", "counts": { "minor": 1 } }));
    let redirect = |body| api.post("/patients/1/redirect", body);
    assert_has(redirect(json!({ "hospital": "cedar" })).problem(409), "Cedar Hill is closed.");
    assert_eq!(
        redirect(json!({ "hospital": "cedar", "acknowledge": true })).json["hospital"],
        "cedar"
    );
}

/// `policy check` refuses a policy that names a closure so. This is the guard behind that one.
#[test]
fn no_suspension_or_wider_status_would_touch_a_closure_that_it_named() {
    let region = Region::start(Backend::Sqlite, "standard");
    let api = region.api(Role::Coordinator, None);
    api.write(
        "/postings",
        json!({ "status": "ed-diversion", "hospital": "cedar", "reported_by": "ED" }),
    );
    api.write("/postings", json!({ "status": "system-overload" }));
    let mut situation = region.site.live.snapshot().facts.situation.clone();
    let cancelling = standard_with("cancels = [\"ed-diversion\"]", "scope = \"region\"");
    situation.policy = Policy::parse("policy", &cancelling).unwrap().into();

    let mut posting = situation.postings[0].clone();
    let mut effects = |severity| {
        posting.severity = Some(severity);
        (
            situation.suspensions_of(&posting).count() > 0,
            cascade::is_cancelled(&situation, &posting),
        )
    };
    assert_eq!(
        [Severity::Divert, Severity::Closed].map(&mut effects),
        [(true, true), (false, false)]
    );
}
