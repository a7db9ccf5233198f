//! 200 hospitals answer a poll at once while 10,000 boards follow, and while none does.

#![allow(clippy::unwrap_used)]

mod support;

use std::{net::SocketAddr, process::ExitCode, sync::Barrier, thread, time::Instant};

use bayboard::rules::facts::Report;
use support::{
    crowd::{Crowd, OnChange},
    figures::{Samples, Targets, compare},
    http,
    region::Region,
};

const HOSPITALS: usize = 200;
const RUNS: usize = 3;

fn main() -> ExitCode {
    let [mut watched, mut unwatched] = ["ms"; 2].map(Samples::of);
    let (mut errors, mut wrongly_stored) = (0, 0);
    for _ in 0..RUNS {
        for (is_watched, samples) in [(true, &mut watched), (false, &mut unwatched)] {
            let region = Region::of(HOSPITALS).in_an_incident();
            let server = region.serve();
            let crowd = is_watched
                .then(|| Crowd::gather(server.address, OnChange::Fetch, region.version()));
            for (is_confirmed, milliseconds) in answer_at_once(&region, server.address) {
                errors += usize::from(!is_confirmed);
                samples.push(milliseconds);
            }
            if let Some(crowd) = crowd {
                crowd.last_to_hold(region.version());
            }
            drop(server);
            wrongly_stored += hospitals_without_exactly_one_answer(&region);
        }
    }

    let mut targets = Targets::default();
    compare("An answer is confirmed", ("10,000 screens", &watched), ("no screens", &unwatched));
    let [slowest, peer] = [&watched, &unwatched].map(|samples| samples.percentile(99));
    println!("  99% within {slowest:.0} ms, or {peer:.0} ms with no screens");
    println!("  {errors} errors, {wrongly_stored} lost or stored twice");
    targets.check("no error, none lost", errors + wrongly_stored == 0);
    targets.check("99% within 1 s", slowest <= 1000.0);
    targets.exit_code()
}

/// Whether each was confirmed, and after how many milliseconds, connecting included.
fn answer_at_once(region: &Region, server: SocketAddr) -> Vec<(bool, f64)> {
    let together = &Barrier::new(HOSPITALS);
    thread::scope(|scope| {
        let nurse = |answer: String| {
            scope.spawn(move || {
                together.wait();
                let start = Instant::now();
                let reply = http::try_send(server, &answer);
                let is_confirmed = reply.is_some_and(|reply| reply.body.starts_with(b"Saved"));
                (is_confirmed, start.elapsed().as_secs_f64() * 1000.0)
            })
        };
        let nurses: Vec<_> = (0..HOSPITALS).map(|_| nurse(region.next_answer())).collect();
        nurses.into_iter().map(|nurse| nurse.join().unwrap()).collect()
    })
}

fn hospitals_without_exactly_one_answer(region: &Region) -> usize {
    let stored: Vec<Report> = region.app.store.read(|db| db.all()).unwrap();
    let hospitals = (0..HOSPITALS).map(support::region::hospital_id);
    hospitals
        .filter(|id| stored.iter().filter(|report| report.hospital == *id).count() != 1)
        .count()
}
