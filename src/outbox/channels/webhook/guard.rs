//! Keeps an address typed into a form from reaching what only the server can reach.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use ipnet::{IpNet, Ipv4Net, Ipv6Net};
use ureq::{
    Agent,
    config::Config,
    http::Uri,
    unversioned::{
        resolver::{ResolvedSocketAddrs, Resolver},
        transport::{DefaultConnector, NextTimeout},
    },
};
use url::{Host, Url};

use crate::outbox::channels::http;

const MAX_URL_LENGTH: usize = 2000;

const INTERNAL_V4: &[Ipv4Net] = &[
    v4([0, 0, 0, 0], 8),        // unspecified
    v4([10, 0, 0, 0], 8),       // private
    v4([100, 64, 0, 0], 10),    // carrier-grade NAT
    v4([127, 0, 0, 0], 8),      // loopback
    v4([168, 63, 129, 16], 32), // Azure's host services, which only look public
    v4([169, 254, 0, 0], 16),   // link-local
    v4([172, 16, 0, 0], 12),    // private
    v4([192, 0, 0, 0], 24),     // protocol assignments
    v4([192, 0, 2, 0], 24),     // documentation
    v4([192, 88, 99, 0], 24),   // 6to4 relays
    v4([192, 168, 0, 0], 16),   // private
    v4([198, 18, 0, 0], 15),    // benchmarking
    v4([198, 51, 100, 0], 24),  // documentation
    v4([203, 0, 113, 0], 24),   // documentation
    v4([224, 0, 0, 0], 3),      // multicast, reserved and broadcast
];

/// Loopback, link-local, unique local, multicast, IPv4-mapped and NAT64 addresses all lie outside this.
const GLOBAL_V6: Ipv6Net = v6(0x2000, 0, 3);
const INTERNAL_V6: &[Ipv6Net] = &[
    v6(0x2001, 0, 23),     // protocol assignments, with Teredo
    v6(0x2001, 0xdb8, 32), // documentation
    v6(0x2002, 0, 16),     // 6to4, which can wrap any IPv4 address
    v6(0x3fff, 0, 20),     // documentation
];

const fn v4([a, b, c, d]: [u8; 4], prefix: u8) -> Ipv4Net {
    Ipv4Net::new_assert(Ipv4Addr::new(a, b, c, d), prefix)
}

const fn v6(first: u16, second: u16, prefix: u8) -> Ipv6Net {
    Ipv6Net::new_assert(Ipv6Addr::new(first, second, 0, 0, 0, 0, 0, 0), prefix)
}

/// Reads on from the name of a field.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum UrlError {
    #[error("must be a web address, like https://example.org/path")]
    NotAWebAddress,
    #[error("must be {MAX_URL_LENGTH} characters or fewer")]
    TooLong,
    #[error("must not contain a user name or password")]
    HasLogin,
    #[error(
        "leads to {0}, which is not a public address. Whoever runs the server can allow its range"
    )]
    Internal(IpAddr),
}

impl UrlError {
    /// The guard's refusal, if that is why a request failed.
    pub fn behind(error: &ureq::Error) -> Option<Self> {
        match error {
            ureq::Error::Other(cause) => cause.downcast_ref().copied(),
            _ => None,
        }
    }
}

/// Permits public addresses, and the ranges that the operator allows.
#[derive(Debug, Clone, Default)]
pub struct AddressGuard {
    allowed: Vec<IpNet>,
}

impl AddressGuard {
    pub fn new(allowed: Vec<IpNet>) -> Self {
        Self { allowed }
    }

    /// For a command, which does not know the server's ranges. The server judges the address when it uses it.
    pub fn allowing_all() -> Self {
        Self::new(vec![Ipv4Net::default().into(), Ipv6Net::default().into()])
    }

    /// An HTTP client that connects only to what this permits.
    pub fn agent(&self, resolver: impl Resolver) -> Agent {
        // A proxy would look the name up itself, out of the guard's sight.
        let config = http::config().proxy(None).build();
        let resolver = GuardedResolver { guard: self.clone(), inner: resolver };
        Agent::with_parts(config, DefaultConnector::new(), resolver)
    }

    pub fn permits(&self, address: IpAddr) -> bool {
        is_public(address)
            || self.allowed.iter().any(|range| range.contains(&address.to_canonical()))
    }

