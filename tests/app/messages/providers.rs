//! The limits and refusals of real providers, against loopback servers that enforce them.

use std::{
    process,
    sync::atomic::{AtomicBool, Ordering},
    thread,
    time::Duration,
};

use bayboard::{
    actions::{contacts::ContactDetails, incidents, invitations, messages},
    outbox::{
        Limit,
        channels::{email::Mailer, webhook::WebhookSecret},
    },
    rules::facts::{Channel, Delivery, News, Rate},
    values::Role,
};
use itertools::Itertools;

use super::wired::{ANA, PUBLIC, Wired, following, link_in};
use crate::{
    channels::mocks::{
        http::Reply,
        https::HttpsServer,
        smtp::{Options, Security, SmtpServer},
        twilio::{ACCOUNT_SID, AUTH_TOKEN, FROM, Queued, error},
    },
    support::{Backend, Served, assert_has, assert_lacks, eventually},
};

fn with_a_text_queued(adjust: impl FnOnce(&mut bayboard::web::Options)) -> Wired {
    let region = Wired::start_with(Backend::Sqlite, "standard", adjust);
    region.ana();
    region.declare();
    ["cedar", "dunes"].into_iter().for_each(|hospital| region.answer(hospital));
    region
}

#[test]
fn on_an_intranet_nothing_is_offered_that_twilio_could_not_bring_back() {
    // The last looks public, so only Twilio's refusal shows that it is not.
    for url in [
        "https://ems",
        "https://10.2.0.7",
        "https://board.corp",
        "https://ems_1.example.org",
        "https://private.example.org",
    ] {
        let region = with_a_text_queued(|options| options.urls = url.parse().unwrap());
        let text = region.send_one();
        assert_eq!(text.fields.get("StatusCallback"), None, "{url}");
        assert_lacks(&text.fields["Body"], "Reply");
        region.wait("5m");
        let call = region.send().pop().unwrap();
        assert_has(&call.fields["Twiml"], "ED bed poll");
        assert_lacks(&call.fields["Twiml"], "Press 1");
        assert_eq!(region.twilio.requests(), 3 + usize::from(url.contains("private")), "{url}");
        assert_has(region.coordinator().get("/messages").text("#one-way"), "Twilio cannot reach");
    }
}

#[test]
fn a_text_is_valid_until_its_own_expiry_and_is_retried_until_then() {
    for code in ["30022", "30036"] {
        let region = with_a_text_queued(|_| {});
        let fail = |text: &Queued| {
            let fields = [
                ("MessageSid", text.sid.as_str()),
                ("MessageStatus", "failed"),
                ("ErrorCode", code),
            ];
            region.call_back(&text.fields["StatusCallback"], &fields);
        };
        let first = region.send_one();
        assert_eq!(first.fields["ValidityPeriod"], "900");
        fail(&first);
        region.wait("5s");
        let second = region.send_one();
        assert_eq!(second.fields["ValidityPeriod"], "895");
        fail(&first);
        assert_eq!(region.state(0).0, Delivery::Sent);

        region.wait("15m");
        fail(&second);
        region.wait("5s");
        region.assert_quiet();
        assert_eq!(region.state(0).0, Delivery::Failed);
        assert_has(region.state(0).1, code);
    }
}

#[test]
fn a_drills_call_ends_with_drill_however_it_ends() {
    let region = Wired::start(Backend::Sqlite);
    region.declare_named("Exercise", true);
    region.wait("5m");
    let script = region.send().remove(0).fields["Twiml"].clone();
    let keypress = script.split("action=\"").nth(1).unwrap().split('"').next().unwrap();
    for said in [
        script.clone(),
        region.call_back(keypress, &[("Digits", "1")]).1,
        region.call_back(keypress, &[("Digits", "2")]).1,
    ] {
        assert_eq!(said.matches("DRILL.</Say>").count(), said.matches("</Say>").count(), "{said}");
    }
}

#[test]
fn a_message_that_kept_failing_keeps_its_error_when_the_poll_closes() {
    let region = with_a_text_queued(|_| {});
    region.twilio.reply_next(Reply::new(503, ""));
    region.assert_quiet();
    region.act(|tx| incidents::close(tx, 1.into()));
    region.wait("2s");
    region.assert_quiet();
    let failed = region.coordinator().get("/messages?only=failed").text("#message-1");
    assert_has(&failed, "Gave up: Twilio answered 503");
    assert_lacks(failed, "Try again");
}

