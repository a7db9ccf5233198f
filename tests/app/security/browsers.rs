use bayboard::{
    rules::facts::{Message, Receipt, SignIn},
    store::StoreError,
    values::Role,
};
use serde_json::json;

use crate::{
    settings::{administered, is_signed_in},
    support::{Backend, PASSWORD, Person, Region, assert_has, assert_lacks},
};

crate::on_both_databases![
    account_lists_a_persons_browsers_and_ends_any,
    no_sign_in_ends_during_a_poll_or_an_incident,
    an_account_that_nobody_uses_is_listed_for_review
];

const FIREFOX: &str =
    "Mozilla/5.0 (Windows NT 10.0; Win64; x64; rv:140.0) Gecko/20100101 Firefox/140.0";

fn set_length(admin: &Person, role: Role, length: &str) {
    admin
        .get("/settings/access")
        .form("rules")
        .set(&format!("lengths.{role}"), length)
        .submit()
        .flash();
}

fn account_lists_a_persons_browsers_and_ends_any(backend: Backend) {
    let region = Region::start(backend, "standard");
    let (here, third, colleague) =
        (region.nurse("cedar"), region.nurse("cedar"), region.colleague("cedar"));
    let lost = Person { headers: vec![("user-agent", FIREFOX.to_owned())], ..region.stranger() };
    lost.sign_in("charge-nurse.cedar", PASSWORD);
    region.wait("1h");
    lost.get("/");
    let page = here.get("/account");
    assert_has(&page.texts("#browsers li")[0], "This browser");
    assert_has(
        &page.texts("#browsers li")[1],
        "Firefox on Windows Signed in 14:00 · last used 15:00 from 127.0.0.1",
    );

    let end = page.form("end-1");
    let theirs = colleague
        .get("/account")
        .form("details")
        .fields
        .into_iter()
        .filter(|(name, _)| name.starts_with('_'));
    colleague.post(
        &end.action,
        &theirs
            .chain([("browser".to_owned(), end.value("browser").to_owned())])
            .collect::<Vec<_>>(),
    );
    assert!(is_signed_in(&lost), "only its owner ends one");
    assert_eq!(end.submit().flash(), "Signed out of 1 other browser.");
    assert_eq!([&here, &lost, &third].map(is_signed_in), [true, false, true]);
    here.get("/account").press("Sign out everywhere else");
    assert_eq!([&here, &third, &colleague].map(is_signed_in), [true, false, true]);
}

#[test]
fn a_sign_in_lasts_as_long_as_its_role_says_and_running_ones_are_shortened() {
    let (region, admin) = administered(Backend::Sqlite);
    let (early, viewer) =
        (region.person(Role::Dispatcher, None), region.person(Role::Viewer, None));
    region.wait("9h");
    set_length(&admin, Role::Dispatcher, "28800s");
    let late = region.stranger();
    late.sign_in("dispatcher", PASSWORD);
    region.wait("29m");
    assert!(is_signed_in(&early));
    region.wait("7h30m");
    assert_eq!([&early, &late].map(is_signed_in), [false, true]);
    region.wait("1m");
    assert_eq!([&late, &viewer].map(is_signed_in), [false, true]);
}

fn no_sign_in_ends_during_a_poll_or_an_incident(backend: Backend) {
    let (region, admin) = administered(backend);
    let api = region.api(Role::Coordinator, None);
    let everyone = [
        region.nurse("cedar"),
        region.nurse("dunes"),
        region.coordinator(),
        region.person(Role::Viewer, None),
    ];
    [Role::ChargeNurse, Role::Coordinator, Role::Viewer]
        .into_iter()
        .for_each(|role| set_length(&admin, role, "3600s"));
    let signed_in = || {
        region.site.app.sweep().unwrap();
        everyone.each_ref().map(is_signed_in)
    };
    region.wait("59m");
    api.write("/rounds", json!({ "poll": "havbed", "hospitals": ["cedar"] }));
    region.wait("1h");
    assert_eq!(signed_in(), [true, false, false, false]);

    let lead = region.stranger();
    lead.sign_in("coordinator", PASSWORD);
    lead.declare("level-1");
    region.wait("20h");
    assert_eq!((signed_in(), is_signed_in(&lead)), ([true, false, false, false], true));
    api.write("/incidents/1/close", "{}");
    api.write("/rounds", json!({ "poll": "havbed" }));
    region.wait("29m");
    assert!(is_signed_in(&lead));
    region.wait("1m");
    assert_eq!(
        (signed_in(), is_signed_in(&lead)),
        ([false; 4], false),
        "a later poll holds nobody"
    );
    assert_eq!(region.site.app.store.read(|db| db.all::<SignIn>()).unwrap().len(), 1);
}

