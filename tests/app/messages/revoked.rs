//! What stops working when an address is corrected or a password is reset.

use bayboard::{
    actions::{
        accounts::{self, Details},
        contacts::{self, ContactDetails},
        invitations, links,
        password::Hashed,
        sign_in::{self, Attempt, RightPassword},
    },
    rules::facts::{News, SignIn},
    store::Db,
    values::{Role, Secret, UserId},
};

use super::wired::{ANA, BEN, Wired, following, link_in};
use crate::support::{Backend, PASSWORD, assert_has};

crate::on_both_databases![
    correcting_an_email_ends_the_links_to_choose_a_password,
    correcting_a_phone_ends_the_answer_links_that_it_was_sent,
    a_reset_revokes_the_persons_api_tokens,
    a_reset_ends_the_answer_links_already_sent,
    a_password_checked_just_before_a_reset_lets_nobody_in,
];

const NEW_PASSWORD: &str = "copper meadow whistle";

fn status_of(region: &Wired, link: &str) -> u16 {
    region.stranger().get(link).status
}

fn invite(region: &Wired, person: UserId) -> String {
    path_of(&region.act(|tx| invitations::invite(tx, person, false)))
}

fn path_of(invitation: &Secret) -> String {
    format!("/invitation/{}", invitation.expose())
}

fn choose_password(region: &Wired, link: &str, password: &str) {
    region.stranger().get(link).form("invitation").set("password", password).submit().flash();
}

fn set_addresses(region: &Wired, person: UserId, email: Option<&str>, phone: &str) {
    let details = Details {
        name: None,
        email: email.map(|email| email.parse().unwrap()),
        phone: phone.parse().ok(),
    };
    region.act(|tx| accounts::set_details(tx, person, details));
}

fn correcting_an_email_ends_the_links_to_choose_a_password(backend: Backend) {
    let region = Wired::start(backend);
    let ana = region.ana();
    let link = invite(&region, ana);
    for harmless in ["ana@exmaple.org", "Ana@exmaple.org"] {
        set_addresses(&region, ana, Some(harmless), BEN);
        assert_eq!(status_of(&region, &link), 200);
    }
    set_addresses(&region, ana, Some("ana@example.org"), BEN);
    assert_eq!(status_of(&region, &link), 404);

    let link = invite(&region, ana);
    set_addresses(&region, ana, None, BEN);
    assert_eq!(status_of(&region, &link), 404);
}

#[test]
fn a_new_invitation_ends_the_one_before() {
    let region = Wired::start(Backend::Sqlite);
    let ana = region.ana();
    let links = [invite(&region, ana), invite(&region, ana)];
    assert_eq!(links.map(|link| status_of(&region, &link)), [404, 200]);
}

fn correcting_a_phone_ends_the_answer_links_that_it_was_sent(backend: Backend) {
    let region = Wired::start(backend);
    let ana = region.ana();
    region.declare();
    let link = link_in(&region.send_one().fields["Body"]);
    set_addresses(&region, ana, Some("ana@example.org"), "(415) 555-0111");
    assert_eq!(status_of(&region, &link), 200, "the same number, written another way");

    set_addresses(&region, ana, Some("ana@example.org"), BEN);
    assert_eq!(status_of(&region, &link), 404);
    region.skip_enrollment();
    region.wait("2m");
    let reminder = region.send_one();
    assert_eq!(reminder.fields["To"], BEN);
    assert_eq!(status_of(&region, &link_in(&reminder.fields["Body"])), 200);
}

#[test]
fn whoever_has_a_subscribers_old_number_cannot_stop_their_messages() {
    let region = Wired::start(Backend::Sqlite);
    let details = |phone: &str| ContactDetails {
        name: "Field supervisor".to_owned(),
        phone: phone.parse().ok(),
        subscription: following(&[News::Statuses]),
        ..ContactDetails::default()
    };
    let contact = region.contact(details(ANA)).id;
    region.post("cedar", "advisory");
    let link = link_in(&region.send_one().fields["Body"]);
    assert_eq!(status_of(&region, &link), 200);
    region.act(|tx| contacts::save(tx, Some(contact), details(BEN)));
    assert_eq!(status_of(&region, &link), 404);
}

