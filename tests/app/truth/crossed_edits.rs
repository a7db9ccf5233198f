//! Every editing form, sent after somebody else has changed its subject.

use bayboard::{
    actions::{accounts, hospitals},
    values::Role,
};
use serde_json::json;

use super::{COUNTS, counts_form, in_an_incident, send, set_status, values};
use crate::support::{Backend, Region, assert_has, assert_lacks};

crate::on_both_databases![
    an_older_form_keeps_what_somebody_else_changed,
    a_field_that_both_changed_waits_until_the_change_is_seen,
    a_colleagues_count_is_not_sent_back_as_it_was,
    a_button_waits_until_the_change_to_its_subject_is_seen,
    a_form_from_a_closed_incident_does_not_answer_the_next,
    saving_roles_keeps_a_retired_hospital,
];

type Edit = (&'static str, &'static str);

/// A page, its form, and changes to two of its fields.
const FORMS: [(&str, &str, Edit, Edit); 10] = [
    ("/my-hospital", "counts-cedar-mci", ("counts.immediate", "0"), ("counts.minor", "4")),
    ("/my-hospital", "counts-cedar-havbed", ("counts.adult-icu", "2"), ("counts.decon", "1")),
    ("/overview", "level-1", ("level", "level-2"), ("victims", "60")),
    (
        "/hospitals/bayview/reports?poll=mci",
        "counts-bayview-mci",
        ("counts.delayed", "1"),
        ("counts.minor", "9"),
    ),
    ("/account", "details", ("phone", "(415) 555-0150"), ("name", "Lead")),
    ("/account", "subscription", ("news", "closures"), ("followed", "cedar")),
    ("/settings/people/3", "details", ("email", "ed@example.org"), ("name", "Night shift")),
    ("/settings/people/3", "rights", ("roles", "house-supervisor"), ("hospitals", "dunes")),
    (
        "/settings/hospitals/dunes",
        "hospital",
        ("phone", "(415) 555-0199"),
        ("address", "1 Dune Road"),
    ),
    ("/settings/contacts/1", "contact", ("phone", "(415) 555-0198"), ("name", "Duty pager")),
];

/// Somebody with every role, at Cedar Hill.
fn staffed(backend: Backend) -> Region {
    let (region, api) = in_an_incident(backend, "standard");
    let everything = region.account(Role::Admin, None);
    region.account(Role::ChargeNurse, Some("bayview"));
    region.act(|tx| {
        let roles = [Role::Admin, Role::Coordinator, Role::ChargeNurse].into();
        let rights = accounts::Rights { roles, hospitals: ["cedar".parse().unwrap()].into() };
        accounts::named(tx, &everything)
            .and_then(|user| accounts::set_rights(tx, user.id, rights, false))
    });
    for hospital in ["bayview", "cedar"] {
        let counts = json!({ "immediate": 5, "delayed": 5, "minor": 5 });
        api.write(
            &format!("/hospitals/{hospital}/reports"),
            json!({ "poll": "mci", "counts": counts, "reported_by": "ED" }),
        );
    }
    region
}

fn an_older_form_keeps_what_somebody_else_changed(backend: Backend) {
    let region = staffed(backend);
    let (first, second) = (region.person(Role::Admin, None), region.person(Role::Admin, None));
    let add = first.get("/settings/contacts").form("contact");
    add.set("name", "Pager").set("email", "pager@example.org").submit().flash();
    for (path, id, theirs, mine) in FORMS {
        let open = |person| {
            let form = crate::support::Person::get(person, path).form(id);
            if id == "counts-bayview-mci" { form.set("reported_by", "ED") } else { form }
        };
        let older = open(&first).set(mine.0, mine.1);
        open(&second).set(theirs.0, theirs.1).submit().flash();
        older.submit().flash();
        let now = first.get(path).form(id);
        assert_eq!([now.value(theirs.0), now.value(mine.0)], [theirs.1, mine.1], "{path} {id}");
    }

    let older = first.get("/settings/access").form("access");
    second.get("/settings/access").form("access").set("needs_sign_in", "true").submit().flash();
    assert_has(older.submit().flash(), "Nothing changed");
    assert_eq!(region.public_api().get("/board").status, 401);

    let rights = || first.get("/settings/people/3").form("rights");
    rights().check("roles", "admin").submit().flash();
    let older = rights().check("roles", "viewer");
    rights().uncheck("roles", "admin").submit().flash();
    assert_has(older.submit().flash(), "is now house supervisor and viewer at Dunes Community.");
}

