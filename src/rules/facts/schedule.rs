use std::collections::BTreeSet;

use chrono::{Days, Months, NaiveDate};
use serde::{Deserialize, Serialize};

use super::SurveyQuestion;
use crate::values::{
    DateRange, Email, HospitalId, ScheduleId, Span, StateReportId, TimeZone, Timestamp, words,
};

words! {
    Repeat { Once = "once", Daily = "daily", Weekly = "weekly", Monthly = "monthly" }
}

impl Repeat {
    /// The day of the `n`th run after the first. In a month that is too short, it is the last day.
    fn nth_after(self, first: NaiveDate, n: u32) -> Option<NaiveDate> {
        match self {
            Self::Once => None,
            Self::Daily => first.checked_add_days(Days::new(n.into())),
            Self::Weekly => first.checked_add_days(Days::new(7 * u64::from(n))),
            Self::Monthly => first.checked_add_months(Months::new(n)),
        }
    }

    /// The least time between two runs.
    pub fn interval(self) -> Option<Span> {
        match self {
            Self::Once => None,
            Self::Daily => Some(Span::days(1)),
            Self::Weekly => Some(Span::days(7)),
            Self::Monthly => Some(Span::days(28)),
        }
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::Once => "Once",
            Self::Daily => "Every day",
            Self::Weekly => "Every week",
            Self::Monthly => "Every month",
        }
    }

    /// The whole days that a report covers, if it is mailed on this one.
    pub fn days_before(self, today: NaiveDate) -> DateRange {
        match self {
            Self::Once | Self::Daily => DateRange::ending(today - Days::new(1), 1),
            Self::Weekly => DateRange::ending(today - Days::new(1), 7),
            Self::Monthly => DateRange::month_before(today),
        }
    }
}

/// What a schedule starts. It is stored as JSON. With no `hospitals`, it is for all that there are each time.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Task {
    Check {
        hospitals: Option<BTreeSet<HospitalId>>,
    },
    Survey {
        title: String,
        questions: Vec<SurveyQuestion>,
        window: Span,
        hospitals: Option<BTreeSet<HospitalId>>,
    },
    Mail {
        title: String,
        what: Mailed,
        to: Vec<Email>,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Mailed {
    /// As a file.
    StateReport(StateReportId),
    /// As a link.
    Packet,
}

impl Task {
    pub fn label(&self) -> &str {
        match self {
            Self::Check { .. } => "Check of the alarm",
            Self::Survey { title, .. } | Self::Mail { title, .. } => title,
        }
    }

    pub fn is_survey(&self) -> bool {
        matches!(self, Self::Survey { .. })
    }

    pub fn mails(&self) -> Option<Mailed> {
        if let Self::Mail { what, .. } = self { Some(*what) } else { None }
    }

    pub fn is_check(&self) -> bool {
        matches!(self, Self::Check { .. })
    }
}

/// A check, a survey or a mailing that starts by itself. Hospitals are never shown one.
#[derive(Debug, Clone, PartialEq)]
pub struct Schedule {
    pub id: ScheduleId,
    pub task: Task,
    pub repeats: Repeat,
    pub first_at: Timestamp,
    /// `None` once it has run its course or been stopped.
    pub next_at: Option<Timestamp>,
    pub made_by: String,
}

impl Schedule {
    /// Each time that it runs: at the same time by the region's clock, whatever daylight saving does.
    pub fn times(&self, zone: TimeZone) -> impl Iterator<Item = Timestamp> + use<> {
        let (first, repeats) = (self.first_at.local(zone).naive_local(), self.repeats);
        let later = (1..).map_while(move |n| repeats.nth_after(first.date(), n));
        let later = later.map(move |day| Timestamp::on_day(day, first.time(), zone));
        [self.first_at].into_iter().chain(later)
    }
}