fn a_reset_revokes_the_persons_api_tokens(backend: Backend) {
    let region = Wired::start(backend);
    let (ana, token) = (region.ana(), || region.api(Role::ChargeNurse, Some("bayview")));
    let (before, somebody_elses) = (token(), region.api(Role::Dispatcher, None));
    let (_, link) = region.act(|tx| invitations::reset(tx, ana, false));
    assert_eq!(before.get("/board").status, 401);

    // Choosing the password that a reset or an invitation asked for revokes nothing more.
    let after = token();
    choose_password(&region, &path_of(&link), PASSWORD);
    assert_eq!([&after, &somebody_elses].map(|api| api.get("/board").status), [200; 2]);

    // A link that replaces a password, as "Forgot your password?" sends, is a reset too.
    choose_password(&region, &invite(&region, ana), NEW_PASSWORD);
    assert_eq!(after.get("/board").status, 401);
    let audit_log = region.person(Role::Admin, None).get("/settings/journal.csv").body;
    assert_has(audit_log, "had API token 1 revoked by a password reset");
}

fn a_reset_ends_the_answer_links_already_sent(backend: Backend) {
    let region = Wired::start(backend);
    let ana = region.ana();
    region.declare();
    let link = link_in(&region.send_one().fields["Body"]);
    let (store, message) = (&region.site.app.store, region.log().remove(0));
    let secret = store.read(Db::region).unwrap().secret;
    let as_released = secret.sign(&format!("answer 1 {}", message.created_at));
    assert_eq!(link, format!("/a/1-{as_released}"));

    region.act(|tx| invitations::reset(tx, ana, false));
    assert_eq!(status_of(&region, &link), 404);

    let signed_anew = store.read(|db| links::answer_token(db, &secret, &message)).unwrap();
    let link = format!("/a/{signed_anew}");
    assert_eq!(status_of(&region, &link), 200);
    for disabled in [true, false] {
        region.act(|tx| accounts::set_disabled(tx, ana, disabled));
        assert_eq!(status_of(&region, &link), 404);
    }
}

#[test]
fn a_reminder_after_a_reset_has_a_link_that_works() {
    let region = Wired::start(Backend::Sqlite);
    let ana = region.ana();
    region.declare();
    region.send_one();
    region.act(|tx| invitations::reset(tx, ana, false));
    region.wait("2m");
    assert_eq!(status_of(&region, &link_in(&region.send_one().fields["Body"])), 200);
}

fn check_anas_password(region: &Wired, password: &str) -> RightPassword {
    let attempt = Attempt {
        username: "charge-nurse.bayview".to_owned(),
        password: password.into(),
        client: None,
        trust: Vec::new(),
        browser_marks: Vec::new(),
    };
    sign_in::check_attempt(&region.site.app, &attempt).unwrap()
}

fn a_password_checked_just_before_a_reset_lets_nobody_in(backend: Backend) {
    let region = Wired::start(backend);
    let (ana, app) = (region.ana(), &region.site.app);
    let [signing_in, changing, slower] = [PASSWORD; 3].map(|old| check_anas_password(&region, old));
    let (_, link) = region.act(|tx| invitations::reset(tx, ana, false));

    assert_has(signing_in.sign_in(app, &[]).err().unwrap().to_string(), "do not match");
    let theirs = Hashed::new(&"walnut harbor signal".into(), &[]).unwrap();
    assert_has(
        changing
            .change_to(app, &bayboard::rules::access::Actor::cli(), theirs)
            .err()
            .unwrap()
            .to_string(),
        "is not right",
    );
    assert!(app.store.read(|db| db.all::<SignIn>()).unwrap().is_empty());

    choose_password(&region, &path_of(&link), NEW_PASSWORD);
    assert!(slower.sign_in(app, &[]).is_err());

    let before_disabling = check_anas_password(&region, NEW_PASSWORD);
    region.act(|tx| accounts::set_disabled(tx, ana, true));
    assert!(before_disabling.sign_in(app, &[]).is_err());
}
