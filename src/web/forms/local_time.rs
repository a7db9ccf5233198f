//! Times as people type them, in the region's zone.

use chrono::{NaiveDate, NaiveTime};
use chrono_tz::Tz;

use crate::values::{Span, Timestamp};

pub const TIME_AHEAD_HINT: &str = "Like 18:00, or 2027-01-20 08:00, or a length such as 3h.";
const UNREADABLE: &str =
    "must be a 24-hour time like 18:00, or a date and time like 2027-01-20 08:00";

/// Which day a time with no date is on, and which way a length counts.
#[derive(Clone, Copy)]
pub enum Direction {
    After(Timestamp),
    Before(Timestamp),
}

pub fn parse(typed: &str, direction: Direction, zone: Tz) -> Result<Timestamp, String> {
    let (Direction::After(from) | Direction::Before(from)) = direction;
    if let Some(span) = typed.parse::<Span>().ok().filter(|_| typed.contains(char::is_alphabetic)) {
        return Ok(if matches!(direction, Direction::After(_)) {
            from + span
        } else {
            from - span
        });
    }
    let (date, rest) = match NaiveDate::parse_and_remainder(typed, "%Y-%m-%d") {
        Ok((date, rest)) => (Some(date), rest.trim_start_matches(['T', ' '])),
        Err(_) => (None, typed),
    };
    let (time, abbreviation) = time_of_day(rest).ok_or(UNREADABLE)?;
    let here = from.local(zone).naive_local();
    let nearest = || match direction {
        Direction::After(_) if time <= here.time() => here.date().succ_opt(),
        // A caller's watch can be a little ahead; "yesterday" is meant only across midnight.
        Direction::Before(_) if (time - here.time()).num_hours() >= 12 => here.date().pred_opt(),
        _ => Some(here.date()),
    };
    let date = date
        .or_else(nearest)
        .filter(|date| (*date - here.date()).num_days().abs() < 3660)
        .ok_or(UNREADABLE)?;
    Timestamp::from_local(date.and_time(time), zone, abbreviation)
        .map_err(|error| error.to_string())
}

/// "18:00" or "1800", and then perhaps a zone's abbreviation.
fn time_of_day(typed: &str) -> Option<(NaiveTime, Option<&str>)> {
    let (digits, abbreviation) =
        typed.split_once(' ').map_or((typed, None), |(time, rest)| (time, Some(rest.trim())));
    let format = match digits.matches(':').count() {
        0 if digits.len() == 4 => "%H%M",
        1 => "%H:%M",
        _ => "%H:%M:%S",
    };
    let is_twelve_hour = abbreviation.is_some_and(|word| word.len() < 3 || word.contains('.'));
    Some((
        NaiveTime::parse_from_str(digits, format).ok().filter(|_| !is_twelve_hour)?,
        abbreviation,
    ))
}

#[cfg(test)]
mod tests {
    use chrono_tz::America::Los_Angeles;

    use super::{Direction::*, *};

    fn read(
        typed: &str,
        direction: fn(Timestamp) -> Direction,
        now: &str,
    ) -> Result<String, String> {
        let now = Timestamp::from_local(now.parse().unwrap(), Los_Angeles, None).unwrap();
        parse(typed, direction(now), Los_Angeles).map(|time| time.in_full(Los_Angeles))
    }

    #[test]
    fn a_time_with_no_date_is_the_nearest_one_in_its_direction() {
        assert_eq!(read("18:00", After, "2026-01-15T14:00:00").unwrap(), "2026-01-15 18:00:00");
        assert_eq!(read("0800", After, "2026-01-15T14:00:00").unwrap(), "2026-01-16 08:00:00");
        assert_eq!(read("23:55", Before, "2026-01-15T00:10:00").unwrap(), "2026-01-14 23:55:00");
        assert_eq!(read("3h", After, "2026-01-15T14:00:00").unwrap(), "2026-01-15 17:00:00");
        assert_eq!(
            read("2026-02-01T09:30", After, "2026-01-15T14:00:00").unwrap(),
            "2026-02-01 09:30:00"
        );
    }

    #[test]
    fn six_pm_is_never_read_as_six_in_the_morning() {
        for typed in ["6:00 pm", "6:00 P.M.", "6:00pm", "6", "0", "25:00", "tonight"] {
            assert_eq!(
                read(typed, After, "2026-01-15T14:00:00"),
                Err(UNREADABLE.to_owned()),
                "{typed}"
            );
        }
    }
}
