use bayboard::{
    actions::{accounts, invitations, stations},
    rules::facts::Topic,
    values::Role,
};

use super::{Phone, require_second_factor};
use crate::{
    settings::{administered, is_signed_in},
    support::{Backend, Command, PASSWORD, Page, Person, Region, assert_has},
};

crate::on_both_databases![a_code_is_needed_and_works_once, a_reset_link_cannot_skip_the_code];

const NEW_PASSWORD: &str = "walnut harbor signal";

fn with_code<'a>(person: &'a Person, code: &str) -> Page<'a> {
    person.sign_in("coordinator", PASSWORD).form("code").set("_code", code).submit()
}

fn protected(backend: Backend) -> (Region, Person, Phone) {
    let region = Region::start(backend, "standard");
    let lead = region.coordinator();
    let phone = Phone::of(&region, &lead);
    (region, lead, phone)
}

fn a_code_is_needed_and_works_once(backend: Backend) {
    let (region, lead, phone) = protected(backend);
    assert_has(lead.get("/account").text("#second-factor"), "10 recovery codes left");
    let [first, second] = [(); 2].map(|()| region.stranger());
    assert_eq!(first.sign_in("coordinator", PASSWORD).text("h1"), "Enter your code");
    assert!(!is_signed_in(&first));
    let challenge = first.cookies.borrow()["bayboard-code"].clone();
    second.cookies.borrow_mut().insert("bayboard-sign-in".into(), challenge);
    assert!(!is_signed_in(&second), "a challenge is no sign-in");

    let code = phone.code(&region);
    assert_eq!(with_code(&first, &format!("{} {}", &code[..3], &code[3..])).path, "/overview");
    let again = with_code(&second, &code);
    assert_has(again.error_for("_code"), "is wrong, or has been used");
    assert_eq!(again.value_of("_code"), "");

    assert_eq!(with_code(&second, &phone.recovery_codes[3].to_uppercase()).path, "/overview");
    assert_eq!(with_code(&region.stranger(), &phone.recovery_codes[3]).status, 422);
    assert!(
        region
            .entries(Topic::SignIn)
            .contains(&"coordinator signed in with a recovery code (9 left)".to_owned())
    );
}

#[test]
fn the_qr_code_holds_the_key_and_a_reload_keeps_it() {
    let region = Region::start(Backend::Sqlite, "standard");
    let lead = region.coordinator();
    let [offer, reloaded] = [(); 2].map(|()| lead.get("/account/authenticator"));
    assert_eq!(offer.text("#key"), reloaded.text("#key"));
    assert_has(
        offer.attribute("a[href^=otpauth]", "href"),
        &format!("secret={}", offer.text("#key").replace(' ', "")),
    );
    assert!(offer.has("svg.qr path"));
    assert_ne!(offer.text("#key"), region.coordinator().get("/account/authenticator").text("#key"));
    let wrong = offer.form("authenticator").set("_code", "000000").submit();
    assert_eq!((wrong.status, wrong.text("#key")), (422, offer.text("#key")));
}

#[test]
fn guessed_codes_are_slowed_from_whatever_address_and_a_challenge_runs_out() {
    let (region, _, phone) = protected(Backend::Sqlite);
    let statuses = [(); 6].map(|()| with_code(&region.stranger(), "000000").status);
    assert_eq!(statuses, [422, 422, 422, 422, 422, 429]);
    assert_eq!(with_code(&region.stranger(), &phone.code(&region)).status, 429);
    let slow = region.stranger();
    let form = slow
        .get("/dispatch")
        .form("sign-in")
        .set("username", "coordinator")
        .set("password", PASSWORD)
        .submit()
        .form("code");
    region.wait("15m");
    let late = form.set("_code", &phone.code(&region)).submit();
    assert_has(late.text(".problems"), "That took too long");
    let form = late
        .form("sign-in")
        .set("username", "coordinator")
        .set("password", PASSWORD)
        .submit()
        .form("code");
    assert_eq!(form.set("_code", &phone.code(&region)).submit().path, "/dispatch");
}

#[test]
fn a_browser_is_trusted_for_thirty_days_or_until_any_is_signed_out() {
    let (region, lead, phone) = protected(Backend::Sqlite);
    let own = region.stranger();
    let trust = || {
        let form = own.sign_in("coordinator", PASSWORD).form("code");
        assert_eq!(
            form.set("_code", &phone.code(&region)).set("trust", "true").submit().path,
            "/overview"
        );
    };
    trust();
    assert_eq!(own.sign_in("coordinator", PASSWORD).path, "/overview");
    lead.get("/account").press("End").flash();
    region.wait("30s");
    trust();
    region.wait("719h59m");
    assert_eq!(own.sign_in("coordinator", PASSWORD).path, "/overview");
    assert_eq!(region.stranger().sign_in("coordinator", PASSWORD).path, "/sign-in/code");
    region.wait("1m");
    assert_eq!(own.sign_in("coordinator", PASSWORD).path, "/sign-in/code");
}

