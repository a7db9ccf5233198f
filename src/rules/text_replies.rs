//! What a text that somebody sends back means.

use itertools::Itertools;

use crate::values::{Count, Triage};

/// The words that carriers and Twilio act on by themselves.
const STOP: [&str; 8] =
    ["STOP", "STOPALL", "UNSUBSCRIBE", "CANCEL", "END", "QUIT", "REVOKE", "OPTOUT"];
const START: [&str; 3] = ["START", "YES", "UNSTOP"];
const HELP: [&str; 2] = ["HELP", "INFO"];

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Said {
    Stop,
    Start,
    /// The service answers this.
    Help,
    Counts(Triage),
    Unclear,
}

pub fn read(body: &str) -> Said {
    let body = body.trim();
    let is_one_of = |words: &[&str]| words.iter().any(|word| body.eq_ignore_ascii_case(word));
    match () {
        () if is_one_of(&STOP) => Said::Stop,
        () if is_one_of(&START) => Said::Start,
        () if is_one_of(&HELP) => Said::Help,
        () => counts(body.strip_suffix('.').unwrap_or(body)).map_or(Said::Unclear, Said::Counts),
    }
}

/// Three numbers and nothing else, with the same thing between each. Words could give them another order.
fn counts(body: &str) -> Option<Triage> {
    let parts = match [',', '/', '-'].into_iter().find(|&mark| body.contains(mark)) {
        Some(mark) => body.split(mark).map(str::trim).collect_tuple(),
        None => body.split_whitespace().collect_tuple(),
    };
    let (immediate, delayed, minor) = parts?;
    Some(Triage { immediate: count(immediate)?, delayed: count(delayed)?, minor: count(minor)? })
}

/// A fourth digit or a leading zero makes it a phone number or a date.
fn count(digits: &str) -> Option<Count> {
    let is_plain = digits.len() <= 3 && (digits == "0" || !digits.starts_with('0'));
    Count::parse(digits).ok()?.filter(|_| is_plain)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn three_numbers_are_read_however_they_are_set_apart() {
        for body in ["3 0 12", " 3  0 12\n", "3\n0\n12", "3,0,12", "3, 0, 12.", "3/0/12", "3-0-12"]
        {
            let Said::Counts(counts) = read(body) else { panic!("{body}") };
            let numbers = [counts.immediate, counts.delayed, counts.minor].map(Count::get);
            assert_eq!(numbers, [3, 0, 12], "{body}");
        }
    }

    #[test]
    fn anything_else_is_unclear() {
        let bodies = [
            "",
            "3 5",
            "3 5 8 1",
            "358",
            "3 5 8?",
            "-3 5 8",
            "3.5 8 1",
            "1,200 3",
            "3,,8",
            "3 5 eight",
            "8 green 5 yellow 3 red",
            "415 555 1212",
            "01/15/26",
            "3 5 8 but no CT",
            "please stop",
            "Liked “ED bed poll due 14:15”",
        ];
        bodies.iter().for_each(|body| assert_eq!(read(body), Said::Unclear, "{body}"));
        assert_eq!(["stop ", "Quit", "Start"].map(read), [Said::Stop, Said::Stop, Said::Start]);
    }
}
