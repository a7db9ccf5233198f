//! Each public page of a region of 400 hospitals beside its board, and a nurse's answer while each is flooded.

use std::{process::ExitCode, thread, time::Duration};

use crate::support::{
    figures::{Samples, Targets, compare},
    region::Region,
    server::Server,
    wrk::requests_a_second,
};

const RUNS: usize = 5;
const PAGES: [&str; 12] = [
    "/?utm_source=mail",
    "/?tag=stroke",
    "/?zone=north&fbclid=1",
    "/wall",
    "/destinations?utm_source=mail",
    "/destinations?mci=true&category=immediate&_incident=1",
    "/hospitals/hospital-1",
    "/banner",
    "/api/v1/board",
    "/api/v1/destinations?stemi=true",
    "/api/v1/have.xml",
    "/api/v1/openapi.json",
];

pub fn run() -> ExitCode {
    let region = Region::of(400).in_an_incident();
    let (server, mut targets) = (region.serve(), Targets::default());
    let rate = |path: &str| requests_a_second(&format!("http://{}{path}", server.address));
    for path in PAGES {
        let [mut ours, mut board] = ["requests a second"; 2].map(Samples::of);
        let [mut flooded, mut idle] = ["ms"; 2].map(Samples::of);
        for _ in 0..RUNS {
            ours.push(rate(path));
            board.push(rate("/"));
            answer(&region, &server, &mut idle);
            let url = format!("http://{}{path}", server.address);
            let flood = thread::spawn(move || requests_a_second(&url));
            answer(&region, &server, &mut flooded);
            flood.join().unwrap();
        }
        let ratio = compare(path, ("this", &ours), ("the board", &board));
        targets.check("at least 0.8 times", ratio >= 0.8);
        let ratio = compare("A nurse's answer meanwhile", ("flooded", &flooded), ("idle", &idle));
        targets.check("at most 3 times", ratio <= 3.0);
    }
    targets.exit_code()
}

/// A few, spread over the second that a flood lasts.
fn answer(region: &Region, server: &Server, times: &mut Samples) {
    for _ in 0..5 {
        thread::sleep(Duration::from_millis(120));
        let answer = region.next_answer();
        times.time(|| server.send(&answer));
    }
}
