//! A poll goes first to those on shift, and a forgotten shift silences nothing.

use bayboard::values::Role;
use serde_json::json;

use super::wired::{ANA, Wired};
use crate::{
    on_both_databases,
    support::{Backend, PASSWORD, assert_has},
};

const NIGHT: &str = "+14155550121";
const SUPERVISOR: &str = "+14155550122";

on_both_databases!(each_reminder_widens_the_circle, a_shift_is_offered_at_sign_in_and_can_be_ended);

fn each_reminder_widens_the_circle(backend: Backend) {
    let region = Wired::start(backend);
    region.ana();
    let night = region.another(Role::ChargeNurse, &["bayview"], "night", NIGHT);
    let supervisor = region.another(Role::HouseSupervisor, &["bayview"], "sam", SUPERVISOR);
    region.another(Role::HouseSupervisor, &["bayview"], "at-home", "+14155550123");
    [night, supervisor].into_iter().for_each(|id| region.put_on_shift(id, "bayview", "8h"));
    region.declare();
    ["cedar", "dunes"].into_iter().for_each(|hospital| region.answer(hospital));

    let told = || Vec::from_iter(region.send().iter().map(|sent| sent.fields["To"].clone()));
    assert_eq!(told(), [NIGHT]);
    region.wait("2m");
    assert_eq!(told(), [NIGHT, ANA]);
    region.wait("3m");
    assert_eq!(told(), [NIGHT, ANA, "+14155550101"]);
    region.wait("5m");
    let last = region.told();
    assert_eq!(last.len(), 4);
    let find_her =
        "Nobody at Bayview General has answered the ED bed poll, due 14:15. Find somebody who can.";
    assert_eq!(last[2], format!("{SUPERVISOR} {find_her} Open"));
}

#[test]
fn with_nobody_on_shift_who_may_answer_and_can_be_messaged_everyone_is_told() {
    type Setup = fn(&Wired);
    let cases: [(&str, Setup); 5] = [
        ("no shift", |_| {}),
        ("a shift that ran out", |region| {
            region.put_on_shift(region.ana(), "bayview", "1h");
            region.wait("1h");
        }),
        ("only a supervisor", |region| {
            let supervisor = region.another(Role::HouseSupervisor, &["bayview"], "sam", SUPERVISOR);
            region.put_on_shift(supervisor, "bayview", "8h");
        }),
        ("no address", |region| {
            region.put_on_shift(
                region.another(Role::ChargeNurse, &["bayview"], "new", ""),
                "bayview",
                "8h",
            )
        }),
        ("a shift elsewhere", |region| {
            region.put_on_shift(
                region.another(Role::ChargeNurse, &["bayview", "cedar"], "both", ""),
                "cedar",
                "8h",
            )
        }),
    ];
    for (case, set_up) in cases {
        let region = Wired::start(Backend::Sqlite);
        region.ana();
        region.another(Role::ChargeNurse, &["bayview"], "night", NIGHT);
        set_up(&region);
        region.declare();
        assert_eq!(region.texted(), [ANA, NIGHT], "{case}");
    }
}

#[test]
fn somebody_on_shift_who_has_stopped_texts_silences_nothing() {
    let region = Wired::start(Backend::Sqlite);
    region.put_on_shift(region.ana(), "bayview", "8h");
    region.another(Role::ChargeNurse, &["bayview"], "night", NIGHT);
    region.text_in(ANA, "STOP");
    region.declare();
    assert_eq!(region.texted(), [NIGHT]);
}

#[test]
fn a_charge_phone_that_nurses_share_gets_one_text() {
    let region = Wired::start(Backend::Sqlite);
    region.ana();
    region.another(Role::ChargeNurse, &["bayview"], "night", "(415) 555-0111");
    region.declare();
    assert_eq!(region.texted(), [ANA]);
}

fn a_shift_is_offered_at_sign_in_and_can_be_ended(backend: Backend) {
    let region = Wired::start(backend);
    let nurse = region.stranger();
    let landed = nurse.sign_in(&region.account(Role::ChargeNurse, Some("cedar")), PASSWORD);
    let offer = landed.form("offered-shift");
    assert_eq!(offer.value("until"), "02:00");
    assert_has(offer.clone().set("until", "7pm").submit().error_for("until"), "24-hour time");
    assert_has(offer.clone().set("until", "3d").submit().error_for("until"), "at most 36 h");
    let saved = offer.set("until", "19:00").submit();
    assert_has(saved.flash(), "On shift until 19:00");
    assert_eq!(
        (saved.has("#shift-offer"), saved.text("#shift")),
        (false, "On shift until 19:00".into())
    );

    assert_eq!(saved.follow("On shift").press("End shift").text("#shift"), "I’m on shift until…");
    region.wait("20h");
    assert_eq!(nurse.get("/my-hospital").open("#shift").value("until"), "19:00");
}

#[test]
fn a_shift_is_for_ones_own_hospital_and_a_new_one_replaces_it() {
    let region = Wired::start(Backend::Sqlite);
    let api = region.api(Role::ChargeNurse, Some("cedar"));
    let shift = |hospital, until| json!({ "hospital": hospital, "until": format!("2026-01-{until}:00:00Z") });
    api.post("/shifts", shift("dunes", "16T03")).problem(403);
    assert_has(api.post("/shifts", shift("cedar", "15T21")).problem(422), "`until` must be later");
    let (first, second) = (
        api.write("/shifts", shift("cedar", "16T03")),
        api.write("/shifts", shift("cedar", "16T05")),
    );
    assert_eq!((&first["id"], &second["id"]), (&json!(1), &json!(2)));
    assert_has(region.coordinator().get("/reach").text("#reach-cedar .shift"), "until 21:00");
    assert_eq!(api.write("/shifts/2/end", "{}")["ended_at"], "2026-01-15T22:00:00Z");
    assert_eq!(region.coordinator().get("/reach").text("#reach-cedar .shift"), "nobody");
}
