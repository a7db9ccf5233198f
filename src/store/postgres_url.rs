//! Turns a `postgres://` URL into libpq's settings, and decides whether it may go without TLS.
//!
//! libpq is never given the URL. Its errors would quote the password, and it might read the host differently.

use std::{collections::BTreeMap, net::IpAddr};

use percent_encoding::percent_decode_str;

use crate::values::Secret;

/// Without these, a server that has gone is noticed only after minutes, or hours if the connection is idle.
const DEFAULTS: [(&str, &str); 6] = [
    ("connect_timeout", "5"),
    ("tcp_user_timeout", "10000"),
    ("keepalives_idle", "10"),
    ("keepalives_interval", "5"),
    ("keepalives_count", "3"),
    ("fallback_application_name", "bayboard"),
];

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum UrlError {
    #[error(
        "the URL cannot be read. Write it like postgres://USER:PASSWORD@HOST/DATABASE, with any / or % in the password percent-encoded"
    )]
    Unreadable,
    #[error("the URL asks for TLS. Build Bayboard with `--features postgres-tls`")]
    NeedsTls,
    #[error(
        "PostgreSQL is on another machine, and the connection could be in clear text. Use `sslmode=verify-full`, in a build with `--features postgres-tls`. If the network is private, add `?sslmode=disable` to the URL"
    )]
    ClearText,
}

type Settings = BTreeMap<String, String>;

pub fn settings(url: &Secret) -> Result<Secret, UrlError> {
    let mut settings = parse(url.expose()).ok_or(UrlError::Unreadable)?;
    let variable = |name: &str| std::env::var(name).ok();
    if let Some(mode) = tls_mode(&settings, &variable, cfg!(feature = "postgres-tls"))? {
        settings.insert("sslmode".into(), mode);
    }
    for (key, value) in DEFAULTS {
        settings.entry(key.into()).or_insert(value.into());
    }
    let quote = |value: &str| value.replace('\\', r"\\").replace('\'', r"\'");
    let pairs = settings.iter().map(|(key, value)| format!("{key}='{}' ", quote(value)));
    Ok(pairs.collect::<String>().into())
}

/// The `url` crate refuses two things that PostgreSQL allows: a list of hosts, and a user with no host.
fn parse(url: &str) -> Option<Settings> {
    let (_, rest) = url.split_once("://")?;
    let (user, rest) = match rest.split('/').next()?.rfind('@') {
        Some(at) => (&rest[..at], &rest[at + 1..]),
        None => ("", rest),
    };
    let (user, password) = user.split_once(':').unwrap_or((user, ""));
    let (rest, query) = rest.split_once('?').unwrap_or((rest, ""));
    let (servers, database) = rest.split_once('/').unwrap_or((rest, ""));
    // Most likely the end of a password that has a slash in it.
    if database.contains('@') {
        return None;
    }
    let (hosts, ports): (Vec<_>, Vec<_>) = servers.split(',').map(server).collect::<Option<_>>()?;
    let (hosts, ports) = (hosts.join(","), ports.join(","));
    let parts = [
        ("user", user),
        ("password", password),
        ("host", &hosts),
        ("port", &ports),
        ("dbname", database),
    ];
    let mut settings = Settings::new();
    for (key, value) in parts.into_iter().filter(|(_, value)| !value.is_empty()) {
        settings.insert(key.into(), decode(value)?);
    }
    for parameter in query.split('&').filter(|parameter| !parameter.is_empty()) {
        let (key, value) = match parameter.split_once('=')? {
            ("ssl", "true") | ("requiressl", "1") => ("sslmode", "require"),
            ("requiressl", _) => return None,
            pair => pair,
        };
        if !key.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_') {
            return None;
        }
        settings.insert(key.into(), decode(value)?);
    }
    Some(settings)
}

/// A host and a port, either of which may be empty.
fn server(text: &str) -> Option<(&str, &str)> {
    let (host, port) = match text.strip_prefix('[') {
        Some(rest) => match rest.split_once(']')? {
            (host, "") => (host, ""),
            (host, port) => (host, port.strip_prefix(':')?),
        },
        None => text.split_once(':').unwrap_or((text, "")),
    };
    (port.is_empty() || port.parse::<u16>().is_ok()).then_some((host, port))
}

fn decode(text: &str) -> Option<String> {
    let is_escape = |rest: &str| rest.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2;
    let decoded = percent_decode_str(text).decode_utf8().ok()?;
    (text.split('%').skip(1).all(is_escape) && !decoded.contains('\0')).then(|| decoded.into())
}

