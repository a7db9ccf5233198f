//! The one builder of addresses. It knows the base path, and never looks at a request's Host.

use std::{fmt::Display, net::SocketAddr, str::FromStr};

use url::{Host, Url};

use crate::values::Secret;

#[derive(Debug, Clone)]
pub struct Urls {
    origin: String,
    /// Empty, or like `/ems`.
    base: String,
}

impl Urls {
    pub fn local(address: SocketAddr) -> Self {
        Self { origin: format!("http://{address}"), base: String::new() }
    }

    pub fn local_with_tls(address: SocketAddr) -> Self {
        Self { origin: format!("https://{address}"), base: String::new() }
    }

    /// A name or an address, with no brackets.
    pub fn host(&self) -> String {
        let url = Url::parse(&self.origin).ok();
        url.as_ref().and_then(Url::host_str).unwrap_or_default().trim_matches(['[', ']']).to_owned()
    }

    pub fn port(&self) -> Option<u16> {
        Url::parse(&self.origin).ok()?.port_or_known_default()
    }

    pub fn origin(&self) -> &str {
        &self.origin
    }

    pub fn base(&self) -> &str {
        &self.base
    }

    pub fn is_https(&self) -> bool {
        self.origin.starts_with("https:")
    }

    /// Whether the address in links could mean this server to another machine.
    pub fn is_public(&self) -> bool {
        Url::parse(&self.origin).is_ok_and(|url| !is_this_machine(&url))
    }

    /// Whether a service on the internet could reach it, as far as the address shows.
    pub fn is_on_the_internet(&self) -> bool {
        Url::parse(&self.origin).is_ok_and(|url| !is_this_machine(&url) && !is_an_intranets(&url))
    }

    /// The host, if it is a name with a domain.
    pub fn host_name(&self) -> Option<String> {
        Url::parse(&self.origin).ok()?.domain().filter(|name| name.contains('.')).map(str::to_owned)
    }

    /// For a link on a page. `path` starts with a slash.
    pub fn to(&self, path: impl Display) -> String {
        format!("{}{path}", self.base)
    }

    /// For a link that leaves the site, as in a message.
    pub fn absolute(&self, path: impl Display) -> String {
        format!("{}{}{path}", self.origin, self.base)
    }

    pub fn invitation(&self, token: &Secret) -> String {
        self.absolute(format_args!("/invitation/{}", token.expose()))
    }

    /// A request's path without the base, whether or not a proxy has already removed it.
    pub fn within<'a>(&self, path: &'a str) -> &'a str {
        match path.strip_prefix(&self.base) {
            Some("") => "/",
            Some(rest) if rest.starts_with('/') => rest,
            _ => path,
        }
    }
}

impl FromStr for Urls {
    type Err = &'static str;

    fn from_str(public_url: &str) -> Result<Self, Self::Err> {
        let plain = |url: &Url| {
            url.query().is_none() && url.fragment().is_none() && url.username().is_empty()
        };
        let url = Url::parse(public_url)
            .ok()
            .filter(|url| ["http", "https"].contains(&url.scheme()) && plain(url));
        let url = url.ok_or("give the address that people type, like https://board.example.org or https://example.org/ems")?;
        Ok(Self {
            origin: url.origin().ascii_serialization(),
            base: url.path().trim_end_matches('/').to_owned(),
        })
    }
}

/// `path?a=1&b=2`, leaving out blank values.
pub fn with_query<K: AsRef<str>, V: AsRef<str>>(
    path: &str,
    pairs: impl IntoIterator<Item = (K, V)>,
) -> String {
    let given = pairs.into_iter().filter(|(_, value)| !value.as_ref().is_empty());
    match url::form_urlencoded::Serializer::new(String::new()).extend_pairs(given).finish() {
        query if query.is_empty() => path.to_owned(),
        query => format!("{path}?{query}"),
    }
}

pub fn is_this_machine(url: &Url) -> bool {
    // Parsed again, because only some schemes have their addresses told from names.
    url.host_str().and_then(|host| Host::parse(host).ok()).is_some_and(|host| match host {
        Host::Domain(name) => name == "localhost",
        Host::Ipv4(address) => address.is_loopback() || address.is_unspecified(),
        Host::Ipv6(address) => address.is_loopback() || address.is_unspecified(),
    })
}

fn is_an_intranets(url: &Url) -> bool {
    const ENDINGS: [&str; 9] = [
        "local",
        "localhost",
        "localdomain",
        "internal",
        "intranet",
        "lan",
        "corp",
        "home",
        "arpa",
    ];
    url.host().is_some_and(|host| match host {
        Host::Domain(name) => {
            // No public name has an underscore, and Twilio refuses one.
            let ending = name.trim_end_matches('.').rsplit_once('.').map(|(_, ending)| ending);
            name.contains('_') || ending.is_none_or(|ending| ENDINGS.contains(&ending))
        }
        Host::Ipv4(address) => address.is_private() || address.is_link_local(),
        Host::Ipv6(address) => address.is_unique_local() || address.is_unicast_link_local(),
    })
}

/// A webhook's address for showing: only its host, because the path often holds a secret.
pub fn discreetly(address: &str) -> String {
    Url::parse(address).ok().and_then(|url| url.host_str().map(str::to_owned)).unwrap_or_default()
}

/// A query's parts, less those that mail and social sites add to a link. Any other unknown part stays:
/// it could be a question about the patient.
pub fn without_tracking(query: &str) -> impl Iterator<Item = &str> {
    #[rustfmt::skip]
    const TRACKING: &[&str] = &[
        "fbclid", "gclid", "gclsrc", "gbraid", "wbraid", "dclid", "msclkid", "twclid", "ttclid", "igshid",
        "igsh", "li_fat_id", "mc_cid", "mc_eid", "mkt_tok", "_ga", "_gl", "_hsenc", "_hsmi", "srsltid",
    ];
    query.split('&').filter(|part| {
        let name = part.split('=').next().unwrap_or_default();
        !part.is_empty() && !name.starts_with("utm_") && !TRACKING.contains(&name)
    })
}

/// The path, with what [`without_tracking`] leaves of the query.
pub fn address_of(path: &str, query: &str) -> String {
    let mut address = String::with_capacity(path.len() + 1 + query.len());
    address.push_str(path);
    for (index, part) in without_tracking(query).enumerate() {
        address.push(if index == 0 { '?' } else { '&' });
        address.push_str(part);
    }
    address
}