fn a_field_that_both_changed_waits_until_the_change_is_seen(backend: Backend) {
    let region = staffed(backend);
    let (first, second) = (region.person(Role::Admin, None), region.person(Role::Admin, None));
    let older = first.get("/overview").form("level-1").set("victims", "20");
    second
        .get("/overview")
        .form("level-1")
        .set("victims", "60")
        .set("level", "level-2")
        .submit()
        .flash();
    let asked = older.submit();
    assert_eq!(asked.status, 409);
    assert_eq!(asked.error_for("victims"), "Patients is now 60. Send again to replace that.");
    assert_eq!(first.get("/overview").form("level-1").value("victims"), "60");
    let again = asked.form("level-1");
    assert_eq!([again.value("victims"), again.value("level")], ["20", "level-2"]);
    assert_has(again.submit().flash(), "Level 2");
    assert_eq!(first.get("/overview").form("level-1").value("victims"), "20");
}

fn a_colleagues_count_is_not_sent_back_as_it_was(backend: Backend) {
    let (region, _) = in_an_incident(backend, "standard");
    let (nurse, colleague) = (region.nurse("cedar"), region.colleague("cedar"));
    nurse.answer(["5", "5", "5"]).flash();
    let paused = counts_form(&nurse).set("counts.minor", "4");
    counts_form(&colleague).set("counts.immediate", "0").submit().flash();
    assert_has(paused.submit().flash(), "Immediate (Red) 0, Delayed (Yellow) 5, Minor (Green) 4");
    assert_eq!(region.remaining("cedar"), "0/5/4");

    let paused = counts_form(&nurse).set("counts.delayed", "9");
    counts_form(&colleague).set("counts.delayed", "1").submit().flash();
    let asked = paused.submit();
    assert_has(asked.error_for("counts.delayed"), "is now 1.");
    assert_eq!(region.remaining("cedar"), "0/1/4");
    asked.press(COUNTS).flash();
    assert_eq!(region.remaining("cedar"), "0/9/4");
}

fn a_button_waits_until_the_change_to_its_subject_is_seen(backend: Backend) {
    let (region, api) = in_an_incident(backend, "standard");
    let (lead, nurse) = (region.coordinator(), region.nurse("cedar"));
    send(&api, "cedar", json!({ "minor": 1 }), None);
    set_status(&region, "cedar", json!({ "status": "ed-diversion" }));
    let (overview, own) = (lead.get("/overview"), nurse.get("/my-hospital"));
    let withdraw = own.follow("Set in error").form("amend");
    let redirect = overview.follow("Redirect").form("redirect").set("hospital", "dunes");

    api.write("/patients/1/redirect", json!({ "hospital": "bayview" }));
    api.write("/incidents/1/level", json!({ "level": "level-2" }));
    region.wait("1m");
    api.write("/postings/1/renew", json!({ "note": "Still full" }));
    let version = || api.get("/board").json["version"].clone();
    let before = version();
    for (form, news) in [
        (overview.form_with("Arrived"), "1 Minor was redirected to Bayview General."),
        (overview.form_with("Undo"), "1 Minor was redirected to Bayview General."),
        (redirect, "1 Minor was redirected to Bayview General."),
        (overview.form_with("Close incident"), "Ferry is now at Level 2"),
        (own.form_with("Clear"), "This has just been updated."),
        (withdraw, "This has just been updated."),
    ] {
        let asked = form.submit();
        assert_eq!(asked.status, 409, "{}", form.action);
        assert_has(asked.text(".problems"), news);
    }
    assert_eq!(version(), before);
    assert_has(overview.press("Arrived").press("Arrived").flash(), "arrived at Bayview General");
}

fn a_form_from_a_closed_incident_does_not_answer_the_next(backend: Backend) {
    let (region, api) = in_an_incident(backend, "standard");
    let nurse = region.nurse("cedar");
    let half_typed = counts_form(&nurse).set("counts.immediate", "9");
    api.write("/incidents/1/close", "{}");
    api.write("/incidents", json!({ "name": "Bridge", "level": "level-1" }));

    let asked = half_typed.submit();
    assert_has(asked.text(".problems"), "Bridge was declared after this form was opened");
    assert_eq!(api.get("/rounds/2").json["hospitals"][1]["state"], "waiting");
    assert_eq!(values(&asked.form_with(COUNTS)), "9//");
    asked.form_with(COUNTS).set("counts.immediate", "3").submit().flash();
    assert_eq!(region.remaining("cedar"), "3/–/–");
}

fn saving_roles_keeps_a_retired_hospital(backend: Backend) {
    let region = Region::start(backend, "standard");
    region.account(Role::ChargeNurse, Some("cedar"));
    let admin = region.person(Role::Admin, None);
    let rights = || admin.get("/settings/people/1").form("rights");
    rights().check("hospitals", "dunes").submit().flash();
    region.act(|tx| hospitals::retire(tx, &"dunes".parse().unwrap()));
    assert_lacks(admin.get("/settings/people/1").text("#rights"), "Dunes");
    rights().check("roles", "house-supervisor").submit().flash();
    region.act(|tx| hospitals::reinstate(tx, &"dunes".parse().unwrap()));
    assert_eq!(admin.get("/settings/people/1").texts("[name=hospitals][checked]").len(), 2);
}
