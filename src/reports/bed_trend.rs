//! Beds over days, weeks or a month. Nothing is carried forward, and each total says how many reported.

use chrono::Datelike;
use itertools::Itertools;

use crate::{
    policy::Poll,
    rules::facts::{BedHistory, Hospital, Occupancy},
    values::{DateRange, FieldId, Span, TimeZone, words},
};

words! {
    Step { Day = "day", Week = "week" }
}

impl Step {
    /// Weeks run from Monday, and are cut at the ends of the range.
    pub fn split(self, range: DateRange) -> Vec<DateRange> {
        let starts = range.days().filter(|day| {
            self == Self::Day || *day == range.first || day.weekday() == chrono::Weekday::Mon
        });
        let starts = starts.collect_vec();
        let ends = starts.iter().skip(1).filter_map(|next| next.pred_opt()).chain([range.last]);
        starts.iter().zip(ends).map(|(&first, last)| DateRange { first, last }).collect()
    }
}

/// One hospital's beds of one kind, over some days.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Beds {
    /// The mean of each day's last number, over the days that have one.
    Reported {
        available: f64,
        occupancy: Occupancy,
    },
    Silent,
    NotOffered,
    /// It was not in service, or the poll does not ask it.
    NotAsked,
}

impl Beds {
    pub fn available(self) -> Option<f64> {
        if let Self::Reported { available, .. } = self { Some(available) } else { None }
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Total {
    /// `None` if nobody reported: silence does not add up to 0.
    pub available: Option<f64>,
    pub reporting: usize,
    /// How many could have.
    pub expected: usize,
    pub occupancy: Occupancy,
}

impl FromIterator<Beds> for Total {
    fn from_iter<I: IntoIterator<Item = Beds>>(all: I) -> Self {
        let mut total = Self::default();
        for beds in all {
            if let Beds::Reported { available, occupancy } = beds {
                total.available = Some(total.available.unwrap_or_default() + available);
                total.occupancy = [total.occupancy, occupancy].into_iter().sum();
                total.reporting += 1;
            }
            total.expected += usize::from(matches!(beds, Beds::Reported { .. } | Beds::Silent));
        }
        total
    }
}

/// One field, for some hospitals over some spans of days.
pub struct Trend {
    /// For each hospital, each span.
    pub beds: Vec<Vec<Beds>>,
    pub totals: Vec<Total>,
    /// For each span, how many it lacks of the hospitals that reported in another. With any, its total is too low.
    pub missing: Vec<usize>,
}

impl Trend {
    pub fn of(
        history: &BedHistory,
        (poll, field): (&Poll, &FieldId),
        hospitals: &[&Hospital],
        spans: &[DateRange],
        zone: TimeZone,
    ) -> Self {
        let periods = spans.iter().map(|span| span.whole(zone)).collect_vec();
        let row = |hospital: &&Hospital| {
            let staffed = |day| history.staffed(&hospital.id, day, zone);
            // One that reports without the poll's tag is missed on its silent days like any other.
            let is_asked = hospital.matches(poll.tag.as_ref())
                || spans.iter().any(|span| history.days(&hospital.id, *span).next().is_some());
            let over = |(span, period): (&DateRange, &_)| {
                let days = history.days(&hospital.id, *span).filter_map(|day| {
                    let (count, staffed) = (day.count(field)?, staffed(day.day));
                    (!staffed.is_not_offered(poll, field, Some(count)))
                        .then(|| (count.get(), Occupancy::of(count, staffed.of(poll, field))))
                });
                let (counts, occupancy): (Vec<_>, Vec<_>) = days.unzip();
                if !counts.is_empty() {
                    let available = f64::from(counts.iter().sum::<u32>()) / counts.len() as f64;
                    Beds::Reported { available, occupancy: occupancy.into_iter().flatten().sum() }
                } else if !is_asked
                    || history.names.time_in_service(&hospital.id, *period) == Span::ZERO
                {
                    Beds::NotAsked
                } else if staffed(span.last).is_not_offered(poll, field, None) {
                    Beds::NotOffered
                } else {
                    Beds::Silent
                }
            };
            spans.iter().zip(&periods).map(over).collect_vec()
        };
        let beds = hospitals.iter().map(row).collect_vec();
        let heard = beds.iter().filter(|row| row.iter().any(|each| each.available().is_some()));
        let heard = heard.collect_vec();
        Self {
            totals: (0..spans.len()).map(|at| beds.iter().map(|row| row[at]).collect()).collect(),
            missing: (0..spans.len())
                .map(|at| heard.iter().filter(|row| row[at] == Beds::Silent).count())
                .collect(),
            beds,
        }
    }
}
