use std::{env, net::SocketAddr, process::Command, time::Duration};

use base64::{Engine, engine::general_purpose::STANDARD};
use bayboard::{
    outbox::channels::{
        SendError,
        webhook::{AddressGuard, WebhookSecret, Webhooks},
    },
    values::{Span, Timestamp},
};
use serde_json::json;
use ureq::{
    config::Config,
    http::Uri,
    unversioned::{
        resolver::{ResolvedSocketAddrs, Resolver},
        transport::NextTimeout,
    },
};

use super::{
    AWKWARD_NAME,
    mocks::{
        http::Reply,
        webhook::{Delivery, MockReceiver},
    },
    now, permanent, temporary,
};

const PATH: &str = "/in/private-path?key=private-key";

/// Stands in for DNS: every name leads to the test's own receiver.
#[derive(Debug)]
struct Always(SocketAddr);

impl Resolver for Always {
    fn resolve(
        &self,
        _: &Uri,
        _: &Config,
        _: NextTimeout,
    ) -> Result<ResolvedSocketAddrs, ureq::Error> {
        let mut found = self.empty();
        found.push(self.0);
        Ok(found)
    }
}

fn loopback_allowed() -> AddressGuard {
    AddressGuard::new(vec!["127.0.0.1/32".parse().unwrap()])
}

struct Dispatch {
    receiver: MockReceiver,
    secret: WebhookSecret,
    webhooks: Webhooks,
}

impl Dispatch {
    fn start() -> Self {
        let secret = WebhookSecret::generate();
        let receiver = MockReceiver::start(&secret.written(), now);
        Self { receiver, secret, webhooks: Webhooks::new(loopback_allowed()) }
    }

    fn send(&self, body: &str, at: Timestamp) -> Result<(), SendError> {
        self.webhooks.send(&(self.receiver.url() + PATH), &self.secret, "msg_1", body, at)
    }
}

