//! What the benchmarks share. Every server is one that they start themselves, on loopback.

pub mod crowd;
pub mod figures;
pub mod history;
pub mod http;
pub mod nginx;
#[path = "../../tests/app/support/ports.rs"]
mod ports;
pub mod postgres;
pub mod region;
pub mod relay;
pub mod server;
pub mod wrk;

use std::process::{Child, Command};

pub use ports::spare_port;

/// The resident memory of a process and its children, in bytes. Shared pages count once for each.
fn resident_bytes(process: &Child) -> f64 {
    let id = process.id().to_string();
    let sizes = output_of(Command::new("ps").args(["-o", "rss=", "--pid", &id, "--ppid", &id]));
    sizes.split_whitespace().map(|kibibytes| kibibytes.parse::<f64>().unwrap() * 1024.0).sum()
}

/// The most that has been resident so far. `None` once the process has ended. Linux only.
pub fn peak_megabytes(process: &Child) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{}/status", process.id())).ok()?;
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(peak.trim_end_matches("kB").trim().parse::<f64>().ok()? * 1024.0 / 1e6)
}

pub fn output_of(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}
