use bayboard::outbox::channels::twilio::{
    Twilio,
    callback::{Form, Progress, Report},
};

use super::mocks::twilio::{MockTwilio, signed_callback};

fn form(body: &str) -> Form {
    Form::parse(body.as_bytes())
}

fn failed(why: &str) -> Progress {
    Progress::Failed(super::permanent(why))
}

#[test]
fn twilios_test_vector_is_accepted_and_any_change_is_not() {
    let url = "https://mycompany.com/myapp.php?foo=1&bar=2";
    let body = "To=%2B18005551212&CallSid=CA1234567890ABCDE&Digits=1234&Caller=%2B14158675309&From=%2B14158675309";
    let signature = "RSOYDt4T1cUTdK1PDd93/VVr8B8=";
    assert!(form(body).is_signed(&"12345".into(), url, signature));

    assert!(!form(body).is_signed(&"12346".into(), url, signature));
    assert!(!form(body).is_signed(&"12345".into(), &url.replace("foo=1", "foo=2"), signature));
    assert!(!form(&format!("{body}&Digits=1")).is_signed(&"12345".into(), url, signature));
    for wrong in ["", "not base64", &signature[..8]] {
        assert!(!form(body).is_signed(&"12345".into(), url, wrong), "{wrong}");
    }
}

#[test]
fn a_signature_holds_with_or_without_the_port() {
    let twilio = Twilio::new(MockTwilio::start().config()).unwrap();
    for (signed_for, configured, accepted) in [
        ("https://board.test:443/t?a=1", "https://board.test/t?a=1", true),
        ("https://board.test/t?a=1", "https://board.test:443/t?a=1", true),
        ("https://board.test/t", "https://board.test:8443/t", true),
        ("https://board.test:8443/t", "https://board.test:8443/t", true),
        ("https://board.test/t", "https://board.test/t#rc=3", true),
        ("https://board.test:8443/t", "https://board.test/t", false),
        ("http://board.test/t", "https://board.test/t", false),
    ] {
        let (body, signature) =
            signed_callback(signed_for, &[("new", "b c"), ("new", "a"), ("To", "+1")]);
        assert_eq!(
            twilio.signed(configured, &form(&body), &signature),
            accepted,
            "{signed_for} at {configured}"
        );
    }
}

#[test]
fn a_texts_status_becomes_progress() {
    for (status, progress) in [
        ("queued", Progress::StillGoing),
        ("something-new", Progress::StillGoing),
        ("sent", Progress::Sent),
        ("delivered", Progress::Delivered),
        ("failed", failed("The text could not be sent")),
        (
            "undelivered&ErrorCode=30007",
            failed("The text was filtered as spam (Twilio error 30007)"),
        ),
        ("undelivered&ErrorCode=39999", failed("The text was not delivered (Twilio error 39999)")),
    ] {
        let report = form(&format!("MessageSid=SM1&MessageStatus={status}")).report();
        assert_eq!(report, Some(Report { sid: "SM1".into(), progress }));
    }
}

#[test]
fn a_calls_status_becomes_progress() {
    for (status, progress) in [
        ("ringing", Progress::StillGoing),
        ("in-progress", Progress::StillGoing),
        ("completed", Progress::Delivered),
        ("busy", failed("The line was busy")),
        ("no-answer", failed("Nobody answered")),
        ("failed", failed("The call could not be connected")),
        ("canceled", failed("The call was canceled")),
    ] {
        let report = form(&format!("CallSid=CA1&CallStatus={status}")).report();
        assert_eq!(report, Some(Report { sid: "CA1".into(), progress }));
    }
}

#[test]
fn an_incoming_text_is_not_a_report() {
    assert_eq!(form("MessageSid=SM1&Body=OK").report(), None);
    assert_eq!(Form::parse(b"\xff=&&%").report(), None);
}

#[test]
fn only_the_1_key_acknowledges() {
    assert_eq!(
        ["Digits=1", "Digits=2", "Digits=11", ""].map(|body| form(body).pressed_one()),
        [true, false, false, false]
    );
}
