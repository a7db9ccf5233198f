//! "Saved" means saved, and times are read as they were meant.

use bayboard::values::Role;
use serde_json::json;

use super::{COUNTS, counts_form, in_an_incident, send, set_status};
use crate::support::{Backend, Region, assert_has};

crate::on_both_databases![
    a_second_advisory_is_offered_as_an_update,
    an_act_that_changed_nothing_says_so,
    a_correction_in_the_same_minute_is_shown,
    a_count_made_after_the_clock_steps_back_is_shown,
    a_time_that_has_just_passed_is_not_tomorrow,
    an_answer_received_before_its_poll_says_so,
];

fn a_second_advisory_is_offered_as_an_update(backend: Backend) {
    let region = Region::start(backend, "standard");
    let nurse = region.nurse("cedar");
    let first = json!({ "status": "advisory", "reason": "EMS radio down" });
    set_status(&region, "cedar", first);
    let form = nurse.get("/postings/new?status=advisory&hospital=cedar").form("post");
    let reason = || region.public_api().hospital("cedar")["statuses"][0]["reason"].clone();

    assert_has(form.clone().set("reason", "EMS radio down").submit().flash(), "Nothing changed");
    let offered = form.set("reason", "On auxiliary power").set("note", "Since 13:50").submit();
    assert_has(offered.text(".warning"), "Advisory is already active (EMS radio down)");
    assert_eq!(reason(), "EMS radio down");
    let updated = offered.press("Update Advisory");
    assert_eq!(updated.flash(), "Cedar Hill: Advisory is updated (On auxiliary power).");
    assert_has(updated.text("#posting-1"), "On auxiliary power · Since 13:50");

    updated.follow("Update").form("amend").set("reason", "Long offload times").submit().flash();
    assert_eq!(reason(), "Long offload times");
    let by_api =
        set_status(&region, "cedar", json!({ "status": "advisory", "reason": "EMS radio down" }));
    assert_eq!((&by_api["id"], &by_api["reason"]), (&json!(1), &json!("Long offload times")));
}

fn an_act_that_changed_nothing_says_so(backend: Backend) {
    let (region, api) = in_an_incident(backend, "standard");
    send(&api, "cedar", json!({ "minor": 1 }), None);
    let (lead, admin) = (region.coordinator(), region.person(Role::Admin, None));
    let overview = lead.get("/overview");
    api.write("/patients/1/arrive", "{}");
    for form in [
        overview.form_with("Arrived"),
        overview.form("level-1"),
        lead.get("/account").form("details"),
        lead.get("/account").form("subscription"),
        admin.get("/settings/people/2").form("rights"),
        admin.get("/settings/hospitals/cedar").form("hospital"),
    ] {
        assert_eq!(
            form.submit().flash(),
            "Nothing changed: it was already that way.",
            "{}",
            form.action
        );
    }
}

fn a_correction_in_the_same_minute_is_shown(backend: Backend) {
    let (region, _) = in_an_incident(backend, "standard");
    region.wait("5m20s");
    region.nurse("cedar").answer(["9", "9", "9"]).flash();
    region.wait("2m");
    let desk = region.person(Role::Dispatcher, None);
    let phone_in = |immediate, received| {
        let form =
            desk.get("/my-hospital?hospital=cedar").form_with(COUNTS).set("reported_by", "ED");
        form.set("counts.immediate", immediate).set("received_at", received).submit().flash()
    };
    assert_has(phone_in("1", "14:05"), "Saved at 14:07");
    assert_eq!(region.remaining("cedar"), "1/9/9");
    let older = phone_in("7", "14:04");
    assert_has(&older, "Kept in the history only");
    assert_has(&older, "The board still shows the newer count of 14:05.");
    assert_eq!(region.remaining("cedar"), "1/9/9");
}

fn a_count_made_after_the_clock_steps_back_is_shown(backend: Backend) {
    let (region, _) = in_an_incident(backend, "standard");
    let nurse = region.nurse("cedar");
    region.wait("10m");
    nurse.answer(["9", "9", "9"]).flash();
    let walk_in =
        || nurse.get("/my-hospital").form("walk-in-1").set("counts.minor", "2").submit().flash();
    walk_in();
    region.step_back("5m");
    counts_form(&nurse).set("counts.immediate", "0").submit().flash();
    assert_eq!(region.remaining("cedar"), "0/9/7");
    region.step_back("3m");
    walk_in();
    assert_eq!(region.remaining("cedar"), "0/9/5");
}

fn a_time_that_has_just_passed_is_not_tomorrow(backend: Backend) {
    let (region, _) = in_an_incident(backend, "standard");
    region.wait("10m30s");
    let (nurse, lead) = (region.nurse("cedar"), region.coordinator());
    let advisory = nurse.get("/postings/new?status=advisory&hospital=cedar").form("post");
    let advisory = advisory.set("reason", "EMS radio down");
    assert_has(
        advisory.clone().set("starts_at", "14:05").submit().error_for("starts_at"),
        "is already past",
    );
    advisory.set("starts_at", "14:10").submit().flash();
    assert_eq!(region.public_api().hospital("cedar")["statuses"][0]["state"], "active");

    let sent = lead.get("/overview?incident=1&counts.minor=1").form_with("Send to Cedar");
    assert_has(sent.set("eta", "14:08").submit().text("#load-1"), "due 14:08");
}

fn an_answer_received_before_its_poll_says_so(backend: Backend) {
    let (region, api) = in_an_incident(backend, "standard");
    region.wait("1m");
    let early = json!({ "poll": "mci", "counts": { "minor": 3 }, "reported_by": "ED", "received_at": "2026-01-15T21:58:00Z" });
    api.write("/hospitals/cedar/reports", early);
    let lead = region.coordinator();
    assert_has(
        lead.get("/overview").text("#ask-2"),
        "13:58 On time received before this poll began",
    );
    assert_has(lead.get("/reports/incidents/1").text("main"), "On time: received before the poll");
    assert_eq!(
        api.get("/rounds/1").json["hospitals"][1]["first_answered_at"],
        "2026-01-15T22:00:00Z"
    );
}
