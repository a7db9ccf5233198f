//! Runs aiosmtpd. Set `PYTHON` if it is not installed for the system's interpreter.

use std::{
    collections::BTreeMap,
    env, fs,
    io::{BufRead, BufReader},
    path::Path,
    process::{Child, Command, Stdio},
    time::Duration,
};

use serde::Deserialize;
use tempfile::TempDir;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Security {
    #[default]
    Plain,
    StartTls,
    Tls,
}

#[derive(Default)]
pub struct Options {
    pub security: Security,
    /// `user:password`, required of every client.
    pub login: Option<&'static str>,
    /// How long it takes to accept each message, which is recorded before the wait.
    pub delay: Duration,
    /// As Microsoft 365 is: 3 connections at once, and 30 messages in a minute.
    pub is_limited: bool,
}

/// A message as Python's own parser reads it.
#[derive(Debug, Deserialize)]
pub struct Mail {
    pub recipients: Vec<String>,
    pub to_name: String,
    pub headers: BTreeMap<String, String>,
    pub body: String,
    /// Each attachment's text, by its name.
    pub files: BTreeMap<String, String>,
    pub encrypted: bool,
    pub logged_in: bool,
    /// The name that the client gave in EHLO.
    pub greeting: String,
}

pub struct SmtpServer {
    pub port: u16,
    process: Child,
    folder: TempDir,
}

impl SmtpServer {
    pub fn start(options: Options) -> Self {
        let folder = tempfile::tempdir().unwrap();
        if options.security != Security::Plain {
            make_certificates(folder.path());
        }
        let security = match options.security {
            Security::Plain => "plain",
            Security::StartTls => "starttls",
            Security::Tls => "tls",
        };
        let mut command = python("smtp_server.py", folder.path());
        command
            .args(["--inbox", "inbox.jsonl", "--cert", "server.pem", "--key", "server.key"])
            .args(["--security", security])
            .arg(format!("--delay-ms={}", options.delay.as_millis()))
            .args(options.login.map(|login| format!("--login={login}")))
            .args(options.is_limited.then_some("--limited"));
        let (process, port) = listening(&mut command, folder.path());
        Self { port, process, folder }
    }

    /// It holds the certificates.
    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// The server's minute ends when a test says so, as the board's does.
    pub fn start_a_new_minute(&self) {
        fs::write(self.folder().join("before-this-minute"), self.received().len().to_string())
            .unwrap();
    }

    /// How often it has said that there are too many connections or messages.
    pub fn refusals(&self) -> usize {
        fs::read_to_string(self.folder().join("refusals")).unwrap_or_default().lines().count()
    }

    pub fn ca_pem(&self) -> Vec<u8> {
        fs::read(self.folder.path().join("ca.pem")).unwrap()
    }

    /// The messages accepted, oldest first.
    pub fn received(&self) -> Vec<Mail> {
        let inbox = fs::read_to_string(self.folder.path().join("inbox.jsonl")).unwrap_or_default();
        let whole_lines = inbox.split_inclusive('\n').filter(|line| line.ends_with('\n'));
        whole_lines.map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

impl Drop for SmtpServer {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

/// One of the scripts in `tests/support/`. Each stops when its input closes.
pub(super) fn python(script: &str, folder: &Path) -> Command {
    let mut command = Command::new(env::var_os("PYTHON").unwrap_or("/usr/bin/python3".into()));
    command.arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/support").join(script));
    command.current_dir(folder).stdin(Stdio::piped()).stdout(Stdio::piped());
    command
}

/// Starts a script, and reads the port that it prints.
pub(super) fn listening(command: &mut Command, folder: &Path) -> (Child, u16) {
    let log = folder.join("log");
    let mut process =
        command.stderr(fs::File::create(&log).unwrap()).spawn().expect("Python is installed");
    let mut port = String::new();
    BufReader::new(process.stdout.take().unwrap()).read_line(&mut port).unwrap();
    let failed = |_| panic!("the server did not start: {}", fs::read_to_string(&log).unwrap());
    (process, port.trim().parse().unwrap_or_else(failed))
}

fn make_certificates(folder: &Path) {
    let common = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -noenc -days 2";
    for particular in [
        "-subj /CN=test-ca -keyout ca.key -out ca.pem",
        "-subj /CN=test-server -keyout server.key -out server.pem -CA ca.pem -CAkey ca.key \
         -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE",
    ] {
        let arguments = common.split(' ').chain(particular.split(' '));
        let output = Command::new("openssl")
            .args(arguments)
            .current_dir(folder)
            .output()
            .expect("openssl is installed");
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    }
}
