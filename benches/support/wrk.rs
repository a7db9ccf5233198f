//! Load from `wrk`.

use std::process::Command;

use super::output_of;

/// Over one second.
pub fn requests_a_second(url: &str) -> f64 {
    let mut wrk = Command::new("wrk");
    wrk.args(["-t1", "-c64", "-d1s", "-H", "Accept-Encoding: gzip", url]);
    let report = output_of(&mut wrk);
    assert!(!report.contains("Non-2xx") && !report.contains("Socket errors"), "{report}");
    let rate = report.lines().find_map(|line| line.strip_prefix("Requests/sec:"));
    rate.unwrap().trim().parse().unwrap()
}
