//! The ten rules that keep patients safe.

use bayboard::{
    rules::facts::{Entry, Hospital, Route},
    values::Role,
};
use serde_json::json;

use crate::support::{Backend, PASSWORD, Region, assert_has, assert_lacks};

crate::on_both_databases![
    rule_1_a_server_without_its_database_keeps_the_board_up_and_marks_it,
    rule_1_nothing_is_confirmed_while_something_due_is_unsettled,
    rule_2_zero_blank_and_silence_differ,
    rule_3_only_a_person_reopens_a_closed_department,
    rule_4_a_suspended_status_stays_visible_and_comes_back,
    rule_5_a_wrong_count_is_pinned_to_its_field_and_everything_is_kept,
    rule_5_numbers_outlive_the_sign_in_the_database_and_the_incident,
    rule_5_a_double_tap_stores_one_answer,
    rule_6_the_first_answer_and_the_servers_clock_decide,
    rule_6_a_time_given_by_phone_counts_and_both_are_kept,
    rule_6_a_local_time_that_is_missing_or_doubled_gets_a_message,
    rule_7_red_and_yellow_never_stand_alone,
    rule_8_a_drill_is_marked_and_changes_nothing_real,
    rule_9_open_to_all_traffic_is_said_only_when_true,
    rule_10_every_act_is_journaled_and_nothing_is_overwritten,
];

fn rule_1_a_server_without_its_database_keeps_the_board_up_and_marks_it(backend: Backend) {
    let region = Region::start(backend, "san-francisco");
    let (crew, nurse) = (region.stranger(), region.nurse("cedar"));
    region.database.break_down();
    region.wait("45s");
    assert!(crew.get("/").has("#not-live[hidden]"));
    region.wait("1s");
    for reader in [&crew, &nurse] {
        let board = reader.get("/");
        assert_eq!(
            board.text("#not-live:not([hidden])").replace(&board.text("#not-live [hidden]"), ""),
            "NOT LIVE Last live at 14:00. Confirm by radio or phone. "
        );
        assert_has(board.text("#hospital-cedar"), "Open");
        assert_eq!(board.header("bayboard-confirmed-at"), "2026-01-15T22:00:00Z");
    }
    assert_eq!(crew.get("/healthz").status, 503);

    region.database.recover();
    region.wait("1s");
    let board = crew.get("/");
    assert!(board.has("#not-live[hidden]"));
    assert_has(&board.body, "<noscript><meta http-equiv=\"refresh\"");
    assert_eq!((board.text("#pulse").as_str(), crew.get("/healthz").status), ("As of 14:00", 200));
}

fn rule_1_nothing_is_confirmed_while_something_due_is_unsettled(backend: Backend) {
    let region = Region::start(backend, "standard");
    region
        .api(Role::ChargeNurse, Some("cedar"))
        .write("/postings", json!({ "status": "ed-diversion", "hospital": "cedar" }));
    // Reads still work, as with a full disk.
    region.database.execute("ALTER TABLE suspended_periods RENAME TO away").unwrap();
    region.wait("1h59m");
    assert!(region.stranger().get("/").has("#not-live[hidden]"));
    region.wait("2m");
    assert!(region.stranger().get("/").has("#not-live:not([hidden])"));
    let just_started = region.another_instance();
    assert_has(
        just_started.stranger().get("/").text("#not-live:not([hidden])"),
        "Last live at 16:00",
    );
}

#[test]
fn rule_1_nothing_is_confirmed_by_a_write_that_did_not_stick() {
    let region = Region::start(Backend::Sqlite, "standard");
    region
        .api(Role::HouseSupervisor, Some("cedar"))
        .write("/hospitals/cedar/reports", json!({ "poll": "havbed", "counts": { "decon": 1 } }));
    let forget = "CREATE TRIGGER forget AFTER UPDATE ON region BEGIN UPDATE region SET version = old.version, settled_at = old.settled_at; END";
    region.database.execute(forget).unwrap();
    region.wait("1h");
    assert!(region.stranger().get("/").has("#not-live[hidden]"));
    region.wait("48h");
    assert!(
        region.stranger().get("/").has("#not-live:not([hidden])"),
        "the counts have gone stale unrecorded"
    );
}

