//! The peer: nginx serving a copy of the board from a file, with nchan for the events.

use std::{
    fs::{self, Permissions},
    net::{SocketAddr, TcpListener},
    os::unix::fs::PermissionsExt,
    process::{Child, Command},
    thread,
    time::Duration,
};

use chrono::{SecondsFormat, Utc};
use serde_json::json;
use tempfile::TempDir;

use super::{
    http::{self, GET_BOARD, Response},
    resident_bytes,
};

/// Stopped when dropped.
pub struct Nginx {
    pub address: SocketAddr,
    pub tls_address: SocketAddr,
    process: Child,
    folder: TempDir,
}

impl Nginx {
    pub fn serving(board: &Response) -> Self {
        let folder = tempfile::tempdir().unwrap();
        // Started by root, the workers run as another user.
        fs::set_permissions(&folder, Permissions::from_mode(0o755)).unwrap();
        let spare = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
        let [address, tls_address] = spare.map(|listener| listener.local_addr().unwrap());
        let own = rcgen::generate_simple_self_signed(["localhost".to_owned()]).unwrap();
        fs::write(folder.path().join("cert.pem"), own.cert.pem()).unwrap();
        fs::write(folder.path().join("key.pem"), own.signing_key.serialize_pem()).unwrap();
        fs::write(folder.path().join("board"), &board.body).unwrap();
        fs::write(folder.path().join("nginx.conf"), configuration(address, tls_address, board))
            .unwrap();
        let mut command = Command::new("nginx");
        command.args(["-e", "stderr", "-c", "nginx.conf", "-p"]).arg(folder.path());
        let process = command.spawn().expect("nginx is on the PATH");
        let nginx = Self { address, tls_address, process, folder };
        let copy = (0..100).find_map(|_| {
            thread::sleep(Duration::from_millis(100));
            http::try_send(address, GET_BOARD)
        });
        let copy = copy.expect("nginx starts");
        assert!(copy.body == board.body && copy.header("etag") == board.header("etag"));
        nginx
    }

    /// The event that Bayboard would send.
    pub fn publish(&self, version: i64) {
        let now = Utc::now().to_rfc3339_opts(SecondsFormat::Micros, true);
        let beat = json!({"version": version, "now": now, "confirmed_at": now}).to_string();
        let request = http::post("/publish", "x-eventsource-event: change\r\n", &beat);
        http::send(self.address, &request);
    }

    /// The paths of its certificate and its key.
    pub fn tls_files(&self) -> [String; 2] {
        ["cert.pem", "key.pem"].map(|name| self.folder.path().join(name).display().to_string())
    }

    pub fn resident_bytes(&self) -> f64 {
        resident_bytes(&self.process)
    }
}

fn configuration(address: SocketAddr, tls_address: SocketAddr, board: &Response) -> String {
    let copied = board
        .headers()
        .filter(|(name, _)| !["date", "content-length", "content-type"].contains(name))
        .map(|(name, value)| format!("add_header {name} {value:?};"));
    include_str!("nginx.conf")
        .replace("WORKERS", &thread::available_parallelism().unwrap().to_string())
        .replace("TLS_ADDRESS", &tls_address.to_string())
        .replace("ADDRESS", &address.to_string())
        .replace("CONTENT_TYPE", board.header("content-type").unwrap())
        .replace("HEADERS", &copied.collect::<String>())
}

impl Drop for Nginx {
    fn drop(&mut self) {
        // `Child::kill` would leave the workers running.
        let _ = Command::new("kill").arg(self.process.id().to_string()).status();
        let _ = self.process.wait();
    }
}
