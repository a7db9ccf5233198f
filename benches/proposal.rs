//! How long a proposal for a very large scene takes, beside ranking the same hospitals for one patient.

#[path = "../tests/app/scene/invented.rs"]
mod invented;

use std::{
    hint::black_box,
    process::ExitCode,
    time::{Duration, Instant},
};

use bayboard::{
    policy::{Patient, Policy, presets},
    rules::{
        distribution::destinations,
        proposal::{Wanted, propose},
    },
    values::Category,
};
use invented::{Invented, triage};

const HOSPITALS: usize = 200;
const PATIENTS: [u32; 3] = [250, 300, 450];
const RUNS: usize = 101;
const TARGET: Duration = Duration::from_millis(50);

pub fn run() -> ExitCode {
    let hospital = |n: usize| Invented {
        tags: n % 16,
        north: Some(n as i32 / 2 - 50),
        beds: (n % 9 != 4).then_some([Some(n as u32 % 5), Some(4), Some(8)]),
        status: (n % 11 == 3).then_some(n),
        waiting: n % 4,
        sent: [0, 1, 1],
    };
    let policy = Policy::parse("standard", &presets::source("standard").unwrap()).unwrap();
    let facts = invented::facts(&policy, &Vec::from_iter((0..HOSPITALS).map(hospital)), true);
    let (wanted, patient) = (
        Wanted { counts: triage(PATIENTS), ..Wanted::default() },
        Patient::default().in_category(Category::Immediate),
    );
    assert_eq!(propose(&facts, &facts.incidents[0], &wanted).unplaced.total(), 0);

    let timed = |work: &dyn Fn() -> usize| {
        let start = Instant::now();
        black_box(work());
        start.elapsed()
    };
    let pair = |_| {
        let ours = timed(&|| propose(&facts, &facts.incidents[0], &wanted).shares.len());
        (ours, timed(&|| destinations(&facts, &patient, &[]).len()))
    };
    let (mut ours, mut peer): (Vec<_>, Vec<_>) = (0..RUNS).map(pair).unzip();
    ours.sort();
    peer.sort();
    let (median, slowest, peer) = (ours[RUNS / 2], ours[RUNS - 1], peer[RUNS / 2]);
    println!(
        "{HOSPITALS} hospitals, {} patients: {median:.2?}, and at most {slowest:.2?}. The destination check: {peer:.2?}. Ratio {:.1}. Target: under {TARGET:?}",
        wanted.counts.total(),
        median.as_secs_f64() / peer.as_secs_f64()
    );
    if median < TARGET { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
