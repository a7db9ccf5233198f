use std::net::IpAddr;

use ipnet::IpNet;

/// An option's value that is an address or a range of them.
pub fn network(text: &str) -> Result<IpNet, &'static str> {
    text.parse()
        .or_else(|_| text.parse::<IpAddr>().map(IpNet::from))
        .map_err(|_| "give an address like 10.0.0.5, or a range like 10.0.0.0/24")
}
