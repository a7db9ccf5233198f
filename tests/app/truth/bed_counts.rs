//! Remaining beds go up only when a person types a higher number, and nobody is subtracted twice.

use bayboard::values::Role;
use serde_json::json;

use super::{COUNTS, counts_form, in_an_incident, send, values};
use crate::support::{Backend, Person};

crate::on_both_databases![
    the_form_starts_from_the_last_count_less_those_who_came_in,
    an_arrival_checked_beside_an_unchanged_count_frees_no_bed,
    a_phoned_in_count_covers_the_arrivals_checked_with_it,
    a_phoned_in_count_subtracts_a_later_walk_in_once,
    the_chase_list_starts_from_the_count_and_offers_arrivals,
];

fn two_walk_in(nurse: &Person) {
    nurse.get("/my-hospital").form("walk-in-1").set("counts.minor", "2").submit().flash();
}

fn the_form_starts_from_the_last_count_less_those_who_came_in(backend: Backend) {
    let (region, _) = in_an_incident(backend, "standard");
    let nurse = region.nurse("cedar");
    nurse.answer(["5", "5", "5"]).flash();
    let drawn_before = counts_form(&nurse);
    two_walk_in(&nurse);
    assert_eq!(values(&counts_form(&nurse)), "5/5/3");

    drawn_before.submit().flash();
    assert_eq!(region.remaining("cedar"), "5/5/3");
    counts_form(&nurse).submit().flash();
    assert_eq!(region.remaining("cedar"), "5/5/3");
    two_walk_in(&nurse);
    counts_form(&nurse).set("counts.immediate", "4").submit().flash();
    assert_eq!(region.remaining("cedar"), "4/5/1");
}

fn an_arrival_checked_beside_an_unchanged_count_frees_no_bed(backend: Backend) {
    let (region, api) = in_an_incident(backend, "standard");
    let nurse = region.nurse("cedar");
    nurse.answer(["5", "5", "5"]).flash();
    send(&api, "cedar", json!({ "immediate": 2, "delayed": 1 }), None);
    let asked = counts_form(&nurse).check("arrived", "1").set("counts.delayed", "6").submit();
    assert_eq!((asked.status, values(&asked.form_with(COUNTS))), (409, "3/6/5".to_owned()));
    assert_eq!(region.remaining("cedar"), "3/4/5");
    asked.press(COUNTS).flash();
    assert_eq!(region.remaining("cedar"), "3/6/5");
}

fn a_phoned_in_count_covers_the_arrivals_checked_with_it(backend: Backend) {
    let (region, api) = in_an_incident(backend, "standard");
    send(&api, "cedar", json!({ "immediate": 2, "delayed": 1 }), None);
    region.wait("5m");
    let desk = region.person(Role::Dispatcher, None);
    let form = desk.get("/my-hospital?hospital=cedar").form_with(COUNTS).triage(["3", "5", "7"]);
    form.check("arrived", "1")
        .set("reported_by", "ED")
        .set("received_at", "14:04")
        .submit()
        .flash();
    assert_eq!(region.remaining("cedar"), "3/5/7");
}

fn a_phoned_in_count_subtracts_a_later_walk_in_once(backend: Backend) {
    let (region, _) = in_an_incident(backend, "standard");
    let (nurse, desk) = (region.nurse("cedar"), region.person(Role::Dispatcher, None));
    nurse.answer(["5", "5", "5"]).flash();
    region.wait("10m");
    two_walk_in(&nurse);
    let form =
        desk.get("/my-hospital?hospital=cedar").form_with(COUNTS).set("counts.immediate", "1");
    form.set("reported_by", "ED").set("received_at", "14:05").submit().flash();
    assert_eq!(region.remaining("cedar"), "1/5/3");
}

fn the_chase_list_starts_from_the_count_and_offers_arrivals(backend: Backend) {
    let (region, api) = in_an_incident(backend, "standard");
    region.nurse("cedar").answer(["3", "5", "7"]).flash();
    send(&api, "cedar", json!({ "minor": 2 }), None);
    let lead = region.coordinator();
    let update = lead.get("/overview").open("#menu-cedar [href*=reports]");
    assert_eq!(values(&update), "3/5/7");
    update.set("counts.minor", "6").check("arrived", "1").set("reported_by", "ED").submit().flash();
    assert_eq!(region.remaining("cedar"), "3/5/6");
}
