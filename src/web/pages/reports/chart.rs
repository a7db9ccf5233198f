//! The timeline chart. Positions are percentages, so it fits any width and its patterns keep their shape.

use askama::Template;
use chrono::{NaiveTime, TimeDelta};

use crate::{
    policy::Severity,
    reports::{
        coverage::{Coverage, Stretch},
        statuses::{PlaceTime, StatusTime},
    },
    values::{Period, Span, TimeZone, Timestamp},
    web::view::Badge,
};

/// Percent. A label further right would be cut off.
const LAST_LABEL: f64 = 93.0;
const FAINTEST_BAR: f64 = 0.3;
const MOST_TICKS: u64 = 7;

#[derive(Template)]
#[template(path = "reports/chart.html")]
pub struct Chart {
    ticks: Vec<AxisMark>,
    places: Vec<(String, Vec<Lane>)>,
}

impl askama::filters::HtmlSafe for Chart {}

struct AxisMark {
    x: f64,
    label: String,
}

/// One status at one place.
struct Lane {
    badge: Badge,
    severity: Severity,
    description: String,
    in_force: Vec<Bar>,
    suspended: Vec<Bar>,
}

struct Bar {
    x: f64,
    width: f64,
    /// How much of the width is really time on the status.
    filled: f64,
}

impl Bar {
    /// A bar that was widened fades, so that a long report does not overstate.
    fn opacity(&self) -> f64 {
        (self.filled / self.width).max(FAINTEST_BAR)
    }
}

impl Chart {
    pub fn of(places: &[PlaceTime], period: Period, zone: TimeZone) -> Self {
        let lanes =
            |place: &PlaceTime| place.statuses.iter().map(|each| lane(each, period)).collect();
        let drawn = places.iter().filter(|place| !place.statuses.is_empty());
        Self {
            ticks: ticks(period, zone),
            places: drawn.map(|place| (place.name.clone(), lanes(place))).collect(),
        }
    }
}

fn lane(status: &StatusTime, period: Period) -> Lane {
    let (in_force, suspended) = (&status.standing.in_force, &status.standing.suspended);
    Lane {
        badge: Badge::of_severity(status.severity, &status.label),
        severity: status.severity.unwrap_or(Severity::Advisory),
        description: format!("Active {}, suspended {}", in_force.length, suspended.length),
        in_force: bars(in_force, period),
        suspended: bars(suspended, period),
    }
}

fn position(time: Timestamp, period: Period) -> f64 {
    percent(time - period.start, period)
}

fn percent(part: Span, whole: Period) -> f64 {
    part.whole_micros() as f64 / whole.length().whole_micros().max(1) as f64 * 100.0
}

fn bars(coverage: &Coverage, whole: Period) -> Vec<Bar> {
    let bar = |stretch: &Stretch| Bar {
        x: position(stretch.period.start, whole),
        width: percent(stretch.period.length(), whole),
        filled: percent(stretch.filled, whole),
    };
    coverage.stretches.iter().rev().map(bar).collect()
}

/// At hours of the clock over a few days, and otherwise at local midnights.
fn ticks(period: Period, zone: TimeZone) -> Vec<AxisMark> {
    let hours = period.length().whole_seconds().unsigned_abs().div_ceil(3600);
    let (step, format) = match hours {
        0..=25 => (hours.div_ceil(MOST_TICKS), "%H:%M"),
        26..=73 => (12, "%a %H:%M"),
        _ => {
            // The odd hour of a change of clocks is not another day.
            let days = (hours - 1).div_ceil(24);
            (days.div_ceil(MOST_TICKS) * 24, if days > 366 { "%b %Y" } else { "%b %-d" })
        }
    };
    let midnight = period.start.date(zone).and_time(NaiveTime::MIN);
    let tick = |index: u64| {
        let wall = midnight + TimeDelta::hours((index * step.max(1)) as i64);
        let at = Timestamp::on_day(wall.date(), wall.time(), zone);
        AxisMark { x: position(at, period), label: at.local(zone).format(format).to_string() }
    };
    (0..MOST_TICKS).map(tick).filter(|tick| tick.x < 100.0).collect()
}
