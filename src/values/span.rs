use std::{
    fmt,
    ops::{Add, Sub},
    str::FromStr,
};

use chrono::TimeDelta;
use serde::{Deserialize, Serialize};

/// A length of time.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Span(pub(super) TimeDelta);

impl Span {
    pub const ZERO: Self = Self(TimeDelta::zero());
    /// Keeps every sum of a time and a span far inside what a date can hold.
    const LONGEST: Self = Self::days(3660);

    pub const fn micros(micros: i64) -> Self {
        Self(TimeDelta::microseconds(micros))
    }

    pub const fn millis(millis: i64) -> Self {
        Self(TimeDelta::milliseconds(millis))
    }

    pub const fn seconds(seconds: i64) -> Self {
        Self(TimeDelta::seconds(seconds))
    }

    pub const fn minutes(minutes: i64) -> Self {
        Self::seconds(minutes * 60)
    }

    pub const fn hours(hours: i64) -> Self {
        Self::minutes(hours * 60)
    }

    pub const fn days(days: i64) -> Self {
        Self::hours(days * 24)
    }

    pub fn whole_micros(self) -> i64 {
        self.0.num_microseconds().unwrap_or(i64::MAX)
    }

    /// From 0 to 1, or `None` if this has no length.
    pub fn share(self, part: Self) -> Option<f64> {
        let whole = self.whole_seconds();
        (whole > 0).then(|| part.whole_seconds() as f64 / whole as f64)
    }

    pub fn whole_seconds(self) -> i64 {
        self.0.num_seconds()
    }

    pub fn abs(self) -> Self {
        Self(self.0.abs())
    }

    /// "47 min", rounded down. `static/js/clock.js` words it the same.
    pub fn in_minutes(self) -> String {
        format!("{} min", self.whole_seconds().max(0) / 60)
    }

    /// "14 min left", or "3 min overdue" when it is negative. `static/js/clock.js` words it the same.
    pub fn countdown(self) -> String {
        let minutes = Self::minutes(self.whole_seconds().abs() / 60);
        match (self < Self::ZERO, minutes == Self::ZERO) {
            (false, false) => format!("{minutes} left"),
            (false, true) => "under 1 min left".to_owned(),
            (true, true) => "overdue".to_owned(),
            (true, false) => format!("{minutes} overdue"),
        }
    }

    /// "38 min ago". `static/js/clock.js` keeps the same wording current in the browser.
    pub fn ago(self) -> String {
        match self.whole_seconds() / 60 {
            ..1 => "just now".to_owned(),
            minutes @ ..60 => format!("{minutes} min ago"),
            minutes @ ..2880 => format!("{} h ago", minutes / 60),
            minutes => format!("{} days ago", minutes / 1440),
        }
    }
}

impl FromStr for Span {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        // The parser reads a capital M as months, which nobody writing "15M" means.
        let parsed = humantime::parse_duration(text).ok().filter(|_| !text.contains('M'));
        let span = parsed
            .filter(|time| time.subsec_nanos() == 0)
            .and_then(|time| TimeDelta::from_std(time).ok());
        span.map(Self).filter(|span| *span <= Self::LONGEST).ok_or_else(|| {
            format!(
                "`{text}` is not a duration. Write it like \"90s\", \"15m\", \"2h\" or \"1h30m\""
            )
        })
    }
}

impl TryFrom<String> for Span {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Span> for String {
    fn from(span: Span) -> Self {
        format!("{}s", span.whole_seconds())
    }
}

/// "1 h 30 min".
impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let seconds = self.whole_seconds();
        let parts = [(seconds / 3600, "h"), (seconds / 60 % 60, "min"), (seconds % 60, "s")];
        let parts: Vec<_> =
            parts.iter().filter(|(n, _)| *n != 0).map(|(n, unit)| format!("{n} {unit}")).collect();
        f.write_str(&if parts.is_empty() { "0 s".to_owned() } else { parts.join(" ") })
    }
}

impl Add for Span {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Sub for Span {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl std::iter::Sum for Span {
    fn sum<I: Iterator<Item = Self>>(spans: I) -> Self {
        spans.fold(Self::ZERO, Add::add)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_countdown_cannot_be_taken_for_a_time_of_day() {
        let said = [893, 7199, 59, 0, -1, -200].map(|seconds| Span::seconds(seconds).countdown());
        let last_minute = "under 1 min left";
        assert_eq!(
            said,
            [
                "14 min left",
                "1 h 59 min left",
                last_minute,
                last_minute,
                "overdue",
                "3 min overdue"
            ]
        );
    }

    #[test]
    fn durations_read_as_the_policy_format_says() {
        assert_eq!("1h30m".parse(), Ok(Span::minutes(90)));
        assert_eq!("90s".parse(), Ok(Span::seconds(90)));
        for wrong in ["", "15", "15M", "-2h", "soon", "99999999999h"] {
            assert!(wrong.parse::<Span>().is_err(), "{wrong}");
        }
    }
}
