use std::{fs, sync::Arc};

use bayboard::{
    rules::facts::{Ask, Delivery, Message},
    store,
    values::Role,
};
use serde_json::json;

use crate::{
    browser::driver::{Browser, PHONE},
    support::{Backend, Command, Region, TestDatabase, assert_has, assert_lacks},
};

fn divert(region: &Region, hospital: &str) {
    let diversion = json!({ "status": "ed-diversion", "hospital": hospital, "reported_by": "ED" });
    region.api(Role::Coordinator, None).write("/postings", diversion);
}

fn back_up(region: &Region) -> Arc<TestDatabase> {
    let copy = TestDatabase::new(Backend::Sqlite);
    store::back_up(&region.database.location(), copy.address.as_ref(), region.site.app.clock.now())
        .unwrap();
    Arc::new(copy)
}

/// Cedar was diverting, and a poll was waiting to be sent, when the backup was made. The backup is simply served.
fn restored_after(lost: &str) -> (Region, i64) {
    let region = Region::start(Backend::Sqlite, "standard");
    region.nurse("cedar").get("/account").form("details").set("email", "ed@example.org").submit();
    divert(&region, "cedar");
    region.api(Role::Coordinator, None).write("/rounds", json!({ "poll": "mci" }));
    let backup = back_up(&region);
    region.wait(lost);
    ["dunes", "bayview"].into_iter().for_each(|hospital| divert(&region, hospital));
    (
        Region::serve(backup, region.site.app.clock.clone(), |_| {}),
        region.site.live.snapshot().version().0,
    )
}

#[test]
fn the_board_says_that_statuses_date_from_the_backup_until_each_hospital_confirms() {
    let (region, lost_version) = restored_after("10m");
    let (crew, api) = (region.stranger(), region.public_api());
    assert_has(
        crew.get("/destinations").text("#banners"),
        "Statuses date from a backup of 14:00 Still to confirm: 3 hospitals",
    );
    assert_has(crew.get("/").text("#hospital-dunes"), "Not confirmed");
    assert_has(crew.get("/").attribute("#banners", "data-statuses"), "\"dunes\":");
    assert_eq!(api.hospital("dunes")["unconfirmed_since"], "2026-01-15T22:00:00Z");
    assert_eq!(
        api.get("/destinations").json["hospitals"][0]["unconfirmed_since"],
        "2026-01-15T22:00:00Z"
    );
    assert_has(crew.get("/api/v1/have.xml").body, "Not confirmed");
    assert!(
        api.get("/board").json["version"].as_i64().unwrap() > lost_version,
        "no version is used twice"
    );
    let lead = region.coordinator();
    assert_has(lead.get("/dispatch").text("main"), "This is not confirmed");

    assert_eq!(
        region.nurse("cedar").get("/my-hospital").press("This is right").flash(),
        "The status of Cedar Hill is confirmed."
    );
    assert_lacks(crew.get("/").text("#hospital-cedar"), "Not confirmed");
    let list = lead.get("/").follow("Confirm");
    divert(&region, "dunes");
    let stale = list.press("This is right for Dunes");
    assert_has(stale.text(".problems"), "has just changed");
    assert_has(crew.get("/").text("#banners"), "Still to confirm: 2 hospitals");
    stale.press("This is right").press("This is right for Bayview");
    assert_lacks(crew.get("/").text("body"), "backup");
    assert_eq!(api.hospital("dunes").get("unconfirmed_since"), None);
}

#[test]
fn nothing_from_the_lost_time_is_sent_or_counted_against_a_hospital() {
    for (lost, excused) in [("10m", 0), ("20m", 3)] {
        let (region, _) = restored_after(lost);
        let store = &region.site.app.store;
        let messages = store.read(|db| db.all::<Message>()).unwrap();
        assert!(
            !messages.is_empty()
                && messages.iter().all(|message| message.delivery == Delivery::Dropped),
            "{lost}"
        );
        assert_eq!(
            store.read(|db| db.all::<Ask>()).unwrap().iter().filter(|ask| ask.is_excused()).count(),
            excused
        );
    }
}

#[test]
fn a_database_that_goes_backwards_under_the_server_is_taken_as_restored() {
    let region = Region::start(Backend::Sqlite, "standard");
    divert(&region, "cedar");
    let before = region.site.live.snapshot().version();
    region.wait("5m");
    region.database.execute("UPDATE region SET version = 1").unwrap();
    region.wait("1s");
    assert_has(region.stranger().get("/").text("#banners"), "Statuses date from a backup");
    assert!(region.site.live.snapshot().version() > before && region.site.live.is_confirmed());
}

#[test]
fn the_command_marks_what_it_restores_unless_nothing_was_lost() {
    let region = Region::start(Backend::Sqlite, "standard");
    let backup = fs::read(&back_up(&region).address).unwrap();
    for (option, is_marked) in [("", true), (" --nothing-lost", false)] {
        let target = Command::on(Backend::Sqlite);
        target.file("backup.db", &backup);
        target.ok(&format!("restore backup.db{option}"));
        let served = target.serve();
        assert_eq!(
            crate::support::Person::at(&served.url).get("/").has("#banner-restored"),
            is_marked
        );
    }
}

#[test]
#[ignore = "needs Chromium"]
fn an_open_page_drops_what_the_backup_lacks() {
    let region = Region::start(Backend::Sqlite, "standard");
    let backup = back_up(&region);
    region.wait("5m");
    divert(&region, "cedar");
    let crew = Browser::chromium(&region.url, PHONE);
    crew.go("/").sees("#hospital-cedar", "ED Diversion").sees("#pulse.live", "Live");
    let _region = region.restart_on(backup, || {});
    crew.sees("#banners", "Statuses date from a backup")
        .sees("#hospital-cedar", "Open")
        .sees("#pulse.live", "Live");
}

#[test]
fn a_status_that_was_never_confirmed_keeps_the_date_of_the_first_backup() {
    let (region, _) = restored_after("10m");
    region.nurse("cedar").get("/my-hospital").press("This is right");
    let again = Region::serve(back_up(&region), region.site.app.clock.clone(), |_| {});
    let since =
        ["dunes", "cedar"].map(|id| again.public_api().hospital(id)["unconfirmed_since"].clone());
    assert_eq!(since, ["2026-01-15T22:00:00Z", "2026-01-15T22:10:00Z"]);
}
