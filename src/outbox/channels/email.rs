//! Email over SMTP.

use std::{sync::mpsc, thread, time::Duration};

use base64::{Engine, engine::general_purpose::STANDARD};
use lettre::{
    Address, Message, SmtpTransport, Transport,
    address::Envelope,
    message::{
        Attachment, Mailbox, MultiPart, SinglePart,
        header::ContentType,
        header::{HeaderName, HeaderValue},
    },
    transport::smtp::{
        self, SmtpTransportBuilder,
        client::{Certificate, Tls, TlsParameters},
        extension::ClientId,
    },
};
use percent_encoding::percent_decode_str;
use url::{Position, Url};

use super::{SendError, SetupError, TIMEOUT, check_id, error::quote, one_line};
use crate::{
    urls::{Urls, is_this_machine},
    values::{Secret, Timestamp},
};

/// Keeps even a header with nowhere to fold inside SMTP's limit on a line.
const MAX_HEADER_CHARS: usize = 300;

const MICROSOFT_HOSTS: [&str; 3] =
    ["smtp.office365.com", "smtp-legacy.office365.com", "smtp-mail.outlook.com"];
const MICROSOFT_PER_MINUTE: usize = 30;
/// How servers say that there are too many connections or messages.
const TOO_MUCH: [&str; 5] = ["4.3.2", "4.4.2", "4.7.28", "4.7.500", "rate"];
const NO_SUCH_MAILBOX: [&str; 4] = ["5.1.1", "5.1.2", "5.1.3", "5.1.10"];

const BAD_URL: SetupError = SetupError(
    "The SMTP URL must look like smtp://host:25, smtp://user:password@host:587 or \
     smtps://user:password@host:465, with any punctuation in the password percent-encoded",
);
const BAD_FROM: SetupError =
    SetupError("The sender must look like board@example.org or Bayboard <board@example.org>");
const BAD_CA: SetupError =
    SetupError("The CA file must hold one or more certificates in PEM format");
const CA_WITHOUT_TLS: SetupError = SetupError(
    "A CA file needs an SMTP URL that uses TLS: start it with smtps:// or end it with ?tls=required",
);

#[derive(Clone, Copy)]
pub struct Letter<'a> {
    /// The same on every attempt, and never used for another message: mailboxes drop a repeated Message-ID.
    pub id: &'a str,
    /// May be empty.
    pub to_name: &'a str,
    pub to: &'a str,
    pub subject: &'a str,
    /// Plain text.
    pub body: &'a str,
    /// An address that ends the subscription when it is posted to.
    pub unsubscribe: Option<&'a str>,
    /// A CSV file's name and content.
    pub file: Option<&'a (String, Vec<u8>)>,
}

#[derive(Clone)]
pub struct Mailer {
    transport: SmtpTransportBuilder,
    host: String,
    tls: Option<fn(TlsParameters) -> Tls>,
    /// The URL gives the name to greet the server with.
    has_own_greeting: bool,
    from: Mailbox,
    secrets: Vec<Secret>,
    timeout: Duration,
}

impl Mailer {
    pub fn new(smtp_url: &Secret, from: &str) -> Result<Self, SetupError> {
        let mut url = Url::parse(smtp_url.expose()).map_err(|_| BAD_URL)?;
        // An unescaped `/`, `?` or `#` in the password makes the user name read as the host.
        if url[Position::BeforePath..].contains('@') {
            return Err(BAD_URL);
        }
        insist_on_tls(&mut url)?;
        let mailer = Self {
            has_own_greeting: url.path().len() > 1,
            transport: SmtpTransport::from_url(url.as_str()).map_err(|_| BAD_URL)?,
            host: url.host_str().ok_or(BAD_URL)?.to_owned(),
            tls: tls_mode(&url),
            from: one_line(from).parse().map_err(|_| BAD_FROM)?,
            secrets: password_as_sent(&url),
            timeout: TIMEOUT,
        };
        let domain = ClientId::Domain(mailer.from.email.domain().to_owned());
        mailer.greeting(domain).with_authorities(None).map_err(|_| BAD_URL)
    }

    /// Greets as the public address's host, if that has a name. Some relays refuse a bare address.
    pub fn greeting_as(self, urls: &Urls) -> Self {
        match urls.host_name() {
            Some(name) => self.greeting(ClientId::Domain(name)),
            None => self,
        }
    }

    fn greeting(self, name: ClientId) -> Self {
        if self.has_own_greeting {
            self
        } else {
            Self { transport: self.transport.hello_name(name), ..self }
        }
    }

    /// How many messages a minute the server is known to take.
    pub fn known_rate(&self) -> Option<usize> {
        let is_microsofts = MICROSOFT_HOSTS.iter().any(|host| self.host.eq_ignore_ascii_case(host));
        is_microsofts.then_some(MICROSOFT_PER_MINUTE)
    }

