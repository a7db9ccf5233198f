use bayboard::{
    actions::{hospitals, incidents},
    outbox::channels::sms,
    rules::facts::Hospital,
    values::Role,
};
use serde_json::json;

use crate::{
    messages::wired::{ANA, BEN, CORA, Wired, link_in},
    on_both_databases,
    support::{Backend, Region, assert_has, assert_lacks},
};

on_both_databases!(
    a_question_gets_private_replies_and_shows_who_has_seen_it,
    an_urgent_one_sounds_and_is_chased_until_it_is_acknowledged,
    a_hospital_writes_first,
    the_duty_log_is_on_the_overview_and_only_for_the_region,
);

fn a_question_gets_private_replies_and_shows_who_has_seen_it(backend: Backend) {
    let region = Region::start(backend, "standard");
    let (coordinator, cedar, bayview) =
        (region.coordinator(), region.nurse("cedar"), region.nurse("bayview"));
    let form = coordinator.get("/overview").follow("Message hospitals").form("notice");
    assert_has(form.submit().error_for("text"), "must be filled in");
    let form = form
        .set("text", "Who has <b>antivenom</b>?")
        .check("hospitals", "cedar")
        .check("hospitals", "bayview");
    assert_has(form.submit().flash(), "Sent to 2 hospitals");
    form.submit();

    assert_eq!(cedar.get("/my-hospital").texts("#messages .said"), ["Who has <b>antivenom</b>?"]);
    assert!(!cedar.get("/my-hospital").has("[data-alarm]"));
    assert_has(coordinator.get("/notices").text("#notice-1"), "seen by 0 of 2");
    region.wait("1m");
    bayview.get("/my-hospital").press("Seen").flash();
    cedar
        .get("/my-hospital")
        .open("#messages [data-opens]")
        .set("text", "Six vials")
        .submit()
        .flash();
    assert_eq!(
        coordinator.get("/overview").text("#unread-1 > div"),
        "Cedar Hill replied Six vials"
    );
    let page = coordinator.get("/notices/1");
    assert_eq!(page.text("#seen-by"), "seen by 2 of 2");
    page.open("#thread-cedar [data-opens]").set("text", "Hold two").submit().flash();
    assert!(!coordinator.get("/overview").has("#unread-1"));
    assert_has(cedar.get("/my-hospital").text("#messages .unread"), "Hold two");

    let dunes = region.nurse("dunes");
    for path in
        ["/my-hospital", "/notices", "/notices/1", "/notices/1/replies/cedar", "/hospitals/cedar"]
    {
        ["Six vials", "Hold two"]
            .iter()
            .for_each(|words| assert_lacks(bayview.get(path).body, words));
        assert_lacks(dunes.get(path).body + &region.stranger().get(path).body, "antivenom");
    }
    let seen_by = |role, hospital| region.api(role, hospital).get("/notices/1");
    let own = seen_by(Role::ChargeNurse, Some("bayview")).json;
    assert_eq!(own["hospitals"], json!([{ "id": "bayview", "seen_at": "2026-01-15T22:01:00Z" }]));
    assert_eq!(own["replies"], json!([]));
    seen_by(Role::ChargeNurse, Some("dunes")).problem(404);
    let reply = &seen_by(Role::Viewer, None).json["replies"][0];
    assert_eq!(
        [&reply["hospital"], &reply["text"], &reply["by"]],
        ["cedar", "Six vials", "charge-nurse.cedar"]
    );
}

#[test]
fn marking_as_read_or_seen_covers_nothing_that_came_after_the_page() {
    let region = Region::start(Backend::Sqlite, "standard");
    let (coordinator, nurse) = (region.coordinator(), region.nurse("cedar"));
    let (desk, cedar) =
        (region.api(Role::Dispatcher, None), region.api(Role::ChargeNurse, Some("cedar")));
    let reply = |text| json!({ "text": text, "hospital": "cedar" });
    desk.write("/notices", json!({ "text": "Any burn beds?" }));
    cedar.write("/notices/1/replies", reply("Two"));
    assert!(
        !nurse.get("/my-hospital").has("#messages .unread"),
        "her own reply shows that she read it"
    );
    desk.write("/notices/1/replies", reply("Adult beds?"));

    let (hers, theirs) = (coordinator.get("/notices/1"), nurse.get("/my-hospital"));
    cedar.write("/notices/1/replies", reply("None now"));
    desk.write("/notices/1/replies", reply("Sending one"));
    assert_has(hers.press("Mark as read").flash(), "Nothing changed");
    assert_has(coordinator.get("/dispatch").text("#unread"), "None now");
    assert_has(theirs.press("Seen").text("#messages .unread"), "Sending one");
}

