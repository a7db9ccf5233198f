//! Email, through a real SMTP server.

use bayboard::{
    actions::{
        accounts::{self, Details},
        invitations,
    },
    outbox::channels::email::Mailer,
    rules::facts::Delivery,
    values::Role,
};

use super::wired::{ANA, Wired, link_in};
use crate::{
    channels::mocks::smtp::{Options, SmtpServer},
    support::{Backend, assert_has},
};

const NEW_PASSWORD: &str = "copper meadow whistle";

fn region_with_email() -> (Wired, SmtpServer) {
    let server = SmtpServer::start(Options::default());
    let url = format!("smtp://127.0.0.1:{}", server.port).into();
    let region = Wired::start_with(Backend::Sqlite, "standard", |options| {
        options.services.mailer = Some(Mailer::new(&url, "board@example.org").unwrap());
    });
    (region, server)
}

#[test]
#[ignore = "needs aiosmtpd"]
fn a_poll_goes_by_email_and_text_and_names_stay_out_of_other_headers() {
    let (region, server) = region_with_email();
    let ana = region.ana();
    let details = Details {
        name: Some("Ana\r\nBcc: eve@example.org <b>".to_owned()),
        email: "ana@example.org".parse().ok(),
        phone: ANA.parse().ok(),
    };
    region.act(|tx| accounts::set_details(tx, ana, details));
    region.declare_named("Fire\r\nCc: eve@example.org", true);
    region.send_one();

    let mail = server.received().remove(0);
    assert_eq!(mail.recipients, ["ana@example.org"]);
    assert_eq!(mail.to_name, "Ana Bcc: eve@example.org <b>");
    let words =
        "ED bed poll due 14:15 from Bayview General. Level 1 MCI: Fire Cc: eve@example.org.";
    assert_eq!(mail.headers["Subject"], format!("DRILL {words} DRILL"));
    assert!(!mail.headers.contains_key("Cc") && !mail.headers.contains_key("Bcc"));
    assert!(mail.body.starts_with("DRILL\n") && mail.body.ends_with("\nDRILL"), "{}", mail.body);
    assert_eq!(region.stranger().get(&link_in(&mail.body)).status, 200);
    assert_eq!(region.state(0).0, Delivery::Sent);
}

#[test]
#[ignore = "needs aiosmtpd"]
fn an_invitation_lets_somebody_choose_a_password_once() {
    let (region, server) = region_with_email();
    let dana = region.staff(Role::Dispatcher, None, "Dana", "dana@example.org");
    region.act(|tx| invitations::reset(tx, dana, true));
    region.send();
    let mail = server.received().remove(0);
    assert_has(&mail.body, "Your username is dispatcher.");

    region.wait("6d");
    let (link, browser) = (link_in(&mail.body), region.stranger());
    let signed_in = browser.get(&link).form("invitation").set("password", NEW_PASSWORD).submit();
    assert_eq!(signed_in.path, "/dispatch");
    assert_eq!(region.stranger().get(&link).status, 404);
}

#[test]
#[ignore = "needs aiosmtpd"]
fn a_reset_link_works_for_an_hour_and_the_page_does_not_say_who_exists() {
    let (region, server) = region_with_email();
    region.staff(Role::Dispatcher, None, "Dana", "dana@example.org");
    let browser = region.stranger();
    let ask_for = |username| {
        let form = browser.get("/forgot-password").form("forgot");
        let answer = form.set("username", username).submit().flash();
        region.send();
        answer
    };
    assert_eq!(ask_for("nobody"), ask_for("dispatcher"));
    region.wait("1h");
    ask_for("dispatcher");

    let links: Vec<_> = server.received().iter().map(|mail| link_in(&mail.body)).collect();
    assert_eq!((links.len(), browser.get(&links[0]).status), (2, 404));
    browser.get(&links[1]).form("invitation").set("password", NEW_PASSWORD).submit().flash();
    assert_eq!(region.stranger().sign_in("dispatcher", NEW_PASSWORD).path, "/dispatch");
}
