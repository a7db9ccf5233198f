use bayboard::{rules::facts::Message, values::Role};

use crate::{
    settings::administered,
    support::{Backend, Person, Region, assert_has, assert_lacks},
};

fn with_email(person: Person, email: &str) -> Person {
    person.get("/account").form("details").set("email", email).submit().flash();
    person
}

#[test]
fn the_administrator_answers_a_test_poll_of_which_nobody_else_is_sent_word() {
    let (region, admin) = administered(Backend::Sqlite);
    let admin = with_email(admin, "admin@example.org");
    let (nurse, _lead) = (
        with_email(region.nurse("cedar"), "ed@example.org"),
        with_email(region.coordinator(), "lead@example.org"),
    );
    let start =
        admin.get("/settings").follow("Answer a test poll").form("test").set("hospital", "cedar");
    let [asked, _twice] = [(); 2].map(|()| start.submit());
    assert_has(nurse.get("/my-hospital").text("#alarms"), "DRILL");
    assert_lacks(region.stranger().get("/").text("body"), "Test poll");
    region.wait("14m");
    assert_eq!(asked.press("Send bed counts").status, 422);
    let result = asked.form_with("Send bed counts").triage(["1", "2", "0"]).submit();
    assert_has(result.text("#rows-your-last-test"), "Cedar Hill answered in 14 min");
    assert_has(result.text("#rows-your-last-test"), "On time");
    assert_has(admin.get("/settings").text("#rows-try-it-out li"), "Done");

    let sent = region.site.app.store.read(|db| db.all::<Message>()).unwrap();
    assert_eq!(
        sent.iter().map(|each| (each.address.as_str(), each.drill)).collect::<Vec<_>>(),
        [("admin@example.org", true)]
    );
    assert!(region.site.live.snapshot().facts.incidents.is_empty());
    assert!(region.public_api().hospital("cedar")["counts"].as_object().unwrap().is_empty());
}

#[test]
fn a_test_can_be_called_off_and_none_starts_beside_an_incident() {
    let (region, admin) = administered(Backend::Sqlite);
    assert_has(
        admin.get("/settings/test-poll").press("Start the test").press("Call it off").flash(),
        "called off",
    );
    region.coordinator().declare("level-1");
    assert_has(
        admin.get("/settings/test-poll").press("Start the test").text(".problems"),
        "No test is run during an incident",
    );
}

#[test]
fn each_ed_and_station_has_a_card_with_the_boards_address() {
    let region = Region::start_with(Backend::Sqlite, "standard", |options| {
        options.urls = "https://board.example.org".parse().unwrap()
    });
    let admin = region.person(Role::Admin, None);
    let eds = admin.get("/settings").follow("Print cards");
    assert_eq!(eds.texts(".pin-up h2"), ["Bayview General", "Cedar Hill", "Dunes Community"]);
    assert_has(eds.text(".pin-up"), "within 15 min");
    for page in [eds.follow("For ambulance stations"), eds] {
        assert_eq!(page.text(".pin-up figcaption"), "board.example.org");
        assert!(page.has("#qr path") && !page.has(".warning"));
    }
}