#[test]
fn try_again_is_not_offered_for_a_number_that_does_not_exist() {
    let region = with_a_text_queued(|_| {});
    region.twilio.reply_next(error(400, 21211, ""));
    region.assert_quiet();
    assert_lacks(region.coordinator().get("/messages").text("#message-1"), "Try again");
}

#[test]
fn a_service_that_asks_for_an_hour_holds_back_a_poll_for_a_minute() {
    let region = with_a_text_queued(|_| {});
    region.twilio.reply_next(error(429, 20429, "Too many").header("retry-after", "3600"));
    region.assert_quiet();
    region.wait("59s");
    region.assert_quiet();
    region.wait("1s");
    region.send_one();
}

#[test]
fn a_number_that_is_retyped_another_way_still_gets_what_was_queued() {
    let region = with_a_text_queued(|_| {});
    let digits = ANA.trim_start_matches("+1");
    let retyped = format!("({}) {}", &digits[..3], &digits[3..]);
    region.staff(Role::ChargeNurse, Some("bayview"), "Ana Reyes", &retyped);
    assert_has(&region.send_one().fields["Body"], "ED bed poll");
}

#[test]
fn messages_that_fail_together_do_not_come_back_together() {
    let region = Wired::start(Backend::Sqlite);
    for n in 120..130 {
        region.another(Role::ChargeNurse, &["cedar"], &format!("n{n}"), &format!("+14155550{n}"));
        region.twilio.reply_next(Reply::new(503, ""));
    }
    region.declare();
    region.assert_quiet();
    assert_eq!(region.log().iter().map(|message| message.try_at).unique().count(), 10);
}

fn by_mail(server: &SmtpServer, login: &str, limit: Limit) -> Wired {
    let url = format!("smtp://{login}127.0.0.1:{}", server.port);
    Wired::start_with(Backend::Sqlite, "standard", |options| {
        let mailer =
            Mailer::new(&url.into(), "board@mail.example.org").unwrap().greeting_as(&options.urls);
        let mailer =
            if login.is_empty() { mailer } else { mailer.trusting(&server.ca_pem()).unwrap() };
        (options.services.mailer, options.services.limits.email) = (Some(mailer), limit);
    })
}

