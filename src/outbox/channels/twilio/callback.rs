//! What Twilio posts back: its signature, and what became of a text or call.

use std::collections::BTreeSet;

use base64::{Engine, engine::general_purpose::STANDARD};
use hmac::{Hmac, KeyInit, Mac};
use sha1::Sha1;
use url::{Position, Url, form_urlencoded};

use super::codes;
use crate::{
    outbox::channels::SendError,
    values::{Phone, Secret},
};

/// Every field of a callback, known or not, in the order that Twilio signs them.
pub struct Form(BTreeSet<(String, String)>);

/// Reports can be lost, repeated or out of order.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Report {
    pub sid: String,
    pub progress: Progress,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Progress {
    StillGoing,
    /// The carrier has the text. Some never say more.
    Sent,
    /// For a call, something picked up. That may be voicemail, so it is not an acknowledgement.
    Delivered,
    Failed(SendError),
}

impl Form {
    pub fn parse(body: &[u8]) -> Self {
        Self(form_urlencoded::parse(body).into_owned().collect())
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.iter().find(|(field, _)| field == name).map(|(_, value)| value.as_str())
    }

    /// `public_url` is the address that Twilio was given, query included, not the one that a proxy passed on.
    pub fn is_signed(&self, auth_token: &Secret, public_url: &str, signature: &str) -> bool {
        let Ok(signature) = STANDARD.decode(signature) else { return false };
        let Ok(keyed) = Hmac::<Sha1>::new_from_slice(auth_token.expose().as_bytes()) else {
            return false;
        };
        spellings(public_url).iter().any(|url| {
            let mut mac = keyed.clone().chain_update(url);
            for (name, value) in &self.0 {
                mac.update(name.as_bytes());
                mac.update(value.as_bytes());
            }
            mac.verify_slice(&signature).is_ok()
        })
    }

    /// `None` if this is not a status callback.
    pub fn report(&self) -> Option<Report> {
        let (sid, progress) = match self.get("MessageSid") {
            Some(sid) => (sid, self.message_progress()?),
            None => (self.get("CallSid")?, self.call_progress()?),
        };
        Some(Report { sid: sid.to_owned(), progress })
    }

    /// A text that somebody sent: its id, who from, and its words.
    pub fn reply(&self) -> Option<(&str, Phone, &str)> {
        // A region can give Twilio its own words for stopping and starting, and Twilio then says which it was.
        let body = self.get("OptOutType").or(self.get("Body")).unwrap_or_default();
        Some((self.get("MessageSid").unwrap_or_default(), self.get("From")?.parse().ok()?, body))
    }

    /// Twilio reports whichever key was pressed.
    pub fn pressed_one(&self) -> bool {
        self.get("Digits") == Some("1")
    }

    fn message_progress(&self) -> Option<Progress> {
        Some(match self.get("MessageStatus")? {
            "sent" => Progress::Sent,
            "delivered" | "read" => Progress::Delivered,
            "undelivered" => self.failure("The text was not delivered"),
            "failed" => self.failure("The text could not be sent"),
            "canceled" => self.failure("The text was canceled"),
            _ => Progress::StillGoing,
        })
    }

    fn call_progress(&self) -> Option<Progress> {
        Some(match self.get("CallStatus")? {
            "completed" => Progress::Delivered,
            "busy" => self.failure("The line was busy"),
            "no-answer" => self.failure("Nobody answered"),
            "failed" => self.failure("The call could not be connected"),
            "canceled" => self.failure("The call was canceled"),
            _ => Progress::StillGoing,
        })
    }

    fn failure(&self, why: &str) -> Progress {
        let code = self.get("ErrorCode").and_then(|code| code.parse().ok());
        Progress::Failed(match code {
            Some(code) => codes::sort(code, codes::explain(code, why), None),
            None => SendError::Permanent(why.to_owned()),
        })
    }
}

/// Twilio signs the URL sometimes with its port and sometimes without, and never with its fragment.
fn spellings(public_url: &str) -> Vec<String> {
    let as_given = public_url.split_once('#').map_or(public_url, |(url, _)| url);
    let mut spellings = vec![as_given.to_owned()];
    if let Ok(url) = Url::parse(as_given) {
        let (start, end) = (&url[..Position::AfterHost], &url[Position::BeforePath..]);
        spellings.push(format!("{start}{end}"));
        spellings.extend(url.port_or_known_default().map(|port| format!("{start}:{port}{end}")));
    }
    spellings
}
