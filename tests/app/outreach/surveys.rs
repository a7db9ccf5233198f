use bayboard::values::Role;
use serde_json::{Value, json};

use crate::{
    messages::wired::{ANA, BEN, CORA, Wired, link_in},
    on_both_databases,
    support::{Backend, Filled, Person, Region, assert_has, assert_lacks},
};

on_both_databases!(
    a_survey_is_built_in_the_browser_chased_and_totaled,
    a_repeating_one_keeps_its_hour_and_replaces_its_last,
);

fn flu(coordinator: &Person) -> Filled<'_> {
    let questions = [
        ("Flu patients", "count"),
        ("Short of masks?", "yes-no"),
        ("Visitors", "choice"),
        ("Anything else?", "text"),
    ];
    let form = coordinator
        .get("/overview")
        .follow("Ask a question")
        .form("new-survey")
        .set("title", "Flu");
    let form = (1..).zip(questions).fold(form, |form, (n, (label, kind))| {
        form.set(&format!("questions.q{n}.label"), label).set(&format!("questions.q{n}.kind"), kind)
    });
    form.set("questions.q3.choices", "Allowed\r\n\r\nLimited\r\n").set("due_at", "16:00")
}

fn by_api(questions: Value) -> Value {
    json!({ "title": "Flu", "due_at": "2026-01-16T00:00:00Z", "questions": questions })
}

fn a_survey_is_built_in_the_browser_chased_and_totaled(backend: Backend) {
    let region = Wired::start(backend);
    let _ = (region.ana(), region.ben(), region.cora());
    let coordinator = region.coordinator();
    let wrong = flu(&coordinator).set("questions.q3.choices", "Allowed").submit();
    assert_has(wrong.error_for("questions.q3.choices"), "must be 2 to 12 choices");
    assert_eq!(wrong.value_of("questions.q4.label"), "Anything else?");
    assert_eq!(flu(&coordinator).submit().flash(), "Sent to 3 hospitals, due 16:00.");

    let texts = region.send();
    assert_has(&texts[0].fields["Body"], "Survey due 16:00 from Bayview General: Flu. Answer:");
    let ana = region.stranger();
    let form = ana.get(&link_in(&texts[0].fields["Body"])).form_with("Send answers");
    assert_has(
        form.clone().set("answers.q1", "1o").submit().error_for("answers.q1"),
        "whole number",
    );
    let form =
        form.set("answers.q1", "25000").set("answers.q2", "Yes").set("answers.q3", "Limited");
    assert_eq!(form.set("answers.q4", "=1+1").submit().flash(), "Saved at 14:00, on time.");

    for wait in ["1h", "45m"] {
        region.wait(wait);
        assert_eq!(region.texted(), [BEN]);
    }
    assert_has(coordinator.get("/overview").text("#survey-1"), "Flu: 1 of 3 answered");
    region.wait("16m");
    assert_eq!(
        region.told(),
        [format!(
            "{CORA} Flu: no answer by the deadline from Cedar Hill and Dunes Community. Open"
        )]
    );
    let nurse = region.nurse("cedar");
    let saved = nurse.get("/my-hospital").open("#surveys a").set("answers.q1", "0").submit();
    assert_eq!(
        (saved.flash(), saved.has("#surveys")),
        ("Saved at 16:01, and marked late. 3 left blank.".into(), false)
    );

    let results = coordinator.get("/surveys/1");
    assert_eq!(
        results.texts("#totals li"),
        [
            "25000 Flu patients from 2 of 3",
            "Yes: 1, No: 0 Short of masks? from 1 of 3",
            "Allowed: 0, Limited: 1 Visitors from 1 of 3",
            "Anything else? from 1 of 3"
        ]
    );
    assert_has(results.text("#answer-of-dunes"), "nobody could be messaged");
    let csv = results.follow("CSV").body;
    let rows: Vec<_> =
        csv.lines().skip(1).map(|line| line.split(",2026").next().unwrap()).collect();
    assert_eq!(
        rows,
        [
            "bayview,Bayview General,On time,25000,Yes,Limited,'=1+1",
            "cedar,Cedar Hill,Late,0,,,",
            "dunes,Dunes Community,Overdue,,,,,,,,"
        ]
    );
    region.wait("1d");
    assert!(!region.nurse("dunes").get("/my-hospital").has("#surveys"));
    assert_eq!(ana.get(&link_in(&texts[0].fields["Body"])).status, 404);
    assert_eq!(texts[0].fields["To"], ANA);
}

