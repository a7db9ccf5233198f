//! What the two HTTP senders share.

use std::{sync::LazyLock, time::Duration};

use chrono::DateTime;
use ureq::{
    Agent, Body, Error,
    config::ConfigBuilder,
    http::{Response, header::RETRY_AFTER},
    tls::{Certificate, RootCerts, TlsConfig},
    typestate::AgentScope,
};

use super::SendError;
use crate::values::{Span, Timestamp};

const LONGEST_WAIT: Span = Span::days(1);

/// The public authorities, and the system's: a hospital's network often signs with its own.
static AUTHORITIES: LazyLock<RootCerts> = LazyLock::new(|| {
    let public = webpki_root_certs::TLS_SERVER_ROOT_CERTS;
    let mut own = rustls_native_certs::load_native_certs().certs;
    own.retain(|certificate| !public.contains(certificate));
    let own = own.iter().map(|certificate| Certificate::from_der(certificate).to_owned());
    public.iter().map(|certificate| Certificate::from_der(certificate)).chain(own).into()
});

pub fn config() -> ConfigBuilder<AgentScope> {
    Agent::config_builder()
        .http_status_as_error(false)
        .max_redirects(0)
        .tls_config(TlsConfig::builder().root_certs(AUTHORITIES.clone()).build())
        .user_agent(concat!("Bayboard/", env!("CARGO_PKG_VERSION")))
}

/// Some of ureq's errors repeat the URL, so only those known not to are quoted.
pub fn no_answer(who: &str, error: &Error, timeout: Duration) -> SendError {
    SendError::temporary(match error {
        Error::Timeout(_) => format!("{who} did not answer within {timeout:?}"),
        Error::HostNotFound => format!("{who} could not be reached: its name was not found"),
        Error::Io(cause) => format!("{who} could not be reached: {cause}"),
        Error::Rustls(cause) => format!("{who} could not be reached securely: {cause}"),
        Error::Protocol(_) | Error::LargeResponseHeader(..) => {
            format!("{who} sent an answer that could not be read")
        }
        _ => format!("{who} could not be reached"),
    })
}

/// `Retry-After` as a number of seconds.
pub fn retry_after_seconds(response: &Response<Body>) -> Option<Span> {
    let seconds: i64 = retry_header(response)?.parse().ok()?;
    Some(Span::seconds(seconds.clamp(0, LONGEST_WAIT.whole_seconds())))
}

/// `Retry-After` as a number of seconds or as a date.
pub fn retry_after(response: &Response<Body>, now: Timestamp) -> Option<Span> {
    retry_after_seconds(response).or_else(|| {
        let date = DateTime::parse_from_rfc2822(retry_header(response)?).ok()?;
        Some((Timestamp::from(date.to_utc()) - now).clamp(Span::ZERO, LONGEST_WAIT))
    })
}

fn retry_header(response: &Response<Body>) -> Option<&str> {
    response.headers().get(RETRY_AFTER)?.to_str().ok()
}