fn an_account_that_nobody_uses_is_listed_for_review(backend: Backend) {
    let region = Region::start(backend, "standard");
    let (feed, reader) = (region.api(Role::Dispatcher, None), region.api(Role::Viewer, None));
    for hospital in ["cedar", "dunes"] {
        region.account(Role::ChargeNurse, Some(hospital));
    }
    region.wait("2159h");
    feed.write("/transports", json!({ "unit": "Medic 1", "hospital": "cedar" }));
    reader.get("/board");
    let admin = region.stranger();
    admin.sign_in(&region.account(Role::Admin, None), PASSWORD);
    assert_lacks(admin.get("/settings/people").text("main"), "dormant");
    region.wait("2h");
    let people = admin.get("/settings/people");
    assert_has(people.text(".rows"), "last signed in Apr 15, 2026");
    let review = people.follow("Review 2 dormant accounts");
    assert_eq!(review.texts(".title"), ["charge-nurse.cedar", "charge-nurse.dunes"]);
    assert_has(review.press("Keep").press("Disable").text("main"), "There are none to review");
}

#[test]
fn an_email_address_signs_in_unless_it_is_shared() {
    let region = Region::start(Backend::Sqlite, "standard");
    let set_email = |person: Person| {
        person.get("/account").form("details").set("email", "ED@example.org").submit().flash()
    };
    set_email(region.nurse("cedar"));
    assert_has(region.stranger().sign_in(" ed@Example.org", PASSWORD).path, "/my-hospital");
    let guesser = region.stranger();
    let statuses = ["ed@example.org", "charge-nurse.cedar"]
        .repeat(3)
        .into_iter()
        .map(|name| guesser.sign_in(name, "a guess").status);
    assert_eq!(statuses.last(), Some(429), "both names count against one allowance");
    set_email(region.nurse("dunes"));
    assert_has(
        region.stranger().sign_in("ed@example.org", PASSWORD).text(".problems"),
        "use your username",
    );
}

#[test]
fn an_incident_holds_no_hospital_that_it_left_out_and_nobody_once_forgotten() {
    let (region, admin) = administered(Backend::Sqlite);
    let nurses = [region.nurse("cedar"), region.nurse("dunes")];
    set_length(&admin, Role::ChargeNurse, "3600s");
    let drill =
        json!({ "name": "Exercise", "level": "level-1", "drill": true, "hospitals": ["cedar"] });
    region.api(Role::Coordinator, None).write("/incidents", drill);
    region.wait("24h");
    assert_eq!(nurses.each_ref().map(is_signed_in), [true, false]);
    region.wait("30m");
    assert!(!is_signed_in(&nurses[0]));
}

#[test]
fn forgot_password_takes_an_email_and_a_stranger_can_neither_stop_it_nor_fill_the_disk() {
    let region = Region::start(Backend::Sqlite, "standard");
    region.nurse("cedar").get("/account").form("details").set("email", "ed@example.org").submit();
    let sizes = || {
        region
            .site
            .app
            .store
            .read(|db| {
                Ok::<_, StoreError>([db.all::<Message>()?.len(), db.all::<Receipt>()?.len()])
            })
            .unwrap()
    };
    let ask = |key: u32| {
        let fields = [
            ("username".to_owned(), "ED@example.org".to_owned()),
            ("_key".to_owned(), key.to_string()),
        ];
        region.stranger().post("/forgot-password", &fields).flash();
    };
    (0..5).for_each(ask);
    assert_eq!(sizes(), [3, 1]);
    for key in [5, 6] {
        region.wait("59m");
        ask(key);
    }
    assert_eq!(sizes(), [4, 1]);
}

#[test]
fn a_screen_left_signed_in_cannot_redirect_its_owners_password_links() {
    let region = Region::start(Backend::Sqlite, "standard");
    let nurse = region.nurse("cedar");
    let set = |field, value| nurse.get("/account").form("details").set(field, value).submit();
    set("email", "own@example.org").flash();
    region.wait("16m");
    assert_has(set("email", "other@example.org").error_for("email"), "sign in again");
    set("name", "Ana").flash();
    assert_eq!(nurse.get("/account").value_of("email"), "own@example.org");
}
