use bayboard::{actions::transports, policy::presets, rules::facts::TransportState, values::Role};
use serde_json::json;

use super::{every_page, send_units};
use crate::support::{Api, Backend, Region, assert_has};

crate::on_both_databases!(
    every_open_duty_can_be_reached_and_done_a_year_later,
    newer_duties_never_hide_a_unit_to_warn,
    a_hospitals_duties_are_paged_for_it_alone,
);

const WORDINGS: &str = "#open-duties blockquote";

/// Under the standard policy, each raises one duty for the desk.
fn hold_units(region: &Region, count: usize, hospital: &str) {
    let ids = send_units(region, hospital, count, hospital);
    region.act(|tx| {
        ids.iter().try_for_each(|&id| transports::advance(tx, id, TransportState::Held).map(drop))
    });
}

/// The ids on each page, following `next`.
fn listed(api: &Api, path: &str) -> Vec<Vec<i64>> {
    let page = api.get(path).json;
    let ids = page["duties"].as_array().unwrap().iter().map(|duty| duty["id"].as_i64().unwrap());
    let next = page["next"].as_str().map(|next| next.split_once("/api/v1").unwrap().1);
    [ids.collect()].into_iter().chain(next.into_iter().flat_map(|next| listed(api, next))).collect()
}

fn every_open_duty_can_be_reached_and_done_a_year_later(backend: Backend) {
    let region = Region::start(backend, "standard");
    hold_units(&region, 120, "cedar");
    region.wait("365d");
    let (desk, api) = (region.person(Role::Dispatcher, None), region.api(Role::Dispatcher, None));
    let page = desk.get("/dispatch");
    assert_has(page.text("title"), "(120)");
    let shown = page.texts(WORDINGS);
    assert_eq!(shown.len(), 20);
    assert_has(&shown[19], "cedar 120 is being held");
    assert!(!page.has("[data-chime]"), "none of them is news");

    let pages = every_page(page.follow("100 older not shown"), "Older duties", WORDINGS);
    assert_eq!(pages.iter().map(Vec::len).collect::<Vec<_>>(), [50, 50, 20]);
    for (wording, number) in pages.concat().iter().zip((1..=120).rev()) {
        assert_has(wording, &format!("cedar {number:03} is being held"));
    }
    let all: Vec<_> = (1..=120).collect();
    assert_eq!(listed(&api, "/duties"), all.chunks(120).collect::<Vec<_>>());
    assert_eq!(listed(&api, "/duties?limit=40"), all.chunks(40).collect::<Vec<_>>());
    assert_has(api.get("/duties?limit=0").problem(422), "from 1 to 1000");

    let done = desk.get("/duties?before=2").press("Done");
    assert_has(done.flash(), "Done");
    assert_eq!(listed(&api, "/duties"), [&all[1..]]);
}

fn newer_duties_never_hide_a_unit_to_warn(backend: Backend) {
    let region = Region::start(backend, "standard");
    send_units(&region, "Rescue", 30, "dunes");
    let nurse = region.api(Role::ChargeNurse, Some("dunes"));
    let posting = nurse.write("/postings", json!({"status": "ed-diversion", "hospital": "dunes"}));
    region.wait("1m");
    hold_units(&region, 40, "cedar");
    let desk = region.person(Role::Dispatcher, None);
    let shown = desk.get("/dispatch").texts(WORDINGS);
    assert_eq!(shown.len(), 50);
    shown[..30].iter().for_each(|wording| assert_has(wording, "your destination has changed"));
    assert_has(&shown[49], "cedar 040 is being held");

    // Those that are no longer true lapse, whether or not they were shown.
    nurse.write(&format!("/postings/{}/clear", posting["id"]), "{}");
    let page = desk.get("/duties");
    assert_has(page.text("#total"), "41 in all");
    assert_has(page.text(WORDINGS), "Dunes Community is open to all traffic");
}

fn a_hospitals_duties_are_paged_for_it_alone(backend: Backend) {
    let duty = "[[duty]]\nid = 'log-hold'\nlabel = 'Log the hold'\nfor = 'hospital'\non = ['held']";
    let region =
        Region::start(backend, &format!("{}\n{duty}", presets::source("standard").unwrap()));
    hold_units(&region, 25, "cedar");
    hold_units(&region, 2, "dunes");
    let nurse = region.nurse("cedar");
    let page = nurse.get("/my-hospital");
    assert_eq!(page.texts("#duties .duty").len(), 20);
    assert_eq!(page.follow("5 older not shown").texts("#duties .duty").len(), 25);
    for others in ["?for=hospital&hospital=dunes", "?for=coordinator", "?for=dispatcher", ""] {
        assert_eq!(nurse.get(&format!("/duties{others}")).status, 403, "{others}");
    }
    assert!(!region.stranger().get("/duties?for=hospital&hospital=cedar").has(".duty"));
    let own = listed(&region.api(Role::ChargeNurse, Some("dunes")), "/duties?limit=1");
    assert_eq!(own, [[52], [54]]);
}
