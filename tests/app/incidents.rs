//! Running an incident: the alarm, the chase list and the patients.

use bayboard::values::Role;
use serde_json::json;

use crate::support::{Backend, Person, Region, assert_has, assert_lacks};

crate::on_both_databases![
    the_alarm_stands_until_acknowledged_and_returns_when_the_level_rises,
    the_chase_list_is_right_across_instances,
    a_poll_can_ask_only_some_and_a_supervisor_needs_none,
    suggestions_go_by_verdict_then_the_plan_then_beds,
    a_mixed_load_gets_the_verdict_of_the_patient_who_fits_worst,
    a_load_is_sent_warned_about_redirected_and_undone,
    two_people_sending_to_the_last_bed_get_one_success_and_one_warning,
    a_count_covers_those_checked_as_arrived,
    checklists_and_messages_reach_the_other_side,
    old_counts_and_quiet_incidents_are_asked_about,
];

fn the_alarm_stands_until_acknowledged_and_returns_when_the_level_rises(backend: Backend) {
    let region = Region::start(backend, "san-francisco");
    let (coordinator, nurse) = (region.coordinator(), region.nurse("cedar"));
    let unchosen = coordinator
        .get("/overview")
        .form("declare")
        .set("name", "Ferry")
        .set("victims", "60")
        .submit();
    assert_has(unchosen.error_for("level"), "suggests Level 2 MCI");
    coordinator.declare("level-1");
    let first_alarm = nurse.get("/my-hospital");
    assert_has(first_alarm.text("title"), "ALARM: Level 1 MCI (Red Alert): Ferry");
    assert_has(first_alarm.text("#poll-mci .countdown"), "15 min left due 14:15");

    region.wait("1m");
    let change_to =
        |level| coordinator.get("/overview").form("level-1").set("level", level).submit().flash();
    change_to("level-2");
    assert_has(first_alarm.press("Acknowledge").text("[data-alarm]"), "Level 2");
    assert!(!nurse.get("/my-hospital").press("Acknowledge").has("[data-alarm]"));
    change_to("level-1");
    assert!(!nurse.get("/my-hospital").has("[data-alarm]"), "lowering sounds nothing");
    assert!(
        !region.nurse("dunes").answer(["0", "1", "2"]).has("[data-alarm]"),
        "answering acknowledges"
    );
}

fn the_chase_list_is_right_across_instances(backend: Backend) {
    let region = Region::start(backend, "san-francisco");
    let (other, coordinator, nurse) =
        (region.another_instance(), region.coordinator(), region.nurse("cedar"));
    let at_the_other = Person { site: other.url.clone(), ..region.nurse("cedar") };
    at_the_other.heartbeat("desk", "number=1&sound=on");
    other.site.live.screens.step(&other.site.app).unwrap();
    coordinator.declare("level-1");
    nurse.get("/my-hospital").press("Acknowledge");
    let row = |ask: u8| coordinator.get("/overview").text(&format!("#ask-{ask}"));
    assert_has(
        row(1),
        "No answer · (415) 555-0101 · Enter answer for Bayview General no screen · nobody could be messaged Bayview General no screen connected · not acknowledged",
    );
    assert_has(
        row(2),
        "acknowledged · nobody could be messaged Cedar Hill screen connected, sound on · acknowledged 14:00 by charge-nurse.cedar",
    );

    region.wait("1m59s");
    assert_has(row(2), "No answer");
    assert_has(row(2), "no screen connected");
    region.wait("1s");
    assert_has(row(1), "Call now");
    region.nurse("bayview").answer(["1", "2", "3"]).flash();
    region.wait("14m");
    let overview = coordinator.get("/overview");
    assert_eq!(overview.texts(".answer p > :is(.flag, .note)"), ["Overdue", "Overdue", "On time"]);
    assert_has(row(1), "14:02 On time after 2 min · charge-nurse.bayview");
    assert_eq!(overview.texts("#beds-1-bayview .triage b"), ["1", "2", "3"]);
    assert_has(
        overview.text(".timeline"),
        "14:15 ED bed poll: no answer by the deadline from Cedar Hill and Dunes Community",
    );
}

