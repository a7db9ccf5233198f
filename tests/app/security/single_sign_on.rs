use std::{
    io::{BufRead, BufReader, Lines, Write},
    process::{Child, ChildStdout, Command, Stdio},
};

use bayboard::{
    actions::{
        accounts, invitations,
        sign_in::{
            Step,
            providers::{self, Vouched},
        },
    },
    outbox::channels::webhook::AddressGuard,
    rules::{
        access::Actor,
        facts::{Identity, Provider, Topic},
    },
    values::Role,
};

use super::{Phone, provider};
use crate::{
    browser::driver::{Browser, PHONE},
    settings::administered,
    support::{Backend, PASSWORD, Person, Region, assert_has, assert_lacks},
};

/// npm's `oidc-provider`, added to the region through Settings.
struct RealProvider {
    child: Child,
    lines: Lines<BufReader<ChildStdout>>,
}

impl RealProvider {
    fn add(admin: &Person, name: &str) -> Self {
        let page = admin.get("/settings/access").follow("Add a provider");
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/support/oidc_provider.js");
        let mut node = Command::new("node");
        node.args([script, &page.text(".secret")]).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = node.stderr(Stdio::null()).spawn().unwrap();
        let lines = BufReader::new(child.stdout.take().unwrap()).lines();
        let mut started = Self { child, lines };
        let form = page
            .form("provider")
            .set("name", name)
            .set("client_id", "bayboard")
            .set("client_secret", "a secret + a sign");
        let issuer = started.ready();
        assert_has(
            form.clone().set("issuer", &format!("{issuer}/")).submit().error_for("issuer"),
            "unexpected issuer",
        );
        assert_has(form.set("issuer", &issuer).submit().flash(), "is added");
        started
    }

    fn ready(&mut self) -> String {
        self.lines
            .find_map(|line| line.unwrap().strip_prefix("ready ").map(str::to_owned))
            .expect("`npm ci` has been run")
    }

    fn has(&mut self, fault: &str) {
        writeln!(self.child.stdin.as_mut().unwrap(), "{fault}").unwrap();
        self.ready();
    }
}

impl Drop for RealProvider {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn reaching_loopback() -> (Region, Person) {
    let guard = AddressGuard::new(vec!["127.0.0.1/32".parse().unwrap()]);
    let region =
        Region::start_with(Backend::Sqlite, "standard", |options| options.services.guard = guard);
    let admin = region.person(Role::Admin, None);
    (region, admin)
}

fn invite(admin: &Person, username: &str) -> String {
    let form = admin
        .get("/settings/people")
        .form("invite")
        .set("username", username)
        .set("email", &format!("{username}@example.org"));
    form.check("roles", "charge-nurse").check("hospitals", "cedar").submit().text(".secret")
}

fn log_in<'a>(browser: &'a Browser, who: &str) -> &'a Browser {
    browser.fill("#login", who).click("#provider button")
}

/// With no sign-in here, and none at any provider.
fn afresh<'a>(browser: &'a Browser, path: &str) -> &'a Browser {
    browser.devtools("Network.clearBrowserCookies", serde_json::json!({}));
    browser.go(path)
}

#[test]
#[ignore = "needs Chromium, Node.js and `npm ci`"]
fn accounts_are_tied_by_invitation_or_while_signed_in_and_never_by_email() {
    let (region, admin) = reaching_loopback();
    let _providers = ["Harbor", "Ridge"].map(|name| RealProvider::add(&admin, name));
    let (link, browser) = (invite(&admin, "ana"), Browser::chromium(&region.url, PHONE));
    log_in(browser.go("/sign-in").press("main", "Sign in with Harbor"), "ana")
        .sees("main", "No working account here is connected");

    log_in(browser.go(&link).press("main", "Sign in with Harbor"), "ana").sees("h1", "Cedar Hill");
    assert_eq!(region.stranger().get(&link).status, 404);
    browser
        .go("/account")
        .click("#account > summary")
        .press("account", "Sign out")
        .sees("#menu", "Sign in");
    log_in(browser.go("/notices").press("main", "Sign in with Harbor"), "ana")
        .sees("h1", "Messages");
    log_in(afresh(&browser, "/sign-in").press("main", "Sign in with Ridge"), "ana")
        .sees("main", "No working account here is connected");

    afresh(&browser, "/").sign_in(&region.account(Role::Coordinator, None));
    log_in(browser.go("/account").press("connections", "Connect Harbor"), "ana")
        .sees("main", "already connected to another account");
    log_in(
        afresh(&browser, "/")
            .sign_in("coordinator")
            .go("/account")
            .press("connections", "Connect Ridge"),
        "lee",
    )
    .sees("#flash", "You can now sign in with Ridge");
    log_in(afresh(&browser, "/sign-in").press("main", "Sign in with Ridge"), "lee")
        .until("return location.pathname === '/overview'");
    assert_has(
        region.entries(Topic::SignIn).last().unwrap(),
        "coordinator signed in through Ridge",
    );
}