/// The `sslmode` to connect with, if it is not left to libpq.
fn tls_mode(
    settings: &Settings,
    variable: &dyn Fn(&str) -> Option<String>,
    has_tls: bool,
) -> Result<Option<String>, UrlError> {
    // libpq takes from the environment whatever the URL leaves out.
    let setting = |key: &str| {
        let given = settings.get(key).cloned();
        given.or_else(|| variable(&format!("PG{}", key.to_uppercase()))).filter(|v| !v.is_empty())
    };
    // A service file could name any host. An address is used in place of its host's name.
    let is_local = setting("service").is_none()
        && match setting("hostaddr") {
            Some(addresses) => addresses.split(',').all(is_loopback),
            None => setting("host").unwrap_or_default().split(',').all(is_this_machine),
        };
    let trusts_system_roots = setting("sslrootcert").is_some_and(|roots| roots == "system");
    let mode = setting("sslmode").or(trusts_system_roots.then(|| "verify-full".into()));
    match mode.as_deref() {
        Some("require" | "verify-ca" | "verify-full") if has_tls => Ok(mode),
        Some("require" | "verify-ca" | "verify-full") => Err(UrlError::NeedsTls),
        _ if is_local => Ok(None),
        Some("disable") if settings.contains_key("sslmode") => Ok(mode),
        None if has_tls => Ok(Some("verify-full".into())),
        _ => Err(UrlError::ClearText),
    }
}

/// No host, or a path, means a Unix socket.
fn is_this_machine(host: &str) -> bool {
    host.is_empty()
        || host.starts_with(['/', '@'])
        || host.eq_ignore_ascii_case("localhost")
        || is_loopback(host)
}

fn is_loopback(address: &str) -> bool {
    address.parse::<IpAddr>().is_ok_and(|address| address.to_canonical().is_loopback())
}

#[cfg(test)]
mod tests {
    use super::{UrlError::*, *};

    fn decide(rest: &str, environment: &str, has_tls: bool) -> Result<String, UrlError> {
        let variable = |name: &str| Some(environment.strip_prefix(name)?.strip_prefix('=')?.into());
        let settings = parse(&format!("postgres://{rest}")).unwrap();
        tls_mode(&settings, &variable, has_tls).map(Option::unwrap_or_default)
    }

    #[test]
    fn this_machine_needs_no_tls() {
        let local = [
            "localhost/region",
            "u:p@127.0.0.9:5432/region",
            "[::1]:5432,localhost/region",
            "u@/region",
            "%2Frun%2Fpostgresql/region",
            "/region?host=/run/postgresql",
            "db.example/region?hostaddr=127.0.0.1",
        ];
        for url in local {
            assert_eq!([false, true].map(|tls| decide(url, "", tls).unwrap()), ["", ""], "{url}");
        }
    }

    #[test]
    fn another_machine_gets_tls_or_is_refused() {
        for (url, environment) in [
            ("db.example/region", ""),
            ("localhost.example/region", ""),
            ("localhost:sslmode=disable@192.0.2.1/region", ""),
            ("localhost,[2001:db8::1]/region", ""),
            ("localhost/region?host=db.example", ""),
            ("localhost/region?hostaddr=192.0.2.1", ""),
            ("db.example/region?hostaddr=", ""),
            ("/region?service=board", ""),
            ("/region", "PGHOST=db.example"),
            ("localhost/region", "PGHOSTADDR=192.0.2.1"),
        ] {
            assert_eq!(decide(url, environment, false), Err(ClearText), "{url}");
            assert_eq!(decide(url, environment, true).unwrap(), "verify-full", "{url}");
        }
    }

    #[test]
    fn only_the_url_can_ask_for_clear_text() {
        for has_tls in [false, true] {
            let with =
                |query, environment| decide(&format!("db.example/r{query}"), environment, has_tls);
            assert_eq!(with("?sslmode=disable", "").unwrap(), "disable");
            assert_eq!(with("", "PGSSLMODE=disable"), Err(ClearText));
            assert_eq!(with("?sslmode=prefer", ""), Err(ClearText));
            assert_eq!(with("?sslmode=disable&sslmode=allow", ""), Err(ClearText));
        }
        assert_eq!(decide("localhost/r?sslmode=require", "", false), Err(NeedsTls));
        assert_eq!(decide("db.example/r", "PGSSLMODE=verify-full", true).unwrap(), "verify-full");
    }

    #[test]
    fn a_password_cannot_become_another_setting_or_part_of_an_error() {
        let given = "postgres://u:a@b' host=x%5C@localhost:5433/r?connect_timeout=9";
        let given = settings(&given.into()).unwrap();
        for part in [r"password='a@b\' host=x\\' ", "host='localhost'", "connect_timeout='9'"] {
            assert!(given.expose().contains(part), "{part}");
        }
        for rest in
            ["u:hunter%zz@/r", "u:hun/ter@localhost/r", "u:12/3@localhost/r", "[::1/r", "/r?x"]
        {
            assert!(parse(&format!("postgres://{rest}")).is_none(), "{rest}");
        }
    }
}
