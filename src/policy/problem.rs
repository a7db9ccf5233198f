//! Errors in a TOML file, worded for the coordinator who has to fix them.

use std::fmt;

use serde::de::DeserializeOwned;

use crate::values::text;

/// How many mistakes in one file are reported.
pub const MOST_PROBLEMS: usize = 100;
/// In characters. A message ends with its fix, so more of the end is kept.
const KEPT_OF_START: usize = 200;
const KEPT_OF_END: usize = 600;

#[derive(Debug, Clone, PartialEq)]
pub struct Problem {
    pub line: usize,
    pub message: String,
}

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub struct Problems {
    pub file: String,
    pub found: Vec<Problem>,
    /// There were more than [`MOST_PROBLEMS`].
    pub has_more: bool,
}

impl Problem {
    pub(super) fn new(line: usize, message: &str) -> Self {
        Self { line, message: shortened(message) }
    }
}

impl Problems {
    pub(super) fn one(file: &str, line: usize, message: &str) -> Self {
        Self { file: file.to_owned(), found: vec![Problem::new(line, message)], has_more: false }
    }
}

impl fmt::Display for Problems {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines = self
            .found
            .iter()
            .map(|problem| format!("{}:{}: {}", self.file, problem.line, problem.message));
        let more = self.has_more.then(|| {
            format!("{}: There are more mistakes. Fix these, then check it again.", self.file)
        });
        f.write_str(&itertools::join(lines.chain(more), "\n"))
    }
}

/// Reads a text file however an editor saved it, and with the no-break spaces of text copied from a web page.
pub fn decode(bytes: &[u8]) -> String {
    let guess =
        if str::from_utf8(bytes).is_ok() { encoding_rs::UTF_8 } else { encoding_rs::WINDOWS_1252 };
    // A byte-order mark overrides the guess.
    guess.decode(bytes).0.replace("\r\n", "\n").replace('\r', "\n").replace('\u{a0}', " ")
}

/// Cuts the middle out of a message that quotes something very long.
pub fn shortened(message: &str) -> String {
    let mut offsets = message.char_indices().map(|(offset, _)| offset);
    match (offsets.nth(KEPT_OF_START), offsets.nth_back(KEPT_OF_END)) {
        (Some(from), Some(to)) => format!("{}…{}", &message[..from], &message[to..]),
        _ => message.to_owned(),
    }
}

/// Where each line of a file ends.
pub struct Lines(Vec<usize>);

impl Lines {
    pub fn of(source: &str) -> Self {
        Self(source.match_indices('\n').map(|(offset, _)| offset).collect())
    }

    /// The line that a byte is on, counting from 1.
    pub fn number_at(&self, offset: usize) -> usize {
        self.0.partition_point(|&end| end < offset) + 1
    }
}

pub fn parse_toml<T: DeserializeOwned>(file: &str, source: &str) -> Result<T, Problems> {
    toml::from_str(source).map_err(|error| {
        let line = Lines::of(source).number_at(error.span().map_or(0, |span| span.start));
        Problems::one(
            file,
            line,
            &reword(error.message(), source.lines().nth(line - 1).unwrap_or_default()),
        )
    })
}

/// Serde's messages quote the offending word first, then the words that it knows.
fn reword(message: &str, line: &str) -> String {
    let mut quoted = message.split('`').skip(1).step_by(2);
    let word = &text::excerpt(quoted.next().unwrap_or_default());
    let written = text::excerpt(line.trim());
    if message.starts_with("unknown field") {
        format!("`{word}` is not a key that can go here. {}", text::suggest(word, quoted))
    } else if message.starts_with("unknown variant") {
        format!("`{word}` is not a value that can go here. {}", text::suggest(word, quoted))
    } else if message.starts_with("missing field") {
        format!("`{word}` is missing. Add `{word} = ...` here.")
    } else if ["invalid type", "invalid value", "invalid length"]
        .iter()
        .any(|start| message.starts_with(start))
        && let Some((_, wanted)) = message.rsplit_once(", expected ")
    {
        format!("`{written}` has the wrong kind of value. Write {}.", kind_of_value(wanted, line))
    } else if line.contains(['“', '”', '‘', '’']) && !line.contains('"') {
        "This line has curly quotes, as a word processor types them. Use straight ones: \"."
            .to_owned()
    } else if message.contains("multi-line") {
        "Text that starts with three quotation marks is never closed. End it with three more."
            .to_owned()
    } else if has_unclosed_quote(message, line) {
        format!(
            "A quotation mark is missing. Text needs a straight one at each end. Correct `{written}`."
        )
    } else {
        format!("{}. Correct `{written}`.", message.trim_end_matches('.'))
    }
}

fn has_unclosed_quote(message: &str, line: &str) -> bool {
    let marks = line.matches('"').count() - line.matches("\\\"").count();
    !marks.is_multiple_of(2) || message.contains("literal string")
}

fn kind_of_value<'a>(wanted: &'a str, line: &str) -> &'a str {
    match wanted {
        "a sequence" if line.trim_start().starts_with('[') => {
            "this heading in double brackets, like [[status]]"
        }
        "a sequence" => "a list in square brackets, like [\"a\", \"b\"]",
        "a string" => "text in quotes, like \"Diversion\" or \"15m\"",
        "a boolean" => "true or false, with no quotes",
        "u32" | "i64" => "a whole number, with no quotes",
        _ if wanted == "a map" || wanted.starts_with("struct") => {
            "keys and values in braces, like { key = \"value\" }"
        }
        _ => wanted,
    }
}
