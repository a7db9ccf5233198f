use bayboard::{
    actions::{transports, units},
    rules::facts::TransportState,
    values::Role,
};
use serde_json::json;

use super::{every_page, send_units};
use crate::support::{Backend, Region, assert_has, assert_lacks};

crate::on_both_databases!(
    a_forgotten_unit_leaves_the_desk_and_can_be_sent_again,
    news_of_its_transport_keeps_a_unit_on_the_desk,
    newer_units_never_hide_one_that_is_en_route,
    the_desk_says_when_it_has_no_room_for_every_transport,
);

const NAMES: &str = "#unit-list li > div > b";

fn a_forgotten_unit_leaves_the_desk_and_can_be_sent_again(backend: Backend) {
    let region = Region::start(backend, "standard");
    let api = region.api(Role::Dispatcher, None);
    region.act(|tx| units::log_on(tx, "Medic 4").and(units::log_on(tx, "Équipe 2")));
    api.write("/transports", json!({"unit": "MEDIC 4", "hospital": "cedar"}));
    region.wait("7h59m");
    let desk = region.person(Role::Dispatcher, None);
    assert_eq!(desk.get("/dispatch").texts(NAMES), ["Medic 4", "Équipe 2"]);
    assert!(!desk.get("/dispatch").has("#all-units"));

    region.wait("1m");
    assert!(!desk.get("/dispatch").has(NAMES));
    let all = desk.get("/dispatch").follow("See all units");
    assert_eq!(all.texts(NAMES).len(), 2);
    assert_has(all.text("#unit-1"), "Cedar Hill");

    api.write("/transports", json!({"unit": "medic 4", "hospital": "dunes"}));
    api.write("/transports", json!({"unit": "équipe 2", "hospital": "dunes"}));
    let page = desk.get("/dispatch");
    assert_eq!(page.texts(NAMES), ["Medic 4", "Équipe 2"]);
    assert_has(page.text("#unit-list li"), "Dunes Community");
    assert!(!page.has("#all-units, #never-closed"));
    assert_has(page.press("Available").text("#unit-list li"), "not briefed");
}

fn news_of_its_transport_keeps_a_unit_on_the_desk(backend: Backend) {
    let region = Region::start(backend, "standard");
    let id = send_units(&region, "Medic", 1, "cedar")[0];
    region.wait("7h");
    region.act(|tx| transports::advance(tx, id, TransportState::Arrived));
    region.wait("7h");
    let desk = region.person(Role::Dispatcher, None);
    assert_has(desk.get("/dispatch").text("#unit-list"), "Medic 001 Arrived");
}

fn newer_units_never_hide_one_that_is_en_route(backend: Backend) {
    let region = Region::start(backend, "standard");
    send_units(&region, "Rescue", 1, "cedar");
    region.wait("1m");
    region.act(|tx| {
        (1..=120).try_for_each(|n| units::log_on(tx, &format!("Medic {n:03}")).map(drop))
    });
    let desk = region.person(Role::Dispatcher, None);
    let page = desk.get("/dispatch");
    assert_eq!(page.texts(NAMES).len(), 51);
    assert_has(page.text("#unit-list"), "Rescue 001 En route");
    assert_lacks(page.text("#all-units"), "on a transport");

    let pages = every_page(page.follow("See all units"), "More units", NAMES);
    assert_eq!(pages.iter().map(Vec::len).collect::<Vec<_>>(), [50, 50, 21]);
    let names = (1..=120).map(|n| format!("Medic {n:03}")).chain(["Rescue 001".to_owned()]);
    assert_eq!(pages.concat(), names.collect::<Vec<_>>());
}

fn the_desk_says_when_it_has_no_room_for_every_transport(backend: Backend) {
    let region = Region::start(backend, "standard");
    send_units(&region, "Early", 5, "cedar");
    region.wait("1m");
    send_units(&region, "Medic", 100, "dunes");
    let desk = region.person(Role::Dispatcher, None);
    let page = desk.get("/dispatch");
    assert_eq!(page.texts(NAMES).len(), 100);
    assert_has(
        page.follow("More units are on a transport").text("#unit-list"),
        "Early 001 En route",
    );
}
