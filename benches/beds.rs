//! A region whose 60 hospitals have been fed every five minutes for three years, beside a new one.

use std::process::ExitCode;

use crate::support::{
    figures::{Samples, Targets, compare},
    history, http,
    region::{Region, hospital_id, input},
};
use bayboard::actions::reports;
use chrono::{Days, Utc};
use serde_json::{Value, json};

const HOSPITALS: usize = 60;
const YEARS: usize = 3;
/// A repeat stores no row. Here one call in six has news: each hospital's numbers change every half hour.
const CHANGES_A_DAY: usize = 48;
const STARTS: usize = 5;

fn numbers(serial: usize) -> Value {
    let counts = json!({
        "adult-med-surg": 12 + serial, "adult-icu": 3, "pediatric-med-surg": 4, "pediatric-icu": 1,
        "negative-flow-isolation": 2, "operating-room": 2, "decon": 1, "ventilators": 5,
    });
    json!({"poll": "havbed", "counts": counts, "partial": true, "reported_by": "Bed system"})
}

pub fn run() -> ExitCode {
    let regions = [HOSPITALS; 2].map(Region::of);
    for region in &regions {
        for id in (0..HOSPITALS).map(hospital_id) {
            region.act(|tx| reports::report(tx, &id, input(numbers(0))));
        }
    }
    println!("Three years: {}", history::multiply_feeds(&regions[0], YEARS * 365, CHANGES_A_DAY));
    let bytes = std::fs::metadata(regions[0].database()).unwrap().len();
    println!("The database grows by {:.0} MB a year", bytes as f64 / 1e6 / YEARS as f64);

    let mut figures = [(); 2].map(|()| ["ms"; 3].map(Samples::of));
    for start in 1..=STARTS {
        for (region, [news, repeat, trend]) in regions.iter().zip(&mut figures) {
            let (headers, server) = (region.token_headers(), region.serve());
            for hospital in (0..HOSPITALS).map(hospital_id) {
                let path = format!("/api/v1/hospitals/{hospital}/reports");
                let call = http::post(&path, &headers, &numbers(start).to_string());
                news.time(|| server.send(&call));
                repeat.time(|| server.send(&call));
            }
            let a_year_ago = Utc::now().date_naive() - Days::new(365);
            let page =
                region.coordinators_request(&format!("/reports/beds?by=day&from={a_year_ago}"));
            trend.time(|| server.send(&page));
        }
    }

    let ([old, new], mut targets) = (figures, Targets::default());
    for (at, measure) in ["A call with news", "A call that repeats"].into_iter().enumerate() {
        let ratio = compare(measure, ("three years", &old[at]), ("no history", &new[at]));
        targets.check("at most 1.5 times", ratio <= 1.5);
    }
    compare("A year's trend, by day", ("three years", &old[2]), ("no history", &new[2]));
    targets.check("under 1 s", old[2].median() < 1000.0);
    targets.exit_code()
}
