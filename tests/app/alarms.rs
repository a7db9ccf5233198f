//! The alarm is on every page, and acknowledging it leads to the poll that it was for.

use std::collections::BTreeSet;

use bayboard::{
    actions::{
        accounts::{self, Details, Rights},
        password::Hashed,
    },
    values::Role,
};
use serde_json::json;

use crate::support::{Backend, PASSWORD, Region, assert_has, walk};

/// Adds a charge nurse of both Bayview General and Cedar Hill, and gives the username.
pub fn nurse_at_two_hospitals(region: &Region) -> &'static str {
    let hospitals = ["bayview", "cedar"].map(|id| id.parse().unwrap()).into();
    let rights = Rights { roles: [Role::ChargeNurse].into(), hospitals };
    let password = Hashed::new(&PASSWORD.into(), &[]).unwrap();
    region.act(|tx| accounts::add(tx, "float", Details::default(), rights, Some(password)));
    "float"
}

#[test]
fn every_page_of_a_nurse_or_a_shared_computer_has_the_alarm_and_nobody_elses_does() {
    let region = Region::start(Backend::Sqlite, "standard");
    let coordinator = region.coordinator();
    coordinator.declare("level-1");
    for reader in [region.nurse("cedar"), region.shared_computer("cedar")] {
        let mut seen = BTreeSet::new();
        let check = |path: &str| {
            let page = reader.get(path);
            assert_eq!(page.texts("[data-alarm] button"), ["Acknowledge"], "{path}");
            assert!(page.text("title").starts_with("ALARM: "), "{path}");
            page.links()
        };
        walk("/home", &mut seen, check);
        check("/no-such-page");
        assert!(["/", "/wall", "/destinations", "/postings/new"].iter().all(|p| seen.contains(*p)));
        assert_has(reader.get("/banner").text("main"), "ALARM: ");
    }
    for reader in [coordinator, region.stranger()] {
        assert!(!reader.get("/").has("[data-alarm], #alarms[data-screen=true]"));
    }
}

#[test]
fn acknowledging_leads_to_the_field_of_that_hospital_poll_and_drill() {
    let region = Region::start(Backend::Sqlite, "standard");
    let (lead, nurse) = (region.api(Role::Coordinator, None), region.stranger());
    nurse.sign_in(nurse_at_two_hospitals(&region), PASSWORD);
    let field_after = |alarm: &str| {
        let page = nurse.get("/account").form(alarm).submit();
        let (_, field) = page.path.split_once('#')?;
        let form = format!("form:has(#{field})");
        let hidden = |name| page.attribute(&format!("{form} [name={name}]"), "value");
        Some([page.attribute(&form, "action"), hidden("poll"), hidden("drill")].join(" "))
    };

    lead.write("/rounds", json!({ "poll": "havbed" }));
    assert_eq!(field_after("alarm-cedar").unwrap(), "/hospitals/cedar/reports havbed false");
    lead.write("/incidents", json!({ "name": "Ferry", "level": "standby" }));
    lead.write("/incidents", json!({ "name": "Exercise", "level": "level-1", "drill": true }));
    assert_eq!(field_after("alarm-cedar").unwrap(), "/hospitals/cedar/reports mci false");
    assert_eq!(field_after("alarm-cedar-drill").unwrap(), "/hospitals/cedar/reports mci true");
    assert_eq!(field_after("alarm-bayview").unwrap(), "/hospitals/bayview/reports mci false");
    lead.write("/incidents/1/level", json!({ "level": "level-1" }));
    assert_eq!(field_after("alarm-cedar"), None, "raising the level starts no poll while one runs");
}

#[test]
fn a_poll_that_is_another_roles_leads_to_no_field() {
    let region = Region::start(Backend::Sqlite, "standard");
    region.coordinator().declare("level-1");
    let supervisor = region.person(Role::HouseSupervisor, Some("cedar"));
    assert_eq!(supervisor.get("/").press("Acknowledge").path, "/my-hospital");
}

#[test]
fn an_acknowledgement_that_comes_back_for_a_name_is_on_its_page_once() {
    let region = Region::start(Backend::Sqlite, "standard");
    region.coordinator().declare("level-1");
    let computer = region.shared_computer("cedar");
    let again = computer.get("/").press("Acknowledge");
    assert_eq!((again.status, again.texts("#alarm-cedar").len()), (422, 1));
    assert_has(again.form("alarm-cedar").set("_as", "Nurse").submit().path, "#counts-cedar-mci");
}
