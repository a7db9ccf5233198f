use std::{collections::HashSet, thread, time::Duration};

use bayboard::{
    outbox::channels::{
        SendError,
        twilio::{DEFAULT_BASE_URL, Twilio, TwilioConfig, twiml},
    },
    values::{Phone, Span},
};

use super::{
    AWKWARD_NAME,
    mocks::{
        http::Reply,
        twilio::{AUTH_TOKEN, FROM, Kind, MockTwilio, Queued, error},
    },
    permanent, temporary, throttled,
};

const TEN_MINUTES: Span = Span::minutes(10);
const CALLBACK: &str = "https://board.example.org/twilio/status?message=7&key=abc";

fn start() -> (MockTwilio, Twilio) {
    let mock = MockTwilio::start();
    let twilio = Twilio::new(mock.config()).unwrap();
    (mock, twilio)
}

fn nurse() -> Phone {
    "(415) 555-0100".parse().unwrap()
}

fn fields(queued: &Queued) -> Vec<(&str, &str)> {
    queued.fields.iter().map(|(name, value)| (name.as_str(), value.as_str())).collect()
}

#[test]
fn a_text_is_queued_only_while_it_is_of_use() {
    let (mock, twilio) = start();
    let body = "1+1 beds &To=é\n100%";
    let sid = twilio.text(&nurse(), body, TEN_MINUTES, Some(CALLBACK)).unwrap();

    let text = &mock.received()[0];
    assert_eq!((text.kind, &text.sid), (Kind::Text, &sid));
    assert_eq!(
        fields(text),
        [
            ("Body", body),
            ("From", FROM),
            ("StatusCallback", CALLBACK),
            ("To", "+14155550100"),
            ("ValidityPeriod", "600")
        ]
    );
}

#[test]
fn a_call_carries_its_script_and_dials_any_extension() {
    let (mock, twilio) = start();
    let script = twiml::press_one(&AWKWARD_NAME.repeat(100), false, CALLBACK);
    let sid = twilio.call(&nurse(), &script, None).unwrap();
    twilio.call(&"415 555 0100 ext. 12".parse().unwrap(), &script, None).unwrap();

    let calls = mock.received();
    assert_eq!((calls[0].kind, &calls[0].sid), (Kind::DutyCall, &sid));
    assert_eq!(fields(&calls[0]), [("From", FROM), ("To", "+14155550100"), ("Twiml", &script)]);
    assert_eq!(calls[1].fields["SendDigits"], "wwww12");
}

#[test]
fn what_twilio_would_refuse_is_not_sent() {
    let (mock, twilio) = start();
    let local = "555-0100".parse().unwrap();
    assert_eq!(
        twilio.text(&local, "Hi", TEN_MINUTES, None),
        Err(SendError::Undeliverable("555-0100 needs its area or country code".into()))
    );
    for body in [String::new(), "x".repeat(1601)] {
        assert_eq!(
            twilio.text(&nurse(), &body, TEN_MINUTES, None),
            Err(permanent("A text must be 1 to 1600 characters"))
        );
    }
    let result = twilio.call(&nurse(), &"x".repeat(4001), None);
    assert_eq!(result, Err(permanent("A call's script must be 4000 characters or fewer")));
    assert_eq!(mock.requests(), 0);
    twilio.text(&nurse(), &"x".repeat(1600), TEN_MINUTES, None).unwrap();
}

#[test]
fn a_wrong_token_is_permanent() {
    let mock = MockTwilio::start();
    let twilio = Twilio::new(TwilioConfig { auth_token: "wrong".into(), ..mock.config() }).unwrap();
    let why = "Twilio did not accept the account SID and auth token (Twilio error 20003)";
    assert_eq!(twilio.text(&nurse(), "Hi", TEN_MINUTES, None), Err(permanent(why)));
}

#[test]
fn errors_are_sorted_by_whether_to_try_again() {
    let (mock, twilio) = start();
    for (reply, expected) in [
        (
            error(400, 21211, ""),
            SendError::Undeliverable("That is not a working phone number (Twilio error 21211)".into()),
        ),
        (
            error(400, 21610, ""),
            SendError::OptedOut(
                "The recipient has opted out, and must text START to get texts again (Twilio error 21610)".into(),
            ),
        ),
        (
            error(400, 29999, &format!("Bad URL {CALLBACK}\nfor {AUTH_TOKEN}")),
            permanent("Bad URL [secret] for [secret] (Twilio error 29999)"),
        ),
        (
            Reply::new(302, "").header("location", &mock.url()),
            permanent("Twilio answered 302 Found"),
        ),
        (
            error(400, 21611, ""),
            throttled(
                "Too many texts are waiting to leave the Twilio number (Twilio error 21611)",
                None,
            ),
        ),
        (
            error(429, 20429, "").header("retry-after", "3"),
            throttled(
                "Twilio is getting too many requests from this account (Twilio error 20429)",
                Some(Span::seconds(3)),
            ),
        ),
        (Reply::new(502, "<html>"), temporary("Twilio answered 502 Bad Gateway", None)),
        (
            Reply::new(200, "<html>"),
            temporary("Twilio's answer did not say whether it took the message", None),
        ),
    ] {
        mock.reply_next(reply);
        assert_eq!(twilio.text(&nurse(), "Hi", TEN_MINUTES, Some(CALLBACK)), Err(expected));
    }
}

#[test]
fn a_slow_answer_is_given_up_on() {
    let (mock, twilio) = start();
    mock.delay_replies(Duration::from_secs(60));
    let result =
        twilio.with_timeout(Duration::from_millis(100)).text(&nurse(), "Hi", TEN_MINUTES, None);
    assert_eq!(result, Err(temporary("Twilio did not answer within 100ms", None)));
}

#[test]
fn many_threads_each_get_their_own_sid() {
    let (_mock, twilio) = start();
    let sids: HashSet<_> = thread::scope(|scope| {
        let sending: Vec<_> = (0..16)
            .map(|_| scope.spawn(|| twilio.text(&nurse(), "Hi", TEN_MINUTES, None).unwrap()))
            .collect();
        sending.into_iter().map(|thread| thread.join().unwrap()).collect()
    });
    assert_eq!(sids.len(), 16);
}

#[test]
fn wrong_settings_are_refused() {
    let good = MockTwilio::start().config();
    assert!(
        Twilio::new(TwilioConfig { base_url: DEFAULT_BASE_URL.into(), ..good.clone() }).is_ok()
    );
    for (config, named) in [
        (TwilioConfig { base_url: "http://twilio.test".into(), ..good.clone() }, "base URL"),
        (TwilioConfig { account_sid: "AC/../x".into(), ..good.clone() }, "account SID"),
        (TwilioConfig { auth_token: "token\n".into(), ..good.clone() }, "auth token"),
        (TwilioConfig { from: "555-0100".parse().unwrap(), ..good.clone() }, "Twilio number"),
    ] {
        assert!(
            Twilio::new(config).is_err_and(|error| error.to_string().contains(named)),
            "{named}"
        );
    }
}
