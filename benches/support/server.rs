//! The real binary, serving on loopback.

use std::{
    ffi::OsStr,
    io::{BufRead, BufReader},
    net::SocketAddr,
    process::{Child, Command, Stdio},
};

use super::{
    http::{self, Response},
    peak_megabytes, resident_bytes,
};

pub fn bayboard(database: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_bayboard"));
    // With the caller's settings it could send real messages.
    command.env_clear().env("BAYBOARD_DATABASE", database).env("BAYBOARD_LOG", "warn,rustls=error");
    command
}

/// Killed when dropped.
pub struct Server {
    pub address: SocketAddr,
    process: Child,
}

impl Server {
    pub fn on(database: impl AsRef<OsStr>, options: &[&str]) -> Self {
        Self::start(bayboard(database).arg("serve").args(options))
    }

    pub fn start(command: &mut Command) -> Self {
        command.args(["--listen", "127.0.0.1:0"]).stdout(Stdio::piped());
        let (mut process, mut greeting) = (command.spawn().unwrap(), String::new());
        BufReader::new(process.stdout.as_mut().unwrap()).read_line(&mut greeting).unwrap();
        Self { address: greeting.trim().rsplit('/').next().unwrap().parse().unwrap(), process }
    }

    pub fn send(&self, request: &str) -> Response {
        http::send(self.address, request)
    }

    pub fn board(&self) -> Response {
        self.send(&http::get("/", ""))
    }

    pub fn resident_bytes(&self) -> f64 {
        resident_bytes(&self.process)
    }

    pub fn peak_megabytes(&self) -> f64 {
        peak_megabytes(&self.process).unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
