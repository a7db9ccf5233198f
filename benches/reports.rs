//! A report over ten years, in a busy region and in one that is ten times as busy.
//!
//! An argument sets another multiple than ten, as in `cargo bench -- reports 2`.

use std::{fs::File, io, process::ExitCode, thread, time::Duration};

use crate::support::{
    figures::{Samples, Targets, compare},
    history, http,
    region::Region,
};
use chrono::{Days, Utc};

const LONGEST_REPORT: Duration = Duration::from_secs(600);
/// More than the server runs at once.
const LONG_REPORTS: usize = 4;

struct Figures {
    seconds: Samples,
    peak: Samples,
}

pub fn run() -> ExitCode {
    let times = std::env::args().find_map(|argument| argument.parse().ok()).unwrap_or(10.0);
    let [large, small] = [times, times / 10.0].map(|times| {
        let region = Region::of(40);
        history::one_of_everything(&region);
        println!("{}", history::multiply_for_reports(&region, times));
        region.in_an_incident()
    });
    let [ours, peer] = [&large, &small].map(long_report);

    let mut targets = Targets::default();
    let ratio = compare("Ten years' report", ("large", &ours.seconds), ("a tenth", &peer.seconds));
    targets.check("at most 15 times", ratio <= 15.0);
    compare("The server's peak memory", ("large", &ours.peak), ("a tenth", &peer.peak));
    targets.check("under 100 MB", ours.peak.median() < 100.0);

    let (alone, meanwhile) = incident_report(&large);
    compare("An open incident's report", ("beside long ones", &meanwhile), ("alone", &alone));
    targets.check("always under 1 s", meanwhile.percentile(100) < 1000.0);
    targets.exit_code()
}

fn ten_years(region: &Region) -> String {
    let first = Utc::now().date_naive() - Days::new(3660);
    region.coordinators_request(&format!("/reports?from={first}"))
}

fn long_report(region: &Region) -> Figures {
    // Otherwise only the smaller file may be in the system's cache, and the ratio would measure the disk.
    io::copy(&mut File::open(region.database()).unwrap(), &mut io::sink()).unwrap();
    let (server, request) = (region.serve(), ten_years(region));
    let (mut seconds, mut peak) = (Samples::of("s"), Samples::of("MB"));
    let start = std::time::Instant::now();
    assert!(http::try_send_within(LONGEST_REPORT, server.address, &request).unwrap().is_success());
    seconds.push(start.elapsed().as_secs_f64());
    peak.push(server.peak_megabytes());
    Figures { seconds, peak }
}

/// Alone, and then while long reports are running and waiting.
fn incident_report(region: &Region) -> (Samples, Samples) {
    let (server, request) = (region.serve(), region.coordinators_request("/reports/incidents/1"));
    let measure = || {
        let mut samples = Samples::of("ms");
        for _ in 0..20 {
            thread::sleep(Duration::from_millis(50));
            samples.time(|| server.send(&request));
        }
        samples
    };
    let alone = measure();
    // They end when the server is killed.
    for _ in 0..LONG_REPORTS {
        let (address, long) = (server.address, ten_years(region));
        thread::spawn(move || http::try_send_within(LONGEST_REPORT, address, &long));
    }
    (alone, measure())
}
