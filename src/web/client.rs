//! Where a request came from, and whether a proxy is hiding that.

use std::net::{IpAddr, SocketAddr};

use actix_web::{HttpRequest, http::header};

use super::{Site, visit::Visit};
use crate::{rules::access::Client, values::Secret};

/// What a `User-Agent` has, and what to call it. Most name the others too, so the order matters.
const BROWSERS: [(&str, &str); 7] = [
    ("Edg", "Edge"),
    ("SamsungBrowser", "Samsung Internet"),
    ("Firefox", "Firefox"),
    ("FxiOS", "Firefox"),
    ("Chrome", "Chrome"),
    ("CriOS", "Chrome"),
    ("Safari", "Safari"),
];
const SYSTEMS: [(&str, &str); 7] = [
    ("iPhone", "iPhone"),
    ("iPad", "iPad"),
    ("Android", "Android"),
    ("Windows", "Windows"),
    ("Macintosh", "Mac"),
    ("CrOS", "ChromeOS"),
    ("Linux", "Linux"),
];

fn peer_of(request: &HttpRequest) -> Option<IpAddr> {
    request.peer_addr().map(|peer| peer.ip().to_canonical())
}

/// Some proxies add the port.
fn address_in(hop: &str) -> Option<IpAddr> {
    hop.parse().or_else(|_| hop.parse().map(|socket: SocketAddr| socket.ip())).ok()
}

fn browser_of(request: &HttpRequest) -> Option<String> {
    let agent = request.headers().get(header::USER_AGENT)?.to_str().ok()?;
    let among = |known: [(&str, &'static str); 7]| {
        known.into_iter().find(|(sign, _)| agent.contains(sign)).map(|(_, name)| name)
    };
    Some(itertools::join([among(BROWSERS)?].into_iter().chain(among(SYSTEMS)), " on "))
}

impl Site {
    pub(super) fn trusts(&self, address: IpAddr) -> bool {
        self.trusted_proxies.iter().any(|proxy| proxy.contains(&address))
    }

    /// The nearest address that is not one of our own proxies.
    fn client_address(&self, request: &HttpRequest) -> Option<IpAddr> {
        let mut client = peer_of(request)?;
        let forwarded =
            request.headers().get_all("x-forwarded-for").filter_map(|value| value.to_str().ok());
        let mut hops: Vec<_> = forwarded.flat_map(|list| list.split(',')).collect();
        while self.trusts(client) {
            let Some(hop) = hops.pop().and_then(|hop| address_in(hop.trim())) else {
                break;
            };
            client = hop.to_canonical();
        }
        Some(client)
    }
}

/// Why everybody seems to come from one address.
pub enum HidingProxy {
    NotTrusted(IpAddr),
    ForwardsNoAddress(IpAddr),
}

impl Visit {
    pub fn client(&self) -> Option<Client> {
        Some(Client {
            address: self.site.client_address(&self.request)?,
            browser: browser_of(&self.request),
            sign_in: self.cookie_token().map(Secret::digest),
        })
    }

    /// Judged by this request alone. If any request counted, a stranger could have an administrator told to trust them.
    pub fn hiding_proxy(&self) -> Option<HidingProxy> {
        let (peer, headers) = (peer_of(&self.request)?, self.request.headers());
        if self.site.trusts(peer) {
            return (!headers.contains_key("x-forwarded-for"))
                .then_some(HidingProxy::ForwardsNoAddress(peer));
        }
        let signs = ["x-forwarded-for", "x-forwarded-proto", "x-real-ip", "forwarded"];
        let is_forwarded = signs.into_iter().any(|name| headers.contains_key(name));
        // Something else must have ended the TLS.
        let lost_its_tls = self.site.urls.is_https() && self.site.upkeep.https.is_none();
        (is_forwarded || lost_its_tls).then_some(HidingProxy::NotTrusted(peer))
    }
}
