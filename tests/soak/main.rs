//! A month in a region's life, on a moved clock. It has a process to itself, so that its memory can be measured.

#![allow(clippy::unwrap_used)]

mod agenda;
mod ledger;
mod month;
// It belongs to the other tests, which use the rest of it.
#[allow(dead_code, unused_imports)]
#[path = "../app/support/mod.rs"]
mod support;

use agenda::DAY;
use month::Month;

fn resident_megabytes() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix("RssAnon:")).unwrap();
    line.trim_end_matches("kB").trim().parse::<f64>().unwrap() / 1000.0
}

#[test]
#[ignore = "takes minutes, and needs Linux"]
fn memory_and_writes_stay_level_and_the_reports_add_up() {
    let (mut month, mut weeks) = (Month::begin(), Vec::new());
    for (at, event) in agenda::march() {
        if at / (7 * DAY) > weeks.len() as i64 {
            weeks.push((resident_megabytes(), month.take_cost_of_a_write()));
        }
        month = month.handle(at, event);
    }
    for (week, (megabytes, cost)) in weeks.iter().enumerate() {
        println!("Week {}: {megabytes:.1} MB. A feed's call: {cost}", week + 1);
    }
    month.check_the_reports();

    // The last restart is in the second week, so from then on a leak would build up.
    let [(_, first_cost), (settled, _), _, (last, last_cost)] = &weeks[..] else { panic!() };
    assert!(*last <= 1.15 * settled, "memory grew from {settled} MB to {last} MB");
    assert!(last_cost.statements <= first_cost.statements, "{first_cost}, and then {last_cost}");
}