fn an_urgent_one_sounds_and_is_chased_until_it_is_acknowledged(backend: Backend) {
    let region = Wired::start(backend);
    let _ = (region.ana(), region.ben(), region.cora());
    region.declare();
    ["bayview", "cedar", "dunes"].into_iter().for_each(|hospital| region.answer(hospital));
    region.send();
    let (coordinator, dunes) = (region.coordinator(), region.nurse("dunes"));
    let words = "Decon before entry. ".to_owned() + &"Use the north bay. ".repeat(20);
    coordinator
        .get("/overview")
        .form("notice-1")
        .set("text", &words)
        .check("urgent", "true")
        .submit()
        .flash();

    let texts = region.send();
    let text = &texts[0].fields["Body"];
    assert!(
        text.starts_with("My region: URGENT: Decon before entry.") && sms::segments(text) == 1,
        "{text}"
    );
    assert_eq!(texts.iter().map(|text| &text.fields["To"]).collect::<Vec<_>>(), [ANA, BEN]);
    assert_has(dunes.get("/").text("[data-alarm]"), words.trim());

    let ana = region.stranger();
    let linked = ana.get(&link_in(text));
    assert_has(linked.text("main"), words.trim());
    assert_has(
        linked.form("notice").set("text", "Tent is up").submit().text("main"),
        "Acknowledged at 14:00 by Ana Reyes",
    );
    assert!(!region.nurse("bayview").get("/").has("[data-alarm]"));
    assert_has(coordinator.get("/overview").text("#sounding-1"), "2 not acknowledged");

    region.wait("5m");
    let chased = region.send();
    assert_eq!(
        chased.iter().map(|sent| &sent.fields["To"]).collect::<Vec<_>>(),
        [BEN, "+14155550102", "+14155550103"]
    );
    let keypress =
        chased[1].fields["Twiml"].split("action=\"").nth(1).unwrap().split('"').next().unwrap();
    region.call_back(keypress, &[("Digits", "1")]);
    assert_has(coordinator.get("/notices/1").text("#thread-cedar"), "Acknowledged in 5 min");
    assert_has(coordinator.get("/notices/1").text("#thread-dunes"), "1 call sent");

    region.wait("11m");
    let missing = region.send_one();
    assert_eq!(missing.fields["To"], CORA);
    assert_has(&missing.fields["Body"], "was not acknowledged by Dunes Community.");
    assert!(!dunes.get("/").press("Acknowledge").has("[data-alarm]"));
    assert_has(
        coordinator.get("/reports/incidents/1").text("main"),
        "Reply from Bayview General: Tent is up",
    );
}

#[test]
fn a_hospital_that_joins_hears_what_it_missed_and_closing_silences_it() {
    let region = Wired::start(Backend::Sqlite);
    let incident = region.declare_named("Exercise", true).incident.id;
    let api = region.api(Role::Coordinator, None);
    api.write("/notices", json!({ "text": "Decon first", "incident": incident, "urgent": true }));
    api.write(
        "/notices",
        json!({ "text": "For Cedar", "incident": incident, "hospitals": ["cedar"] }),
    );
    region.act(|tx| hospitals::add(tx, Hospital::new("east".parse().unwrap(), "Eastgate")));

    let nurse = region.nurse("east");
    let page = nurse.get("/my-hospital").press("Acknowledge");
    assert_has(page.text("[data-alarm]"), "DRILL: Urgent message Decon first");
    assert_lacks(page.body, "For Cedar");
    region.act(|tx| incidents::close(tx, incident));
    assert!(!nurse.get("/my-hospital").has("[data-alarm]"));
}

fn a_hospital_writes_first(backend: Backend) {
    let region = Wired::start(backend);
    region.cora();
    let (nurse, coordinator) = (region.nurse("cedar"), region.coordinator());
    let form = nurse.get("/my-hospital").follow("Write to the coordinator").form("write");
    form.set("text", "Our CT is down").check("urgent", "true").submit().flash();
    assert_eq!(region.told(), [format!("{CORA} URGENT from Cedar Hill: Our CT is down Open")]);
    assert_eq!(
        coordinator.get("/overview").text("#unread-1 > div"),
        "Cedar Hill wrote Urgent Our CT is down"
    );
    coordinator.get("/notices/1").press("Mark as read").flash();
    assert!(!coordinator.get("/overview").has("#unread-1"));
    assert_eq!(region.nurse("dunes").get("/notices/1").status, 404);

    let api = region.api(Role::HouseSupervisor, Some("dunes"));
    assert_eq!(api.write("/notices", json!({ "text": "Hello" }))["from"], "dunes");
    api.post("/notices", json!({ "text": "Hello", "hospitals": ["dunes", "cedar"] })).problem(403);
}

fn the_duty_log_is_on_the_overview_and_only_for_the_region(backend: Backend) {
    let region = Region::start(backend, "standard");
    let coordinator = region.coordinator();
    for number in 1..=51 {
        coordinator
            .get("/duty-log")
            .form("log-note")
            .set("text", &format!("Note {number}"))
            .submit();
    }
    let dispatcher = region.person(Role::Dispatcher, None);
    assert_eq!(
        dispatcher.get("/overview").texts("#duty-log .said"),
        ["Note 51", "Note 50", "Note 49"]
    );
    assert_eq!(dispatcher.get("/duty-log").follow("Older").texts(".said"), ["Note 1"]);
    assert!(!region.person(Role::Viewer, None).get("/overview").has("#log-note"));
}

#[test]
fn what_is_urgent_or_unread_outlasts_any_number_of_later_ones() {
    let region = Region::start(Backend::Sqlite, "standard");
    let cedar = region.api(Role::ChargeNurse, Some("cedar"));
    region.api(Role::Coordinator, None).write("/notices", json!({ "text": "Any burn beds?" }));
    cedar.write("/notices", json!({ "text": "Out of blood", "urgent": true }));
    for number in 0..12 {
        cedar.write("/notices", json!({ "text": format!("Routine {number}") }));
    }
    for path in ["/overview", "/dispatch"] {
        assert_has(region.coordinator().get(path).text("main"), "Out of blood");
    }
    assert_has(region.nurse("cedar").get("/my-hospital").text("#messages"), "Any burn beds?");
}

#[test]
fn one_for_an_incident_that_alerted_only_some_is_not_said_to_be_for_all() {
    let region = Region::start(Backend::Sqlite, "standard");
    let incident = json!({ "name": "Bus", "level": "level-1", "hospitals": ["cedar"] });
    region.api(Role::Coordinator, None).write("/incidents", incident);
    let coordinator = region.coordinator();
    let form = coordinator.get("/notices/new?incident=1").form("notice").set("text", "Stand by");
    assert_has(form.submit().flash(), "Sent to all alerted hospitals");
    assert_lacks(coordinator.get("/notices").text("main"), "all hospitals");
}
