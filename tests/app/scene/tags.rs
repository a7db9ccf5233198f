use bayboard::{
    rules::facts::{Entry, PatientGroup, Receipt},
    values::Role,
};
use serde_json::json;

use crate::{
    on_both_databases,
    support::{Api, Backend, Region, assert_has, assert_lacks},
};

on_both_databases!(
    a_tag_is_found_by_those_who_may_and_each_search_is_audited,
    tags_are_erased_30_days_after_the_close
);

const TAG: &str = "Qz-4471";

fn tagged(backend: Backend) -> (Region, Api) {
    let region = Region::start(backend, "standard");
    let api = region.api(Role::Coordinator, None);
    api.write("/incidents", json!({ "name": "Ferry", "level": "level-1" }));
    let load =
        json!({ "hospital": "cedar", "counts": { "minor": 2 }, "unit": "Medic 4", "tags": [TAG] });
    api.with_header("idempotency-key", "1").write("/incidents/1/patients", load);
    (region, api)
}

fn audit_log(region: &Region) -> String {
    let entries: Vec<Entry> = region.site.app.store.read(|db| db.all()).unwrap();
    itertools::join(entries.iter().map(|entry| format!("{}: {}", entry.actor, entry.summary)), "\n")
}

fn a_tag_is_found_by_those_who_may_and_each_search_is_audited(backend: Backend) {
    let (region, api) = tagged(backend);
    let found =
        |api: &Api, tag: &str| api.get(&format!("/patients?tag={tag}")).json["patients"].clone();
    let patient = found(&api, "qZ4471")[0].clone();
    assert_eq!(
        [&patient["tag"], &patient["hospital"], &patient["unit"], &patient["state"]],
        [TAG, "cedar", "Medic 4", "on-the-way"]
    );
    assert_eq!(found(&api, "4471"), json!([]));
    assert_eq!(found(&region.api(Role::ChargeNurse, Some("dunes")), TAG), json!([]));

    api.write("/patients/1/redirect", json!({ "hospital": "dunes" }));
    api.write("/patients/1/arrive", "{}");
    assert_eq!(found(&region.api(Role::ChargeNurse, Some("cedar")), TAG), json!([]));
    let nurse = region.nurse("dunes");
    let page = nurse
        .get("/my-hospital")
        .follow("Find a tag")
        .form("search")
        .set("tag", " *qz-4471* ")
        .submit();
    assert_eq!(page.text("#found h2"), "Tag Qz-4471: at Dunes Community");

    let log = audit_log(&region);
    assert_eq!(log.matches("Searched for a triage tag").count(), 5);
    assert_has(&log, "charge-nurse.dunes: Searched for a triage tag: found at Dunes Community");
    assert_lacks(log, "4471");
    for (person, path) in [
        (region.stranger(), "/"),
        (region.nurse("cedar"), "/my-hospital"),
        (region.person(Role::Viewer, None), "/overview"),
        (region.coordinator(), "/reports/incidents/1"),
    ] {
        assert_lacks(person.get(path).body, TAG);
    }
    api.write("/patients/1/withdraw", "{}");
    assert_eq!(found(&api, TAG), json!([]));
}

#[test]
fn a_tag_used_twice_is_a_warning_that_tells_no_hospital_where_the_other_is() {
    let (region, api) = tagged(Backend::Sqlite);
    let send = |tags| {
        api.post(
            "/incidents/1/patients",
            json!({ "hospital": "bayview", "counts": { "minor": 2 }, "tags": tags }),
        )
    };
    assert_has(
        send(json!(["qz4471"])).problem(409),
        "Tag qz4471 is already recorded at Cedar Hill.",
    );
    assert_has(send(json!(["7", "7"])).problem(409), "Tag 7 would be recorded twice.");
    assert_has(send(json!(["7", "8", "9"])).problem(409), "That is 3 tags for 2 patients.");
    assert_has(send(json!(["--"])).problem(422), "must be a tag's number");

    let nurse = region.nurse("dunes");
    let warned = nurse
        .get("/my-hospital")
        .form("walk-in-1")
        .triage(["", "", "2"])
        .set("tags", "QZ4471\r\n88\r\n")
        .submit();
    assert_eq!(warned.text(".warning strong"), "Tag QZ4471 would be recorded twice.");
    warned.press("Record walk-ins anyway");
    assert_eq!(api.get("/patients?tag=qz4471").json["patients"].as_array().unwrap().len(), 2);
    assert_has(audit_log(&region), "accepting the warning: A triage tag was used twice.");
    assert_lacks(audit_log(&region), "4471");
}

#[test]
fn the_receiving_nurse_adds_a_tag_and_does_not_undo_a_colleagues() {
    let (region, api) = tagged(Backend::Sqlite);
    let (nurse, colleague) = (region.nurse("cedar"), region.colleague("cedar"));
    let (hers, his) = (
        nurse.get("/patients/1/tags").form("tags"),
        colleague.get("/patients/1/tags").form("tags"),
    );
    assert_eq!(hers.set("tags", "Qz-4471 88").submit().flash(), "2 tags saved.");
    assert_has(his.set("tags", "Qz-4471 89").submit().error_for("tags"), "is now Qz-4471 88");
    assert_has(nurse.get("/my-hospital").text("#load-1"), "tag Qz-4471, 88");
    assert_eq!(api.get("/patients?tag=88").json["patients"][0]["hospital"], "cedar");
}

fn tags_are_erased_30_days_after_the_close(backend: Backend) {
    let (region, api) = tagged(backend);
    region.wait("40d");
    api.write("/incidents/1/close", "{}");
    region.wait("29d23h");
    assert_eq!(api.get("/patients?tag=qz4471").json["patients"][0]["incident"], 1);
    region.wait("1h");
    let store = &region.site.app.store;
    let (groups, receipts): (Vec<PatientGroup>, Vec<Receipt>) =
        store.read(|db| bayboard::store::Stored::Ok((db.all()?, db.all()?))).unwrap();
    assert_eq!((groups[0].counts.total(), &groups[0].tags), (2, &None));
    assert!(receipts.iter().all(|receipt| !receipt.outcome.contains(TAG)));
    assert_has(audit_log(&region), "The triage tags of Ferry were erased");
    assert_has(
        api.post("/patients/1/tags", json!({ "tags": [TAG] })).problem(409),
        "keeps no tags",
    );
    if backend == Backend::Sqlite {
        region.database.execute("PRAGMA wal_checkpoint(TRUNCATE)").unwrap();
        assert_lacks(
            String::from_utf8_lossy(&std::fs::read(&region.database.address).unwrap()),
            TAG,
        );
    }
}
