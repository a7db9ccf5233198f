//! Two instances behind nginx, set up as the operator's guide says.

use std::io::{BufRead, BufReader};

use serde_json::json;

use super::rig::{Installation, Instance, Nginx, REPORTS, eventually, spare_port};
use crate::{
    browser::driver::{Browser, PHONE},
    support::{Backend, PASSWORD, assert_has, assert_lacks},
};

struct Pair {
    url: String,
    nginx: Nginx,
    instances: [Instance; 2],
    _region: Installation,
}

impl Pair {
    fn start() -> Self {
        let (region, port) = (Installation::on(Backend::Postgres), spare_port());
        let url = format!("https://127.0.0.1:{port}");
        let instances = [(); 2].map(|()| region.serve_as_the_unit_does(&url));
        Self { nginx: Nginx::start(port, &instances), url, instances, _region: region }
    }

    /// Kills an instance that a stream is open to, and returns the other.
    fn kill_the_one_in_use(&mut self) -> &Instance {
        let mut in_use = None;
        eventually("a stream is open", || {
            in_use = self.instances.iter().position(|one| one.metric("event_streams") > 0);
            in_use.is_some()
        });
        self.instances[in_use.unwrap()].kill();
        &self.instances[1 - in_use.unwrap()]
    }
}

#[test]
#[ignore = "needs PostgreSQL, nginx and openssl"]
fn nginx_passes_streams_and_uploads_and_hides_a_dead_instance() {
    let mut pair = Pair::start();
    let (client, url) = (pair.nginx.client(), pair.url.clone());
    let sign_in = || {
        let form = [("username", "nurse"), ("password", PASSWORD)];
        let response = client.post(format!("{url}/sign-in")).header("origin", &url).send_form(form);
        let response = response.unwrap();
        assert_eq!(response.status(), 303);
        assert_has(response.headers()["set-cookie"].to_str().unwrap(), "Secure");
    };
    sign_in();

    let stream = client.get(format!("{url}/api/v1/events")).call().unwrap();
    let mut lines = BufReader::new(stream.into_body().into_reader()).lines().map_while(Result::ok);
    pair.instances[0].declare();
    let change = format!("id: {}", pair.instances[0].metric("version"));
    assert!(lines.any(|line| line == change));

    pair.kill_the_one_in_use();
    for _ in 0..4 {
        assert_eq!(client.get(&url).call().unwrap().status(), 200);
        sign_in();
    }

    // Bayboard's own answer, whatever it is, shows that nginx let the largest form through.
    let largest = client.post(format!("{url}/settings/roster/confirm")).send(vec![b'a'; 30 << 20]);
    assert_ne!(largest.unwrap().status(), 413);
}

#[test]
#[ignore = "needs PostgreSQL, nginx and openssl"]
fn nginx_logs_no_secret_link_even_when_an_instance_fails() {
    let mut pair = Pair::start();
    let (client, url) = (pair.nginx.client(), &pair.url);
    pair.instances[0].kill();
    for path in ["/a/hush", "/stop/hush", "/invitation/hush", "/sign-in?next=hush"] {
        let request = client.get(format!("{url}{path}"));
        request.header("referer", format!("{url}/a/hush")).call().unwrap();
    }
    for logged in ["GET /a/ ", "GET /stop/ ", "GET /invitation/ ", "GET /sign-in "] {
        eventually(logged, || pair.nginx.logs().contains(logged));
    }
    assert_lacks(pair.nginx.logs(), "hush");
}

#[test]
#[ignore = "needs PostgreSQL, nginx, openssl and Chromium"]
fn a_browser_carries_on_when_its_instance_is_killed_mid_incident() {
    let mut pair = Pair::start();
    pair.instances[0].declare();
    let nurse = Browser::chromium(&pair.url, PHONE);
    // The certificate is the one that this test has just made.
    nurse.devtools("Security.setIgnoreCertificateErrors", json!({ "ignore": true }));
    nurse.sign_in("nurse").sees("#pulse", "Live ").run("window.neverReloaded = true");
    nurse.fill("#counts-cedar-mci-counts-immediate", "3");

    let survivor = pair.kill_the_one_in_use();
    eventually("the stream moved over", || survivor.metric("event_streams") > 0);
    let load = json!({ "hospital": "cedar", "counts": { "minor": 1 }, "acknowledge": true });
    survivor.api.write("/incidents/1/patients", load);
    nurse.sees("#load-1", "1 Minor").sees("#pulse", "Live ").sees_no("#not-live");
    nurse.press("counts-cedar-mci", "Send").sees("#flash", "Immediate (Red) 3");
    assert_eq!(nurse.run("return window.neverReloaded"), true);
    assert_eq!(survivor.api.get(REPORTS).json["reports"][0]["counts"]["immediate"], 3);
}
