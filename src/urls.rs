//! The one builder of addresses. It knows the base path, and never looks at a request's Host.

use std::{fmt::Display, net::SocketAddr, str::FromStr};

use url::Url;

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

    pub fn origin(&self) -> &str {
        &self.origin
    }

    pub fn base(&self) -> &str {
        &self.base
    }

    pub fn is_https(&self) -> bool {
        self.origin.starts_with("https:")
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
