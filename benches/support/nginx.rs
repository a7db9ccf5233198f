//! The peer: nginx serving copies of pages from files, with nchan for the events.

use std::{
    fs::{self, Permissions},
    net::{SocketAddr, TcpStream},
    os::unix::fs::PermissionsExt,
    process::{Child, Command},
    thread,
    time::Duration,
};

use chrono::{SecondsFormat, Utc};
use itertools::Itertools;
use serde_json::json;
use tempfile::TempDir;

use super::{
    http::{self, Response},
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
    /// Each page is given with its address.
    pub fn serving(pages: &[(&str, Response)]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        // Started by root, the workers run as another user.
        fs::set_permissions(&folder, Permissions::from_mode(0o755)).unwrap();
        let [address, tls_address] =
            [(); 2].map(|()| SocketAddr::from(([127, 0, 0, 1], super::spare_port())));
        let own = rcgen::generate_simple_self_signed(["localhost".to_owned()]).unwrap();
        fs::write(folder.path().join("cert.pem"), own.cert.pem()).unwrap();
        fs::write(folder.path().join("key.pem"), own.signing_key.serialize_pem()).unwrap();
        for (address, page) in pages {
            fs::write(folder.path().join(file_for(address)), &page.body).unwrap();
        }
        fs::write(folder.path().join("nginx.conf"), configuration(address, tls_address, pages))
            .unwrap();
        let mut command = Command::new("nginx");
        command.args(["-e", "stderr", "-c", "nginx.conf", "-p"]).arg(folder.path());
        let process = command.spawn().expect("nginx is on the PATH");
        let nginx = Self { address, tls_address, process, folder };
        let has_started = |_| {
            thread::sleep(Duration::from_millis(100));
            TcpStream::connect(address).is_ok()
        };
        assert!((0..100).any(has_started), "nginx starts");
        for (path, page) in pages {
            assert!(http::send(address, &http::get(path, "")).body == page.body);
        }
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

fn file_for(address: &str) -> String {
    format!("page{}", address.replace(['/', '?'], ""))
}

fn configuration(
    address: SocketAddr,
    tls_address: SocketAddr,
    pages: &[(&str, Response)],
) -> String {
    let by_path = pages.iter().map(|(address, page)| (address.split('?').next().unwrap(), page));
    let location = |(path, page): (&str, &Response)| {
        let headers = page
            .headers()
            .filter(|(name, _)| !["date", "content-length", "content-type"].contains(name))
            .map(|(name, value)| format!("add_header {name} {value:?};"));
        format!(
            "location = {path} {{ rewrite ^ /{}$args break; default_type {:?}; add_header Last-Modified ''; {} }}",
            file_for(path),
            page.header("content-type").unwrap(),
            headers.collect::<String>()
        )
    };
    include_str!("nginx.conf")
        .replace("WORKERS", &thread::available_parallelism().unwrap().to_string())
        .replace("TLS_ADDRESS", &tls_address.to_string())
        .replace("ADDRESS", &address.to_string())
        .replace("PAGES", &by_path.unique_by(|(path, _)| *path).map(location).join("\n"))
}

impl Drop for Nginx {
    fn drop(&mut self) {
        // `Child::kill` would leave the workers running.
        let _ = Command::new("kill").arg(self.process.id().to_string()).status();
        let _ = self.process.wait();
    }
}
