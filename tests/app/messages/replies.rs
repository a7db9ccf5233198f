//! Texts that people send back.

use bayboard::{
    actions::{
        accounts::{self, Details, Rights},
        incidents,
    },
    outbox::channels::sms,
    rules::facts::{Delivery, Receipt, Report},
    values::Role,
};
use serde_json::json;

use super::wired::{ANA, BEN, PUBLIC, Wired, link_in};
use crate::{
    channels::mocks::twilio::{error, signed_callback},
    on_both_databases,
    support::{Backend, assert_has, assert_lacks},
};

on_both_databases!(
    three_numbers_answer_the_poll_and_come_back_as_stored,
    stop_is_shown_before_a_poll_fails_and_start_undoes_it,
);

fn reports(region: &Wired) -> Vec<Report> {
    region.site.app.store.read(|db| db.all()).unwrap()
}

fn asked(backend: Backend) -> Wired {
    let region = Wired::start(backend);
    region.ana();
    region.declare();
    region.send();
    region
}

fn three_numbers_answer_the_poll_and_come_back_as_stored(backend: Backend) {
    let region = asked(backend);
    region.wait("1m");
    assert_eq!(
        region.text_in(ANA, "3, 0, 12"),
        "My region: Saved 14:01 for Bayview General: Immediate 3, Delayed 0, Minor 12. Reply again to change them."
    );
    assert_eq!(region.remaining("bayview"), "3/0/12");
    assert_has(region.coordinator().get("/overview").text("#beds-1-bayview"), "Ana Reyes");
    region.wait("1m");
    region.assert_quiet();
    region.text_in(ANA, "2 0 12");
    assert_eq!(region.remaining("bayview"), "2/0/12");
}

#[test]
fn a_late_reply_is_kept_and_one_that_twilio_repeats_is_stored_once() {
    let region = asked(Backend::Sqlite);
    region.wait("16m");
    let fields = [("MessageSid", "SM7"), ("From", ANA), ("Body", "1 2 3")];
    let answers = [(); 2].map(|()| region.call_back(&format!("{PUBLIC}/twilio/reply"), &fields));
    assert_has(&answers[0].1, "Saved 14:16, late for");
    assert_eq!((&answers[0], reports(&region).len()), (&answers[1], 1));
}

#[test]
fn what_is_unclear_stores_nothing_and_gets_a_link_that_works() {
    let region = asked(Backend::Sqlite);
    let answer = region.text_in(ANA, "3 red 5 yellow");
    assert_has(&answer, "NOT saved: send only 3 numbers, for Immediate Delayed Minor. Answer:");
    assert!(reports(&region).is_empty());
    let ana = region.stranger();
    assert_has(
        ana.get(&link_in(&answer)).form_with("Send bed").triage(["3", "5", "0"]).submit().flash(),
        "Saved",
    );
    let stored = region.site.app.store.read(|db| db.all::<Receipt>()).unwrap();
    assert_lacks(format!("{stored:?}"), &link_in(&answer));
}

#[test]
fn three_numbers_that_could_be_for_two_things_store_nothing() {
    type Setup = fn(&Wired);
    let cases: [(&str, Setup); 6] = [
        ("a drill and a real poll have both asked", |region| {
            let drill = region.declare_named("Exercise", true).incident.id;
            region.send();
            region.act(|tx| incidents::close(tx, drill));
            region.wait("59m");
            region.declare();
        }),
        ("a drill and a real poll have both asked", |region| {
            region.declare_named("Exercise", true);
            region.send();
            // The real poll is texted to somebody else, and she sees it on the screen.
            region.put_on_shift(
                region.another(Role::ChargeNurse, &["bayview"], "day", BEN),
                "bayview",
                "1h",
            );
            region.declare();
        }),
        ("this number was asked for two hospitals", |region| {
            region.another(Role::ChargeNurse, &["cedar"], "also", "415-555-0111");
            region.declare();
        }),
        ("this number was asked two things", |region| {
            let questions =
                ["a", "b", "c"].map(|id| json!({ "id": id, "label": id, "kind": "count" }));
            let survey =
                json!({ "title": "Flu", "due_at": "2026-01-16T00:00:00Z", "questions": questions });
            region.api(Role::Coordinator, None).write("/surveys", survey);
            region.declare();
        }),
        ("this cannot be answered by text", |region| {
            region.api(Role::Coordinator, None).write("/rounds", json!({ "poll": "havbed" }));
        }),
        ("no poll is waiting", |_| {}),
    ];
    for (why, set_up) in cases {
        let region = Wired::start(Backend::Sqlite);
        region.ana();
        set_up(&region);
        region.send();
        let answer = region.text_in(ANA, "3 5 8");
        assert_has(&answer, &format!("NOT saved: {why}"));
        assert_has(&answer, PUBLIC);
        assert!(reports(&region).is_empty(), "{why}");
    }
}

