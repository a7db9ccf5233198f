use std::{net::TcpListener, thread, time::Duration};

use bayboard::outbox::channels::{
    SendError,
    email::{Letter, Mailer},
};

use super::{
    AWKWARD_NAME, AWKWARD_NAME_ON_ONE_LINE,
    mocks::smtp::{Options, Security, SmtpServer},
    now, permanent, temporary,
};

const FROM: &str = "Bayboard <board@example.org>";
const LOGIN: Option<&str> = Some("board:p@ss/word");
const ALERT: Letter = Letter {
    id: "msg_1",
    to_name: "Dana Reyes",
    to: "dana@example.org",
    subject: "Bed poll",
    body: "Answer by 08:15.\n.\nCafé entrance.",
    unsubscribe: None,
    file: None,
};

fn mailer(url: &str, port: u16) -> Mailer {
    Mailer::new(&url.replace("HOST", &format!("127.0.0.1:{port}")).into(), FROM).unwrap()
}

fn plain() -> (SmtpServer, Mailer) {
    let server = SmtpServer::start(Options::default());
    let mailer = mailer("smtp://HOST", server.port);
    (server, mailer)
}

#[test]
#[ignore = "needs aiosmtpd"]
fn an_email_arrives_marked_automatic_and_keeps_its_id_when_sent_again() {
    let (server, mailer) = plain();
    mailer.send(&ALERT, now()).unwrap();
    mailer.send(&ALERT, now()).unwrap();

    let received = server.received();
    assert_eq!(received.len(), 2);
    for mail in received {
        assert_eq!(mail.recipients, [ALERT.to]);
        assert_eq!(
            (mail.body.as_str(), mail.encrypted, mail.logged_in),
            (ALERT.body, false, false)
        );
        for (name, value) in [
            ("From", FROM),
            ("To", "Dana Reyes <dana@example.org>"),
            ("Subject", "Bed poll"),
            ("Date", "Mon, 02 Mar 2026 08:00:00 +0000"),
            ("Message-ID", "<msg_1@example.org>"),
            ("MIME-Version", "1.0"),
            ("Auto-Submitted", "auto-generated"),
            ("X-Auto-Response-Suppress", "OOF, AutoReply"),
        ] {
            assert_eq!(mail.headers[name], value);
        }
    }
}

#[test]
#[ignore = "needs aiosmtpd"]
fn both_kinds_of_tls_log_in_but_only_to_a_trusted_server() {
    for (security, url) in [
        (Security::StartTls, "smtp://board:p%40ss%2Fword@HOST?tls=required"),
        (Security::StartTls, "smtp://board:p%40ss%2Fword@HOST?tls=opportunistic"),
        (Security::StartTls, "smtp://board:p%40ss%2Fword@HOST"),
        (Security::Tls, "smtps://board:p%40ss%2Fword@HOST"),
    ] {
        let server = SmtpServer::start(Options { security, login: LOGIN, ..Options::default() });
        let mailer = mailer(url, server.port);
        let untrusted = temporary(
            "The mail server could not be reached: invalid peer certificate: UnknownIssuer",
            None,
        );
        assert_eq!(mailer.send(&ALERT, now()), Err(untrusted), "{url}");

        mailer.trusting(&server.ca_pem()).unwrap().send(&ALERT, now()).unwrap();
        let received: Vec<_> =
            server.received().iter().map(|mail| (mail.encrypted, mail.logged_in)).collect();
        assert_eq!(received, [(true, true)], "{url}");
    }
}

#[test]
#[ignore = "needs aiosmtpd"]
fn required_tls_never_falls_back_to_clear_text() {
    let server = SmtpServer::start(Options::default());
    let result = mailer("smtp://HOST?tls=required", server.port).send(&ALERT, now());
    assert_eq!(
        result,
        Err(permanent("The mail server cannot be used: STARTTLS is not supported on this server"))
    );
    assert!(server.received().is_empty());
}

#[test]
#[ignore = "needs aiosmtpd"]
fn a_password_is_never_sent_without_tls() {
    let server = SmtpServer::start(Options { login: LOGIN, ..Options::default() });
    let why = "The mail server cannot be used: STARTTLS is not supported on this server";
    for query in ["", "?tls=opportunistic", "?tsl=required"] {
        let mailer = mailer(&format!("smtp://board:p%40ss%2Fword@HOST{query}"), server.port);
        assert_eq!(mailer.send(&ALERT, now()), Err(permanent(why)), "{query}");
    }
    assert!(server.received().is_empty());
}