    /// Refuses what can be refused without a look-up. A name is judged each time that a message is sent to it.
    pub fn check_url(&self, typed: &str) -> Result<Url, UrlError> {
        let mut url = Url::parse(typed.trim()).map_err(|_| UrlError::NotAWebAddress)?;
        url.set_fragment(None);
        if url.as_str().len() > MAX_URL_LENGTH {
            return Err(UrlError::TooLong);
        }
        if !matches!(url.scheme(), "http" | "https") || url.as_str().parse::<Uri>().is_err() {
            return Err(UrlError::NotAWebAddress);
        }
        if !url.username().is_empty() || url.password().is_some() {
            return Err(UrlError::HasLogin);
        }
        let address = match url.host().ok_or(UrlError::NotAWebAddress)? {
            Host::Ipv4(address) => address.into(),
            Host::Ipv6(address) => address.into(),
            Host::Domain(name) if is_localhost(name) => Ipv4Addr::LOCALHOST.into(),
            Host::Domain(_) => return Ok(url),
        };
        if self.permits(address) { Ok(url) } else { Err(UrlError::Internal(address)) }
    }
}

fn is_public(address: IpAddr) -> bool {
    match address {
        IpAddr::V4(address) => !INTERNAL_V4.iter().any(|range| range.contains(&address)),
        IpAddr::V6(address) => {
            GLOBAL_V6.contains(&address)
                && !INTERNAL_V6.iter().any(|range| range.contains(&address))
        }
    }
}

fn is_localhost(name: &str) -> bool {
    name.trim_end_matches('.').rsplit('.').next() == Some("localhost")
}

/// Judges the very addresses that are then connected to, so a name cannot change its answer after the check.
#[derive(Debug)]
struct GuardedResolver<R> {
    guard: AddressGuard,
    inner: R,
}

impl<R: Resolver> Resolver for GuardedResolver<R> {
    fn resolve(
        &self,
        uri: &Uri,
        config: &Config,
        timeout: NextTimeout,
    ) -> Result<ResolvedSocketAddrs, ureq::Error> {
        let found = self.inner.resolve(uri, config, timeout)?;
        let mut permitted = self.empty();
        for address in found.iter().filter(|address| self.guard.permits(address.ip())) {
            permitted.push(*address);
        }
        match found.first() {
            None => Err(ureq::Error::HostNotFound),
            Some(first) if permitted.is_empty() => {
                Err(ureq::Error::Other(UrlError::Internal(first.ip()).into()))
            }
            Some(_) => Ok(permitted),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::net::SocketAddr;

    use super::*;

    #[derive(Debug)]
    struct Answers(&'static [&'static str]);

    impl Resolver for Answers {
        fn resolve(
            &self,
            _: &Uri,
            _: &Config,
            _: NextTimeout,
        ) -> Result<ResolvedSocketAddrs, ureq::Error> {
            let mut found = self.empty();
            self.0
                .iter()
                .for_each(|address| found.push(SocketAddr::new(address.parse().unwrap(), 443)));
            Ok(found)
        }
    }

    fn resolve(answers: &'static [&'static str]) -> Result<Vec<String>, ureq::Error> {
        let guard = AddressGuard::new(vec!["10.1.0.0/16".parse().unwrap()]);
        let resolver = GuardedResolver { guard, inner: Answers(answers) };
        let uri = Uri::from_static("https://dispatch.test/");
        let found = resolver.resolve(&uri, &Config::default(), NextTimeout::default())?;
        Ok(found.iter().map(|address| address.ip().to_string()).collect())
    }

    #[test]
    fn only_the_permitted_addresses_of_a_name_are_passed_on() {
        assert_eq!(
            resolve(&["10.2.0.1", "10.1.0.1", "::1", "11.0.0.1"]).unwrap(),
            ["10.1.0.1", "11.0.0.1"]
        );
    }

    #[test]
    fn a_name_with_no_permitted_address_is_refused() {
        let Err(ureq::Error::Other(cause)) = resolve(&["10.2.0.1", "::1"]) else {
            panic!("not refused")
        };
        assert_eq!(cause.downcast_ref(), Some(&UrlError::Internal([10, 2, 0, 1].into())));
        assert!(matches!(resolve(&[]), Err(ureq::Error::HostNotFound)));
    }
}
