//! Against Pebble, Let's Encrypt's authority for tests. Every socket here is on loopback.

use std::{
    fs,
    net::TcpStream,
    process::{Child, Command, Stdio},
    sync::Arc,
};

use bayboard::{
    clock::Clock,
    rules::facts::{AcmeAccount, Topic},
    upkeep::{Acme, CertificateSource, Https, checks},
};
use serde_json::json;
use tempfile::TempDir;
use ureq::tls::{Certificate, TlsConfig};

use super::{Authority, HOST, certificate_of, connect, get};
use crate::support::{
    self, Backend, Region, Served, TestDatabase, assert_has, eventually, listen_again,
    spare_listener, spare_port,
};

struct Pebble {
    processes: Vec<Child>,
    folder: TempDir,
    directory: String,
    /// Where it looks for the answer to its challenge.
    plain: String,
    /// What its certificates chain to.
    root: String,
}

impl Pebble {
    fn start() -> Self {
        let (folder, authority) = (tempfile::tempdir().unwrap(), Authority::new());
        let [acme, management, dns, dns_management, plain] =
            [(); 5].map(|()| format!("127.0.0.1:{}", spare_port()));
        authority.issue(folder.path(), "127.0.0.1", 2100);
        let http_port: u16 = plain.rsplit(':').next().unwrap().parse().unwrap();
        let config = json!({ "pebble": {
            "listenAddress": acme, "managementListenAddress": management, "certificate": "cert.pem",
            "privateKey": "key.pem", "httpPort": http_port, "tlsPort": spare_port(), "certificateValidityPeriod": 90 * 86_400,
        } });
        fs::write(folder.path().join("pebble.json"), config.to_string()).unwrap();
        fs::write(folder.path().join("authority.pem"), authority.pem()).unwrap();
        let spawn = |command: &mut Command| {
            command
                .current_dir(&folder)
                .stdout(Stdio::null())
                .spawn()
                .expect("Pebble is on the PATH")
        };
        let unused = ["-http01", "", "-https01", "", "-tlsalpn01", "", "-defaultIPv6", ""];
        let processes = vec![
            spawn(
                Command::new("pebble-challtestsrv")
                    .args(["-dns01", &dns, "-management", &dns_management])
                    .args(unused),
            ),
            spawn(
                Command::new("pebble")
                    .args(["-config", "pebble.json", "-dnsserver", &dns])
                    .env("PEBBLE_VA_NOSLEEP", "1")
                    .env("PEBBLE_WFE_NONCEREJECT", "0"),
            ),
        ];
        eventually("Pebble listens", || {
            [&acme, &management, &dns_management]
                .iter()
                .all(|each| TcpStream::connect(each).is_ok())
        });
        let tls = TlsConfig::builder()
            .root_certs([Certificate::from_pem(authority.pem().as_bytes()).unwrap()].into());
        let client: ureq::Agent =
            ureq::Agent::config_builder().proxy(None).tls_config(tls.build()).build().into();
        let root = client
            .get(format!("https://{management}/roots/0"))
            .call()
            .unwrap()
            .body_mut()
            .read_to_string()
            .unwrap();
        Self { processes, folder, directory: format!("https://{acme}/dir"), plain, root }
    }

    /// An instance on a clock that the test moves. `listens` is whether the challenge can reach it.
    fn instance(&self, database: &Arc<TestDatabase>, clock: &Clock, listens: bool) -> Region {
        let trusted = fs::read(self.folder.path().join("authority.pem")).unwrap();
        let acme = Acme::new(
            HOST.to_owned(),
            "ops@example.org".parse().unwrap(),
            self.directory.clone(),
            Some(&trusted),
        );
        let plain = listens.then(|| listen_again(&self.plain));
        Region::serve_on(spare_listener(), plain, database.clone(), clock.clone(), |options| {
            options.urls = format!("https://{HOST}").parse().unwrap();
            options.upkeep.https =
                Some(Https::new(CertificateSource::Acme(Box::new(acme.unwrap()))).unwrap());
        })
    }

