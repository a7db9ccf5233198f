//! The line of ambulances at each ED, and where word of it comes from.

use std::collections::BTreeMap;

use crate::values::{HospitalCode, HospitalId, ImportId, Span, Timestamp, UserId, words};

/// One provider's dispatch system. It is known by the account that it calls with.
#[derive(Debug, Clone, PartialEq)]
pub struct Feed {
    pub id: UserId,
    pub name: String,
    pub heard_at: Timestamp,
    /// How often it has promised to call.
    pub heartbeat: Option<Span>,
    /// When it will be silent, if it does not call again.
    pub silent_at: Timestamp,
    pub is_silent: bool,
    /// It has given a transfer of care, so its units' times at an ED are offload times.
    pub reports_transfers: bool,
    pub retired_at: Option<Timestamp>,
}

/// What a feed or a file called a hospital, where no hospital has that code.
#[derive(Debug, Clone, PartialEq)]
pub struct UnknownCode {
    /// See [`HospitalCode::key`].
    pub id: String,
    pub code: HospitalCode,
    /// The name that came with it.
    pub name: Option<String>,
    pub sent_by: String,
    pub first_seen_at: Timestamp,
}

/// The progress of past transports that somebody uploaded.
#[derive(Debug, Clone, PartialEq)]
pub struct Import {
    pub id: ImportId,
    pub started_by: String,
    pub updated_at: Timestamp,
    pub total: i64,
    pub added: i64,
    pub matched: i64,
    pub unchanged: i64,
}

impl Import {
    pub fn done(&self) -> i64 {
        self.added + self.matched + self.unchanged
    }
}

words! {
    /// How far a count of ambulances can be trusted.
    CountBasis {
        Feed = "feed",
        /// By hand, so 0 does not mean that there is none.
        Entered = "entered",
        /// A feed is silent.
        Stale = "stale",
    }
}

/// Counts and times only. It names no unit, so that it can be public.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Ambulances {
    /// By name, without retired ones.
    pub feeds: Vec<Feed>,
    pub lines: BTreeMap<HospitalId, Line>,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Line {
    pub en_route: usize,
    /// Longest first.
    pub waiting: Vec<Wait>,
    /// The arrival and the length of each offload of about the last day.
    pub offloads: Vec<(Timestamp, Span)>,
}

impl Line {
    pub fn is_empty(&self) -> bool {
        self.en_route == 0 && self.waiting.is_empty()
    }

    pub fn late(&self, now: Timestamp) -> usize {
        self.waiting.iter().filter(|wait| wait.is_late(now)).count()
    }

    /// Of those that arrived in the last 24 hours.
    pub fn offloads_of_last_day(&self, now: Timestamp) -> impl Iterator<Item = Span> {
        let recent = self.offloads.iter().filter(move |(at, _)| now - *at < Span::days(1));
        recent.map(|&(_, took)| took)
    }

    /// Of the last hour's transfers of care.
    pub fn mean_offload(&self, now: Timestamp) -> Option<Span> {
        let recent =
            || self.offloads.iter().filter(|&&(at, took)| now - (at + took) < Span::hours(1));
        let total: Span = recent().map(|&(_, took)| took).sum();
        total.whole_seconds().checked_div(recent().count() as i64).map(Span::seconds)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Wait {
    pub since: Timestamp,
    /// The last moment within the standard. `None` where nobody would report a transfer of care.
    pub due_at: Option<Timestamp>,
}

impl Wait {
    pub fn is_late(&self, now: Timestamp) -> bool {
        self.due_at.is_some_and(|due| now > due)
    }
}

impl Ambulances {
    pub fn basis(&self) -> CountBasis {
        match self.feeds.as_slice() {
            [] => CountBasis::Entered,
            feeds if feeds.iter().any(|feed| feed.is_silent) => CountBasis::Stale,
            _ => CountBasis::Feed,
        }
    }

    /// Whether the region counts ambulances at all, so that screens should give them room.
    pub fn are_followed(&self) -> bool {
        !self.feeds.is_empty() || self.lines.values().any(|line| !line.is_empty())
    }

    pub fn at(&self, hospital: &HospitalId) -> &Line {
        static EMPTY: Line = Line { en_route: 0, waiting: Vec::new(), offloads: Vec::new() };
        self.lines.get(hospital).unwrap_or(&EMPTY)
    }
}
