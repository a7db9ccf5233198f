//! A region with three years of transports and a busy feed, beside an empty one.

use std::{
    fmt::Write,
    process::{ExitCode, Stdio},
    thread,
    time::{Duration, Instant},
};

use crate::support::{
    figures::{Samples, Targets, compare},
    http, peak_megabytes,
    region::{Region, hospital_id},
    server::{Server, bayboard},
};
use chrono::{DateTime, Days, TimeDelta, Utc};
use serde_json::{Value, json};

const HOSPITALS: usize = 40;
const A_YEAR: usize = 180_000;
const ROWS_A_CALL: usize = 200;
const CALLS: usize = 6;
const CALL_EVERY: Duration = Duration::from_secs(10);
const BETWEEN_ANSWERS: Duration = Duration::from_millis(40);

pub fn run() -> ExitCode {
    let [busy, empty] = [HOSPITALS; 2].map(|size| Region::of(size).in_an_incident());
    let [ours, peer] = [&busy, &empty].map(Region::serve);
    let [mut seconds, mut peaks, mut meanwhile] = ["s", "MB", "ms"].map(Samples::of);
    for years_back in [3, 2, 1] {
        let (took, peak) =
            import(&busy, years_back, || drop(meanwhile.time(|| ours.send(&busy.next_answer()))));
        seconds.push(took.as_secs_f64());
        peaks.push(peak);
    }
    let mut targets = Targets::default();
    println!(
        "Importing a year of {A_YEAR}\n  {seconds}\n  {peaks}\n  A nurse's answer meanwhile: {meanwhile}"
    );
    targets.check("under 30 s", seconds.percentile(100) < 30.0);
    targets.check("under 150 MB", peaks.percentile(100) < 150.0);
    targets.check("no answer held for over 1 s", meanwhile.percentile(100) <= 1000.0);

    let [mut fed, mut unfed] = ["ms"; 2].map(Samples::of);
    let (headers, address) = (busy.token_headers(), ours.address);
    let feed = thread::spawn(move || feed(address, &headers));
    while !feed.is_finished() {
        fed.time(|| ours.send(&busy.next_answer()));
        unfed.time(|| peer.send(&empty.next_answer()));
        thread::sleep(BETWEEN_ANSWERS);
    }
    let ratio = compare("A nurse's answer", ("three years, fed", &fed), ("empty", &unfed));
    println!(
        "  99% within {:.1} ms, or {:.1} ms when empty",
        fed.percentile(99),
        unfed.percentile(99)
    );
    targets.check("at most 1.5 times", ratio <= 1.5);
    println!("\nA call of {ROWS_A_CALL} rows: {}", feed.join().unwrap());

    let [full, blank] =
        [(&busy, &ours), (&empty, &peer)].map(|(region, server)| report(region, server));
    compare("A year's offload report", ("three years", &full), ("empty", &blank));
    targets.check("under 1 s", full.median() < 1000.0);
    targets.exit_code()
}

/// With the command, while the server runs. Gives its time, and the most memory that was seen.
fn import(region: &Region, years_back: u64, mut meanwhile: impl FnMut()) -> (Duration, f64) {
    let start = Utc::now() - Days::new(365 * years_back) - TimeDelta::hours(2);
    let mut file = "Unit,Hospital,Arrived,Care transferred,Available\n".to_owned();
    for number in 0..A_YEAR {
        let arrived = start + TimeDelta::seconds((number * 365 * 86_400 / A_YEAR) as i64);
        let offload = (number * 7919 % 3000) as i64;
        let [arrived, transferred, available] = [0, offload, offload + 600].map(|seconds| {
            (arrived + TimeDelta::seconds(seconds)).format("%m/%d/%Y %I:%M:%S %p UTC")
        });
        let hospital = hospital_id(number % HOSPITALS);
        writeln!(file, "Medic {},{hospital},{arrived},{transferred},{available}", number % 97)
            .unwrap();
    }
    let path = region.database().with_extension("csv");
    std::fs::write(&path, file).unwrap();
    let (began, mut peak, mut command) = (Instant::now(), 0.0, bayboard(region.database()));
    let mut process =
        command.args(["offloads", "import"]).arg(path).stdout(Stdio::piped()).spawn().unwrap();
    while process.try_wait().unwrap().is_none() {
        peak = peak_megabytes(&process).unwrap_or(peak);
        meanwhile();
        thread::sleep(BETWEEN_ANSWERS);
    }
    let (took, said) = (began.elapsed(), process.wait_with_output().unwrap().stdout);
    let said = String::from_utf8(said).unwrap();
    assert!(said.contains(&format!("Added {A_YEAR} transports")), "{said}");
    (took, peak)
}

/// Every row of every call has news: its trip takes the next step, or a new trip begins.
fn feed(server: std::net::SocketAddr, headers: &str) -> Samples {
    const STEPS: [&str; 4] = ["en_route_at", "arrived_at", "transferred_at", "available_at"];
    let (start, mut calls) = (Utc::now() - TimeDelta::minutes(20), Samples::of("ms"));
    let row = |unit: usize, call: usize| {
        let steps = call + unit % STEPS.len();
        let (trip, step) = (steps / STEPS.len(), steps % STEPS.len());
        let mut row = json!({"key": format!("{unit}-{trip}"), "unit": format!("Rescue {unit}"), "hospital": hospital_id(unit % HOSPITALS)});
        for (earlier, field) in STEPS[..=step].iter().enumerate() {
            let at: DateTime<Utc> =
                start + TimeDelta::minutes((trip * STEPS.len() + earlier) as i64);
            row[field] = json!(at.to_rfc3339());
        }
        row
    };
    for call in 0..CALLS {
        let rows: Vec<_> = (0..ROWS_A_CALL).map(|unit| row(unit, call)).collect();
        let request = http::post(
            "/api/v1/ambulances",
            headers,
            &json!({"heartbeat": 10, "transports": rows}).to_string(),
        );
        let answer: Value =
            serde_json::from_slice(&calls.time(|| http::send(server, &request)).body).unwrap();
        assert_eq!(answer["accepted"], ROWS_A_CALL, "{answer}");
        thread::sleep(CALL_EVERY);
    }
    calls
}

fn report(region: &Region, server: &Server) -> Samples {
    let first = Utc::now().date_naive() - Days::new(365);
    let (request, mut samples) =
        (region.coordinators_request(&format!("/reports/offload?from={first}")), Samples::of("ms"));
    (0..7).for_each(|_| drop(samples.time(|| server.send(&request))));
    samples
}