fn a_poll_can_ask_only_some_and_a_supervisor_needs_none(backend: Backend) {
    let region = Region::start(backend, "san-francisco");
    let (coordinator, supervisor) =
        (region.coordinator(), region.person(Role::HouseSupervisor, Some("cedar")));
    let update = |beds| {
        supervisor
            .get("/my-hospital")
            .form_with("Send bed counts")
            .set("counts.ventilators", beds)
            .submit()
    };
    assert_eq!(
        update("4").flash(),
        "Saved at 14:00: Ventilators 4. Not reported: Adult med-surg, Adult ICU, Pediatric med-surg, Pediatric ICU, Negative flow isolation, Operating room, Decon."
    );
    assert_eq!(supervisor.get("/my-hospital").value_of("counts.ventilators"), "4");

    coordinator
        .get("/overview")
        .form("start-poll")
        .set("poll", "havbed")
        .check("hospitals", "cedar")
        .submit()
        .flash();
    let api = region.api(Role::Viewer, None);
    let states =
        || [0, 1].map(|index| api.get("/rounds/1").json["hospitals"][index]["state"].clone());
    assert_eq!(states(), ["not-asked", "waiting"]);
    assert_has(update("5").flash(), "on time");
    assert_eq!(states(), ["not-asked", "on-time"]);
    assert!(
        !coordinator
            .get("/overview")
            .follow("Open Inpatient")
            .press("Close this poll")
            .has("#round-1")
    );
    coordinator.declare("level-1");
    assert_has(
        supervisor.get("/my-hospital").text("#poll-mci"),
        "The charge nurse answers this poll.",
    );
}

fn suggestions_go_by_verdict_then_the_plan_then_beds(backend: Backend) {
    let region = Region::start(backend, "san-francisco");
    let coordinator = region.coordinator();
    coordinator.declare("level-1");
    region.nurse("cedar").answer(["9", "9", "9"]).flash();
    region.nurse("bayview").answer(["6", "1", "1"]).flash();
    let for_load = |query: &str| coordinator.get(&format!("/overview?incident=1&{query}"));
    let order = |query| for_load(query).texts("#send-1-best button span");
    assert_eq!(order("counts.immediate=1"), ["Send to Cedar Hill", "Send to Bayview General"]);
    assert_eq!(
        order("counts.minor=1"),
        ["Send to Cedar Hill", "Send to Bayview General", "Send to Dunes Community"]
    );
    let major = "counts.immediate=2&ticks=major-trauma";
    assert_has(
        for_load(major).text("#send-1-best button"),
        "6 Immediate left · The plan sends the first 4",
    );
    for _ in 0..2 {
        assert_eq!(
            for_load(major).press("Send to Bayview").flash(),
            "2 Immediate sent to Bayview General."
        );
    }
    let best = for_load(major).text("#send-1-best button");
    assert!(
        best.starts_with("Send to Bayview") && !best.contains("first 4"),
        "they have gone: {best}"
    );
}

fn a_mixed_load_gets_the_verdict_of_the_patient_who_fits_worst(backend: Backend) {
    let region = Region::start(backend, "san-francisco");
    let coordinator = region.coordinator();
    coordinator.declare("level-1");
    let verdict = |counts| {
        coordinator.get(&format!("/overview?incident=1&{counts}")).text("#beds-1-dunes .statuses")
    };
    assert_eq!(
        ["counts.minor=1", "counts.immediate=1&counts.minor=1"].map(verdict),
        ["Open", "Open The plan sends no Immediate (Red) patients here."]
    );
}