fn rule_2_zero_blank_and_silence_differ(backend: Backend) {
    let region = Region::start(backend, "san-francisco");
    let (coordinator, crew) = (region.coordinator(), region.stranger());
    assert_eq!(crew.get("/").texts("#totals .count")[1], "– 0 of 3");
    coordinator.declare("level-1");
    region.nurse("cedar").answer(["0", "", "7"]).flash();

    let board = crew.get("/");
    assert_eq!(board.texts("#hospital-cedar .triage"), ["Immediate 0", "Delayed –", "Minor 7"]);
    assert_eq!(board.text("#hospital-bayview .source"), "plan, not confirmed");
    let totals = ["Immediate 0", "Delayed – from 0 of 3", "Minor 7"];
    assert_eq!(board.texts("#totals .triage"), totals);
    assert_eq!(board.text("#totals .coverage"), "from 1 of 3 · plan, not confirmed: 4, 8, 12");
    let cedar = region.public_api().hospital("cedar");
    assert_eq!(
        cedar["counts"]["mci"]["values"],
        json!({ "immediate": 0, "delayed": null, "minor": 7 })
    );
    let overview = coordinator.get("/overview");
    assert_eq!(
        overview.texts(".answer p > :is(.flag, .note)"),
        ["No answer", "No answer", "On time"]
    );
    assert_eq!(overview.texts("#beds-1-cedar .triage b"), ["0", "–", "7"]);

    region.wait("1h59m59s");
    assert_eq!(region.public_api().hospital("cedar")["remaining"]["stale"], false);
    let version = region.site.live.snapshot().version();
    region.wait("1s");
    assert!(
        region.site.live.snapshot().version() > version,
        "growing stale is a change to the board"
    );
    let board = crew.get("/");
    assert_eq!(board.text("#hospital-cedar .source"), "stale, reported 14:00");
    assert_eq!(board.texts("#totals .triage")[2], "Minor –");
    assert_has(board.text("#totals .coverage"), "from 0 of 3");
    let form = region.nurse("cedar");
    let form = form.get("/my-hospital");
    assert_eq!(form.value_of("counts.minor"), "");
    assert_has(form.text("#poll-mci"), "Was 7 at 14:00, now stale");
}

fn rule_3_only_a_person_reopens_a_closed_department(backend: Backend) {
    let region = Region::start(backend, "standard");
    let (nurse, crew) = (region.nurse("cedar"), region.stranger());
    let confirmation = nurse.get("/my-hospital").follow("Set Internal Disaster");
    assert_has(
        confirmation.text("main"),
        "Every crew will be told not to transport any patient to Cedar Hill",
    );
    assert_eq!(crew.get("/").text("#hospital-cedar .badge"), "Open");
    confirmation
        .form("post")
        .set("expected_end", "1h")
        .set("note", "Armed man in the lobby")
        .submit()
        .flash();

    region.coordinator().declare("level-3");
    region.wait("72h");
    let board = crew.get("/");
    assert_has(board.text("#hospital-cedar .status"), "Internal Disaster: CLOSED Update overdue");
    assert_lacks(&board.body, "Armed man");
    assert_has(nurse.get("/").text("#hospital-cedar"), "Armed man");

    assert_has(
        nurse
            .get("/my-hospital")
            .follow("Set in error")
            .press("Withdraw Internal Disaster")
            .flash(),
        "withdrawn as an error",
    );
    assert_eq!(crew.get("/").text("#hospital-cedar .badge"), "Open");
    assert_has(crew.get("/hospitals/cedar").text("#ended"), "set in error");
}

fn rule_4_a_suspended_status_stays_visible_and_comes_back(backend: Backend) {
    let region = Region::start(backend, "standard");
    let (api, crew) = (region.api(Role::Coordinator, None), region.stranger());
    let divert = |hospital| {
        api.write(
            "/postings",
            json!({ "status": "ed-diversion", "hospital": hospital, "reported_by": "ED" }),
        )
    };
    divert("bayview");
    region.wait("1h");
    divert("cedar");
    api.write("/incidents", json!({ "name": "Ferry", "level": "level-2" }));
    let shown = "Suspended: ED Diversion until 17:00 · since 15:00 · ED Diversion is suspended for all patients.";
    assert_eq!(crew.get("/").text("#hospital-cedar .status"), shown);

    region.wait("1h");
    api.write("/incidents/1/close", "{}");
    assert_eq!(api.hospital("cedar")["statuses"][0]["state"], "active");
    assert_eq!(api.hospital("bayview")["statuses"], json!([]), "it expired meanwhile");
}

