//! Real processes to break, and clients that behave badly.

mod cluster;
mod installation;
mod nginx;
mod wire;

use std::process;

pub use cluster::Cluster;
pub use installation::{Installation, Instance, REPORTS, answer};
pub use nginx::Nginx;
pub use wire::Wire;

pub use crate::support::{PATIENCE, eventually, spare_port};

/// Runs a program that must succeed, and returns what it printed.
#[track_caller]
fn run(program: &mut process::Command) -> String {
    let output = program.output().unwrap_or_else(|error| panic!("{program:?}: {error}"));
    assert!(output.status.success(), "{program:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn terminate(child: &process::Child) {
    run(process::Command::new("sh").args(["-c", &format!("kill -TERM {}", child.id())]));
}

/// The one block of that language in the operator's guide, with each of its examples replaced.
fn from_the_guide(language: &str, replacements: &[(&str, &str)]) -> String {
    let guide = include_str!("../../../../docs/operations.md");
    let (_, rest) = guide.split_once(&format!("```{language}\n")).unwrap();
    let block = rest.split_once("```").unwrap().0.to_owned();
    replacements.iter().fold(block, |block, (example, ours)| {
        assert!(block.contains(example), "the guide no longer has {example}");
        block.replace(example, ours)
    })
}
