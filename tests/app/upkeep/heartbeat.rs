use std::{
    io::{BufRead, BufReader, Read, Write},
    net::TcpListener,
    process::Command,
    sync::mpsc::{self, Receiver},
};

use bayboard::{
    upkeep::{Backups, CertificateSource, Heartbeat, Https},
    values::Role,
};

use super::{Authority, HOST, connect};
use crate::support::{Backend, Region, assert_has, assert_lacks};

const RULES: &str = include_str!("../../../packaging/prometheus/bayboard.rules.yml");

/// Its address, and the first line of each request. It answers with each status in turn.
fn monitor(statuses: [u16; 3]) -> (String, Receiver<String>) {
    let (listener, (heard, calls)) = (TcpListener::bind("127.0.0.1:0").unwrap(), mpsc::channel());
    let url = format!("http://{}/ping/a-secret?status=up", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        for (status, socket) in statuses.into_iter().zip(listener.incoming().flatten()) {
            let head: Vec<_> = BufReader::new(&socket)
                .lines()
                .map_while(Result::ok)
                .take_while(|line| !line.is_empty())
                .collect();
            heard.send(head[0].clone()).unwrap();
            write!(
                &socket,
                "HTTP/1.1 {status} X\r\nconnection: close\r\ncontent-length: 0\r\n\r\n"
            )
            .unwrap();
        }
    });
    (url, calls)
}

#[test]
fn the_monitor_is_called_each_minute_but_only_while_the_board_is_healthy() {
    let (url, calls) = monitor([200, 200, 404]);
    let region = Region::start_with(Backend::Sqlite, "standard", |options| {
        options.upkeep.heartbeat = Some(Heartbeat::new(url.into()))
    });
    let calls_after = |time| {
        region.wait(time);
        region.site.beat_if_healthy();
        calls.try_iter().collect::<Vec<_>>()
    };
    assert_eq!(calls_after("1s"), ["GET /ping/a-secret?status=up HTTP/1.1"]);
    assert_eq!(["59s", "1s"].map(|time| calls_after(time).len()), [0, 1]);
    region.database.break_down();
    assert!(calls_after("1m").is_empty());
    region.database.recover();
    assert_eq!(calls_after("1s").len(), 1);
    let readiness = region.person(Role::Admin, None).get("/settings").body;
    assert_has(&readiness, "The monitor answered 404");
    assert_lacks(&readiness, "a-secret");
}

#[test]
fn every_metric_in_the_alert_rules_is_served() {
    let (authority, folder) = (Authority::new(), tempfile::tempdir().unwrap());
    authority.issue(folder.path(), HOST, 2100);
    let region = Region::start_with(Backend::Sqlite, "standard", |options| {
        let files = CertificateSource::Files {
            chain: folder.path().join("cert.pem"),
            key: folder.path().join("key.pem"),
        };
        options.upkeep.https = Some(Https::new(files).unwrap());
        options.upkeep.backups =
            Backups::of(&"region.db".parse().unwrap(), Some(folder.path().into()), 1);
    });
    let (token, mut metrics) = (region.api(Role::Viewer, None).token.unwrap(), String::new());
    let mut stream = connect(&region.url, &authority.pem(), "http/1.1").unwrap();
    write!(stream, "GET /metrics HTTP/1.1\r\nhost: {HOST}\r\nauthorization: Bearer {token}\r\nconnection: close\r\n\r\n").unwrap();
    stream.read_to_string(&mut metrics).unwrap();
    let words = RULES.split(|c: char| !c.is_alphanumeric() && c != '_');
    let used: Vec<_> = words.filter(|word| word.starts_with("bayboard_")).collect();
    assert!(used.len() > 5);
    used.into_iter().for_each(|name| assert_has(&metrics, &format!("\n{name} ")));
}

#[test]
#[ignore = "needs Prometheus's promtool"]
fn each_alert_fires_when_it_should() {
    for line in [
        "check rules packaging/prometheus/bayboard.rules.yml",
        "test rules tests/fixtures/alerts.yml",
    ] {
        let output = Command::new("promtool")
            .args(line.split(' '))
            .current_dir(env!("CARGO_MANIFEST_DIR"))
            .output()
            .unwrap();
        assert!(
            output.status.success(),
            "{}",
            String::from_utf8_lossy(&[output.stdout, output.stderr].concat())
        );
    }
}

#[test]
fn the_monitor_is_not_called_for_an_empty_database() {
    let (url, calls) = monitor([200; 3]);
    let region = Region::empty(Backend::Sqlite, |options| {
        options.upkeep.heartbeat = Some(Heartbeat::new(url.into()))
    });
    region.site.beat_if_healthy();
    assert_eq!(calls.try_iter().count(), 0);
}
