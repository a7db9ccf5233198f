//! A nurse's answer while 300 signed-in screens are being drawn again for the one before it.

use std::{process::ExitCode, thread, time::Duration};

use chrono::Utc;

use crate::support::{
    crowd::{Crowd, Screen},
    figures::{Samples, Targets, compare},
    region::Region,
    server::Server,
};

const NURSES: usize = 270;
/// Ten screens have each.
const DESKS: [&str; 3] = ["/overview", "/dispatch", "/"];
const RUNS: usize = 3;
const ANSWERS_A_RUN: usize = 20;
/// Shorter than the screens take, so that they are never at rest.
const BETWEEN_ANSWERS: Duration = Duration::from_millis(100);

pub fn run() -> ExitCode {
    let mut targets = Targets::default();
    for hospitals in [60, 400] {
        let region = Region::of(hospitals).in_an_incident();
        let server = region.serve();
        let [mut watched, mut idle, mut reach] = ["ms"; 3].map(Samples::of);
        for _ in 0..RUNS {
            answer(&region, &server, &mut idle);
            let crowd = Crowd::gather(&[server.address], screens(&region), region.version());
            answer(&region, &server, &mut watched);
            crowd.last_to_hold(region.version());
            let (answer, posted) = (region.next_answer(), Utc::now());
            server.send(&answer);
            let last = crowd.last_to_hold(region.version());
            reach.push((last.since - posted).as_seconds_f64() * 1000.0);
        }
        let measure = format!("A nurse's answer, with {hospitals} hospitals");
        let ratio = compare(&measure, ("300 screens", &watched), ("idle", &idle));
        targets.check("at most 3 times", ratio <= 3.0);
        println!("  Every screen holds it after {reach}");
    }
    targets.exit_code()
}

pub fn screens(region: &Region) -> Vec<Screen> {
    let nurse = |n| Screen {
        page: Some("/my-hospital"),
        cookie: region.nurses_cookie(n % region.hospitals),
    };
    let desk = |page| Screen { page: Some(page), cookie: region.coordinators_cookie() };
    let mut screens: Vec<_> =
        (0..NURSES).map(nurse).chain(DESKS.repeat(10).into_iter().map(desk)).collect();
    fastrand::Rng::with_seed(1).shuffle(&mut screens);
    screens
}

pub fn answer(region: &Region, server: &Server, times: &mut Samples) {
    for _ in 0..ANSWERS_A_RUN {
        thread::sleep(BETWEEN_ANSWERS);
        let answer = region.next_answer();
        times.time(|| server.send(&answer));
    }
}
