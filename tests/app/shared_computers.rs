//! A shared computer stays enrolled, whoever signs in and out on it.

use bayboard::{
    actions::stations,
    values::{Role, StationId},
};

use crate::support::{Backend, PASSWORD, Person, Region, assert_has};

const COOKIE: &str = "bayboard-computer";

impl Region {
    /// A browser enrolled as "ED desk".
    pub fn shared_computer(&self, hospital: &str) -> Person {
        let link = self.act(|tx| stations::add(tx, &hospital.parse().unwrap(), "ED desk"));
        let computer = self.stranger();
        computer.get(&self.site.urls.invitation(&link)).press("Enroll");
        computer
    }
}

fn who(browser: &Person) -> String {
    browser.get("/").texts(".who").concat()
}

#[test]
fn a_person_signs_in_and_out_and_the_computer_is_still_enrolled() {
    let region = Region::start(Backend::Sqlite, "standard");
    let computer = region.shared_computer("cedar");
    computer.sign_in(&region.account(Role::HouseSupervisor, Some("cedar")), PASSWORD);
    assert_has(who(&computer), "house-supervisor.cedar");
    let account = computer.get("/account");
    assert_has(account.text("main"), "goes back to being ED desk");
    assert_eq!(account.press("Sign out").path, "/my-hospital");
    assert_has(who(&computer), "ED desk");
}

#[test]
fn it_is_still_enrolled_when_a_persons_sign_in_expires_or_it_is_asked_to_sign_out() {
    let region = Region::start(Backend::Sqlite, "standard");
    let computer = region.shared_computer("cedar");
    computer.sign_in(&region.account(Role::Viewer, None), PASSWORD);
    region.wait("31d");
    assert_has(who(&computer), "ED desk");

    let mut form = computer.get("/my-hospital").form("counts-cedar-havbed").set("_as", "Nurse");
    form.action = "/sign-out".to_owned();
    form.submit();
    assert_has(who(&computer), "ED desk");
}

#[test]
fn its_cookie_is_renewed_even_under_a_person_and_no_longer_once_it_is_revoked() {
    let region = Region::start(Backend::Sqlite, "standard");
    let computer = region.shared_computer("cedar");
    let renewal = || computer.get("/banner").header("set-cookie").to_owned();
    region.wait("399d");
    assert_has(renewal(), &format!("Max-Age={}", 400 * 24 * 3600));
    computer.sign_in(&region.account(Role::Viewer, None), PASSWORD);
    assert_has(renewal(), COOKIE);
    region.act(|tx| stations::revoke(tx, StationId(1)));
    assert_eq!(renewal(), "");
}

#[test]
fn one_enrolled_by_the_first_release_stays_enrolled() {
    let region = Region::start(Backend::Sqlite, "standard");
    let computer = region.shared_computer("cedar");
    let username = region.account(Role::Viewer, None);
    // The sign-in page was already open, so sending it is the first that the new release hears.
    let form = computer.get("/sign-in").form("sign-in");
    let token = computer.cookies.borrow_mut().remove(COOKIE).unwrap();
    computer.cookies.borrow_mut().insert("bayboard-sign-in".to_owned(), token);

    form.set("username", &username).set("password", PASSWORD).submit();
    computer.get("/account").press("Sign out");
    assert_has(who(&computer), "ED desk");
}

#[test]
fn enrolling_it_again_replaces_the_old_enrollment_and_the_person() {
    let region = Region::start(Backend::Sqlite, "standard");
    let computer = region.shared_computer("cedar");
    computer.sign_in(&region.account(Role::Admin, None), PASSWORD);
    let link = region.act(|tx| stations::add(tx, &"dunes".parse().unwrap(), "Triage desk"));
    computer.get(&region.site.urls.invitation(&link)).press("Enroll");
    assert_has(who(&computer), "Triage desk");
}

#[test]
fn its_alarm_shows_and_can_be_acknowledged_under_somebody_who_works_elsewhere() {
    let region = Region::start(Backend::Sqlite, "standard");
    let computer = region.shared_computer("cedar");
    computer.sign_in(&region.account(Role::Viewer, None), PASSWORD);
    let coordinator = region.coordinator();
    coordinator.declare("level-1");
    let page = computer.get("/reports");
    assert_has(page.text("[data-alarm]"), "Cedar Hill");

    let mut elsewhere = page.form("alarm-cedar");
    elsewhere.action = "/hospitals/dunes/acknowledge".to_owned();
    assert_eq!(elsewhere.submit().status, 403);
    assert!(!page.press("Acknowledge").has("[data-alarm]"));
    assert_has(coordinator.get("/overview").text("#ask-2"), "by viewer at ED desk");
}