    /// lettre trusts the system's authorities. The public ones are added for a system that has none.
    fn with_authorities(self, own: Option<Certificate>) -> Result<Self, smtp::Error> {
        let Some(tls) = self.tls else { return Ok(self) };
        let public = webpki_root_certs::TLS_SERVER_ROOT_CERTS.iter();
        let mut parameters = TlsParameters::builder(self.host.clone());
        for authority in public.map(|der| Certificate::from_der(der.to_vec())).chain(own.map(Ok)) {
            parameters = parameters.add_root_certificate(authority?);
        }
        Ok(Self { transport: self.transport.tls(tls(parameters.build()?)), ..self })
    }

    /// Trusts the operator's own certificate authorities, as well as the system's and the public ones.
    pub fn trusting(self, ca_pem: &[u8]) -> Result<Self, SetupError> {
        self.tls.ok_or(CA_WITHOUT_TLS)?;
        // lettre reads any other file as an empty list of certificates.
        if !String::from_utf8_lossy(ca_pem).contains("-----BEGIN CERTIFICATE-----") {
            return Err(BAD_CA);
        }
        Certificate::from_pem(ca_pem)
            .and_then(|ca| self.with_authorities(Some(ca)))
            .map_err(|_| BAD_CA)
    }

    pub fn with_timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// Success means that the server took responsibility. A bounce can still follow.
    pub fn send(&self, email: &Letter, now: Timestamp) -> Result<(), SendError> {
        let message = self.compose(email, now)?;
        // lettre times each read and write, not the whole exchange, so the exchange gets a thread that can be
        // left behind. Its own limit is longer, and only ends that thread.
        let transport =
            self.transport.clone().timeout(Some(self.timeout.saturating_mul(2))).build();
        let (finish, finished) = mpsc::channel();
        thread::Builder::new()
            .name("smtp".into())
            .spawn(move || finish.send(transport.send(&message)).ok())
            .map_err(|error| SendError::temporary(format!("Sending could not start: {error}")))?;
        match finished.recv_timeout(self.timeout) {
            Ok(result) => result.map(drop).map_err(|error| self.explain(&error)),
            Err(_) => Err(SendError::temporary(format!(
                "The mail server did not answer within {:?}",
                self.timeout
            ))),
        }
    }

    fn compose(&self, email: &Letter, now: Timestamp) -> Result<Message, SendError> {
        check_id(email.id)?;
        let to: Address = email.to.parse().map_err(|_| {
            SendError::Undeliverable(format!("`{}` is not an email address", quote(email.to, &[])))
        })?;
        let name = Some(header_text(email.to_name)).filter(|name| !name.is_empty());
        let header = |name, value: &str| {
            HeaderValue::new(HeaderName::new_from_ascii_str(name), value.to_owned())
        };
        let unwritable =
            |error| SendError::Permanent(format!("The email could not be written: {error}"));
        // Given outright, or lettre would find the recipient by parsing the name back out of the header.
        let envelope =
            Envelope::new(Some(self.from.email.clone()), vec![to.clone()]).map_err(unwritable)?;
        let mut message = Message::builder();
        if let Some(url) = email.unsubscribe {
            // As it is, because a mail program cannot read an address that has been encoded or folded.
            let (name, value) =
                (HeaderName::new_from_ascii_str("List-Unsubscribe"), format!("<{url}>"));
            message = message
                .raw_header(HeaderValue::dangerous_new_pre_encoded(name, value.clone(), value))
                .raw_header(header("List-Unsubscribe-Post", "List-Unsubscribe=One-Click"));
        }
        let message = message
            .envelope(envelope)
            .from(self.from.clone())
            .to(Mailbox::new(name, to))
            .subject(header_text(email.subject))
            .date(now.utc().into())
            .message_id(Some(format!("<{}@{}>", email.id, self.from.email.domain())))
            .raw_header(header("Auto-Submitted", "auto-generated"))
            .raw_header(header("X-Auto-Response-Suppress", "OOF, AutoReply"));
        // Some servers take a lone carriage return for the end of a line, and others refuse it.
        let body = SinglePart::plain(email.body.replace("\r\n", "\n").replace('\r', "\n"));
        let Some((name, content)) = email.file else {
            return message.singlepart(body).map_err(unwritable);
        };
        let kind = ContentType::parse("text/csv; charset=utf-8").unwrap_or(ContentType::TEXT_PLAIN);
        let file = Attachment::new(name.clone()).body(content.clone(), kind);
        message.multipart(MultiPart::mixed().singlepart(body).singlepart(file)).map_err(unwritable)
    }