#[test]
fn a_routine_poll_or_an_old_drill_does_not_get_in_the_way() {
    let region = Wired::start(Backend::Sqlite);
    region.ana();
    let drill = region.declare_named("Exercise", true).incident.id;
    region.send();
    let answer = region.text_in(ANA, "71 72 73");
    assert!(answer.starts_with("DRILL My region: Saved") && answer.ends_with(" DRILL"), "{answer}");
    region.act(|tx| incidents::close(tx, drill));
    region.wait("1h");
    region.api(Role::Coordinator, None).write("/rounds", json!({ "poll": "havbed" }));
    region.declare();
    region.send();
    region.text_in(ANA, "3 5 8");
    assert_eq!(region.remaining("bayview"), "3/5/8");
}

#[test]
fn only_a_signed_text_from_a_known_number_that_may_still_answer_is_taken() {
    let region = asked(Backend::Sqlite);
    let url = format!("{PUBLIC}/twilio/reply");
    let (body, signature) = signed_callback(&url, &[("From", ANA), ("Body", "3 5 8")]);
    assert_eq!(region.post_as_twilio(&url, &body.replace('8', "9"), &signature).0, 403);
    assert_eq!(region.text_in("+14155550177", "3 5 8"), "");

    let rights =
        Rights { roles: [Role::ChargeNurse].into(), hospitals: ["cedar".parse().unwrap()].into() };
    let ana = region.ana();
    region.act(|tx| accounts::set_rights(tx, ana, rights, false));
    assert_has(region.text_in(ANA, "3 5 8"), "NOT saved: you may no longer answer");
    region.act(|tx| accounts::set_disabled(tx, ana, true));
    assert_eq!(region.text_in(ANA, "3 5 8"), "");
    assert!(reports(&region).is_empty());
}

fn stop_is_shown_before_a_poll_fails_and_start_undoes_it(backend: Backend) {
    let region = Wired::start(backend);
    let (ana, coordinator, admin) =
        (region.ana(), region.coordinator(), region.person(Role::Admin, None));
    assert_eq!(region.text_in(ANA, "Stop"), "");
    assert_has(coordinator.get("/overview").text("#needs-you"), "Ana Reyes stopped texts");
    assert_eq!(
        coordinator.get("/reach").text("#reach-bayview .people"),
        "0 of 1 Stopped texts: Ana Reyes"
    );
    assert_has(
        admin.get(&format!("/settings/people/{ana}")).text("main"),
        "Texts were stopped at 14:00",
    );
    assert_has(admin.get("/settings").text("main"), "Texts are stopped for 1 account");
    assert_has(region.nurse("bayview").get("/account").text("#stopped"), "reply START");

    region.declare();
    region.assert_quiet();
    assert_eq!(region.state(0), (Delivery::Dropped, "This number replied STOP".into()));
    assert_has(coordinator.get("/overview").text("#beds-1-bayview"), "nobody could be messaged");
    region.text_in(ANA, "START");
    region.wait("2m");
    assert_eq!(region.texted(), [ANA]);
    assert_eq!(coordinator.get("/reach").text("#reach-bayview .people"), "1 of 1");
}

#[test]
fn a_stop_that_only_twilio_heard_is_shown_until_a_text_is_taken_again() {
    let region = Wired::start(Backend::Sqlite);
    let (_, coordinator) = (region.ana(), region.coordinator());
    region.twilio.reply_next(error(400, 21610, ""));
    region.declare();
    region.assert_quiet();
    assert_has(coordinator.get("/reach").text("#reach-bayview"), "Stopped texts");
    assert_lacks(coordinator.get("/messages").text("main"), "Try again");
    region.wait("2m");
    assert_eq!(region.texted(), [ANA]);
    assert_lacks(coordinator.get("/reach").text("#reach-bayview"), "Stopped texts");
}

#[test]
fn a_number_is_told_once_how_to_stop() {
    let region = Wired::start(Backend::Sqlite);
    region.ben();
    for name in ["day", "night"] {
        let details = Details { phone: ANA.parse().ok(), ..Details::default() };
        let rights = Rights { roles: [Role::Viewer].into(), ..Rights::default() };
        region.act(|tx| accounts::add(tx, name, details, rights, None));
    }
    let text = region.send_one().fields["Body"].clone();
    assert!(text.starts_with("My region: ") && text.contains("Reply STOP to stop"), "{text}");
    assert_eq!(sms::segments(&text), 1);

    let admin = region.person(Role::Admin, None);
    let told = admin.get("/settings").press("Tell them");
    assert_eq!(
        (told.flash(), region.texted()),
        ("1 number will be texted.".into(), vec![BEN.into()])
    );
    assert_lacks(admin.get("/settings").text("main"), "Tell them");
}