/// Polls 80 nurses through a server with Microsoft 365's limits. Returns how many it had taken after
/// each 61 seconds, and how many it refused.
fn mail_80_nurses(limit: Limit) -> (Vec<usize>, usize) {
    let server = SmtpServer::start(Options {
        is_limited: true,
        delay: Duration::from_millis(20),
        ..Options::default()
    });
    let region = by_mail(&server, "", limit);
    for n in 0..80 {
        region.another(
            Role::HouseSupervisor,
            &["cedar"],
            &format!("n{n}"),
            &format!("n{n}@example.org"),
        );
    }
    region.api(Role::Coordinator, None).write("/rounds", r#"{"poll": "havbed"}"#);
    let (outbox, stopping) = (&region.site.outbox, AtomicBool::new(false));
    let taken = thread::scope(|scope| {
        scope.spawn(|| outbox.run(&|| stopping.load(Ordering::Relaxed)));
        let taken = [30, 60, 80].map(|expected| {
            let is_settled = || region.log().iter().all(|message| !message.leased);
            eventually("the minute's mail is sent", || {
                server.received().len() >= expected && is_settled()
            });
            let taken = server.received().len();
            server.start_a_new_minute();
            region.wait("61s");
            taken
        });
        stopping.store(true, Ordering::Relaxed);
        taken
    });
    (taken.into(), server.refusals())
}

#[test]
#[ignore = "needs aiosmtpd"]
fn microsofts_limits_are_kept_to_with_no_refusal() {
    let limit = Limit { at_once: 3, rate: Some(Rate::per_minute(30)) };
    assert_eq!(mail_80_nurses(limit), (vec![30, 60, 80], 0));
    let known =
        |host| Mailer::new(&format!("smtp://{host}").into(), "a@example.org").unwrap().known_rate();
    assert_eq!(["smtp.office365.com:587", "mail.example.org"].map(known), [Some(30), None]);
}

#[test]
#[ignore = "needs aiosmtpd"]
fn a_rate_that_nobody_set_is_found_by_backing_off() {
    let (taken, refusals) = mail_80_nurses(Limit { at_once: 3, rate: None });
    assert!(taken[2] == 80 && refusals <= 12, "{taken:?} {refusals}");
}

#[test]
#[ignore = "needs aiosmtpd"]
fn mail_greets_as_the_public_host_and_a_subscriber_can_stop_in_one_click() {
    let server = SmtpServer::start(Options::default());
    let region = by_mail(&server, "", Limit::NONE);
    region.staff(Role::ChargeNurse, Some("cedar"), "Ben", "ben@example.org");
    let (email, subscription) = ("chief@example.org".parse().ok(), following(&[News::Incidents]));
    region.contact(ContactDetails {
        name: "Chief".into(),
        email,
        subscription,
        ..ContactDetails::default()
    });
    let incident = region.declare().incident.id;
    region.send();

    let [poll, news] = &server.received()[..] else { panic!("two were sent") };
    assert_eq!(
        (poll.greeting.as_str(), poll.headers.get("List-Unsubscribe")),
        ("board.example.org", None)
    );
    assert_eq!(news.headers["List-Unsubscribe-Post"], "List-Unsubscribe=One-Click");
    let stop = link_in(news.headers["List-Unsubscribe"].trim_matches(['<', '>']));
    let program = region.stranger();
    let stopped = program.post(&stop, &[("List-Unsubscribe".into(), "One-Click".into())]);
    assert_eq!((stopped.status, stopped.path), (200, stop));
    region.act(|tx| incidents::close(tx, incident));
    region.send();
    assert_eq!(server.received().len(), 2);
}

#[test]
#[ignore = "needs aiosmtpd"]
fn a_refused_invitation_shows_on_the_persons_page_with_microsofts_reason_explained() {
    let server = SmtpServer::start(Options {
        security: Security::StartTls,
        login: Some("board:word"),
        ..Options::default()
    });
    let region = by_mail(&server, "basic-auth:word@", Limit::NONE);
    let new = region.another(Role::Viewer, &[], "new", "new@example.org");
    region.act(|tx| invitations::invite(tx, new, true));
    region.send();
    let page =
        region.person(Role::Admin, None).get(&format!("/settings/people/{new}")).text("main");
    for words in ["The invitation to new@example.org was not sent", "relay connector", "5.7.30"] {
        assert_has(&page, words);
    }
}

#[test]
#[ignore = "needs aiosmtpd"]
fn every_channel_trusts_the_systems_authorities() {
    let mail = SmtpServer::start(Options { security: Security::Tls, ..Options::default() });
    let https = HttpsServer::start(mail.folder());
    for (authorities, expected) in [("ca.pem", true), ("log", false)] {
        let region = Wired::start(Backend::Sqlite);
        region.site.app.clock.resume();
        let webhook = Some((https.url.clone().into(), WebhookSecret::generate().written()));
        let contact = region.contact(ContactDetails {
            name: "CAD".into(),
            webhook,
            ..ContactDetails::default()
        });
        region.act(|tx| {
            messages::send_test(tx, Channel::Email, "ana@example.org")?;
            messages::send_test(tx, Channel::Text, ANA)?;
            messages::test_contact(tx, contact.id)
        });
        let mut server = process::Command::new(env!("CARGO_BIN_EXE_bayboard"));
        server
            .args([
                "serve",
                "--listen",
                "127.0.0.1:0",
                "--public-url",
                PUBLIC,
                "--webhook-allow",
                "127.0.0.1",
            ])
            .args([
                "--twilio-base-url",
                &https.url,
                "--twilio-from",
                FROM,
                "--twilio-account-sid",
                ACCOUNT_SID,
            ])
            .args([
                "--smtp-url",
                &format!("smtps://127.0.0.1:{}", mail.port),
                "--mail-from",
                "board@example.org",
            ])
            .env("BAYBOARD_DATABASE", &region.database.address)
            .env("BAYBOARD_TWILIO_AUTH_TOKEN", AUTH_TOKEN)
            .env("SSL_CERT_FILE", mail.folder().join(authorities))
            .env_remove("SSL_CERT_DIR")
            .stderr(process::Stdio::null());
        let _server = Served::start(&mut server);
        eventually("each was tried", || {
            region.log().iter().all(|each| each.delivery.went_out() || each.detail.is_some())
        });
        let went_out: Vec<_> = region.log().iter().map(|each| each.delivery.went_out()).collect();
        assert_eq!(went_out, [expected; 3], "{:#?}", region.log());
    }
}