    /// The certificate that is served after a step, if a browser would take it.
    fn after_a_step(&self, region: &Region) -> Option<Vec<u8>> {
        region.site.upkeep.https.as_ref().unwrap().step(&region.site.app).unwrap();
        connect(&region.url, &self.root, "h2").ok().as_ref().map(certificate_of)
    }

    fn stop(&mut self) {
        for mut process in self.processes.drain(..) {
            let _ = process.kill();
            let _ = process.wait();
        }
    }
}

impl Drop for Pebble {
    fn drop(&mut self) {
        self.stop();
    }
}

fn finding(region: &Region) -> String {
    let all = checks::all(&region.site.outbox, &region.site.upkeep).unwrap();
    all.into_iter()
        .find(|check| check.name == "HTTPS")
        .map(|check| format!("{:?}: {}", check.grade, check.finding))
        .unwrap()
}

#[test]
#[ignore = "needs Pebble"]
fn a_certificate_is_issued_shared_renewed_and_served_on_while_the_authority_is_down() {
    let mut pebble = Pebble::start();
    let founded = Region::start(Backend::Sqlite, "standard");
    let (database, clock) = (founded.database.clone(), Clock::stopped_at(Clock::system().now()));
    let account =
        || founded.site.app.store.read(|db| db.all::<AcmeAccount>()).unwrap()[0].thumbprint.clone();

    let unreachable = pebble.instance(&database, &clock, false);
    assert_eq!(pebble.after_a_step(&unreachable), None);
    assert_has(finding(&unreachable), "with port 80 open");
    let (region, first_account) = (pebble.instance(&database, &clock, true), account());
    let first = pebble.after_a_step(&region).unwrap();
    assert_eq!(pebble.after_a_step(&unreachable).unwrap(), first, "another instance takes it up");

    region.wait("1439h");
    assert_eq!(pebble.after_a_step(&region).unwrap(), first);
    region.wait("2h");
    let renewed = pebble.after_a_step(&region).unwrap();
    assert_ne!(renewed, first);
    assert_eq!(
        (pebble.after_a_step(&region).unwrap(), account()),
        (renewed.clone(), first_account)
    );

    // Pebble dates each certificate by the real clock, so by ours the renewed one is soon due and past.
    pebble.stop();
    region.step_back("1441h");
    let restarted = pebble.instance(&database, &clock, false);
    assert_eq!(pebble.after_a_step(&restarted).unwrap(), renewed);
    region.wait("1440h30m");
    assert_eq!(pebble.after_a_step(&restarted).unwrap(), renewed);
    assert_has(finding(&restarted), "Warning: The old certificate is served");
    assert_has(
        founded.entries(Topic::Settings).last().unwrap(),
        "certificate could not be renewed",
    );
}

#[test]
#[ignore = "needs Pebble"]
fn one_command_on_an_empty_folder_serves_https() {
    let (pebble, command) = (Pebble::start(), support::Command::on(Backend::Sqlite));
    let trusted = pebble.folder.path().join("authority.pem").display().to_string();
    let options = format!(
        "--public-url https://{HOST} --acme-email ops@example.org --acme-directory {} --acme-ca-file {trusted}",
        pebble.directory
    );
    let line = format!("serve --listen 127.0.0.1:0 --http-listen {} {options}", pebble.plain);
    let served = Served::start(&mut command.process(&line.split(' ').collect::<Vec<_>>()));
    eventually("it has a certificate", || connect(&served.url, &pebble.root, "h2").is_ok());
    assert_has(
        get(connect(&served.url, &pebble.root, "http/1.1").unwrap(), "/"),
        "has not been set up yet",
    );
    assert_has(
        command.ok(&format!("doctor {options}")),
        "ok      HTTPS: The certificate for board.example.test is good",
    );
}