fn a_load_is_sent_warned_about_redirected_and_undone(backend: Backend) {
    let region = Region::start(backend, "san-francisco");
    let (coordinator, nurse, crew) =
        (region.coordinator(), region.nurse("cedar"), region.stranger());
    coordinator
        .get("/overview")
        .form("declare")
        .set("name", "Ferry")
        .set("victims", "60")
        .set("level", "level-2")
        .submit();
    let suggested = coordinator
        .get("/overview")
        .form_with("Suggest")
        .triage(["3", "", ""])
        .set("unit", "Medic 4")
        .set("eta", "10m")
        .submit();
    let warned = suggested.press("Send to Cedar");
    assert_eq!(warned.status, 409);
    assert_has(warned.text(".warning"), "Cedar Hill would be over capacity by 1 Immediate (Red).");
    let warned = warned.form_with("Send anyway").set("counts.immediate", "4").submit();
    assert_has(warned.text(".warning"), "by 2 Immediate");
    assert_eq!(warned.press("Send anyway").text(".placed"), "4 of 60 placed");
    assert_eq!(crew.get("/").text("#hospital-cedar .triage"), "Immediate 0 of 2, 2 over");
    assert_has(nurse.get("/my-hospital").text("#load-1"), "Medic 4 due 14:10 4 Immediate");

    coordinator
        .get("/overview")
        .follow("Redirect")
        .form("redirect")
        .set("hospital", "bayview")
        .submit()
        .flash();
    assert!(!nurse.get("/my-hospital").has("#load-1"));
    assert_eq!(crew.get("/").text("#hospital-bayview .triage"), "Immediate 0 of 4");
    assert_eq!(coordinator.get("/overview").press("Undo").text(".placed"), "0 of 60 placed");
    assert_eq!(crew.get("/").text("#hospital-bayview .triage"), "Immediate 4");
}

fn two_people_sending_to_the_last_bed_get_one_success_and_one_warning(backend: Backend) {
    let region = Region::start(backend, "san-francisco");
    let (other, here) = (region.another_instance(), region.api(Role::Coordinator, None));
    let senders = [&here, &other.api(Role::Dispatcher, None)];
    here.write("/incidents", json!({ "name": "Ferry", "level": "level-1" }));
    for sent in 0..8 {
        here.write(
            "/hospitals/cedar/reports",
            json!({ "poll": "mci", "counts": { "immediate": sent + 1 }, "reported_by": "ED" }),
        );
        let load = json!({ "hospital": "cedar", "counts": { "immediate": 1 } });
        let mut statuses = std::thread::scope(|scope| {
            senders
                .map(|api| scope.spawn(|| api.post("/incidents/1/patients", &load).status))
                .map(|thread| thread.join().unwrap())
        });
        statuses.sort();
        assert_eq!(statuses, [201, 409]);
    }
}

fn a_count_covers_those_checked_as_arrived(backend: Backend) {
    let region = Region::start(backend, "san-francisco");
    let (api, nurse) = (region.api(Role::Coordinator, None), region.nurse("cedar"));
    api.write("/incidents", json!({ "name": "Ferry", "level": "level-1" }));
    for minor in [1, 2, 3] {
        api.write(
            "/incidents/1/patients",
            json!({ "hospital": "cedar", "counts": { "minor": minor } }),
        );
    }
    let form = nurse
        .get("/my-hospital")
        .form_with("Send bed counts")
        .triage(["1", "1", "10"])
        .check("arrived", "1")
        .check("arrived", "3");
    api.write("/patients/3/redirect", json!({ "hospital": "dunes" }));
    form.submit().flash();
    assert_eq!(api.hospital("cedar")["remaining"]["minor"], 8);
    nurse
        .get("/my-hospital")
        .press("Arrived")
        .form("walk-in-1")
        .triage(["", "", "3"])
        .submit()
        .flash();
    assert_eq!(api.hospital("cedar")["remaining"]["minor"], 5);
    assert_eq!(
        region.coordinator().get("/overview").texts("#beds-1-cedar .n")[2..],
        ["Minor 5 of 10", "3 / 3 3 walked in"]
    );
    assert_has(
        nurse.get("/my-hospital").text("#poll-mci"),
        "Was 10 at 14:00, less 5 who came in since",
    );
}

