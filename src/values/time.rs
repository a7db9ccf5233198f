use std::{
    fmt,
    ops::{Add, Sub},
    str::FromStr,
};

use chrono::{
    DateTime, Datelike, LocalResult, NaiveDate, NaiveDateTime, NaiveTime, SecondsFormat,
    SubsecRound, TimeDelta, TimeZone as _, Utc,
};
use serde::{Deserialize, Serialize};

use super::{Span, TimeZone};

/// An instant in UTC, cut to the microseconds that both databases keep.
#[derive(
    Debug,
    Clone,
    Copy,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Serialize,
    Deserialize,
    utoipa::ToSchema,
)]
#[serde(try_from = "String", into = "String")]
#[schema(value_type = String, format = DateTime)]
pub struct Timestamp(DateTime<Utc>);

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum LocalTimeError {
    #[error(
        "does not exist on that day, because the clocks go forward. Give a time before or after the change"
    )]
    Skipped,
    #[error(
        "happens twice on that day, because the clocks go back. Add {0} for the first or {1} for the second"
    )]
    Twice(String, String),
    #[error("must be in the region's own time, which is then {0}, with nothing else after it")]
    OtherZone(String),
}

impl Timestamp {
    pub fn utc(self) -> DateTime<Utc> {
        self.0
    }

    pub fn local(self, zone: TimeZone) -> DateTime<TimeZone> {
        self.0.with_timezone(&zone)
    }

    /// On the region's calendar.
    pub fn date(self, zone: TimeZone) -> NaiveDate {
        self.local(zone).date_naive()
    }

    pub fn whole_hours(self) -> i64 {
        self.millis() / 3_600_000
    }

    pub fn millis(self) -> i64 {
        self.0.timestamp_millis()
    }

    /// The first instant that is later, for rules that say "more than".
    pub fn just_after(self) -> Self {
        self + Span(TimeDelta::microseconds(1))
    }

    /// Reads a time on a wall clock. `abbreviation` (such as PST) settles one that happens twice.
    pub fn from_local(
        time: NaiveDateTime,
        zone: TimeZone,
        abbreviation: Option<&str>,
    ) -> Result<Self, LocalTimeError> {
        let name = |time: &DateTime<TimeZone>| time.format("%Z").to_string();
        let is_named = |time: &DateTime<TimeZone>| {
            abbreviation.is_some_and(|given| given.eq_ignore_ascii_case(&name(time)))
        };
        let found = match zone.from_local_datetime(&time) {
            LocalResult::Single(only) if abbreviation.is_none() || is_named(&only) => only,
            LocalResult::Single(only) => return Err(LocalTimeError::OtherZone(name(&only))),
            LocalResult::None => return Err(LocalTimeError::Skipped),
            LocalResult::Ambiguous(first, second) => [first, second]
                .into_iter()
                .find(is_named)
                .ok_or_else(|| LocalTimeError::Twice(name(&first), name(&second)))?,
        };
        Ok(found.to_utc().into())
    }

    /// When a daily event happens on a date: an hour later if the clocks skip it, the first if they repeat it.
    pub fn on_day(date: NaiveDate, time: NaiveTime, zone: TimeZone) -> Self {
        let wall = date.and_time(time);
        let found = (0..=24).find_map(|hours| {
            zone.from_local_datetime(&(wall + TimeDelta::hours(hours))).earliest()
        });
        found.map_or(wall.and_utc(), |time| time.to_utc()).into()
    }

    pub fn start_of_day(date: NaiveDate, zone: TimeZone) -> Self {
        Self::on_day(date, NaiveTime::MIN, zone)
    }

    /// "14:32" on the same local day as `now`, and "Jan 15 14:32" otherwise.
    pub fn clock(self, zone: TimeZone, now: Self) -> String {
        let (time, now) = (self.local(zone), now.local(zone));
        let format = if time.date_naive() == now.date_naive() {
            "%H:%M"
        } else if time.year() == now.year() {
            "%b %-d %H:%M"
        } else {
            "%b %-d %Y %H:%M"
        };
        self.shown_as(format, zone)
    }

    /// For a person to read. In the hour that happens twice, the zone follows: "01:15 PST".
    pub fn shown_as(self, format: &str, zone: TimeZone) -> String {
        let time = self.local(zone);
        match zone.from_local_datetime(&time.naive_local()) {
            LocalResult::Ambiguous(..) => format!("{} {}", time.format(format), time.format("%Z")),
            _ => time.format(format).to_string(),
        }
    }

    /// "2026-01-15 14:32:07", for spreadsheets.
    pub fn in_full(self, zone: TimeZone) -> String {
        self.local(zone).format("%Y-%m-%d %H:%M:%S").to_string()
    }
}

impl From<DateTime<Utc>> for Timestamp {
    fn from(time: DateTime<Utc>) -> Self {
        Self(time.trunc_subsecs(6))
    }
}

impl FromStr for Timestamp {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let time = DateTime::parse_from_rfc3339(text).ok().map(|time| time.to_utc());
        let time = time.filter(|time| (1970..9000).contains(&time.year()));
        time.map(Self::from).ok_or("must be an RFC 3339 time, like 2026-01-15T22:32:00Z")
    }
}

impl TryFrom<String> for Timestamp {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}

impl From<Timestamp> for String {
    fn from(time: Timestamp) -> Self {
        time.to_string()
    }
}

impl fmt::Display for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.to_rfc3339_opts(SecondsFormat::AutoSi, true))
    }
}

impl Add<Span> for Timestamp {
    type Output = Self;

    fn add(self, span: Span) -> Self {
        Self(self.0 + span.0)
    }
}

impl Sub<Span> for Timestamp {
    type Output = Self;

    fn sub(self, span: Span) -> Self {
        Self(self.0 - span.0)
    }
}

impl Sub for Timestamp {
    type Output = Span;

    fn sub(self, earlier: Self) -> Span {
        Span(self.0 - earlier.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pacific() -> TimeZone {
        "America/Los_Angeles".parse().unwrap()
    }

    fn local(time: &str, abbreviation: Option<&str>) -> Result<String, LocalTimeError> {
        Timestamp::from_local(time.parse().unwrap(), pacific(), abbreviation).map(String::from)
    }

    #[test]
    fn a_wall_clock_time_that_is_missing_or_doubled_is_never_guessed() {
        assert_eq!(local("2026-03-08T02:30:00", None), Err(LocalTimeError::Skipped));
        assert_eq!(
            local("2026-11-01T01:30:00", None),
            Err(LocalTimeError::Twice("PDT".into(), "PST".into()))
        );
        assert_eq!(local("2026-11-01T01:30:00", Some("pst")).unwrap(), "2026-11-01T09:30:00Z");
    }

    #[test]
    fn a_time_in_the_hour_that_happens_twice_is_shown_with_its_zone() {
        let clock = |time: &str| {
            let time: Timestamp = time.parse().unwrap();
            time.clock(pacific(), time)
        };
        let times = ["07:59", "08:15", "09:15", "10:00"].map(|utc| format!("2027-11-07T{utc}:00Z"));
        assert_eq!(times.map(|time| clock(&time)), ["00:59", "01:15 PDT", "01:15 PST", "02:00"]);
    }

    #[test]
    fn a_daily_time_that_the_clocks_skip_is_an_hour_later() {
        let at = Timestamp::on_day(
            "2026-03-08".parse().unwrap(),
            "02:30:00".parse().unwrap(),
            pacific(),
        );
        assert_eq!(at.in_full(pacific()), "2026-03-08 03:30:00");
    }
}
