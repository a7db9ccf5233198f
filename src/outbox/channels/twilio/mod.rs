//! Text messages and voice calls through Twilio.

pub mod callback;
mod codes;
pub mod twiml;

use std::time::Duration;

use base64::{Engine, engine::general_purpose::STANDARD};
use serde::Deserialize;
use ureq::{Agent, Body, http::Response};
use url::Url;

use super::{SendError, SetupError, TIMEOUT, error::quote, http, sms};
use crate::{
    urls::is_this_machine,
    values::{Phone, Secret, Span, Undialable},
};

pub const DEFAULT_BASE_URL: &str = "https://api.twilio.com";

/// The longest `ValidityPeriod`, in seconds. It is also the default, so an alert could leave ten hours late.
const LONGEST_VALIDITY: i64 = 36_000;
/// Each `w` is half a second, for the switchboard to start listening.
const WAIT_BEFORE_EXTENSION: &str = "wwww";
const MAX_REPLY_BYTES: u64 = 64 * 1024;

const BAD_BASE_URL: SetupError = SetupError(
    "Twilio's base URL must look like https://api.twilio.com. Plain http is only for this machine",
);
const BAD_ACCOUNT: SetupError =
    SetupError("Twilio's account SID must be AC followed by 32 letters and digits");
const BAD_TOKEN: SetupError = SetupError("Twilio's auth token must not be empty or contain spaces");
const BAD_FROM: SetupError =
    SetupError("The Twilio number must be a full number, like +1 415 555 0100");

#[derive(Debug, Clone)]
pub struct TwilioConfig {
    pub base_url: String,
    pub account_sid: String,
    pub auth_token: Secret,
    pub from: Phone,
}

#[derive(Clone)]
pub struct Twilio {
    agent: Agent,
    account_url: String,
    auth_token: Secret,
    basic_credentials: Secret,
    from: String,
    timeout: Duration,
}

/// The parts that matter of both a success and an error.
#[derive(Default, Deserialize)]
struct Reply {
    sid: Option<String>,
    code: Option<u32>,
    message: Option<String>,
}

impl Twilio {
    pub fn new(config: TwilioConfig) -> Result<Self, SetupError> {
        let TwilioConfig { base_url, account_sid, auth_token, from } = config;
        let base = Url::parse(&base_url).map_err(|_| BAD_BASE_URL)?;
        let local = is_this_machine(&base);
        let protected = base.scheme() == "https" || (base.scheme() == "http" && local);
        if !protected || base.query().is_some() || base.fragment().is_some() {
            return Err(BAD_BASE_URL);
        }
        if !(account_sid.starts_with("AC") && is_sid(&account_sid)) {
            return Err(BAD_ACCOUNT);
        }
        if auth_token.expose().is_empty() || auth_token.expose().contains(char::is_whitespace) {
            return Err(BAD_TOKEN);
        }
        // The operator chose this address, so their proxy for the internet applies.
        let agent =
            if local { http::config().proxy(None) } else { http::config() }.build().new_agent();
        Ok(Self {
            agent,
            account_url: format!(
                "{}/2010-04-01/Accounts/{account_sid}",
                base.as_str().trim_end_matches('/')
            ),
            basic_credentials: STANDARD
                .encode(format!("{account_sid}:{}", auth_token.expose()))
                .into(),
            auth_token,
            from: from.for_texts().map_err(|_| BAD_FROM)?,
            timeout: TIMEOUT,
        })
    }

    pub fn with_timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// Returns the message's SID. It is only queued: callbacks tell the rest.
    pub fn text(
        &self,
        to: &Phone,
        body: &str,
        of_use_for: Span,
        status_callback: Option<&str>,
    ) -> Result<String, SendError> {
        if !(1..=sms::MAX_LENGTH).contains(&sms::length(body)) {
            return Err(SendError::Permanent(format!(
                "A text must be 1 to {} characters",
                sms::MAX_LENGTH
            )));
        }
        let validity = of_use_for.whole_seconds().clamp(1, LONGEST_VALIDITY).to_string();
        self.create(
            "Messages",
            &to.for_texts().map_err(|why| undialable(to, why))?,
            vec![("Body", body), ("ValidityPeriod", &validity)],
            status_callback,
        )
    }

