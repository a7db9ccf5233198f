//! The only user of jiff, which reads the system's zone data. Everything else does its dates with chrono.

use std::{
    collections::{BTreeMap, BTreeSet},
    fmt,
    str::FromStr,
    sync::{Mutex, PoisonError},
};

use chrono::{FixedOffset, LocalResult, NaiveDate, NaiveDateTime, NaiveTime, Offset, Utc};
use jiff::tz::{self, AmbiguousOffset, TimeZoneDatabase};

/// An IANA time zone, such as America/Chicago.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct TimeZone(&'static tz::TimeZone);

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("is not a time zone")]
pub struct UnknownTimeZone;

/// Each zone is read once and kept, so that a [`TimeZone`] is free to copy. There are about 600.
static LOADED: Mutex<BTreeMap<String, TimeZone>> = Mutex::new(BTreeMap::new());

impl TimeZone {
    pub const UTC: Self = {
        static UTC: tz::TimeZone = tz::TimeZone::UTC;
        Self(&UTC)
    };

    pub fn name(self) -> &'static str {
        self.0.iana_name().unwrap_or_default()
    }

    /// Every name that parses, in alphabetical order.
    pub fn names() -> BTreeSet<String> {
        let bundled = TimeZoneDatabase::bundled();
        let names = tz::db().available().chain(bundled.available());
        names.map(|name| name.to_string()).filter(|name| is_iana(name)).collect()
    }

    fn offset_at(self, unix_seconds: i64) -> ZoneOffset {
        let at = nearest_instant(unix_seconds);
        let fixed = FixedOffset::east_opt(self.0.to_offset(at).seconds()).unwrap_or(Utc.fix());
        ZoneOffset { zone: self, at, fixed }
    }
}

/// The system's folder also holds `localtime` and `posixrules`, which differ from one machine to the next.
fn is_iana(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_uppercase())
}

/// Chrono's years go further than jiff's.
fn nearest_instant(unix_seconds: i64) -> jiff::Timestamp {
    let limit = if unix_seconds < 0 { jiff::Timestamp::MIN } else { jiff::Timestamp::MAX };
    jiff::Timestamp::from_second(unix_seconds).unwrap_or(limit)
}

impl FromStr for TimeZone {
    type Err = UnknownTimeZone;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        let mut loaded = LOADED.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(zone) = loaded.get(name) {
            return Ok(*zone);
        }
        // Some systems leave out the older names, such as US/Pacific.
        let rules = tz::db().get(name).or_else(|_| TimeZoneDatabase::bundled().get(name));
        let rules = rules.ok().filter(|rules| is_iana(name) && rules.iana_name() == Some(name));
        let zone = Self(Box::leak(Box::new(rules.ok_or(UnknownTimeZone)?)));
        loaded.insert(name.to_owned(), zone);
        Ok(zone)
    }
}

impl fmt::Display for TimeZone {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl fmt::Debug for TimeZone {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// A zone's distance from UTC at one instant. It displays as its abbreviation, such as PST.
#[derive(Debug, Clone, Copy)]
pub struct ZoneOffset {
    zone: TimeZone,
    at: jiff::Timestamp,
    fixed: FixedOffset,
}

impl Offset for ZoneOffset {
    fn fix(&self) -> FixedOffset {
        self.fixed
    }
}

impl fmt::Display for ZoneOffset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.zone.0.to_offset_info(self.at).abbreviation())
    }
}

impl chrono::TimeZone for TimeZone {
    type Offset = ZoneOffset;

    fn from_offset(offset: &ZoneOffset) -> Self {
        offset.zone
    }

    fn offset_from_utc_datetime(&self, utc: &NaiveDateTime) -> ZoneOffset {
        self.offset_at(utc.and_utc().timestamp())
    }

    fn offset_from_local_datetime(&self, local: &NaiveDateTime) -> LocalResult<ZoneOffset> {
        let seconds = local.and_utc().timestamp();
        let wall_clock = tz::Offset::UTC.to_datetime(nearest_instant(seconds));
        let under = |offset: tz::Offset| self.offset_at(seconds - i64::from(offset.seconds()));
        match self.0.to_ambiguous_timestamp(wall_clock).offset() {
            AmbiguousOffset::Unambiguous { offset } => LocalResult::Single(under(offset)),
            AmbiguousOffset::Gap { .. } => LocalResult::None,
            AmbiguousOffset::Fold { before, after } => {
                LocalResult::Ambiguous(under(before), under(after))
            }
        }
    }

    fn offset_from_utc_date(&self, utc: &NaiveDate) -> ZoneOffset {
        self.offset_from_utc_datetime(&utc.and_time(NaiveTime::MIN))
    }

    fn offset_from_local_date(&self, local: &NaiveDate) -> LocalResult<ZoneOffset> {
        self.offset_from_local_datetime(&local.and_time(NaiveTime::MIN))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::values::Timestamp;

    #[test]
    fn every_listed_name_parses_and_is_kept_as_written() {
        let names = TimeZone::names();
        for name in ["UTC", "US/Pacific", "EST5EDT", "Asia/Calcutta", "America/Coyhaique"] {
            assert!(names.contains(name), "{name}");
        }
        for name in names {
            assert_eq!(name.parse().map(TimeZone::name), Ok(name.as_str()));
        }
    }

    #[test]
    fn a_file_that_is_not_a_zone_is_refused() {
        for name in ["", "localtime", "posixrules", "Etc/Unknown", "../../etc/passwd", "America"] {
            assert_eq!(name.parse::<TimeZone>(), Err(UnknownTimeZone), "{name}");
        }
    }

    #[test]
    fn daylight_time_goes_on_after_the_last_change_that_the_data_lists() {
        let shown = |time: &str| {
            let local =
                time.parse::<Timestamp>().unwrap().local("America/Chicago".parse().unwrap());
            local.format("%H:%M %Z").to_string()
        };
        assert_eq!(shown("2050-01-15T18:00:00Z"), "12:00 CST");
        assert_eq!(shown("2050-07-15T18:00:00Z"), "13:00 CDT");
    }
}
