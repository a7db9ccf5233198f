use serde_json::json;

use super::{FORM, ICU, feed, on_the_board, send, set_staffed, supervisor};
use crate::support::{Backend, Region, assert_has, assert_lacks};

crate::on_both_databases![screens_show_available_of_staffed_and_what_is_not_offered];

fn screens_show_available_of_staffed_and_what_is_not_offered(backend: Backend) {
    let region = Region::start(backend, "standard");
    let (her, crew) = (supervisor(&region), region.stranger());
    set_staffed(&her, &[(ICU, "12")]);
    region.wait("1h");
    set_staffed(&her, &[(ICU, "20"), ("counts.decon", "0")]);
    let history = her.get("/hospitals/cedar/staffed-beds").texts(".rows li");
    assert_has(&history[0], "Adult ICU 20, Decon not offered");
    assert_has(&history[1], "Adult ICU 12");

    let saved = her.get("/my-hospital").form(FORM).set(ICU, "4").submit();
    assert_lacks(saved.flash(), "Decon");
    let board = crew.get("/");
    let cells = board.texts("#hospital-cedar .count");
    assert_eq!([&cells[0], &cells[1], &cells[6]], ["–", "4 of 20", "not offered"]);
    assert_eq!(board.texts("#totals .count")[6], "– 0 of 2");
    assert_has(crew.get("/hospitals/cedar").text("#poll-havbed"), "80% occupied");
    assert_has(crew.get("/api/v1/have.xml").body, "<BaselineCount>20<");
}

#[test]
fn a_count_above_the_baseline_stops_a_person_once_and_never_a_program() {
    let region = Region::start(Backend::Sqlite, "standard");
    let her = supervisor(&region);
    set_staffed(&her, &[(ICU, "12")]);
    let warned = her.get("/my-hospital").form(FORM).set(ICU, "40").submit();
    assert_has(warned.text(".warning"), "Adult ICU is 40, which is more than the 12 staffed.");
    assert_eq!(on_the_board(&region, "cedar"), json!(null));
    assert_has(warned.form(FORM).submit().flash(), "Adult ICU 40");

    let feed = feed(&region, "cedar");
    assert_eq!(send(&feed, "cedar", json!({"adult-icu": 12}))["warnings"], json!(null));
    assert_has(
        send(&feed, "cedar", json!({"adult-icu": 13}))["warnings"].to_string(),
        "12 staffed",
    );
    assert_eq!(on_the_board(&region, "cedar")["values"]["adult-icu"], 13);
    assert_lacks(region.stranger().get("/hospitals/cedar").text("#poll-havbed"), "occupied");
}

#[test]
fn two_people_each_change_only_their_own_category() {
    let region = Region::start(Backend::Sqlite, "standard");
    let (her, lead) = (supervisor(&region), region.coordinator());
    let earlier = lead.get("/hospitals/cedar/staffed-beds");
    set_staffed(&her, &[(ICU, "12")]);
    earlier.form("staffed").set("counts.decon", "2").submit();
    assert_has(
        &her.get("/hospitals/cedar/staffed-beds").texts(".rows li")[0],
        "Adult ICU 12, Decon 2",
    );
}

#[test]
fn a_private_polls_baselines_and_numbers_stay_private() {
    let policy = r#"
        format = 1
        name = "Test region"
        time_zone = "America/Los_Angeles"
        [[poll]]
        id = "havbed"
        public = false
    "#;
    let region = Region::start(Backend::Sqlite, policy);
    set_staffed(&supervisor(&region), &[(ICU, "731")]);
    send(&feed(&region, "cedar"), "cedar", json!({"adult-icu": 427}));
    let public = bayboard::rules::facts::PublicFacts::of(&region.site.live.snapshot().facts);
    assert!(public.facts().numbers.is_empty());
    assert!(public.facts().hospitals.iter().all(|each| each.staffed.0.is_empty()));
}
