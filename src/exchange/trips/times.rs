//! Dates and times as dispatch systems and spreadsheets write them.

use chrono::{
    FixedOffset, Month, NaiveDate, NaiveDateTime, NaiveTime, SubsecRound, TimeDelta, TimeZone as _,
    Weekday,
};

use crate::values::{TimeZone, Timestamp, words};

words! {
    DateOrder { MonthFirst = "mdy", DayFirst = "dmy" }
}

impl DateOrder {
    pub fn label(self) -> &'static str {
        match self {
            Self::MonthFirst => "month first",
            Self::DayFirst => "day first",
        }
    }
}

/// A date, read with the month first and with the day first. The two agree if its form leaves no doubt.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Date([Option<NaiveDate>; 2]);

impl Date {
    pub fn parse(text: &str) -> Option<Self> {
        let words = text.split(|c: char| !c.is_alphanumeric());
        let words =
            words.filter(|word| !["", "at"].contains(word) && word.parse::<Weekday>().is_err());
        let [first, second, third] = words.collect::<Vec<_>>().try_into().ok()?;
        let date = |year: &str, month: &str, day: &str| {
            let year = year.parse().ok().map(|year| if year < 100 { year + 2000 } else { year })?;
            let month = month
                .parse()
                .ok()
                .or(month.parse().ok().map(|month: Month| month.number_from_month()))?;
            NaiveDate::from_ymd_opt(year, month, day.parse().ok()?)
                .filter(|_| (1970..9000).contains(&year))
        };
        let [month_first, day_first] = [date(third, first, second), date(third, second, first)];
        let is_numeric = |word: &str| word.starts_with(|c: char| c.is_ascii_digit());
        let readings = match () {
            () if first.len() == 4 && is_numeric(first) => [date(first, second, third); 2],
            () if is_numeric(first) && is_numeric(second) => [month_first, day_first],
            () => [month_first.or(day_first); 2],
        };
        readings.iter().any(Option::is_some).then_some(Self(readings))
    }

    fn read(self, order: DateOrder) -> Option<NaiveDate> {
        self.0[order as usize]
    }

    /// The order that it must be in, if only one makes a date.
    pub fn proves(self) -> Option<DateOrder> {
        match self.0 {
            [Some(_), None] => Some(DateOrder::MonthFirst),
            [None, Some(_)] => Some(DateOrder::DayFirst),
            _ => None,
        }
    }

    pub fn depends_on_order(self) -> bool {
        self.0[0] != self.0[1]
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Written {
    /// `None` for a time of day alone.
    pub date: Option<Date>,
    time: NaiveTime,
    /// `None` for the region's own clock.
    offset: Option<FixedOffset>,
}

impl Written {
    pub fn parse(text: &str, zone: TimeZone) -> Option<Self> {
        let Some(colon) = text.find(':') else { return Self::from_serial(text) };
        let date = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
        let clock = text[date.len()..].to_uppercase();
        let date = date.trim_end_matches(['T', ' ']);
        let date = if date.is_empty() { None } else { Some(Date::parse(date)?) };
        let clock = clock.replace("A.M.", "AM").replace("P.M.", "PM");
        let formats = ["%I:%M:%S%.f %p", "%I:%M %p", "%H:%M:%S%.f", "%H:%M"];
        let (time, rest) = formats
            .iter()
            .find_map(|format| NaiveTime::parse_and_remainder(&clock, format).ok())?;
        let offset = match rest.trim() {
            "" => None,
            "Z" | "UTC" | "GMT" => FixedOffset::east_opt(0),
            signed if signed.starts_with(['+', '-']) => {
                Some(signed.parse().or_else(|_| format!("{signed}:00").parse()).ok()?)
            }
            name => {
                let days = date?.0.into_iter().flatten();
                let mut named = days.filter_map(|day| {
                    Timestamp::from_local(day.and_time(time), zone, Some(name)).ok()
                });
                Some(*named.next()?.local(zone).fixed_offset().offset())
            }
        };
        Some(Self { date, time, offset })
    }

    /// A spreadsheet's own count of days, which a cell shows once it has lost its format.
    fn from_serial(text: &str) -> Option<Self> {
        let days = text.replace(',', ".").parse::<f64>().ok();
        let days =
            days.filter(|days| (30_000.0..80_000.0).contains(days) && days.fract() != 0.0)?;
        let start = NaiveDate::from_ymd_opt(1899, 12, 30)?.and_time(NaiveTime::MIN);
        let time = start + TimeDelta::milliseconds((days * 86_400_000.0) as i64);
        Some(Self { date: Some(Date([Some(time.date()); 2])), time: time.time(), offset: None })
    }

    /// Its first and last meanings, which differ in the hour that the clocks repeat.
    /// A time of day alone is on the day of `after`, or just past the next midnight.
    pub fn read(
        self,
        order: DateOrder,
        zone: TimeZone,
        after: Option<NaiveDateTime>,
    ) -> Option<[Timestamp; 2]> {
        let wall = match self.date {
            Some(date) => date.read(order)?.and_time(self.time),
            None => {
                let same_day = after?.date().and_time(self.time);
                same_day + TimeDelta::days(i64::from(after? - same_day > TimeDelta::hours(12)))
            }
        };
        let wall = wall.round_subsecs(0);
        let both = match self.offset {
            Some(offset) => [offset.from_local_datetime(&wall).single()?.to_utc(); 2],
            None => {
                let found = zone.from_local_datetime(&wall);
                [found.earliest()?.to_utc(), found.latest()?.to_utc()]
            }
        };
        Some(both.map(Timestamp::from))
    }
}
