use std::fmt;

use chrono::{Datelike, Days, Months, NaiveDate};

use super::{Period, TimeZone, Timestamp};

/// Whole days on the region's calendar, both ends included.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct DateRange {
    pub first: NaiveDate,
    pub last: NaiveDate,
}

impl DateRange {
    /// Keeps every date inside what the databases can hold.
    pub fn parse_date(typed: &str) -> Option<NaiveDate> {
        typed.parse().ok().filter(|date: &NaiveDate| (1970..9999).contains(&date.year()))
    }

    pub fn ending(last: NaiveDate, days: u64) -> Self {
        Self { first: last - Days::new(days.saturating_sub(1)), last }
    }

    pub fn month_before(date: NaiveDate) -> Self {
        let last = date - Days::new(date.day().into());
        Self::ending(last, last.day().into())
    }

    pub fn month_of(date: NaiveDate) -> Self {
        let first = date - Days::new(date.day0().into());
        Self { first, last: first + Months::new(1) - Days::new(1) }
    }

    pub fn days(self) -> impl Iterator<Item = NaiveDate> {
        self.first.iter_days().take_while(move |day| *day <= self.last)
    }

    pub fn length(self) -> i64 {
        (self.last - self.first).num_days() + 1
    }

    pub fn year_up_to(date: NaiveDate) -> Self {
        Self::ending(date, date.ordinal().into())
    }

    /// From local midnight to local midnight, so a day can have 23 or 25 hours.
    pub fn whole(self, zone: TimeZone) -> Period {
        Period {
            start: Timestamp::start_of_day(self.first, zone),
            end: Timestamp::start_of_day(self.last + Days::new(1), zone),
        }
    }

    /// The part that has happened.
    pub fn elapsed(self, zone: TimeZone, now: Timestamp) -> Period {
        let Period { start, end } = self.whole(zone);
        Period { start, end: end.min(now).max(start) }
    }
}

/// "Jan 9, 2026 to Jan 15, 2026".
impl fmt::Display for DateRange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [first, last] = [self.first, self.last].map(|date| date.format("%b %-d, %Y"));
        if self.first == self.last { write!(f, "{first}") } else { write!(f, "{first} to {last}") }
    }
}
