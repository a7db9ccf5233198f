//! Samples, and how they stand against their targets.

use std::{fmt, process::ExitCode, time::Instant};

pub struct Samples {
    unit: &'static str,
    values: Vec<f64>,
}

impl Samples {
    pub fn of(unit: &'static str) -> Self {
        Self { unit, values: Vec::new() }
    }

    pub fn push(&mut self, value: f64) {
        self.values.push(value);
        self.values.sort_by(f64::total_cmp);
    }

    /// Adds the milliseconds that `work` takes.
    pub fn time<T>(&mut self, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let outcome = work();
        self.push(start.elapsed().as_secs_f64() * 1000.0);
        outcome
    }

    /// By nearest rank.
    pub fn percentile(&self, percent: usize) -> f64 {
        self.values[(self.values.len() * percent).div_ceil(100).saturating_sub(1)]
    }

    pub fn median(&self) -> f64 {
        self.percentile(50)
    }
}

impl fmt::Display for Samples {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [least, median, most] = [0, 50, 100].map(|percent| self.percentile(percent));
        let (unit, count) = (self.unit, self.values.len());
        write!(f, "{median:.2} {unit} (median of {count}, from {least:.2} to {most:.2})")
    }
}

/// Runs in which many nurses answer at once.
pub struct Bursts {
    /// The time to confirm each answer.
    pub each: Samples,
    /// Each run's 99th percentile.
    pub nearly_all: Samples,
    pub faults: usize,
}

impl Default for Bursts {
    fn default() -> Self {
        Self { each: Samples::of("ms"), nearly_all: Samples::of("ms"), faults: 0 }
    }
}

impl Bursts {
    /// Whether each answer was confirmed, and its milliseconds.
    pub fn push(&mut self, answers: Vec<(bool, f64)>, wrongly_stored: usize) {
        let mut run = Samples::of("ms");
        for (is_confirmed, milliseconds) in answers {
            self.faults += usize::from(!is_confirmed);
            self.each.push(milliseconds);
            run.push(milliseconds);
        }
        self.nearly_all.push(run.percentile(99));
        self.faults += wrongly_stored;
    }
}

/// Prints both, and gives the first one's median over the second's.
pub fn compare(measure: &str, ours: (&str, &Samples), peer: (&str, &Samples)) -> f64 {
    let ratio = ours.1.median() / peer.1.median();
    println!("\n{measure}");
    for (name, samples) in [ours, peer] {
        println!("  {name:<18}{samples}");
    }
    println!("  {:<18}{ratio:.2}", "ratio");
    ratio
}

#[derive(Default)]
pub struct Targets {
    any_missed: bool,
}

impl Targets {
    pub fn check(&mut self, target: &str, holds: bool) {
        println!("  {:<18}{target}", if holds { "holds" } else { "MISSED" });
        self.any_missed |= !holds;
    }

    pub fn exit_code(self) -> ExitCode {
        if self.any_missed { ExitCode::FAILURE } else { ExitCode::SUCCESS }
    }
}