    fn explain(&self, error: &smtp::Error) -> SendError {
        let cause = std::error::Error::source(error).map(ToString::to_string).unwrap_or_default();
        let cause = quote(&cause, &self.secrets);
        let says = |codes: &[&str]| cause.split_whitespace().any(|word| codes.contains(&word));
        match error.status().map(u16::from) {
            Some(code @ ..500) if matches!(code, 421 | 432) || says(&TOO_MUCH) => {
                let why = format!("The mail server asked us to slow down: {code} {cause}");
                SendError::Throttled { why, retry_after: None }
            }
            Some(code @ 500..) if says(&["5.7.30"]) => SendError::Permanent(format!(
                "Microsoft 365 no longer takes a password over SMTP. Send through a relay connector, with no login in the SMTP URL: {code} {cause}"
            )),
            Some(code @ 500..) if says(&NO_SUCH_MAILBOX) => SendError::Undeliverable(format!(
                "The mail server refused the message: {code} {cause}"
            )),
            Some(code @ ..500) => {
                SendError::temporary(format!("The mail server asked to try later: {code} {cause}"))
            }
            Some(code @ (530 | 534 | 535 | 538)) => SendError::Permanent(format!(
                "The mail server wants another login or TLS setting in the SMTP URL: {code} {cause}"
            )),
            Some(code) => {
                SendError::Permanent(format!("The mail server refused the message: {code} {cause}"))
            }
            None if error.is_client() => {
                SendError::Permanent(format!("The mail server cannot be used: {cause}"))
            }
            None => SendError::temporary(format!("The mail server could not be reached: {cause}")),
        }
    }
}

fn header_text(text: &str) -> String {
    one_line(text).chars().take(MAX_HEADER_CHARS).collect()
}

/// Left to itself, lettre would send the password, and links that sign people in, with no TLS.
fn insist_on_tls(url: &mut Url) -> Result<(), SetupError> {
    if url.scheme() != "smtp" {
        return Ok(());
    }
    let is_local = is_this_machine(url);
    match (tls_asked(url).as_deref(), url.password()) {
        (Some("none"), None) => url.set_query(None),
        (None, None) if is_local => {}
        (Some("opportunistic"), None) => {}
        (Some("required" | "opportunistic"), _) => url.set_query(Some("tls=required")),
        (None, _) => {
            // Asking for TLS would otherwise also change the port.
            url.set_port(url.port().or(Some(smtp::SMTP_PORT))).map_err(|()| BAD_URL)?;
            url.set_query(Some("tls=required"));
        }
        (Some(_), _) => return Err(BAD_URL),
    }
    Ok(())
}

fn tls_asked(url: &Url) -> Option<String> {
    url.query_pairs().find(|(name, _)| name == "tls").map(|(_, value)| value.into_owned())
}

/// What lettre chose for this URL. Its builder does not say, and a CA can only be added by choosing again.
fn tls_mode(url: &Url) -> Option<fn(TlsParameters) -> Tls> {
    match (url.scheme(), tls_asked(url).as_deref()) {
        ("smtps", _) => Some(Tls::Wrapper),
        (_, Some("required")) => Some(Tls::Required),
        (_, Some("opportunistic")) => Some(Tls::Opportunistic),
        _ => None,
    }
}

/// Each form in which a server could echo the password: from AUTH PLAIN, from AUTH LOGIN, and decoded.
fn password_as_sent(url: &Url) -> Vec<Secret> {
    let decode = |part| percent_decode_str(part).decode_utf8_lossy().into_owned();
    let (user, password) = (decode(url.username()), decode(url.password().unwrap_or_default()));
    [STANDARD.encode(format!("\0{user}\0{password}")), STANDARD.encode(&password), password]
        .map(Secret::from)
        .into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn mail_leaves_this_machine_in_the_clear_only_if_asked_to() {
        for (given, used) in [
            ("smtp://relay.test", Some("smtp://relay.test:25?tls=required")),
            ("smtp://192.0.2.1:587", Some("smtp://192.0.2.1:587?tls=required")),
            ("smtp://relay.test?tls=none", Some("smtp://relay.test")),
            ("smtp://relay.test?tls=opportunistic", Some("smtp://relay.test?tls=opportunistic")),
            ("smtp://127.0.0.1:2525", Some("smtp://127.0.0.1:2525")),
            ("smtp://[::1]", Some("smtp://[::1]")),
            ("smtp://me:secret@localhost", Some("smtp://me:secret@localhost:25?tls=required")),
            ("smtp://me:secret@relay.test?tls=none", None),
        ] {
            let mut url = Url::parse(given).unwrap();
            assert_eq!(insist_on_tls(&mut url).ok().map(|()| url.as_str()), used, "{given}");
        }
    }
}