fn checklists_and_messages_reach_the_other_side(backend: Backend) {
    let region = Region::start(backend, "standard");
    let (coordinator, nurse) = (region.coordinator(), region.nurse("cedar"));
    coordinator.declare("level-1");
    assert_eq!(
        nurse.get("/my-hospital").texts(".checklist li").len(),
        3,
        "the level's own lines, and those it includes"
    );
    nurse.get("/my-hospital").press("Tell ED staff").flash();
    assert_eq!(
        coordinator.get("/overview").text("#line-1-1"),
        "1 of 3 Tell ED staff and the house supervisor Not checked by: Bayview General, Dunes Community"
    );
    nurse.get("/my-hospital").press("Tell ED staff").flash();
    assert_has(coordinator.get("/overview").text("#line-1-1"), "0 of 3");

    coordinator
        .get("/overview")
        .form("notice-1")
        .set("text", "Chlorine <b>suspected</b>")
        .submit()
        .flash();
    assert_eq!(
        nurse.get("/my-hospital").text("#messages [data-chime] > div"),
        "14:00 · coordinator to all alerted hospitals Chlorine <b>suspected</b>"
    );
    assert_lacks(region.stranger().get("/").body, "Chlorine");
}

fn old_counts_and_quiet_incidents_are_asked_about(backend: Backend) {
    let region = Region::start(backend, "san-francisco");
    let (coordinator, nurse) = (region.coordinator(), region.nurse("cedar"));
    coordinator.declare("level-1");
    nurse.answer(["1", "2", "3"]).flash();
    region.wait("29m59s");
    assert!(!nurse.get("/my-hospital").has("#poll-mci-refresh"));
    region.wait("1s");
    let page = nurse.get("/my-hospital");
    assert!(page.has("#poll-mci-refresh[data-chime]") && !page.has("[data-alarm]"));
    assert!(!page.press("Send bed counts").has("#poll-mci-refresh"));

    region.wait("59m59s");
    assert!(!coordinator.get("/overview").has("#quiet-1"));
    region.wait("1s");
    assert!(!coordinator.get("/overview").press("It is still open").has("#quiet-1"));
    assert!(!coordinator.get("/overview").press("Close incident").has(".banner"));
}

#[test]
fn the_briefing_gives_listed_reasons_and_the_incidents_exception() {
    let region = Region::start(Backend::Sqlite, "standard");
    let (api, lead) = (region.api(Role::Coordinator, None), region.coordinator());
    api.write(
        "/postings",
        json!({ "status": "ed-diversion", "hospital": "cedar", "reported_by": "ED" }),
    );
    api.write("/postings", json!({ "status": "advisory", "reason": "EMS radio down", "hospital": "dunes", "reported_by": "ED" }));
    let briefing = || lead.get("/dispatch").text("#briefing");
    assert_has(briefing(), "until 16:00. Dunes Community: Advisory (EMS radio down).");
    lead.declare("level-1");
    assert_has(briefing(), "until 16:00. ED Diversion is suspended for MCI patients only.");
}

#[test]
fn a_phoned_in_answer_with_an_error_comes_back_as_the_same_form() {
    let region = Region::start(Backend::Sqlite, "standard");
    let lead = region.coordinator();
    lead.declare("level-1");
    let again = lead.get("/overview").open("#ask-2 [data-opens]").triage(["1", "2", "3"]).submit();
    assert_eq!(again.value_of("counts.minor"), "3");
    assert_has(
        again.form_with("Send bed counts").set("reported_by", "ED").submit().flash(),
        "on time",
    );
}