fn a_reset_link_cannot_skip_the_code(backend: Backend) {
    let (region, _, phone) = protected(backend);
    let link = region.act(|tx| {
        accounts::named(tx, "coordinator").and_then(|user| invitations::invite(tx, user.id, false))
    });
    let (link, holder) = (region.site.urls.invitation(&link), region.stranger());
    let choose = |code: &str| {
        holder
            .get(&link)
            .form("invitation")
            .set("password", NEW_PASSWORD)
            .set("_code", code)
            .submit()
    };
    assert_eq!(["", "000000"].map(|code| choose(code).status), [422, 422]);
    assert_eq!(
        region.stranger().sign_in("coordinator", PASSWORD).path,
        "/sign-in/code",
        "nothing changed"
    );
    assert_has(region.entries(Topic::SignIn).join("\n"), "wrong code for coordinator");
    assert_eq!(choose(&phone.code(&region)).path, "/overview");
    assert_eq!(region.stranger().sign_in("coordinator", NEW_PASSWORD).path, "/sign-in/code");
}

#[test]
fn a_role_that_needs_one_gets_in_by_no_way_until_it_is_set_up() {
    let (region, admin) = administered(Backend::Sqlite);
    let earlier = region.coordinator();
    admin
        .get("/settings/access")
        .form("rules")
        .check("second_factor", "coordinator")
        .submit()
        .flash();
    let invited = admin
        .get("/settings/people")
        .form("invite")
        .set("username", "new")
        .check("roles", "coordinator")
        .submit();
    let (new, old) = (region.stranger(), region.stranger());
    let offers = [
        new.get(&invited.text(".secret")).form("invitation").set("password", NEW_PASSWORD).submit(),
        old.sign_in("coordinator", PASSWORD),
    ];
    assert_eq!([&new, &old, &earlier].map(is_signed_in), [false, false, true]);
    let thief = region.stranger();
    let too_late = thief.sign_in("coordinator", PASSWORD);
    offers.iter().for_each(|offer| drop(Phone::scan(&region, offer)));
    assert!(
        Phone::scan(&region, &too_late).recovery_codes.is_empty(),
        "a password alone replaces no app"
    );
    assert_eq!([&new, &old, &thief].map(is_signed_in), [true, true, false]);
    assert_has(
        old.get("/account/authenticator/turn-off").press("Turn off").text(".problems"),
        "must have a second factor",
    );
    assert!(!is_signed_in(&earlier), "it never gave a code");
}

#[test]
fn those_who_are_signed_in_have_twelve_hours_to_set_one_up() {
    let region = Region::start(Backend::Sqlite, "standard");
    let lead = region.coordinator();
    require_second_factor(&region, Role::Coordinator);
    assert_eq!(
        ["11h59m", "1m"].map(|time| {
            region.wait(time);
            is_signed_in(&lead)
        }),
        [true, false]
    );
}

#[test]
fn changing_a_password_takes_the_code() {
    let (region, lead, phone) = protected(Backend::Sqlite);
    let form = lead.get("/account").form("password").set("current_password", PASSWORD);
    let asked = form.set("password", NEW_PASSWORD).submit();
    assert!(!is_signed_in(&lead));
    assert_eq!(asked.form("code").set("_code", &phone.code(&region)).submit().path, "/account");
}

#[test]
fn changing_a_password_does_not_put_off_setting_one_up() {
    let region = Region::start(Backend::Sqlite, "standard");
    let lead = region.coordinator();
    require_second_factor(&region, Role::Coordinator);
    let form = lead.get("/account").form("password").set("current_password", PASSWORD);
    assert_eq!(
        form.set("password", NEW_PASSWORD).submit().text("h1"),
        "Set up an authenticator app"
    );
    assert!(!is_signed_in(&lead));
}

