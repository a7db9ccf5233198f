//! The real binary: killed while sending, and made to log all that it can.

use std::{fs, path::PathBuf, process, time::Duration};

use base64::{Engine, engine::general_purpose::STANDARD};
use bayboard::rules::facts::Delivery;

use super::wired::{ANA, BEN, CORA, PUBLIC, Wired, link_in};
use crate::{
    channels::mocks::{
        http::Reply,
        twilio::{ACCOUNT_SID, AUTH_TOKEN, FROM, error},
    },
    on_both_databases,
    support::{Backend, Command, Person, Served, assert_has, assert_lacks},
};

on_both_databases!(killing_the_server_mid_send_loses_no_message);

fn log_file(region: &Wired) -> PathBuf {
    region.database.folder.path().join("log")
}

/// Serves the region's database, with texts going to its mock.
fn serve(region: &Wired, log_level: &str) -> Served {
    let mut server = process::Command::new(env!("CARGO_BIN_EXE_bayboard"));
    server
        .args(["serve", "--listen", "127.0.0.1:0", "--public-url", PUBLIC])
        .args(["--twilio-base-url", &region.twilio.url(), "--twilio-from", FROM])
        .args(["--twilio-account-sid", ACCOUNT_SID, "--webhook-allow", "127.0.0.1"])
        .env("BAYBOARD_DATABASE", &region.database.address)
        .env("BAYBOARD_TWILIO_AUTH_TOKEN", AUTH_TOKEN)
        .env("BAYBOARD_LOG", log_level)
        .stderr(fs::File::create(log_file(region)).unwrap());
    Served::start(&mut server)
}

fn killing_the_server_mid_send_loses_no_message(backend: Backend) {
    let region = Wired::start(backend);
    let _ = (region.ana(), region.ben(), region.cora());
    region.twilio.delay_replies(Duration::from_secs(600));
    (0..3).for_each(|_| region.twilio.reply_next(Reply::new(500, "")));
    let mut server = serve(&region, "warn");
    region.site.app.clock.resume();
    region.declare();

    region.twilio.await_requests(3);
    server.child.kill().unwrap();
    server.child.wait().unwrap();
    assert!(region.log().iter().all(|message| message.leased));
    assert!(region.twilio.received().is_empty());

    region.twilio.delay_replies(Duration::ZERO);
    region.wait("20s");
    let numbers: Vec<_> = region.send().iter().map(|text| text.fields["To"].clone()).collect();
    assert_eq!(numbers, [ANA, BEN, CORA]);
    assert!(region.log().iter().all(|message| message.delivery == Delivery::Sent));
}

#[test]
fn no_secret_or_link_is_logged_at_any_level() {
    let region = Wired::start(Backend::Sqlite);
    region.ana();
    region.site.app.clock.resume();
    let receiver = region.receiver("County dispatch");
    region.twilio.reply_next(error(500, 99999, &format!("An echo of {AUTH_TOKEN}")));
    region.declare();
    let server = serve(&region, "trace");
    region.twilio.await_requests(2);
    receiver.await_requests(1);

    let (link, ana) =
        (link_in(&region.twilio.received()[0].fields["Body"]), Person::at(&server.url));
    ana.get(&link).form_with("Send bed counts").triage(["1", "2", "3"]).submit().flash();
    assert_eq!(ana.get(&format!("{link}/more")).status, 404);
    drop(server);

    let log = fs::read_to_string(log_file(&region)).unwrap();
    assert_has(&log, "a message was not sent");
    let login = STANDARD.encode(format!("{ACCOUNT_SID}:{AUTH_TOKEN}"));
    // A dump of the wire breaks what it shows into short rows.
    for secret in [AUTH_TOKEN, &login, "path-secret", &link["/a/1-".len()..]] {
        assert_lacks(&log, &secret[..8]);
        assert_lacks(&log, &secret[secret.len() - 8..]);
    }
}

#[test]
fn help_and_errors_do_not_repeat_secrets() {
    let command = Command::on(Backend::Sqlite);
    // Every run has a setting that is wrong, so none gets as far as serving.
    let says = |arguments: &[&str]| {
        let mut process = command.process(&["serve", "--listen", "127.0.0.1:0"]);
        process.env("BAYBOARD_SMTP_URL", "smpt://board:hunter2@127.0.0.1");
        let output = process.args(arguments).output().unwrap();
        let said = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert_lacks(&said, "hunter2");
        said
    };
    assert_has(says(&["--help"]), "BAYBOARD_SMTP_URL");
    assert_has(says(&[]), "--mail-from");
    assert_has(says(&["--mail-from", "board@example.org"]), "The SMTP URL must look like");
}
