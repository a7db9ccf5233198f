//! Just enough HTTP/1.1 that the client, which shares the server's cores, costs next to nothing.

use std::{
    io::{Read, Write},
    net::{SocketAddr, TcpStream},
    time::Duration,
};

pub const PATIENCE: Duration = Duration::from_secs(20);

pub struct Response {
    head: String,
    pub body: Vec<u8>,
}

impl Response {
    /// `None` until all of it has come.
    pub fn parse(received: &[u8]) -> Option<Self> {
        let end_of_head = received.windows(4).position(|bytes| bytes == b"\r\n\r\n")?;
        let head = str::from_utf8(&received[..end_of_head]).unwrap().to_owned();
        let response = Self { head, body: Vec::new() };
        let length: usize = response.header("content-length").unwrap().parse().unwrap();
        let body = received[end_of_head + 4..].get(..length)?.to_vec();
        Some(Self { body, ..response })
    }

    pub fn is_success(&self) -> bool {
        self.head.starts_with("HTTP/1.1 2")
    }

    pub fn headers(&self) -> impl Iterator<Item = (&str, &str)> {
        self.head.lines().filter_map(|line| line.split_once(':')).map(|(k, v)| (k, v.trim()))
    }

    pub fn header(&self, wanted: &str) -> Option<&str> {
        self.headers().find(|(name, _)| name.eq_ignore_ascii_case(wanted)).map(|(_, value)| value)
    }

    /// The header that asks for only the changes from this page. Empty if it has no tag.
    pub fn as_held(&self) -> String {
        let tag = self.header("etag").map(|tag| tag.trim_matches('"'));
        tag.map(|tag| format!("bayboard-held: {tag}\r\n")).unwrap_or_default()
    }
}

/// Each of `headers` ends with its line break.
pub fn get(address: &str, headers: &str) -> String {
    format!("GET {address} HTTP/1.1\r\nhost: localhost\r\naccept-encoding: gzip\r\n{headers}\r\n")
}

pub fn post(path: &str, headers: &str, body: &str) -> String {
    let length = body.len();
    format!(
        "POST {path} HTTP/1.1\r\nhost: localhost\r\n{headers}content-length: {length}\r\n\r\n{body}"
    )
}

/// On a new connection. `None` if that fails or stalls.
pub fn try_send(server: SocketAddr, request: &str) -> Option<Response> {
    try_send_within(PATIENCE, server, request)
}

pub fn try_send_within(wait: Duration, server: SocketAddr, request: &str) -> Option<Response> {
    let mut socket = TcpStream::connect_timeout(&server, PATIENCE).ok()?;
    socket.set_read_timeout(Some(wait)).ok()?;
    socket.write_all(request.as_bytes()).ok()?;
    let (mut received, mut buffer) = (Vec::new(), [0; 65536]);
    loop {
        let length = socket.read(&mut buffer).ok().filter(|&length| length > 0)?;
        received.extend_from_slice(&buffer[..length]);
        if let Some(response) = Response::parse(&received) {
            return Some(response);
        }
    }
}

/// A request that must succeed.
pub fn send(server: SocketAddr, request: &str) -> Response {
    let response = try_send(server, request).expect("the server answers");
    assert!(response.is_success(), "{}", response.head);
    response
}
