//! Which patients a hospital's count allows for, and what that count comes to later.

use super::facts::{Counts, Load, Report};
use crate::values::{Category, Count, Span, Timestamp, Version};

/// Where a count stands among the arrivals. Versions give the order, unless a person typed a time.
#[derive(Clone, Copy)]
pub struct Coverage {
    pub version: Version,
    pub phoned_in_at: Option<Timestamp>,
}

impl Coverage {
    /// That of a count made now.
    pub const ALL_SO_FAR: Self = Self { version: Version(i64::MAX), phoned_in_at: None };

    pub fn of(report: &Report) -> Self {
        let phoned_in_at = Some(report.received_at).filter(|&at| at != report.submitted_at);
        Self { version: report.version, phoned_in_at }
    }

    /// An arrival that was checked as part of the count is always covered by it.
    pub fn covers(self, load: &Load) -> bool {
        load.arrived_at.zip(load.arrived_version).is_some_and(|(at, version)| {
            version == self.version
                || version < self.version && self.phoned_in_at.is_none_or(|counted| at <= counted)
        })
    }
}

/// The last count less those who came in between it and a later one. Sent as that later count, it
/// leaves the remaining beds as they are.
pub fn carried_forward<'a>(
    last: &Report,
    loads: impl IntoIterator<Item = &'a Load>,
    later: Coverage,
) -> Counts {
    let came = |load: &&Load| {
        (&load.hospital, load.drill, load.withdrawn_at) == (&last.hospital, last.drill, None)
            && later.covers(load)
            && !Coverage::of(last).covers(load)
    };
    let came: Vec<_> = loads.into_iter().filter(came).collect();
    let mut counts = last.counts.clone();
    for (field, count) in counts.iter_mut().filter(|_| last.poll.is_mci()) {
        if let Ok(category) = field.as_str().parse::<Category>() {
            let patients: u32 = came.iter().map(|load| load.counts[category].get()).sum();
            let left = i64::from(count.get()) - i64::from(patients);
            *count = left.try_into().unwrap_or(Count::ZERO);
        }
    }
    counts
}

/// People type whole minutes, so a count typed as received in the last one's minute comes after it.
pub fn time_received(typed: Timestamp, last: Option<&Report>) -> Timestamp {
    let is_whole_minute = typed.millis() % 60_000 == 0;
    let minute = typed..typed + Span::minutes(1);
    last.map(|last| last.received_at)
        .filter(|at| is_whole_minute && minute.contains(at))
        .unwrap_or(typed)
}

/// Whether a new report takes the last one's place on the board. Only one that was phoned in before
/// the last can fail to, and not if the clock has gone back since.
pub fn replaces(new: &Report, last: &Report) -> bool {
    Coverage::of(new).phoned_in_at.is_none_or(|at| last.received_at <= at)
        || new.submitted_at < last.submitted_at
        || !last.holds_in(new.episode)
}