#[test]
fn the_standards_test_vector_is_reproduced() {
    let secret = WebhookSecret::parse(&"whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw".into()).unwrap();
    let at = chrono::DateTime::from_timestamp(1614265330, 0).unwrap().into();
    let signature = secret.sign("msg_p5jXN8AQM9LWM0D4loKWxJek", r#"{"test": 2432232314}"#, at);
    assert_eq!(signature, "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE=");
}

#[test]
fn a_secret_is_24_to_64_bytes_after_its_prefix() {
    let parses = |written: String| WebhookSecret::parse(&written.into()).is_ok();
    let of_length = |bytes| parses(format!("whsec_{}", STANDARD.encode(vec![7; bytes])));
    assert_eq!([23, 24, 64, 65].map(of_length), [false, true, true, false]);
    assert!(!parses(STANDARD.encode([7; 32])) && !parses(format!("whsec_{}", "!".repeat(44))));

    let written = WebhookSecret::generate().written();
    assert_eq!(WebhookSecret::parse(&written).unwrap().written().expose(), written.expose());
    assert_ne!(WebhookSecret::generate().written().expose(), written.expose());
    assert_eq!(format!("{:?}", WebhookSecret::generate()), "[secret]");
}

#[test]
fn a_message_arrives_signed_with_its_names_still_text() {
    let dispatch = Dispatch::start();
    let body = json!({ "type": "status.changed", "data": { "hospital": AWKWARD_NAME } });
    dispatch.send(&body.to_string(), now()).unwrap();
    let expected = Delivery { path: PATH.into(), id: "msg_1".into(), timestamp: 1772438400, body };
    assert_eq!(dispatch.receiver.received(), [expected]);
}

#[test]
fn the_receiver_refuses_a_stale_time_or_another_secret() {
    let dispatch = Dispatch::start();
    let refused = Err(temporary("The receiver answered 401 Unauthorized", None));
    assert_eq!(dispatch.send("{}", now() - Span::minutes(6)), refused);
    assert_eq!(
        Dispatch { secret: WebhookSecret::generate(), ..dispatch }.send("{}", now()),
        refused
    );
}

#[test]
fn gone_is_told_apart_and_an_error_page_is_not_repeated() {
    let dispatch = Dispatch::start();
    dispatch.receiver.reply_next(Reply::new(410, ""));
    assert_eq!(dispatch.send("{}", now()), Err(SendError::Gone));
    dispatch.receiver.reply_next(Reply::new(404, format!("Cannot POST {PATH}")));
    assert_eq!(
        dispatch.send("{}", now()),
        Err(temporary("The receiver answered 404 Not Found", None))
    );
}

#[test]
fn retry_after_is_heeded_for_up_to_a_day() {
    let dispatch = Dispatch::start();
    for (header, wait) in [
        ("120", Some(Span::minutes(2))),
        ("Mon, 02 Mar 2026 08:05:00 GMT", Some(Span::minutes(5))),
        ("Mon, 02 Mar 2026 07:00:00 GMT", Some(Span::ZERO)),
        ("9223372036854775807", Some(Span::days(1))),
        ("soon", None),
    ] {
        dispatch.receiver.reply_next(Reply::new(429, "").header("retry-after", header));
        assert_eq!(
            dispatch.send("{}", now()),
            Err(temporary("The receiver answered 429 Too Many Requests", wait))
        );
    }
}

#[test]
fn a_redirect_is_not_followed() {
    let dispatch = Dispatch::start();
    dispatch.receiver.reply_next(Reply::new(302, "").header("location", "/elsewhere"));
    let why = "The receiver answered 302 Found. Redirects are not followed: enter its new address";
    assert_eq!(dispatch.send("{}", now()), Err(temporary(why, None)));
    assert_eq!(dispatch.receiver.requests(), 1);
}

#[test]
fn a_slow_answer_is_given_up_on() {
    let mut dispatch = Dispatch::start();
    dispatch.webhooks = dispatch.webhooks.with_timeout(Duration::from_millis(100));
    dispatch.receiver.delay_replies(Duration::from_secs(60));
    assert_eq!(
        dispatch.send("{}", now()),
        Err(temporary("The receiver did not answer within 100ms", None))
    );
}

#[test]
fn a_failed_tls_handshake_is_temporary_and_does_not_repeat_the_url() {
    let Dispatch { receiver, secret, webhooks } = Dispatch::start();
    let result = webhooks.send(
        &format!("https://{}{PATH}", receiver.address),
        &secret,
        "msg_1",
        "{}",
        now(),
    );
    let Err(SendError::Temporary { why, .. }) = result else { panic!("{result:?}") };
    assert!(
        why.starts_with("The receiver could not be reached") && !why.contains("private"),
        "{why}"
    );
    assert_eq!(receiver.requests(), 0);
}

#[test]
fn a_name_is_judged_by_the_address_it_leads_to() {
    let Dispatch { receiver, secret, .. } = Dispatch::start();
    let send = |guard| {
        let webhooks = Webhooks::with_resolver(guard, Always(receiver.address));
        webhooks.send(&format!("http://dispatch.test{PATH}"), &secret, "msg_1", "{}", now())
    };
    let why = "The webhook's address leads to 127.0.0.1, which is not a public address. \
               Whoever runs the server can allow its range";
    assert_eq!(send(AddressGuard::default()), Err(permanent(why)));
    assert_eq!(receiver.requests(), 0);
    assert_eq!(send(loopback_allowed()), Ok(()));
}

/// Runs another test in a process of its own, which is the only safe way to change the environment.
#[test]
fn a_proxy_in_the_environment_is_ignored() {
    let proxy = Dispatch::start().receiver;
    let output = Command::new(env::current_exe().unwrap())
        .arg("a_message_arrives_signed_with_its_names_still_text")
        .env("ALL_PROXY", proxy.url())
        .env_remove("NO_PROXY")
        .env_remove("no_proxy")
        .output()
        .unwrap();
    assert!(String::from_utf8_lossy(&output.stdout).contains("ok. 1 passed"));
    assert_eq!(proxy.requests(), 0);
}
