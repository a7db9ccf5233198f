use std::{fs, io::Read, net::TcpStream, path::Path, process};

use bayboard::{
    upkeep::{CertificateSource, Https},
    values::Role,
};
use tempfile::TempDir;

use super::{Authority, HOST, certificate_of, connect, get};
use crate::{
    browser::driver::{Browser, DESK},
    support::{Backend, Command, Region, Served, assert_has, eventually, http, spare_port},
};

fn files_in(folder: &Path) -> CertificateSource {
    CertificateSource::Files { chain: folder.join("cert.pem"), key: folder.join("key.pem") }
}

fn served_from_files(connections_per_address: usize) -> (Region, Authority, TempDir) {
    let (authority, folder) = (Authority::new(), tempfile::tempdir().unwrap());
    authority.issue(folder.path(), HOST, 2100);
    let region = Region::start_with(Backend::Sqlite, "standard", |options| {
        options.urls = format!("https://{HOST}").parse().unwrap();
        options.upkeep.https = Some(Https::new(files_in(folder.path())).unwrap());
        options.connections_per_address = connections_per_address;
    });
    (region, authority, folder)
}

#[test]
fn the_board_is_served_over_tls_and_a_changed_certificate_is_taken_up_only_when_it_is_whole() {
    let (region, authority, folder) = served_from_files(100);
    let open = |protocol| connect(&region.url, &authority.pem(), protocol).unwrap();
    assert_eq!(open("h2").conn.alpn_protocol(), Some(&b"h2"[..]));
    let board = get(open("http/1.1"), "/");
    ["200 OK", "strict-transport-security", "Cedar Hill"]
        .into_iter()
        .for_each(|part| assert_has(&board, part));

    let (first, https) = (certificate_of(&open("h2")), region.site.upkeep.https.as_ref().unwrap());
    let after_a_step =
        || https.step(&region.site.app).map(|()| certificate_of(&open("h2"))).unwrap();
    let (next, key) = (tempfile::tempdir().unwrap(), "key.pem");
    authority.issue(next.path(), HOST, 2101);
    fs::copy(next.path().join("cert.pem"), folder.path().join("cert.pem")).unwrap();
    assert_eq!(after_a_step(), first);
    assert_has(https.problem().unwrap(), "the key is not the certificate's");
    fs::copy(next.path().join(key), folder.path().join(key)).unwrap();
    assert_ne!(after_a_step(), first);
    assert_eq!(https.problem(), None);
}

#[test]
fn one_address_gets_only_its_share_of_connections_handshakes_included() {
    let (region, authority, _folder) = served_from_files(3);
    let open = || connect(&region.url, &authority.pem(), "http/1.1");
    let mut held = vec![open().unwrap(), open().unwrap()];
    let mut silent = Vec::new();
    eventually("a fourth is turned away", || {
        // Workers admit connections in any order, so a silent one can itself be turned away.
        silent.push(TcpStream::connect(region.url.replace("http://", "")).unwrap());
        open().is_err()
    });
    assert_has(get(held.pop().unwrap(), "/healthz"), "200 OK");
    eventually("its place is free again", || open().is_ok());
    drop(silent);
}

#[test]
#[ignore = "waits out the time that a handshake is given"]
fn slow_handshakes_are_dropped_and_hold_up_nobody() {
    let (region, authority, _folder) = served_from_files(2000);
    let silent: Vec<_> =
        (0..100).map(|_| TcpStream::connect(region.url.replace("http://", "")).unwrap()).collect();
    assert_has(
        get(connect(&region.url, &authority.pem(), "http/1.1").unwrap(), "/healthz"),
        "200 OK",
    );
    for mut socket in silent {
        socket.set_read_timeout(Some(crate::support::PATIENCE)).unwrap();
        assert_eq!(socket.read(&mut [0]).unwrap(), 0);
    }
}

fn serving_files(command: &Command, plain: &str) -> process::Command {
    let files = ["--tls-cert", "cert.pem", "--tls-key", "key.pem"];
    command.process(
        &[&["serve", "--listen", "127.0.0.1:0", "--http-listen", plain], &files[..]].concat(),
    )
}

#[test]
fn the_command_redirects_plain_http_to_the_public_address_and_takes_no_post_there() {
    let (command, authority, plain) =
        (Command::on(Backend::Sqlite), Authority::new(), format!("127.0.0.1:{}", spare_port()));
    assert_has(
        String::from_utf8(serving_files(&command, &plain).output().unwrap().stderr).unwrap(),
        "cannot read cert.pem",
    );
    authority.issue(command.database.folder.path(), HOST, 2100);
    let served = Served::start(
        serving_files(&command, &plain).args(["--public-url", &format!("https://{HOST}:8443")]),
    );
    assert_has(
        get(connect(&served.url, &authority.pem(), "http/1.1").unwrap(), "/healthz"),
        "200 OK",
    );
    let moved = http()
        .get(format!("http://{plain}/wall?zone=north"))
        .header("host", "elsewhere.example")
        .call()
        .unwrap();
    assert_eq!(
        (moved.status().as_u16(), moved.headers()["location"].to_str().unwrap()),
        (308, "https://board.example.test:8443/wall?zone=north")
    );
    assert_eq!(
        http().post(format!("http://{plain}/api/v1/postings")).send("{}").unwrap().status(),
        403
    );
    assert_eq!(
        http().get(format!("http://{plain}/.well-known/acme-challenge/a")).call().unwrap().status(),
        404
    );
}

#[test]
#[ignore = "needs Chromium"]
fn a_browser_signs_in_and_stays_live_over_http_2() {
    let (region, _, _folder) = served_from_files(100);
    let browser = Browser::chromium(&region.url.replace("http:", "https:"), DESK);
    browser.devtools("Security.setIgnoreCertificateErrors", serde_json::json!({ "ignore": true }));
    browser.sign_in(&region.account(Role::Coordinator, None)).sees("#pulse.live", "Live");
    browser
        .start_declaring("Ferry")
        .click("#declare [value=level-1]")
        .click("#declare button")
        .sees("#banners", "Ferry");
    assert_eq!(
        browser.run("return performance.getEntriesByType('navigation')[0].nextHopProtocol"),
        "h2"
    );
}
