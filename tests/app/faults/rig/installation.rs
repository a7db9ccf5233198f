use std::{
    fs,
    ops::Deref,
    path::PathBuf,
    process::{self, ExitStatus},
};

use bayboard::{
    actions::{ActionResult, App, Tx},
    clock::Clock,
    rules::access::Actor,
    store::Store,
    values::Span,
};
use serde_json::{Value, json};

use super::{eventually, terminate};
use crate::support::{Api, Backend, Command, PASSWORD, Person, Served, assert_has};

/// Where Cedar's answers go, under the API's root.
pub const REPORTS: &str = "/hospitals/cedar/reports";

/// A region made with the command line: the hospitals `cedar` and `dunes`, Cedar's `nurse`, and a coordinator, `lead`.
pub struct Installation {
    pub command: Command,
    /// The coordinator's.
    pub token: String,
    /// Every instance adds to it.
    pub log: PathBuf,
}

/// One running server.
pub struct Instance {
    served: Served,
    pub api: Api,
}

/// An answer that can be told from others by its number.
pub fn answer(number: u64) -> Value {
    json!({ "poll": "havbed", "counts": { "decon": number }, "reported_by": "ED" })
}

impl Installation {
    pub fn on(backend: Backend) -> Self {
        Self::found(Command::on(backend))
    }

    /// On a database that the test looks after itself.
    pub fn at(address: &str) -> Self {
        let mut command = Command::on(Backend::Sqlite);
        command.database.address = address.to_owned();
        Self::found(command)
    }

    fn found(command: Command) -> Self {
        command.file("roster.csv", "Name,Phone\nCedar,\nDunes,\n");
        command.ok("init --policy standard");
        command.ok("hospitals import roster.csv");
        command.ok("users add nurse --role charge-nurse --hospital cedar --password-stdin");
        command.ok("users add lead --role coordinator --password-stdin");
        let token = command.ok("tokens add lead").trim().to_owned();
        Self { token, log: command.database.folder.path().join("log"), command }
    }

    pub fn serve(&self) -> Instance {
        self.serve_with(|_| {})
    }

    pub fn serve_with(&self, adjust: impl FnOnce(&mut process::Command)) -> Instance {
        let mut server = self.command.process(&["serve"]);
        adjust(&mut server);
        self.start(server)
    }

    /// Starts the server from a shell that has run `preparation`.
    pub fn serve_after(&self, preparation: &str) -> Instance {
        let mut shell = process::Command::new("sh");
        let script = format!("{preparation} && exec \"$0\" serve");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_bayboard")]);
        self.start(shell)
    }

    /// Runs the `ExecStart` line of the package's systemd unit, with the settings for a proxy.
    pub fn serve_as_the_unit_does(&self, public_url: &str) -> Instance {
        let unit = include_str!("../../../../packaging/bayboard.service");
        let line = unit.lines().find_map(|line| line.strip_prefix("ExecStart=")).unwrap();
        let mut server = self.command.process(&line.split(' ').skip(1).collect::<Vec<_>>());
        server.env("BAYBOARD_PUBLIC_URL", public_url).env("BAYBOARD_TRUSTED_PROXY", "127.0.0.1");
        self.start(server)
    }

    fn start(&self, mut server: process::Command) -> Instance {
        server
            .env("BAYBOARD_DATABASE", &self.command.database.address)
            .env("BAYBOARD_LISTEN", format!("127.0.0.1:{}", crate::support::spare_port()))
            .stderr(fs::File::options().create(true).append(true).open(&self.log).unwrap());
        let served = Served::start(&mut server);
        Instance { api: Api::at(&served.url, Some(&self.token)), served }
    }

    /// The database, for looking behind the servers.
    pub fn store(&self) -> Store {
        Store::open(&self.command.database.location()).unwrap()
    }

    /// Acts by a slow clock, so that running servers find things due with no wait for real time to pass.
    pub fn act_earlier<T>(&self, by: Span, action: impl FnOnce(&mut Tx) -> ActionResult<T>) -> T {
        let clock = Clock::stopped_at(Clock::system().now() - by);
        App::new(self.store(), clock).write(&Actor::cli(), action).unwrap()
    }
}

impl Deref for Instance {
    type Target = Served;

    fn deref(&self) -> &Served {
        &self.served
    }
}

impl Instance {
    pub fn stranger(&self) -> Person {
        Person::at(&self.url)
    }

    pub fn signed_in(&self, username: &str) -> Person {
        let person = self.stranger();
        assert_eq!(person.sign_in(username, PASSWORD).status, 200);
        person
    }

    /// Starts a poll that the nurse owes an answer to.
    pub fn declare(&self) {
        self.api.write("/incidents", json!({ "name": "Ferry", "level": "level-1" }));
    }

    #[track_caller]
    pub fn assert_takes_an_answer_from(&self, nurse: &Person) {
        self.declare();
        let form = nurse.get("/my-hospital").form_with("Send bed counts").triage(["3", "5", "8"]);
        assert_has(form.submit().flash(), "Immediate (Red) 3");
    }

    pub fn health(&self) -> u16 {
        self.stranger().get("/healthz").status
    }

    pub fn metric(&self, name: &str) -> u64 {
        let mut monitor = self.stranger();
        monitor
            .headers
            .push(("authorization", format!("Bearer {}", self.api.token.as_ref().unwrap())));
        let (metrics, prefix) = (monitor.get("/metrics").body, format!("bayboard_{name} "));
        metrics.lines().find_map(|line| line.strip_prefix(&prefix)?.parse().ok()).expect(&metrics)
    }

    /// The most memory that it has ever held.
    pub fn peak_megabytes(&self) -> u64 {
        let status = fs::read_to_string(format!("/proc/{}/status", self.child.id())).unwrap();
        let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
        peak.trim_end_matches("kB").trim().parse::<u64>().unwrap() / 1024
    }

    /// As `kill -9`.
    pub fn kill(&mut self) {
        self.served.child.kill().unwrap();
        self.served.child.wait().unwrap();
    }

    pub fn ask_to_stop(&self) {
        terminate(&self.child);
    }

    pub fn exit_status(&mut self) -> ExitStatus {
        eventually("the server exited", || self.served.child.try_wait().unwrap().is_some());
        self.served.child.wait().unwrap()
    }
}