#[test]
fn a_screen_left_signed_in_cannot_change_the_second_factor() {
    let (region, lead, phone) = protected(Backend::Sqlite);
    let forms = ["/account/authenticator/turn-off", "/account/recovery-codes"].map(|path| {
        let page = lead.get(path);
        page.form(&page.attribute("main form", "id"))
    });
    region.wait("15m");
    assert_eq!(forms[0].submit().status, 403);
    assert!(forms[1].submit().has("#again") && lead.get("/account/authenticator").has("#again"));

    let again = lead
        .get("/account/recovery-codes")
        .form("sign-in")
        .set("username", "coordinator")
        .set("password", PASSWORD);
    let codes = again
        .submit()
        .form("code")
        .set("_code", &phone.code(&region))
        .submit()
        .press("Make new codes");
    assert_eq!(with_code(&region.stranger(), &phone.recovery_codes[0]).status, 422);
    assert_eq!(with_code(&region.stranger(), &codes.text("#recovery-codes li")).path, "/overview");
    assert_eq!(
        lead.get("/account").texts("#browsers li").len(),
        2,
        "the earlier sign-in of this browser is gone"
    );
}

#[test]
fn an_administrator_resets_a_lost_phone() {
    let (region, lead, _) = protected(Backend::Sqlite);
    let admin = region.person(Role::Admin, None);
    let page = admin.get("/settings/people").follow("coordinator");
    assert_eq!(page.press("Reset second factor").flash(), "coordinator's second factor is reset.");
    assert!(!is_signed_in(&lead));
    assert_eq!(lead.sign_in("coordinator", PASSWORD).path, "/overview");
}

#[test]
fn the_command_line_resets_one_too() {
    let (region, _, _) = protected(Backend::Sqlite);
    let line =
        format!("--database {} users reset-second-factor coordinator", region.database.address);
    let command = Command::on(Backend::Sqlite);
    assert_has(command.ok(&line), "no longer has a second factor");
    assert_has(command.ok(&line), "nothing changed");
}

#[test]
fn counts_typed_by_somebody_signed_out_survive_the_password_and_the_code() {
    let region = Region::start(Backend::Sqlite, "standard");
    let nurse = region.nurse("cedar");
    let phone = Phone::of(&region, &nurse);
    region.coordinator().declare("level-1");
    let form = nurse.get("/my-hospital").form_with("Send bed counts").triage(["1", "2", "3"]);
    nurse.cookies.borrow_mut().clear();
    let form = form
        .submit()
        .form_with("Send")
        .set("_username", "charge-nurse.cedar")
        .set("_password", PASSWORD);
    let wrong = form.submit().form_with("Send").set("_code", "000000").submit();
    assert_eq!(wrong.value_of("counts.minor"), "3");
    wrong.form_with("Send").set("_code", &phone.code(&region)).submit().flash();
    assert_eq!(region.remaining("cedar"), "1/2/3");
}

#[test]
fn a_shared_computer_asks_for_no_code_and_is_never_trusted() {
    let (region, _, phone) = protected(Backend::Sqlite);
    require_second_factor(&region, Role::ChargeNurse);
    let link = region.act(|tx| stations::add(tx, &"cedar".parse().unwrap(), "ED desk"));
    let computer = region.stranger();
    assert_eq!(
        computer.get(&region.site.urls.invitation(&link)).press("Enroll").path,
        "/my-hospital"
    );
    let asked = computer.sign_in("coordinator", PASSWORD);
    assert!(!asked.has("[name=trust]"));
    assert_eq!(
        computer.get("/my-hospital").path,
        "/my-hospital",
        "while somebody looks for their phone"
    );
    let mut form = asked.form("code").set("_code", &phone.code(&region));
    form.fields.push(("trust".into(), "true".into()));
    form.submit().press("Sign out");
    assert_eq!(computer.sign_in("coordinator", PASSWORD).path, "/sign-in/code");
}

#[test]
fn set_up_offers_it_for_administrators_and_coordinators() {
    let region = Region::empty(Backend::Sqlite, |_| {});
    let link = invitations::for_first_admin(&region.site.app).unwrap().unwrap();
    let first = region.stranger();
    let form = first.get(&region.site.urls.invitation(&link)).form("invitation");
    let form = form.set("username", "first").set("password", PASSWORD).submit().form("region");
    let form =
        form.set("name", "Harbor").set("time_zone", "America/Chicago").set("preset", "standard");
    Phone::scan(&region, &form.set("second_factor", "true").submit());
    assert_eq!(
        first.get("/settings/access").texts("label:has([name=second_factor][checked])"),
        ["Coordinator", "Administrator"]
    );
}

#[test]
fn reloading_the_recovery_codes_says_that_the_second_factor_is_on() {
    let region = Region::start(Backend::Sqlite, "standard");
    let lead = region.coordinator();
    let offer = lead.get("/account/authenticator");
    Phone::scan(&region, &offer);
    let reloaded = offer.form("authenticator").set("_code", "000000").submit();
    assert_has(reloaded.flash(), "Your second factor is on");
}
