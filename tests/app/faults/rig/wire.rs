use std::{
    io::{self, BufRead, BufReader, ErrorKind, Write},
    net::TcpStream,
};

use super::{Instance, PATIENCE};

/// A bare connection, for requests that no proper client would send.
pub struct Wire(BufReader<TcpStream>);

impl Wire {
    pub fn sending(instance: &Instance, text: &str) -> Self {
        let stream = TcpStream::connect(instance.url.trim_start_matches("http://")).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        stream.set_write_timeout(Some(PATIENCE)).unwrap();
        let mut wire = Self(BufReader::new(stream));
        wire.send(text).unwrap();
        wire
    }

    pub fn get(instance: &Instance, path: &str) -> Self {
        Self::sending(instance, &format!("GET {path} HTTP/1.1\r\nhost: board\r\n\r\n"))
    }

    /// Sends only the head.
    pub fn post(instance: &Instance, path: &str, headers: &[&str]) -> Self {
        let headers = headers.join("\r\n");
        Self::sending(
            instance,
            &format!("POST {path} HTTP/1.1\r\nhost: board\r\n{headers}\r\n\r\n"),
        )
    }

    pub fn send(&mut self, text: &str) -> io::Result<()> {
        self.0.get_mut().write_all(text.as_bytes())
    }

    /// Reads as far as the next response's status.
    #[track_caller]
    pub fn status(&mut self) -> u16 {
        let mut lines = (&mut self.0).lines().map_while(Result::ok);
        let status = lines.find_map(|line| line.strip_prefix("HTTP/1.1 ")?.get(..3)?.parse().ok());
        status.expect("the server answered")
    }

    /// Reads until the server hangs up.
    #[track_caller]
    pub fn await_close(mut self) {
        if let Err(error) = io::copy(&mut self.0, &mut io::sink()) {
            assert_eq!(error.kind(), ErrorKind::ConnectionReset, "the server never hung up");
        }
    }
}
