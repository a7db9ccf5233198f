//! Mistakes in a policy, collected by their path in the file, such as `status.2.cancels`.

use toml::de::{DeTable, DeValue};

use super::{Lines, MOST_PROBLEMS, Problem, Problems};

#[derive(Default)]
pub(super) struct Findings {
    kept: Vec<(String, String)>,
    has_more: bool,
}

impl Findings {
    pub fn report(&mut self, path: impl Into<String>, message: impl Into<String>) {
        self.report_with(path, || message.into());
    }

    /// For a message that is costly to word. It is worded only if it will be shown.
    pub fn report_with(&mut self, path: impl Into<String>, message: impl FnOnce() -> String) {
        if self.kept.len() < MOST_PROBLEMS {
            self.kept.push((path.into(), message()));
        } else {
            self.has_more = true;
        }
    }

    pub fn into_result(self, file: &str, source: &str) -> Result<(), Problems> {
        if self.kept.is_empty() {
            return Ok(());
        }
        let document = DeValue::Table(DeTable::parse_recoverable(source).0.into_inner());
        let lines = Lines::of(source);
        let locate = |(path, message): &(String, String)| {
            Problem::new(lines.number_at(offset_of(&document, path)), message)
        };
        let mut found: Vec<_> = self.kept.iter().map(locate).collect();
        found.sort_by_key(|problem| problem.line);
        Err(Problems { file: file.to_owned(), found, has_more: self.has_more })
    }
}

/// Where the deepest part of the path that the file has begins.
fn offset_of(document: &DeValue, path: &str) -> usize {
    let (mut value, mut offset) = (document, 0);
    for step in path.split('.') {
        let next = value.get(step).or_else(|| value.get(step.parse::<usize>().ok()?));
        let Some(next) = next else { break };
        (value, offset) = (next.get_ref(), next.span().start);
    }
    offset
}