fn rule_5_a_wrong_count_is_pinned_to_its_field_and_everything_is_kept(backend: Backend) {
    let region = Region::start(backend, "san-francisco");
    region.coordinator().declare("level-1");
    let nurse = region.nurse("cedar");
    let page = nurse.answer(["1o", "4", "10000"]);
    assert_eq!(page.status, 422);
    assert!(page.text("title").starts_with("Error: "));
    assert_eq!(
        page.error_for("counts.immediate"),
        "Immediate (Red) must be a whole number from 0 to 9999."
    );
    assert_eq!(
        page.error_for("counts.minor"),
        "Minor (Green) must be a whole number from 0 to 9999."
    );
    assert_eq!(
        ["immediate", "delayed", "minor"].map(|id| page.value_of(&format!("counts.{id}"))),
        ["1o", "4", "10000"]
    );
    assert_eq!(region.public_api().hospital("cedar")["counts"], json!({}));

    let saved =
        page.form_with("Send").set("counts.immediate", "10").set("counts.minor", "9999").submit();
    assert_eq!(
        saved.flash(),
        "Saved at 14:00, on time: Immediate (Red) 10, Delayed (Yellow) 4, Minor (Green) 9999."
    );
    assert_has(nurse.answer(["", "", ""]).text(".problems"), "must have at least one number");
}

fn rule_5_numbers_outlive_the_sign_in_the_database_and_the_incident(backend: Backend) {
    let region = Region::start(backend, "san-francisco");
    let nurse = region.nurse("cedar");
    region.wait("719h50m");
    let api = region.api(Role::Dispatcher, None);
    api.write("/incidents", json!({ "name": "Ferry", "level": "level-1" }));
    let typed = nurse.get("/my-hospital").form_with("Send bed counts").triage(["3", "5", "8"]);

    region.database.break_down();
    let page = typed.submit();
    assert_eq!((page.status, page.value_of("counts.minor").as_str()), (503, "8"));
    assert_has(page.text(".problems"), "Nothing was saved");
    region.database.recover();

    region.wait("16m");
    api.write("/incidents/1/close", "{}");
    region.wait("30m");
    let page = page.press("Send");
    assert_has(page.text(".problems"), "You are signed out");
    let page = page
        .form_with("Send")
        .set("_username", "charge-nurse.cedar")
        .set("_password", "a slip of the glove")
        .submit();
    assert_eq!(page.value_of("counts.delayed"), "5");
    assert_lacks(&page.body, "a slip of the glove");
    let page = page.form_with("Send").set("_password", PASSWORD).submit();
    assert_has(page.flash(), "marked late: Immediate (Red) 3");
    assert_eq!(page.path, "/my-hospital");
    assert_eq!(api.get("/rounds/1").json["hospitals"][1]["state"], "late");
}

fn rule_5_a_double_tap_stores_one_answer(backend: Backend) {
    let region = Region::start(backend, "san-francisco");
    region.coordinator().declare("level-1");
    let nurse = region.nurse("cedar");
    let form = nurse.get("/my-hospital").form_with("Send bed counts").triage(["3", "5", "8"]);
    assert_eq!(form.submit().flash(), form.submit().flash());
    let stored = || nurse.get("/hospitals/cedar").texts("#submissions li").len();
    assert_eq!(stored(), 1);
    form.set("counts.minor", "9").submit().flash();
    assert_eq!(stored(), 2, "other numbers from the same page are another answer");
}

fn rule_6_the_first_answer_and_the_servers_clock_decide(backend: Backend) {
    let region = Region::start(backend, "san-francisco");
    region.coordinator().declare("level-1");
    let (punctual, tardy) = (region.nurse("cedar"), region.nurse("dunes"));
    region.wait("15m");
    assert_has(punctual.answer(["1", "1", "1"]).flash(), "14:15, on time");
    region.wait("1s");
    assert_has(tardy.answer(["0", "1", "1"]).flash(), "marked late");
    assert_has(punctual.answer(["2", "2", "2"]).flash(), "on time");

    assert_eq!(region.public_api().hospital("cedar")["remaining"]["minor"], 2);
    let kept = punctual.get("/hospitals/cedar").texts("#submissions li");
    assert_eq!(
        kept[1],
        "2026-01-15 14:15:00 · ED bed poll: Immediate (Red) 1, Delayed (Yellow) 1, Minor (Green) 1 by charge-nurse.cedar On time"
    );
    assert_has(&kept[0], "14:15:01");
}

