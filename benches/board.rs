//! The public board of 40 hospitals beside nginx: requests a second, and memory at rest.

#![allow(clippy::unwrap_used)]

mod support;

use std::{
    net::SocketAddr,
    process::{Command, ExitCode},
    thread,
    time::Duration,
};

use support::{
    figures::{Samples, Targets, compare},
    nginx::Nginx,
    output_of,
    region::Region,
};

const RUNS: usize = 7;

fn main() -> ExitCode {
    let region = Region::of(40).in_an_incident();
    let (server, mut targets) = (region.serve(), Targets::default());
    for _ in 0..region.hospitals {
        server.send(&region.next_answer());
    }
    let board = server.board();
    assert_eq!(board.header("content-encoding"), Some("gzip"));
    let nginx = Nginx::serving(&board);

    thread::sleep(Duration::from_secs(1));
    let [mut ours, mut peer] = ["MB"; 2].map(Samples::of);
    ours.push(server.resident_bytes() / 1e6);
    peer.push(nginx.resident_bytes() / 1e6);
    compare("Memory at rest", ("Bayboard", &ours), ("nginx", &peer));
    targets.check("under 40 MB", ours.median() < 40.0);

    let [mut ours, mut peer] = ["requests a second"; 2].map(Samples::of);
    for _ in 0..RUNS {
        ours.push(requests_a_second(server.address));
        peer.push(requests_a_second(nginx.address));
    }
    let measure = format!("GET /, {} bytes compressed", board.body.len());
    let ratio = compare(&measure, ("Bayboard", &ours), ("nginx", &peer));
    targets.check("at least 1.0 times", ratio >= 1.0);
    targets.exit_code()
}

fn requests_a_second(server: SocketAddr) -> f64 {
    let mut wrk = Command::new("wrk");
    wrk.args(["-t1", "-c64", "-d1s", "-H", "Accept-Encoding: gzip", &format!("http://{server}/")]);
    let report = output_of(&mut wrk);
    assert!(!report.contains("Non-2xx") && !report.contains("Socket errors"), "{report}");
    let rate = report.lines().find_map(|line| line.strip_prefix("Requests/sec:"));
    rate.unwrap().trim().parse().unwrap()
}
