//! The public board of 60 hospitals beside nginx: requests a second, and memory at rest.

use std::{net::SocketAddr, process::ExitCode, thread, time::Duration};

use crate::support::{
    figures::{Samples, Targets, compare},
    nginx::Nginx,
    region::Region,
    wrk::requests_a_second,
};

const RUNS: usize = 15;

pub fn run() -> ExitCode {
    let region = Region::of(60).in_an_incident();
    let (server, mut targets) = (region.serve_with(&[]), Targets::default());
    // The poll must not fall in start-up, when memory is given back more eagerly.
    thread::sleep(Duration::from_secs(3));
    for _ in 0..region.hospitals {
        server.send(&region.next_answer());
    }
    let board = server.board();
    assert_eq!(board.header("content-encoding"), Some("gzip"));
    let measure = format!("GET /, {} bytes compressed", board.body.len());
    let nginx = Nginx::serving(&[("/", board)]);

    // By then it has made its first backup, and the threads that took the answers have ended.
    thread::sleep(Duration::from_secs(15));
    let [mut ours, mut peer] = ["MB"; 2].map(Samples::of);
    ours.push(server.resident_bytes() / 1e6);
    peer.push(nginx.resident_bytes() / 1e6);
    compare("Memory at rest", ("Bayboard", &ours), ("nginx", &peer));
    targets.check("under 50 MB", ours.median() < 50.0);

    let ratio = race(&measure, "http", server.address, nginx.address);
    targets.check("at least 1.0 times", ratio >= 1.0);

    let [cert, key] = nginx.tls_files();
    let server = region.serve_with(&["--tls-cert", &cert, "--tls-key", &key]);
    let ratio = race("The same over TLS", "https", server.address, nginx.tls_address);
    targets.check("at least 0.9 times", ratio >= 0.9);
    targets.exit_code()
}

pub fn race(measure: &str, scheme: &str, bayboard: SocketAddr, nginx: SocketAddr) -> f64 {
    let [mut ours, mut peer] = ["requests a second"; 2].map(Samples::of);
    for _ in 0..RUNS {
        ours.push(requests_a_second(&format!("{scheme}://{bayboard}/")));
        peer.push(requests_a_second(&format!("{scheme}://{nginx}/")));
    }
    compare(measure, ("Bayboard", &ours), ("nginx", &peer))
}
