//! Who gets in, and who cannot be kept out.

use bayboard::{
    actions::{accounts, invitations, sign_in::Verified, stations},
    rules::{
        access::Actor,
        facts::{ApiToken, Route, SignIn},
    },
    values::{Role, StationId},
};

use crate::support::{Backend, PASSWORD, Person, Region, assert_has, assert_lacks};

crate::on_both_databases![
    each_role_lands_on_its_own_page,
    signing_out_revokes_the_sign_in_on_the_server,
    a_form_from_elsewhere_changes_nothing,
    a_stranger_is_slowed_and_cannot_lock_a_nurse_out,
    forwarded_addresses_are_believed_only_from_configured_proxies,
    an_invitation_works_once_and_opening_it_changes_nothing,
    a_station_acts_for_its_hospital_under_a_name_until_revoked,
    a_new_password_signs_out_every_other_browser,
    a_persons_own_username_is_refused_as_their_password,
    secrets_are_stored_only_as_digests,
];

fn each_role_lands_on_its_own_page(backend: Backend) {
    let region = Region::start(backend, "standard");
    for (role, path) in [
        (Role::ChargeNurse, "/my-hospital?offer=shift"),
        (Role::HouseSupervisor, "/my-hospital?offer=shift"),
        (Role::Dispatcher, "/dispatch"),
        (Role::Coordinator, "/overview"),
        (Role::Admin, "/settings"),
        (Role::Viewer, "/"),
    ] {
        let username = region.account(role, role.is_hospital().then_some("cedar"));
        assert_eq!(region.stranger().sign_in(&username.to_uppercase(), PASSWORD).path, path);
    }
    let stranger = region.stranger();
    let sign_in = |page: &str| {
        stranger
            .get(page)
            .form("sign-in")
            .set("username", "coordinator")
            .set("password", PASSWORD)
            .submit()
            .path
    };
    assert_eq!(sign_in("/dispatch"), "/dispatch");
    for elsewhere in ["//example.org", "https://example.org", "/%5Cexample.org"] {
        assert_eq!(sign_in(&format!("/sign-in?next={elsewhere}")), "/overview");
    }
}

fn signing_out_revokes_the_sign_in_on_the_server(backend: Backend) {
    let region = Region::start(backend, "standard");
    let (nurse, copy) = (region.nurse("cedar"), region.stranger());
    copy.cookies.replace(nurse.cookies.borrow().clone());
    let page = copy.get("/my-hospital");
    assert_eq!((page.path.as_str(), page.header("cache-control")), ("/my-hospital", "no-store"));
    assert_has(page.header("content-security-policy"), "default-src 'self'");
    nurse.get("/account").press("Sign out");
    assert_eq!(copy.get("/my-hospital").path, "/sign-in?next=%2Fmy-hospital");
}

