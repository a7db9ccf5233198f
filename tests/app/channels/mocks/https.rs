//! Takes any POST over TLS, and answers as Twilio would.

use std::{path::Path, process::Child};

use super::smtp::{listening, python};

pub struct HttpsServer {
    pub url: String,
    process: Child,
}

impl HttpsServer {
    /// `folder` holds `server.pem` and `server.key`.
    pub fn start(folder: &Path) -> Self {
        let (process, port) = listening(&mut python("https_server.py", folder), folder);
        Self { url: format!("https://127.0.0.1:{port}"), process }
    }
}

impl Drop for HttpsServer {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}
