//! Twilio's Messages and Calls endpoints, as its documentation describes them.

use std::{
    collections::BTreeMap,
    sync::atomic::{AtomicU64, Ordering},
    time::Instant,
};

use base64::{Engine, engine::general_purpose::STANDARD};
use bayboard::outbox::channels::twilio::TwilioConfig;
use hmac::{Hmac, KeyInit, Mac};
use quick_xml::{Reader, events::Event};
use serde_json::json;
use sha1::Sha1;
use url::{Url, form_urlencoded};

use super::http::{Mock, Reply, Request};

pub const ACCOUNT_SID: &str = "AC00000000000000000000000000000001";
pub const AUTH_TOKEN: &str = "mock-auth-token";
pub const FROM: &str = "+14155550199";

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    Text,
    DutyCall,
}

#[derive(Debug, Clone)]
pub struct Queued {
    pub kind: Kind,
    pub sid: String,
    pub fields: BTreeMap<String, String>,
    /// For the benchmarks. No test is timed.
    #[allow(dead_code)]
    pub at: Instant,
}

pub type MockTwilio = Mock<Queued>;

impl MockTwilio {
    pub fn start() -> Self {
        let serial = AtomicU64::new(1);
        Self::serve(move |request| accept(request, serial.fetch_add(1, Ordering::Relaxed)))
    }

    pub fn config(&self) -> TwilioConfig {
        TwilioConfig {
            base_url: self.url(),
            account_sid: ACCOUNT_SID.into(),
            auth_token: AUTH_TOKEN.into(),
            from: FROM.parse().unwrap(),
        }
    }
}

pub fn error(status: u16, code: u32, message: &str) -> Reply {
    let more_info = format!("https://www.twilio.com/docs/errors/{code}");
    Reply::new(
        status,
        json!({ "code": code, "message": message, "more_info": more_info, "status": status }),
    )
}

/// The body and `X-Twilio-Signature` of a callback to `url`.
pub fn signed_callback(url: &str, fields: &[(&str, &str)]) -> (String, String) {
    let mut sorted = fields.to_vec();
    sorted.sort_unstable();
    let content =
        sorted.iter().fold(url.to_owned(), |content, (name, value)| content + name + value);
    let mac = Hmac::<Sha1>::new_from_slice(AUTH_TOKEN.as_bytes()).unwrap().chain_update(content);
    let body = form_urlencoded::Serializer::new(String::new()).extend_pairs(fields).finish();
    (body, STANDARD.encode(mac.finalize().into_bytes()))
}

fn accept(request: &Request, serial: u64) -> Result<(Queued, Reply), Reply> {
    let login = format!("Basic {}", STANDARD.encode(format!("{ACCOUNT_SID}:{AUTH_TOKEN}")));
    if request.header("authorization") != login {
        return Err(error(401, 20003, "Authenticate"));
    }
    let resource = request.path.strip_prefix(&format!("/2010-04-01/Accounts/{ACCOUNT_SID}/"));
    let (kind, prefix) = match (request.method.as_str(), resource) {
        ("POST", Some("Messages.json")) => (Kind::Text, "SM"),
        ("POST", Some("Calls.json")) => (Kind::DutyCall, "CA"),
        _ => return Err(error(404, 20404, "Not found")),
    };
    require(
        request.header("content-type") == "application/x-www-form-urlencoded",
        20001,
        "Not a form",
    )?;
    let fields = form_urlencoded::parse(request.body.as_bytes()).into_owned().collect();
    check(kind, &fields)?;
    let sid = format!("{prefix}{serial:032x}");
    let reply = Reply::new(201, json!({ "sid": sid, "status": "queued", "error_code": null }));
    Ok((Queued { kind, sid, fields, at: Instant::now() }, reply))
}

fn check(kind: Kind, fields: &BTreeMap<String, String>) -> Result<(), Reply> {
    let field = |name: &str| fields.get(name).map(String::as_str);
    let fits = |text: &str, limit| (1..=limit).contains(&text.chars().count());
    require(field("From") == Some(FROM), 21606, "Not this account's number")?;
    require(
        field("To").is_some_and(is_e164),
        if kind == Kind::Text { 21211 } else { 21217 },
        "Bad To",
    )?;
    require(field("StatusCallback").is_none_or(is_callback_url), 21609, "Bad StatusCallback")?;
    match kind {
        Kind::Text => {
            let in_range = |seconds: &str| matches!(seconds.parse(), Ok(1..=36000_u32));
            require(field("ValidityPeriod").is_none_or(in_range), 20001, "Bad ValidityPeriod")?;
            require(field("Body").is_some_and(|body| fits(body, 1600)), 21617, "Bad Body")
        }
        Kind::DutyCall => require(
            field("Twiml").is_some_and(|xml| fits(xml, 4000) && is_twiml(xml)),
            20001,
            "Bad Twiml",
        ),
    }
}

fn require(holds: bool, code: u32, message: &str) -> Result<(), Reply> {
    if holds { Ok(()) } else { Err(error(400, code, message)) }
}

fn is_e164(number: &str) -> bool {
    let digits = number.strip_prefix('+').unwrap_or_default();
    (2..=15).contains(&digits.len())
        && !digits.starts_with('0')
        && digits.bytes().all(|b| b.is_ascii_digit())
}

fn is_callback_url(url: &str) -> bool {
    Url::parse(url).is_ok_and(|url| url.domain().is_some_and(is_public))
}

fn is_public(host: &str) -> bool {
    host.ends_with(".example.org") && !host.contains('_') && !host.starts_with("private.")
}

fn is_twiml(xml: &str) -> bool {
    let mut reader = Reader::from_str(xml);
    loop {
        match reader.read_event() {
            Ok(Event::Eof) => return xml.starts_with("<Response>") && xml.ends_with("</Response>"),
            Ok(_) => {}
            Err(_) => return false,
        }
    }
}