#[test]
#[ignore = "needs aiosmtpd"]
fn a_wrong_password_is_permanent_and_is_not_repeated() {
    let options = Options { security: Security::StartTls, login: LOGIN, ..Options::default() };
    let server = SmtpServer::start(options);
    let mailer = mailer("smtp://board:hunter%402@HOST", server.port);
    let result = mailer.trusting(&server.ca_pem()).unwrap().send(&ALERT, now());
    let why = "The mail server wants another login or TLS setting in the SMTP URL: 535 5.7.8 Wrong login board:[secret]";
    assert_eq!(result, Err(permanent(why)));
}

#[test]
#[ignore = "needs aiosmtpd"]
fn a_4xx_is_temporary_and_a_5xx_is_permanent() {
    let (_server, mailer) = plain();
    let send = |to| mailer.send(&Letter { to, ..ALERT }, now()).unwrap_err();
    assert_eq!(
        send("busy@example.org"),
        temporary("The mail server asked to try later: 451 4.7.1 Greylisted", None)
    );
    assert_eq!(
        send("unknown@example.org"),
        SendError::Undeliverable(
            "The mail server refused the message: 550 5.1.1 No such mailbox".into()
        )
    );
}

#[test]
#[ignore = "needs aiosmtpd"]
fn a_name_with_line_breaks_or_markup_stays_text_in_headers() {
    let (server, mailer) = plain();
    let long = "x".repeat(2000);
    let cases = [
        (AWKWARD_NAME, AWKWARD_NAME_ON_ONE_LINE),
        ("a\", <e@x.org>\0", "a\", <e@x.org>"),
        ("", ""),
        (&long, &long[..300]),
    ];
    for (name, expected) in cases {
        mailer.send(&Letter { to_name: name, subject: name, ..ALERT }, now()).unwrap();
        let mail = server.received().pop().unwrap();
        assert_eq!((mail.to_name.as_str(), mail.headers["Subject"].trim()), (expected, expected));
        assert_eq!(mail.recipients, [ALERT.to]);
        assert!(!mail.headers.contains_key("Bcc"));
    }
}

#[test]
#[ignore = "needs aiosmtpd"]
fn many_threads_send_through_one_mailer() {
    let (server, mailer) = plain();
    thread::scope(|scope| {
        for _ in 0..16 {
            scope.spawn(|| mailer.send(&ALERT, now()).unwrap());
        }
    });
    assert_eq!(server.received().len(), 16);
}

#[test]
fn a_silent_server_is_given_up_on() {
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let mailer = mailer("smtp://HOST", silent.local_addr().unwrap().port())
        .with_timeout(Duration::from_millis(200));
    assert_eq!(
        mailer.send(&ALERT, now()),
        Err(temporary("The mail server did not answer within 200ms", None))
    );
}

#[test]
fn a_bad_address_or_id_is_permanent() {
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let mailer = mailer("smtp://HOST", silent.local_addr().unwrap().port());
    let result = mailer.send(&Letter { to: "dana@example.org\r\nDATA", ..ALERT }, now());
    assert_eq!(
        result,
        Err(SendError::Undeliverable("`dana@example.org DATA` is not an email address".into()))
    );
    assert!(matches!(
        mailer.send(&Letter { id: "1>\r\n", ..ALERT }, now()),
        Err(SendError::Permanent(_))
    ));
}

#[test]
fn wrong_settings_are_refused_without_repeating_the_password() {
    let refusal = |result: Result<Mailer, _>| result.err().map(|error| format!("{error}")).unwrap();
    let new = |url: &str| Mailer::new(&url.into(), FROM);
    for url in [
        "hunter2",
        "https://u:hunter2@mail.test",
        "smtp://mail.test?tls=hunter2",
        "smtp://u:1/hunter2@mail.test",
    ] {
        let why = refusal(new(url));
        assert!(why.starts_with("The SMTP URL must") && !why.contains("hunter2"), "{why}");
    }
    assert!(
        refusal(Mailer::new(&"smtp://mail.test".into(), "board")).starts_with("The sender must")
    );
    assert!(
        refusal(new("smtp://mail.test?tls=none").unwrap().trusting(b""))
            .starts_with("A CA file needs")
    );
    for pem in
        ["not a certificate", "-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----\n"]
    {
        assert!(
            refusal(new("smtps://mail.test").unwrap().trusting(pem.as_bytes()))
                .starts_with("The CA file must")
        );
    }
}
