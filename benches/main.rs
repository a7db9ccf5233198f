//! `cargo bench -- board pages` runs those two, and `cargo bench` runs all. It fails if a target is missed.

#![allow(clippy::unwrap_used)]

mod ambulances;
mod beds;
mod board;
mod distant;
mod forgotten;
mod history;
mod hospitals;
mod instances;
mod messages;
mod order;
mod pages;
mod proposal;
mod reports;
mod signed_in;
mod slow_link;
mod streams;
mod support;
mod surge;

// These belong to the tests, which use the rest of them.
#[allow(dead_code)]
#[path = "../tests/app/browser/driver.rs"]
mod driver;
#[allow(dead_code)]
#[path = "../tests/app/channels/mocks"]
mod mocks {
    pub mod http;
    pub mod twilio;
}

use std::process::ExitCode;

type Benchmark = (&'static str, fn() -> ExitCode);

const BENCHMARKS: [Benchmark; 17] = [
    ("board", board::run),
    ("pages", pages::run),
    ("signed-in", signed_in::run),
    ("streams", streams::run),
    ("surge", surge::run),
    ("slow-link", slow_link::run),
    ("instances", instances::run),
    ("distant", distant::run),
    ("ambulances", ambulances::run),
    ("forgotten", forgotten::run),
    ("history", history::run),
    ("beds", beds::run),
    ("reports", reports::run),
    ("hospitals", hospitals::run),
    ("messages", messages::run),
    ("order", order::run),
    ("proposal", proposal::run),
];

fn main() -> ExitCode {
    let is_a_name = |word: &String| word.starts_with(char::is_alphabetic);
    let wanted: Vec<_> = std::env::args().skip(1).filter(is_a_name).collect();
    let names = BENCHMARKS.map(|(name, _)| name);
    if let Some(unknown) = wanted.iter().find(|name| !names.contains(&name.as_str())) {
        eprintln!("There is no benchmark `{unknown}`. Choose from {}.", names.join(", "));
        return ExitCode::FAILURE;
    }
    let mut outcome = ExitCode::SUCCESS;
    for (name, run) in BENCHMARKS {
        if wanted.is_empty() || wanted.iter().any(|wanted| wanted == name) {
            println!("\n== {name}");
            if run() == ExitCode::FAILURE {
                outcome = ExitCode::FAILURE;
            }
        }
    }
    outcome
}
