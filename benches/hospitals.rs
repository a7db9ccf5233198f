//! A region of 2,000 hospitals, beside one of 200.

use std::process::ExitCode;

use crate::support::{
    figures::{Samples, Targets, compare},
    region::Region,
};

const RUNS: usize = 5;
const WRITES_A_RUN: usize = 20;

pub fn run() -> ExitCode {
    let regions = [2000, 200].map(|size| Region::of(size).in_an_incident());
    let (mut writes, mut memory) = (["ms"; 2].map(Samples::of), ["MB"; 2].map(Samples::of));
    for _ in 0..RUNS {
        for ((region, writes), memory) in regions.iter().zip(&mut writes).zip(&mut memory) {
            let server = region.serve();
            for _ in 0..WRITES_A_RUN {
                let answer = region.next_answer();
                writes.time(|| server.send(&answer));
                server.board();
            }
            memory.push(server.resident_bytes() / 1e6);
        }
    }

    let mut targets = Targets::default();
    for (measure, [large, small]) in [("A write", &writes), ("Memory", &memory)] {
        let ratio = compare(measure, ("2,000 hospitals", large), ("200 hospitals", small));
        targets.check("at most 10 times", ratio <= 10.0);
    }
    targets.exit_code()
}