fn rule_6_a_time_given_by_phone_counts_and_both_are_kept(backend: Backend) {
    let region = Region::start(backend, "san-francisco");
    let dispatcher = region.person(Role::Dispatcher, None);
    dispatcher.declare("level-1");
    region.wait("70m");
    let form = dispatcher.get("/overview").open("#ask-2 [data-opens]").triage(["1", "2", "3"]);
    assert_has(form.submit().error_for("reported_by"), "must name the person");
    let form = form.set("reported_by", "Charge nurse");
    assert_eq!(
        form.clone().set("received_at", "14:09").submit().error_for("received_at"),
        "Time received can be at most an hour back."
    );
    assert_eq!(
        form.clone().set("received_at", "15:20").submit().error_for("received_at"),
        "Time received cannot be in the future."
    );
    assert_has(form.set("received_at", "14:10").submit().flash(), "on time");

    let nurse = region.api(Role::ChargeNurse, Some("cedar"));
    let report = &nurse.get("/hospitals/cedar/reports").json["reports"][0];
    assert_eq!(
        [&report["received_at"], &report["submitted_at"]],
        ["2026-01-15T22:10:00Z", "2026-01-15T23:10:00Z"]
    );
    assert_eq!([&report["submitted_by"], &report["reported_by"]], ["dispatcher", "Charge nurse"]);
    let mut own = json!({ "poll": "mci", "counts": { "minor": 9 } });
    nurse.write("/hospitals/cedar/reports", &own);
    own["received_at"] = json!("2026-01-15T22:30:00Z");
    assert_has(
        nurse.post("/hospitals/cedar/reports", &own).problem(422),
        "`received_at` is only for",
    );
    let older = json!({ "poll": "mci", "counts": { "minor": 4 }, "reported_by": "ED", "received_at": "2026-01-15T22:30:00Z" });
    region.api(Role::Dispatcher, None).write("/hospitals/cedar/reports", older);
    assert_eq!(
        nurse.hospital("cedar")["remaining"]["minor"],
        9,
        "an older call does not replace a newer count"
    );
}

fn rule_6_a_local_time_that_is_missing_or_doubled_gets_a_message(backend: Backend) {
    let region = Region::start(backend, "san-francisco");
    let nurse = region.nurse("cedar");
    let ending = |time| {
        nurse
            .get("/my-hospital")
            .follow("Set ED Diversion")
            .form("post")
            .set("expected_end", time)
            .submit()
    };
    assert_has(ending("2026-03-08 02:30").error_for("expected_end"), "does not exist on that day");
    assert_has(
        ending("2026-11-01 01:30").error_for("expected_end"),
        "Add PDT for the first or PST for the second",
    );
    ending("2026-11-01 01:30 PST").flash();
    assert_eq!(
        region.public_api().hospital("cedar")["statuses"][0]["expected_end"],
        "2026-11-01T09:30:00Z"
    );
}

fn rule_7_red_and_yellow_never_stand_alone(backend: Backend) {
    let region = Region::start(backend, "carroll-county");
    let (nurse, coordinator) = (region.nurse("cedar"), region.coordinator());
    for status in ["Set Red Alert", "Set Yellow Alert"] {
        nurse.get("/my-hospital").follow(status).press("Set").flash();
    }
    coordinator.declare("mci");
    nurse.answer(["1", "2", "3"]).flash();
    let pages = [
        nurse.get("/"),
        nurse.get("/my-hospital"),
        coordinator.get("/overview"),
        coordinator.get("/dispatch"),
        nurse.get("/destinations?priority=2"),
    ];
    for page in pages {
        let full_labels = ["Red Alert", "Yellow Alert", "Immediate (Red)", "Delayed (Yellow)"];
        let text = page.text("body");
        assert!(full_labels.iter().any(|label| text.contains(label)));
        let rest = full_labels.iter().fold(text, |text, label| text.replace(label, ""));
        assert!(!rest.contains("Red") && !rest.contains("Yellow"), "{}: {rest}", page.path);
        assert!(
            page.has(".badge") && !page.has(".badge:not(:has(svg use))"),
            "every badge has a shape"
        );
    }
}

