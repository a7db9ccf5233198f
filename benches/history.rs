//! A region with ten years of history, beside a new one.

use std::process::ExitCode;

use crate::support::{
    figures::{Samples, Targets, compare},
    history,
    region::Region,
};
use chrono::{Days, Utc};

const STARTS: usize = 9;
const WRITES_A_START: usize = 20;

struct Figures {
    start_up: Samples,
    write: Samples,
    board: Samples,
    report: Samples,
}

pub fn run() -> ExitCode {
    let regions = [40; 2].map(Region::of);
    regions.iter().for_each(history::one_of_everything);
    println!("Ten years: {}", history::multiply(&regions[0]));
    let regions = regions.map(Region::in_an_incident);

    let [mut old, mut new] = [(); 2].map(|()| {
        let [start_up, write, board, report] = ["ms"; 4].map(Samples::of);
        Figures { start_up, write, board, report }
    });
    for _ in 0..STARTS {
        measure(&regions[0], &mut old);
        measure(&regions[1], &mut new);
    }

    let mut targets = Targets::default();
    for (measure, old, new) in [
        ("A write", &old.write, &new.write),
        ("The board, drawn anew after a write", &old.board, &new.board),
        ("Start-up, until the first board", &old.start_up, &new.start_up),
    ] {
        let ratio = compare(measure, ("ten years", old), ("no history", new));
        targets.check("at most 1.5 times", ratio <= 1.5);
    }
    compare("A year's report", ("ten years", &old.report), ("no history", &new.report));
    targets.check("under 1 s", old.report.median() < 1000.0);
    targets.exit_code()
}

fn measure(region: &Region, figures: &mut Figures) {
    let server = figures.start_up.time(|| {
        let server = region.serve();
        server.board();
        server
    });
    for _ in 0..WRITES_A_START {
        let answer = region.next_answer();
        figures.write.time(|| server.send(&answer));
        figures.board.time(|| server.board());
    }
    let a_year_ago = Utc::now().date_naive() - Days::new(365);
    let report = region.coordinators_request(&format!("/reports?from={a_year_ago}"));
    figures.report.time(|| server.send(&report));
}