fn a_form_from_elsewhere_changes_nothing(backend: Backend) {
    let region = Region::start(backend, "standard");
    let (coordinator, other) = (region.coordinator(), region.coordinator());
    let form =
        coordinator.get("/overview").form("declare").set("name", "Hoax").set("level", "level-1");
    assert_eq!(form.clone().set("_csrf", "").submit().status, 403);
    assert_eq!(
        other.post(&form.action, &form.fields).status,
        403,
        "a token is good for one sign-in"
    );
    for header in [("origin", "https://example.org"), ("sec-fetch-site", "cross-site")] {
        let lured = Person {
            headers: vec![(header.0, header.1.to_owned())],
            cookies: coordinator.cookies.clone(),
            ..region.stranger()
        };
        assert_eq!(lured.post(&form.action, &form.fields).status, 403);
        assert_eq!(lured.sign_in("coordinator", PASSWORD).status, 403);
    }
    let by_cookie = region.public_api().with_header("cookie", &coordinator.cookie_header());
    by_cookie.post("/incidents", r#"{"name": "Hoax", "level": "level-1"}"#).problem(401);
    assert!(region.site.live.snapshot().facts.incidents.is_empty());
}

fn a_stranger_is_slowed_and_cannot_lock_a_nurse_out(backend: Backend) {
    let region = Region::start(backend, "standard");
    let (nurse, stranger) = (region.stranger(), region.stranger());
    nurse.sign_in(&region.account(Role::ChargeNurse, Some("cedar")), PASSWORD);
    nurse.get("/account").press("Sign out");
    let guess = |username| stranger.sign_in(username, "a guess");
    assert_eq!(guess("nobody").text(".problems"), guess("charge-nurse.cedar").text(".problems"));
    assert_eq!([(); 5].map(|()| guess("charge-nurse.cedar").status), [403, 403, 403, 403, 429]);
    assert_has(
        stranger.sign_in("charge-nurse.cedar", PASSWORD).text(".problems"),
        "Try again in 5 s",
    );
    assert_eq!(
        nurse.sign_in("charge-nurse.cedar", PASSWORD).path,
        "/my-hospital?offer=shift",
        "from the very same address"
    );
    region.wait("5s");
    assert_eq!(guess("charge-nurse.cedar").status, 403);
    assert_has(guess("charge-nurse.cedar").text(".problems"), "Try again in 10 s");
}

fn forwarded_addresses_are_believed_only_from_configured_proxies(backend: Backend) {
    for (proxies, from_elsewhere) in
        [(vec!["127.0.0.1/32".parse().unwrap()], 200), (Vec::new(), 429)]
    {
        let region =
            Region::start_with(backend, "standard", |options| options.trusted_proxies = proxies);
        let username = region.account(Role::Viewer, None);
        let from = |hops: &str| Person {
            headers: vec![("x-forwarded-for", hops.to_owned())],
            ..region.stranger()
        };
        for invented in 1..=5 {
            from(&format!("192.0.2.{invented}, 198.51.100.1")).sign_in(&username, "a guess");
        }
        assert_eq!(from("198.51.100.1").sign_in(&username, PASSWORD).status, 429);
        assert_eq!(from("198.51.100.1:51234").sign_in(&username, PASSWORD).status, 429);
        assert_eq!(from("198.51.100.2").sign_in(&username, PASSWORD).status, from_elsewhere);
    }
}

fn an_invitation_works_once_and_opening_it_changes_nothing(backend: Backend) {
    let region = Region::start(backend, "standard");
    let username = region.account(Role::ChargeNurse, Some("cedar"));
    let invite = || {
        region.site.urls.invitation(&region.act(|tx| {
            accounts::named(tx, &username).and_then(|user| invitations::invite(tx, user.id, false))
        }))
    };
    let (link, nurse) = (invite(), region.stranger());
    region.stranger().get(&link);
    let choose = |password| nurse.get(&link).form("invitation").set("password", password).submit();
    assert_has(choose("too short").error_for("password"), "at least 15 characters");
    assert_eq!(choose("harbour pilot umbrella").path, "/my-hospital");
    assert_eq!(region.stranger().get(&link).status, 404);

    let link = invite();
    region.wait("168h");
    assert_has(region.stranger().get(&link).text("main"), "has expired");
}

fn a_station_acts_for_its_hospital_under_a_name_until_revoked(backend: Backend) {
    let region = Region::start(backend, "san-francisco");
    let link = region
        .site
        .urls
        .invitation(&region.act(|tx| stations::add(tx, &"cedar".parse().unwrap(), "ED desk")));
    let station = region.stranger();
    assert_eq!(station.get(&link).press("Enroll").path, "/my-hospital");
    assert_eq!(region.stranger().get(&link).status, 404);
    region.wait("2000h");
    region.coordinator().declare("level-1");

    let form = station.get("/my-hospital").form_with("Send bed counts").triage(["1", "2", "3"]);
    assert_has(form.submit().error_for("_as"), "must be filled in");
    let mut form = form.set("_as", "Night nurse");
    form.submit().flash();
    assert_has(station.get("/hospitals/cedar").text("#submissions"), "by Night nurse at ED desk");
    let asked = station.get("/my-hospital").press("Find out what happened");
    assert_eq!(asked.form_with("Try again").set("_as", "Night nurse").submit().flash(), "Checked.");
    form.action = "/hospitals/dunes/reports".to_owned();
    assert_eq!(form.submit().status, 403);

    region.act(|tx| stations::revoke(tx, StationId(1)));
    assert_has(station.get("/my-hospital").path, "/sign-in");
}

fn a_persons_own_username_is_refused_as_their_password(backend: Backend) {
    let region = Region::start(backend, "standard");
    let (owner, other) = (region.nurse("cedar"), region.coordinator());
    let [own, others] = [&owner, &other].map(|person| {
        let form = person.get("/account").form("password").set("current_password", PASSWORD);
        form.set("password", "charge-nurse.cedar").submit()
    });
    assert_has(own.error_for("password"), "is too easy to guess");
    assert_eq!(others.flash(), "Your password is changed.");
}

fn a_new_password_signs_out_every_other_browser(backend: Backend) {
    let region = Region::start(backend, "standard");
    let (here, elsewhere) = (region.nurse("cedar"), region.nurse("cedar"));
    let change = |current| {
        here.get("/account")
            .form("password")
            .set("current_password", current)
            .set("password", "harbour pilot umbrella")
            .submit()
    };
    assert_has(change("a guess").error_for("current_password"), "is not right");
    assert_eq!(change(PASSWORD).flash(), "Your password is changed.");
    assert_has(elsewhere.get("/account").path, "/sign-in");
    assert_eq!(elsewhere.sign_in("charge-nurse.cedar", PASSWORD).status, 403);
    assert_eq!(
        here.get("/account")
            .form("details")
            .set("name", "<b>Night</b> nurse")
            .submit()
            .text(".who"),
        "<b>Night</b> nurse"
    );
}

fn secrets_are_stored_only_as_digests(backend: Backend) {
    let region = Region::start(backend, "standard");
    let (nurse, api) = (region.nurse("cedar"), region.api(Role::Dispatcher, None));
    let store = &region.site.app.store;
    let stored = format!(
        "{:?} {:?}",
        store.read(|db| db.all::<SignIn>()).unwrap(),
        store.read(|db| db.all::<ApiToken>()).unwrap()
    );
    assert_has(&stored, "SignIn {");
    assert_lacks(&stored, &nurse.cookies.borrow()["bayboard-sign-in"]);
    assert_lacks(&stored, &api.token.unwrap()[3..]);
}

#[test]
fn under_an_https_sub_path_links_carry_the_path_and_cookies_are_secure() {
    let region = Region::start_with(Backend::Sqlite, "standard", |options| {
        options.urls = "https://example.org/ems/".parse().unwrap()
    });
    let username = region.account(Role::Coordinator, None);
    let body = format!("username={username}&password={}", PASSWORD.replace(' ', "+"));
    for path in ["/ems/sign-in", "/sign-in"] {
        let response =
            crate::support::http().post(format!("{}{path}", region.url)).send(&body).unwrap();
        assert_eq!(response.headers()["location"], "/ems/overview");
        let mut cookies = response
            .headers()
            .get_all("set-cookie")
            .into_iter()
            .map(|cookie| cookie.to_str().unwrap());
        let cookie =
            cookies.find(|cookie| cookie.starts_with("__Secure-bayboard-sign-in=")).unwrap();
        assert_has(cookie, "HttpOnly; SameSite=Lax; Secure; Path=/ems/");
    }
    let coordinator = region.stranger();
    for page in [
        coordinator.sign_in(&username, PASSWORD),
        coordinator.get("/ems/"),
        coordinator.get("/ems/dispatch"),
    ] {
        assert_eq!(page.status, 200);
        assert!(!page.has("[href^='/']:not([href^='/ems/']), [action^='/']:not([action^='/ems/']), [src^='/']:not([src^='/ems/'])"));
    }
}

#[test]
fn not_even_an_administrator_can_vouch_for_a_sign_in() {
    let region = Region::start(Backend::Sqlite, "standard");
    let name = region.account(Role::Admin, None);
    let user = region.act(|tx| accounts::named(tx, &name));
    let vouch = |actor: Actor| {
        region.site.app.write(&actor, |tx| Verified::by_operator(tx, user.clone()).map(drop))
    };
    assert!(vouch(Actor::user(&user, Route::Page)).is_err());
    assert!(vouch(Actor::cli()).is_ok());
}