fn rule_8_a_drill_is_marked_and_changes_nothing_real(backend: Backend) {
    let region = Region::start(backend, "san-francisco");
    let (coordinator, nurse, public) =
        (region.coordinator(), region.nurse("cedar"), region.public_api());
    nurse.get("/my-hospital").follow("Set ED Diversion").press("Set").flash();
    let before = public.get("/board").json;
    coordinator
        .get("/overview")
        .form("declare")
        .set("name", "Stadium")
        .set("level", "level-3")
        .check("drill", "true")
        .submit()
        .flash();
    assert_has(nurse.get("/my-hospital").text("title"), "ALARM: DRILL");
    assert_has(
        nurse
            .get("/my-hospital")
            .form_with("Send DRILL counts")
            .triage(["50", "50", "50"])
            .submit()
            .flash(),
        "DRILL",
    );
    for path in ["/", "/my-hospital", "/account"] {
        assert_has(nurse.get(path).text("#banners"), "DRILL: Level 3");
    }
    let after = public.get("/board").json;
    assert_eq!(
        [&after["hospitals"], &after["incidents"]],
        [&before["hospitals"], &before["incidents"]]
    );
    assert_lacks(region.stranger().get("/").body, "Stadium");
    let unmarked = region
        .api(Role::ChargeNurse, Some("dunes"))
        .post("/hospitals/dunes/reports", json!({ "poll": "mci", "counts": { "minor": 50 } }));
    assert_has(unmarked.problem(422), "only a drill is asking");

    coordinator.declare("level-1");
    let page = nurse.get("/my-hospital");
    assert_eq!(
        page.texts(".banner strong"),
        ["Level 1 MCI (Red Alert)", "DRILL: Level 3 MCI (Red Alert)"]
    );
    assert_eq!(
        page.texts("#pressing h2, #patients h2"),
        [
            "ED beds available now",
            "DRILL: ED beds available now",
            "Coming to you",
            "DRILL: Coming to you"
        ]
    );
    assert_eq!(
        page.value_of("counts.minor"),
        "",
        "the drill's numbers are not offered as real ones"
    );
    let overview = coordinator.get("/overview");
    assert_eq!(overview.text("h1"), "Overview: Ferry");
    assert!(overview.follow("Open DRILL").has(".operation.drill"));
}

fn rule_9_open_to_all_traffic_is_said_only_when_true(backend: Backend) {
    let region = Region::start(backend, "contra-costa");
    let api = region.api(Role::Dispatcher, None);
    let post = |status| {
        api.write(
            "/postings",
            json!({ "status": status, "hospital": "bayview", "reported_by": "ED" }),
        )
    };
    let to_say = || api.get("/duties").json.to_string();
    post("stemi-diversion");
    post("stroke-diversion");
    api.write("/postings/1/clear", "{}");
    assert_has(to_say(), "is off STEMI Diversion, and remains on Stroke Diversion");
    assert_lacks(to_say(), "open to all traffic");
    api.write("/postings/2/clear", "{}");
    assert_has(to_say(), "Bayview General is now open to all traffic");
    let announcement = api.get("/duties").json["duties"][0]["id"].clone();
    post("ct-diversion");
    assert_lacks(to_say(), "open to all traffic");
    assert_has(
        api.post(&format!("/duties/{announcement}/done"), "{}").problem(409),
        "no longer true",
    );
}

fn rule_10_every_act_is_journaled_and_nothing_is_overwritten(backend: Backend) {
    let region = Region::start(backend, "standard");
    let api = region.api(Role::Dispatcher, None);
    api.write(
        "/postings",
        json!({ "status": "ed-diversion", "hospital": "cedar", "reported_by": "Charge nurse" }),
    );
    region.wait("5h");
    region.act(|tx| bayboard::actions::hospitals::retire(tx, &"cedar".parse().unwrap()));

    let journal = region.site.app.store.read(|db| db.all::<Entry>()).unwrap();
    let entry = |words| journal.iter().find(|entry| entry.summary.contains(words)).unwrap();
    let posted = entry("ED Diversion set");
    assert_eq!(
        (posted.actor.as_str(), posted.route, posted.reported_by.as_deref()),
        ("dispatcher", Route::Api, Some("Charge nurse"))
    );
    assert_eq!(posted.hospital.as_ref().unwrap().as_str(), "cedar");
    assert_eq!(
        (entry("expired").route, entry("expired").at.to_string()),
        (Route::System, "2026-01-16T00:00:00Z".to_owned())
    );
    assert_eq!(entry("retired").route, Route::Cli);
    for sql in ["UPDATE journal SET actor = 'nobody'", "DELETE FROM journal"] {
        assert_has(region.database.execute(sql).unwrap_err().to_string(), "append-only");
    }
    assert_eq!(region.site.app.store.read(|db| db.all::<Hospital>()).unwrap().len(), 3);
    assert_eq!(
        region.stranger().get("/").texts("tbody .name"),
        ["Bayview General", "Dunes Community"]
    );
}