fn a_repeating_one_keeps_its_hour_and_replaces_its_last(backend: Backend) {
    let region = Region::start(backend, "standard");
    // The clocks go forward on March 8.
    region.wait("50d");
    let form = |coordinator| flu(coordinator).set("repeats", "daily").set("first_at", "08:00");
    let coordinator = region.coordinator();
    assert_has(
        form(&coordinator).set("due_at", "25h").submit().error_for("due_at"),
        "before the survey is next sent",
    );
    assert_has(
        form(&coordinator).set("due_at", "10:00").submit().flash(),
        "every day. Next: Mar 7 08:00",
    );
    assert_lacks(region.nurse("cedar").get("/surveys").body, "Flu");

    let api = region.api(Role::Viewer, None);
    let survey = |id| api.get(&format!("/surveys/{id}")).json;
    region.wait("18h");
    region.wait("23h");
    assert_eq!(
        [&survey(1)["due_at"], &survey(1)["closed_at"]],
        ["2026-03-07T18:00:00Z", "2026-03-08T15:00:00Z"]
    );
    assert_eq!(survey(2)["due_at"], "2026-03-08T17:00:00Z");
    // Three days with no server start one survey, and not three.
    region.wait("73h");
    assert_eq!(
        (&survey(3)["due_at"], &survey(4)["status"]),
        (&json!("2026-03-11T17:00:00Z"), &json!(404))
    );
    coordinator.get("/surveys").press("Stop").flash();
    region.wait("1d");
    assert_eq!(survey(4)["status"], 404);
}

#[test]
fn the_api_refuses_what_does_not_fit_and_shows_a_hospital_only_its_own() {
    let region = Region::start(Backend::Sqlite, "standard");
    let (api, cedar) =
        (region.api(Role::Coordinator, None), region.api(Role::ChargeNurse, Some("cedar")));
    let question = |id, kind| json!({ "id": id, "label": id, "kind": kind });
    for (questions, why) in [
        (json!([]), "1 to 20 questions"),
        (json!([question("a", "count"), question("a", "text")]), "`a` twice"),
        (json!([question("a", "choice")]), "2 to 12 choices"),
        (json!([question("a", "essay")]), "unknown variant"),
    ] {
        assert_has(api.post("/surveys", by_api(questions)).problem(422), why);
    }
    let mut survey = by_api(json!([question("cases", "count"), question("short", "yes-no")]));
    survey["hospitals"] = json!(["cedar", "bayview"]);
    api.write("/surveys", survey);

    let answer = |hospital, answers| json!({ "hospital": hospital, "answers": answers });
    for (answers, why) in [
        (json!({ "cases": -1 }), "whole number"),
        (json!({ "cases": 1.5 }), "whole number"),
        (json!({ "cases": "3" }), "whole number"),
        (json!({ "short": 1 }), "true or false"),
        (json!({ "case": 1 }), "Did you mean `cases`"),
        (json!({ "cases": null }), "at least one answer"),
    ] {
        assert_has(cedar.post("/surveys/1/answers", answer("cedar", answers)).problem(422), why);
    }
    assert_has(
        api.post("/surveys/1/answers", answer("bayview", json!({ "cases": 9 }))).problem(422),
        "reported_by",
    );
    cedar.write("/surveys/1/answers", answer("cedar", json!({ "cases": 2, "short": true })));
    region.wait("3h");
    assert_eq!(
        cedar.write("/surveys/1/answers", answer("cedar", json!({ "short": false })))["state"],
        "on-time"
    );

    let own = &cedar.get("/surveys/1").json["hospitals"];
    assert_eq!(
        (own.as_array().unwrap().len(), &own[0]["answers"]),
        (1, &json!({ "cases": null, "short": false }))
    );
    let other = &api.get("/surveys/1").json["hospitals"][0];
    assert_eq!((&other["state"], &other["answers"]), (&json!("overdue"), &Value::Null));
    region.api(Role::ChargeNurse, Some("dunes")).get("/surveys/1").problem(404);
}

#[test]
fn two_people_answering_at_once_keep_each_others_answers() {
    let region = Region::start(Backend::Sqlite, "standard");
    flu(&region.coordinator()).submit().flash();
    let (nurse, supervisor) =
        (region.nurse("cedar"), region.person(Role::HouseSupervisor, Some("cedar")));
    let [hers, his] =
        [&nurse, &supervisor].map(|person| person.get("/my-hospital").open("#surveys a"));
    hers.set("answers.q1", "4").submit().flash();
    assert_has(his.clone().set("answers.q1", "5").submit().error_for("answers.q1"), "is now 4");
    his.set("answers.q2", "No").submit().flash();
    let stored = &region.api(Role::Viewer, None).get("/surveys/1").json["hospitals"][1]["answers"];
    assert_eq!((&stored["q1"], &stored["q2"]), (&json!(4), &json!(false)));
}