    /// Returns the call's SID. An extension is keyed in once the call is answered.
    pub fn call(
        &self,
        to: &Phone,
        twiml: &str,
        status_callback: Option<&str>,
    ) -> Result<String, SendError> {
        if twiml.chars().count() > twiml::MAX_LENGTH {
            let why = format!("A call's script must be {} characters or fewer", twiml::MAX_LENGTH);
            return Err(SendError::Permanent(why));
        }
        let number = to.e164().map_err(|why| undialable(to, why))?;
        let keys = to.extension().map(|extension| format!("{WAIT_BEFORE_EXTENSION}{extension}"));
        let mut form = vec![("Twiml", twiml)];
        form.extend(keys.as_deref().map(|keys| ("SendDigits", keys)));
        self.create("Calls", &number, form, status_callback)
    }

    /// Whether `signature`, the `X-Twilio-Signature` header, shows that Twilio posted `form` to `public_url`.
    pub fn signed(&self, public_url: &str, form: &callback::Form, signature: &str) -> bool {
        form.is_signed(&self.auth_token, public_url, signature)
    }

    fn create(
        &self,
        resource: &str,
        to: &str,
        fields: Vec<(&str, &str)>,
        status_callback: Option<&str>,
    ) -> Result<String, SendError> {
        let mut form = vec![("To", to), ("From", self.from.as_str())];
        form.extend(fields);
        form.extend(status_callback.map(|url| ("StatusCallback", url)));
        let request = self.agent.post(format!("{}/{resource}.json", self.account_url));
        let response = request
            .config()
            .timeout_global(Some(self.timeout))
            .build()
            .header("Authorization", format!("Basic {}", self.basic_credentials.expose()))
            .send_form(form)
            .map_err(|error| http::no_answer("Twilio", &error, self.timeout))?;
        self.read(response, status_callback)
    }

    fn read(
        &self,
        mut response: Response<Body>,
        status_callback: Option<&str>,
    ) -> Result<String, SendError> {
        let status = response.status();
        let body = response
            .body_mut()
            .with_config()
            .limit(MAX_REPLY_BYTES)
            .read_to_vec()
            .unwrap_or_default();
        // A proxy or a load balancer answers in HTML.
        let reply: Reply = serde_json::from_slice(&body).unwrap_or_default();
        if status.is_success() {
            let unreadable =
                || SendError::temporary("Twilio's answer did not say whether it took the message");
            return reply.sid.filter(|sid| is_sid(sid)).ok_or_else(unreadable);
        }

        let secrets = [
            self.basic_credentials.clone(),
            self.auth_token.clone(),
            status_callback.unwrap_or_default().into(),
        ];
        let why = match (reply.code, reply.message) {
            (Some(code), Some(message)) if codes::meaning(code).is_none() => {
                codes::explain(code, &quote(&message, &secrets))
            }
            (Some(code), _) => codes::explain(code, "Twilio refused the request"),
            (None, _) => format!("Twilio answered {status}"),
        };
        let retry_after = http::retry_after_seconds(&response);
        Err(match (status.as_u16(), reply.code) {
            (429, _) => SendError::Throttled { why, retry_after },
            (408 | 500.., _) => SendError::Temporary { why, retry_after },
            (_, Some(code)) => codes::sort(code, why, retry_after),
            (_, None) => SendError::Permanent(why),
        })
    }
}

fn is_sid(text: &str) -> bool {
    text.len() == 34 && text.bytes().all(|b| b.is_ascii_alphanumeric())
}

fn undialable(phone: &Phone, why: Undialable) -> SendError {
    SendError::Undeliverable(format!("{phone} {why}"))
}
