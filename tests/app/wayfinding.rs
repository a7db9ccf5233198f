//! Nobody meets a dead end, a raw id or a bare error.

use std::collections::BTreeSet;

use bayboard::{
    actions::hospitals,
    values::{Role, Word},
};
use serde_json::json;

use crate::support::{Backend, Person, Region, assert_has, assert_lacks, walk};

/// Marks that only programmers read, and ids from the policy.
const NOT_FOR_PEOPLE: [&str; 6] =
    ["`", "Some(", "counts.i", "ed-diversion", "level-1", "adult-icu"];

fn follow_every_link(person: &Person) {
    walk("/home", &mut BTreeSet::new(), |link| {
        let page = person.get(link);
        assert_eq!(page.status, 200, "{link} is offered, and says: {}", page.text("main"));
        assert!(page.has("main h1") && page.has("#menu a"), "{link} has no title or no way on");
        // The policy's own text is ids, and its administrator edits it.
        if !link.starts_with("/settings/policy") {
            let words = page.text("body");
            NOT_FOR_PEOPLE.iter().for_each(|mark| assert_lacks(&words, mark));
        }
        page.links()
    });
}

#[test]
fn every_link_that_a_role_is_offered_opens_in_plain_words() {
    let region = Region::crowded();
    follow_every_link(&region.stranger());
    for &role in Role::ALL {
        follow_every_link(&region.person(role, role.needs_a_hospital().then_some("h4")));
    }
}

#[test]
fn a_region_with_no_hospitals_says_so_and_says_who_adds_them() {
    let region = Region::without_hospitals();
    for role in Role::ALL.iter().filter(|role| !role.needs_a_hospital()) {
        follow_every_link(&region.person(*role, None));
    }
    let (lead, admin) = (region.coordinator(), region.person(Role::Admin, None));
    for path in ["/", "/destinations", "/overview", "/dispatch"] {
        assert_has(
            lead.get(path).text("main"),
            "No hospitals have been added yet. An administrator adds them",
        );
        assert_eq!(admin.get(path).follow("Add them").path, "/settings");
    }
    assert!(!lead.get("/dispatch").has("#transport"));
}

#[test]
fn a_mistyped_address_gets_a_page_with_a_way_on() {
    let region = Region::start(Backend::Sqlite, "standard");
    let lead = region.coordinator();
    for path in [
        "/nowhere",
        "/hospitals/Not%20An%20Id",
        "/reports/incidents/x",
        "/postings/x/renew",
        "/patients/99999999999999999999/redirect",
    ] {
        let page = lead.get(path);
        assert_eq!((page.status, page.has("#menu a")), (404, true), "{path}: {}", page.body);
        assert_lacks(page.text("main"), "parse");
    }
    assert_has(region.api(Role::Coordinator, None).get("/rounds/9").problem(404), "9");
    assert_has(lead.get("/destinations?stemi=perhaps").text("main"), "Choose again");
}

#[test]
fn the_staff_of_a_retired_hospital_are_told_what_happened() {
    let region = Region::start(Backend::Sqlite, "standard");
    let nurse = region.person(Role::HouseSupervisor, Some("cedar"));
    let open_form = nurse.get("/my-hospital").form("counts-cedar-havbed").set("counts.decon", "4");
    region.act(|tx| hospitals::retire(tx, &"cedar".parse().unwrap()));
    assert_has(open_form.submit().text("main"), "Cedar Hill has been retired from the board.");
    assert_has(nurse.get("/my-hospital").text("main"), "It may have been retired");
    follow_every_link(&nurse);
}

#[test]
fn the_board_and_the_wall_start_with_the_gravest_status() {
    let region = Region::crowded();
    let closure = json!({ "status": "internal-disaster", "hospital": "h99", "expected_end": "2026-01-16T01:00:00Z", "reported_by": "ED" });
    region.api(Role::Coordinator, None).write("/postings", closure);
    let first_rows = |path| region.stranger().get(path).texts("#rows th a")[..2].join(", ");
    assert_has(first_rows("/wall"), "St. José's 99, Llanfair");
    assert_eq!(first_rows("/"), first_rows("/wall"));
}
