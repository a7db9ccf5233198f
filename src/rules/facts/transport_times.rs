//! A transport's times, and who gave each.

use serde::{Deserialize, Serialize};

use super::Transport;
use crate::values::{HospitalId, Span, Timestamp, Word, words};

/// A source that keeps changing its mind must not grow a row for ever. The journal has the feed's every change.
const MOST_OTHER_TIMES: usize = 40;

words! {
    /// Each outranks those before it.
    TimeSource {
        /// The hospital's own tap, which is provisional.
        Hospital = "hospital",
        Desk = "desk",
        Feed = "feed",
        Spreadsheet = "spreadsheet",
        /// A patient-care record.
        Record = "record",
    }
}

words! {
    TripStep { EnRoute = "en-route", Arrival = "arrival", Transfer = "transfer", Available = "available" }
}

impl TripStep {
    pub fn label(self) -> &'static str {
        match self {
            Self::EnRoute => "en route",
            Self::Arrival => "arrived",
            Self::Transfer => "care transferred",
            Self::Available => "available",
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct GivenTime {
    pub step: TripStep,
    pub at: Timestamp,
    pub source: TimeSource,
}

impl Transport {
    /// The time that counts, unless it was only inferred.
    pub fn time(&self, step: TripStep) -> Option<GivenTime> {
        let (at, source) = match step {
            TripStep::EnRoute => (Some(self.sent_at), self.sent_source),
            TripStep::Arrival => (self.arrived_at, self.arrived_source),
            TripStep::Transfer => (self.transferred_at, self.transferred_source),
            TripStep::Available => (self.cleared_at, self.cleared_source),
        };
        Some(GivenTime { step, at: at?, source: source? })
    }

    pub fn times(&self) -> impl Iterator<Item = GivenTime> {
        TripStep::ALL.iter().filter_map(|&step| self.time(step))
    }

    /// The latest time that anybody has given.
    pub fn last_time(&self) -> Timestamp {
        self.times().map(|time| time.at).fold(self.sent_at, Ord::max)
    }

    /// The better source decides, and then the later word. The time that loses is kept too.
    pub fn take_time(&mut self, given: GivenTime) {
        let current = self.time(given.step);
        // A file that is imported again must not undo what corrected it.
        let is_old_news = given.source > TimeSource::Feed && self.other_times.contains(&given);
        let (winner, loser) = match current {
            Some(current) if is_old_news || current.source > given.source => (current, Some(given)),
            current => (given, current),
        };
        let is_worth_keeping = |loser: &GivenTime| {
            loser.at != winner.at
                && !self.other_times.contains(loser)
                && self.other_times.len() < MOST_OTHER_TIMES
        };
        self.other_times.extend(loser.filter(is_worth_keeping));
        let (at, source) = (Some(winner.at), Some(winner.source));
        match winner.step {
            TripStep::EnRoute => (self.sent_at, self.sent_source) = (winner.at, source),
            TripStep::Arrival => (self.arrived_at, self.arrived_source) = (at, source),
            TripStep::Transfer => (self.transferred_at, self.transferred_source) = (at, source),
            TripStep::Available => (self.cleared_at, self.cleared_source) = (at, source),
        }
    }
}

/// One ambulance's time at an ED, as a report needs it.
#[derive(Debug, Clone, PartialEq)]
pub struct Stay {
    pub hospital: HospitalId,
    pub arrived_at: Timestamp,
    pub transferred_at: Option<Timestamp>,
    pub available_at: Option<Timestamp>,
    /// The offload rests on the hospital's own tap.
    pub is_provisional: bool,
}

impl Stay {
    /// A longer one is a time that somebody forgot to enter.
    pub const LONGEST: Span = Span::hours(24);

    pub fn offload(&self) -> Option<Span> {
        self.until(self.transferred_at)
    }

    pub fn turnaround(&self) -> Option<Span> {
        self.until(self.available_at)
    }

    fn until(&self, end: Option<Timestamp>) -> Option<Span> {
        Some(end? - self.arrived_at).filter(|span| (Span::ZERO..=Self::LONGEST).contains(span))
    }
}