#[test]
#[ignore = "needs Chromium, Node.js and `npm ci`"]
fn a_wrong_answer_lets_nobody_in_and_an_outage_puts_nobody_out() {
    let (region, admin) = reaching_loopback();
    let mut harbor = RealProvider::add(&admin, "Harbor");
    let browser = Browser::chromium(&region.url, PHONE);
    log_in(browser.go(&invite(&admin, "ana")).press("main", "Sign in with Harbor"), "ana")
        .sees("h1", "Cedar Hill");
    for (fault, cause) in [
        ("state", "belongs to no sign-in that this browser began"),
        ("nonce", "nonce"),
        ("issuer", "Invalid issuer"),
        ("audience", "Invalid audience"),
        ("expired", "Expired"),
        ("signature", "Signature verification failed"),
    ] {
        harbor.has(fault);
        log_in(afresh(&browser, "/sign-in").press("main", "Sign in with Harbor"), "ana")
            .sees("main", cause);
        assert_eq!(
            browser.go("/home").run("return document.body.dataset.signedIn"),
            "false",
            "{fault}"
        );
        assert_has(region.entries(Topic::SignIn).last().unwrap(), cause);
    }
    harbor.has("rotate");
    log_in(afresh(&browser, "/sign-in").press("main", "Sign in with Harbor"), "ana")
        .sees("h1", "Cedar Hill");
    browser
        .go("/account")
        .fill("#password-password", PASSWORD)
        .press("password", "Save password")
        .sees("#flash", "password");

    harbor.has("down");
    region.wait("1m");
    browser.go("/my-hospital").sees("h1", "Cedar Hill");
    afresh(&browser, "/sign-in")
        .press("main", "Sign in with Harbor")
        .sees("main", "Harbor is not answering");
    browser.press("main", "Sign in another way").sees("h1", "Sign in").sign_in("ana");
}

fn identity() -> Identity {
    Identity { issuer: "https://harbor.example".to_owned(), subject: "00u1".to_owned() }
}

fn vouched_for(region: &Region) -> Option<Step> {
    region
        .site
        .app
        .write(&Actor::stranger(None), |tx| {
            providers::sign_in(tx, &Vouched { identity: identity(), proved_at: None }, &[])
        })
        .unwrap()
        .ok()
}

/// A nurse who has accepted her invitation through the provider.
fn connected() -> (Region, Person, Person) {
    let (region, admin) = administered(Backend::Sqlite);
    region.act(|tx| providers::add(tx, provider(1, &identity().issuer)));
    let token = invite(&admin, "ana").rsplit('/').next().unwrap().into();
    let Step::In(admitted) = region.act(|tx| invitations::accept_as(tx, &token, &identity()))
    else {
        panic!("asked for a code")
    };
    let nurse = region.stranger();
    nurse.cookies.borrow_mut().insert("bayboard-sign-in".into(), admitted.token.expose().into());
    (region, admin, nurse)
}

#[test]
fn a_code_follows_unless_the_provider_asks_for_its_own_and_no_link_gets_round_it() {
    let (region, admin, nurse) = connected();
    Phone::of(&region, &nurse);
    assert!(matches!(vouched_for(&region), Some(Step::NeedsCode { must_set_up: false, .. })));
    region.act(|tx| providers::edit(tx, Provider { has_second_factor: true, ..provider(1, "") }));
    assert!(matches!(vouched_for(&region), Some(Step::In(_))));

    let link = admin.get("/settings/people").follow("ana").press("Reset password").text(".secret");
    assert!(vouched_for(&region).is_none(), "a reset ends every way in");
    assert!(!region.stranger().get(&link).has(".providers"));
    let token = link.rsplit('/').next().unwrap().into();
    assert!(
        region
            .site
            .app
            .write(&Actor::stranger(None), |tx| invitations::accept_as(tx, &token, &identity()))
            .is_err()
    );
}

#[test]
fn a_disabled_account_stays_out_and_nobody_drops_their_only_way_in() {
    let (region, admin, nurse) = connected();
    assert_has(
        nurse.get("/account").follow("Disconnect").press("Disconnect").text(".problems"),
        "your only way to sign in",
    );
    assert_lacks(admin.get("/settings/people").text("main"), "No password yet");
    region.act(|tx| {
        accounts::named(tx, "ana").and_then(|ana| accounts::set_disabled(tx, ana.id, true))
    });
    assert!(vouched_for(&region).is_none());
}

#[test]
fn a_provider_must_be_at_a_public_https_address_and_its_secret_is_never_shown() {
    let (region, admin, _) = connected();
    let form = admin
        .get("/settings/access/providers")
        .form("provider")
        .set("name", "Ridge")
        .set("client_id", "a")
        .set("client_secret", "hush");
    for (issuer, problem) in [
        (region.url.as_str(), "not a public address"),
        ("http://ridge.example", "must start with https://"),
    ] {
        let refused = form.clone().set("issuer", issuer).submit();
        assert_has(refused.error_for("issuer"), problem);
        assert_lacks(refused.body, "hush");
    }
    for path in ["/settings/access/providers/1", "/settings/journal", "/sign-in"] {
        assert_lacks(admin.get(path).body, "a secret +");
    }
    assert_eq!(admin.get("/sso/1?connect=forged").path, "/account");
}

#[test]
fn a_provider_that_only_remembered_somebody_opens_no_change_of_their_ways_in() {
    let (region, _, nurse) = connected();
    let Some(Step::In(admitted)) = vouched_for(&region) else { panic!("not let in") };
    nurse.cookies.borrow_mut().insert("bayboard-sign-in".into(), admitted.token.expose().into());
    assert!(nurse.get("/account/authenticator").has("#again"));
    assert!(
        nurse.get("/account").form("password").set("password", PASSWORD).submit().has("#again")
    );
}

#[test]
fn choosing_a_password_at_a_link_unties_the_account() {
    let (region, _, _) = connected();
    let link = region.act(|tx| {
        accounts::named(tx, "ana").and_then(|ana| invitations::invite(tx, ana.id, false))
    });
    crate::settings::accept(&region, &region.site.urls.invitation(&link));
    assert!(vouched_for(&region).is_none());
}
