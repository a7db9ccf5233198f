//! Times as people type them, in the region's zone.

use chrono::{NaiveDate, NaiveTime};

use crate::values::{Span, TimeZone, Timestamp};

pub const TIME_AHEAD_HINT: &str = "Like 18:00, or 2027-01-20 08:00, or a length such as 3h.";
const UNREADABLE: &str =
    "must be a 24-hour time like 18:00, or a date and time like 2027-01-20 08:00";

/// A time this far back is a slip, or about something that is late. Further back, it means tomorrow.
const JUST_PAST: Span = Span::hours(2);
const HALF_A_DAY: Span = Span::hours(12);

/// Which day a time with no date is on, and which way a length counts.
#[derive(Clone, Copy)]
pub enum Direction {
    /// It is still to come.
    After(Timestamp),
    /// It has happened. A caller's watch can be a little ahead.
    Before(Timestamp),
    /// It is due soon, or was due a moment ago.
    Around(Timestamp),
}

pub fn parse(typed: &str, direction: Direction, zone: TimeZone) -> Result<Timestamp, String> {
    let (Direction::After(from) | Direction::Before(from) | Direction::Around(from)) = direction;
    let typed = without_hours(typed);
    if let Some(span) = typed.parse::<Span>().ok().filter(|_| typed.contains(char::is_alphabetic)) {
        return Ok(if matches!(direction, Direction::Before(_)) {
            from - span
        } else {
            from + span
        });
    }
    let (date, rest) = match NaiveDate::parse_and_remainder(typed, "%Y-%m-%d") {
        Ok((date, rest)) => (Some(date), rest.trim_start_matches(['T', ' '])),
        Err(_) => (None, typed),
    };
    let (time, abbreviation) = time_of_day(rest).ok_or(UNREADABLE)?;
    let on = |day: NaiveDate| Timestamp::from_local(day.and_time(time), zone, abbreviation);
    let today = from.date(zone);
    if let Some(date) = date {
        let is_near = (date - today).num_days().abs() < 3660;
        return if is_near {
            on(date).map_err(|error| error.to_string())
        } else {
            Err(UNREADABLE.into())
        };
    }
    // Days are compared by instant, because a wall clock runs backwards once a year.
    let earliest =
        from - if matches!(direction, Direction::After(_)) { JUST_PAST } else { HALF_A_DAY };
    let mut days = today.pred_opt().ok_or(UNREADABLE)?.iter_days();
    let instant = |day| on(day).unwrap_or_else(|_| Timestamp::on_day(day, time, zone));
    let day = days.find(|&day| instant(day) > earliest).ok_or(UNREADABLE)?;
    let at = on(day).map_err(|error| error.to_string())?;
    let may_be_past = match direction {
        Direction::After(_) => Span::minutes(1),
        Direction::Around(_) => JUST_PAST,
        Direction::Before(_) => return Ok(at),
    };
    if from - at < may_be_past {
        return Ok(at);
    }
    let next = day.succ_opt().ok_or(UNREADABLE)?.and_time(time).format("%Y-%m-%d %H:%M");
    Err(format!("is already past. For another day, add the date, like {next}"))
}

/// "1800 hrs" is a time of day, and never 75 days. "18 hrs" is left as a length.
fn without_hours(typed: &str) -> &str {
    let number = typed.trim_end_matches(|c: char| !c.is_ascii_digit());
    let unit = typed[number.len()..].trim().trim_end_matches('.').to_lowercase();
    let digits = number.chars().rev().take_while(|&c| c.is_ascii_digit() || c == ':').count();
    let is_hours = ["h", "hr", "hrs", "hour", "hours"].contains(&unit.as_str());
    // "1:30 hrs" could be either, and "18.00 hrs" is no length. Both end up refused.
    let is_either = digits == 4 && number.contains(':');
    let is_split = matches!(number.as_bytes(), [b'0'..=b'2', _, b'.' | b' ', b'0'..=b'9', _]);
    if is_hours && (digits > 2 && !is_either || is_split) { number } else { typed }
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
    use super::{Direction::*, *};

    fn pacific() -> TimeZone {
        "America/Los_Angeles".parse().unwrap()
    }

    fn read(
        typed: &str,
        direction: fn(Timestamp) -> Direction,
        now: &str,
    ) -> Result<String, String> {
        let now = Timestamp::from_local(now.parse().unwrap(), pacific(), None).unwrap();
        parse(typed, direction(now), pacific()).map(|time| time.in_full(pacific()))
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
    fn a_time_that_has_just_passed_is_never_tomorrow() {
        assert_eq!(read("14:00", After, "2026-01-15T14:00:40").unwrap(), "2026-01-15 14:00:00");
        assert_eq!(read("13:58", Around, "2026-01-15T14:00:00").unwrap(), "2026-01-15 13:58:00");
        assert_eq!(read("23:59", Around, "2026-01-16T00:01:00").unwrap(), "2026-01-15 23:59:00");
        assert_eq!(read("00:10", Around, "2026-01-15T23:59:00").unwrap(), "2026-01-16 00:10:00");
        assert_eq!(
            read("13:58", After, "2026-01-15T14:00:00").unwrap_err(),
            "is already past. For another day, add the date, like 2026-01-16 13:58"
        );
        assert!(read("23:50", After, "2026-01-16T00:10:00").is_err());
        assert!(read("2:50", Around, "2026-01-15T14:45:00").is_err());
    }

    #[test]
    fn the_hour_that_happens_twice_is_read_by_its_zone() {
        let read = |typed, direction: fn(Timestamp) -> Direction, now: &str| {
            parse(typed, direction(now.parse().unwrap()), pacific()).map(String::from)
        };
        let (pdt_0140, pst_0110) = ("2027-11-07T08:40:00Z", "2027-11-07T09:10:00Z");
        assert_eq!(read("01:15 PST", After, pdt_0140).unwrap(), "2027-11-07T09:15:00Z");
        assert_eq!(read("01:50 PDT", Before, pst_0110).unwrap(), "2027-11-07T08:50:00Z");
        assert!(read("01:15", After, pdt_0140).unwrap_err().starts_with("happens twice"));
        assert!(read("01:15 PDT", After, pdt_0140).unwrap_err().starts_with("is already past"));
    }

    #[test]
    fn words_after_the_time_are_read_or_refused() {
        assert_eq!(read("18:00 pst", After, "2026-01-15T14:00:00").unwrap(), "2026-01-15 18:00:00");
        for typed in ["18:00 EST", "18:00 tomorrow", "18:00 PDT"] {
            assert!(
                read(typed, After, "2026-01-15T14:00:00").unwrap_err().contains("PST"),
                "{typed}"
            );
        }
    }

    #[test]
    fn a_time_as_it_is_said_on_the_radio_is_no_length() {
        let read = |typed| read(typed, After, "2026-01-15T14:00:00");
        for typed in ["1800 hrs", "1800h", "18:00 Hours", "2026-01-15 1800 hrs.", "4 hrs", "04h"] {
            assert_eq!(read(typed).unwrap(), "2026-01-15 18:00:00", "{typed}");
        }
        assert_eq!(read("0030 hrs").unwrap(), "2026-01-16 00:30:00");
        for typed in ["800 hrs", "1:30 hrs", "18 00 hrs", "18.00 hrs"] {
            assert!(read(typed).is_err(), "{typed}");
        }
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
