//! One change reaching 10,000 open boards, beside nginx with nchan.

#![allow(clippy::unwrap_used)]

mod support;

use std::process::ExitCode;

use chrono::Utc;
use support::{
    crowd::{Crowd, OnChange, SCREENS},
    figures::{Samples, Targets, compare},
    nginx::Nginx,
    region::Region,
};

/// Each has fresh servers, so that no stream gets memory that an earlier one freed.
const RUNS: usize = 3;
const CHANGES_A_RUN: i64 = 3;

struct Figures {
    time: Samples,
    memory: Samples,
}

fn main() -> ExitCode {
    let (region, mut targets) = (Region::of(40).in_an_incident(), Targets::default());

    let [ours, peer] = alternate(&region, OnChange::Listen);
    let measure = "A new snapshot, until the last stream has the change";
    let ratio = compare(measure, ("Bayboard", &ours.time), ("nchan", &peer.time));
    targets.check("at most 1.0 times", ratio <= 1.0);
    compare("Memory for a stream", ("Bayboard", &ours.memory), ("nchan", &peer.memory));
    targets.check("at most 15 kB", ours.memory.median() <= 15.0);

    let [ours, peer] = alternate(&region, OnChange::Fetch);
    let measure = "A nurse's POST, until every screen holds the new board";
    let ratio = compare(measure, ("Bayboard", &ours.time), ("nchan and nginx", &peer.time));
    targets.check("at most 1.2 times", ratio <= 1.2);
    targets.exit_code()
}

fn alternate(region: &Region, on_change: OnChange) -> [Figures; 2] {
    let [mut ours, mut peer] =
        [(); 2].map(|()| Figures { time: Samples::of("ms"), memory: Samples::of("kB") });
    for _ in 0..RUNS {
        run_bayboard(region, on_change, &mut ours);
        run_nchan(region, on_change, &mut peer);
    }
    [ours, peer]
}

fn run_bayboard(region: &Region, on_change: OnChange, figures: &mut Figures) {
    let server = region.serve();
    let at_rest = server.resident_bytes();
    let crowd = Crowd::gather(server.address, on_change, region.version());
    for _ in 0..CHANGES_A_RUN {
        let (old_board, version, answer) = (server.board(), region.version(), region.next_answer());
        let posted = Utc::now();
        server.send(&answer);
        let last = crowd.last_to_hold(version + 1);
        assert!(!crowd.any_shows(&old_board));
        let start = if on_change == OnChange::Fetch { posted } else { last.event.now };
        figures.time.push((last.since - start).as_seconds_f64() * 1000.0);
    }
    figures.memory.push(kilobytes_each(server.resident_bytes() - at_rest));
}

fn run_nchan(region: &Region, on_change: OnChange, figures: &mut Figures) {
    let nginx = Nginx::serving(&region.serve().board());
    nginx.publish(1);
    let at_rest = nginx.resident_bytes();
    let crowd = Crowd::gather(nginx.address, on_change, 1);
    for version in 2..2 + CHANGES_A_RUN {
        nginx.publish(version);
        let last = crowd.last_to_hold(version);
        figures.time.push((last.since - last.event.now).as_seconds_f64() * 1000.0);
    }
    figures.memory.push(kilobytes_each(nginx.resident_bytes() - at_rest));
}

fn kilobytes_each(bytes: f64) -> f64 {
    bytes / 1000.0 / SCREENS as f64
}
