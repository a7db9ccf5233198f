//! Transports as feeds, thresholds, imports and the offload report look for them.

use chrono::NaiveDateTime;
use diesel::prelude::*;

use super::{
    Db, Stored,
    column::{Column, raws},
    desk::folded,
    schema::{duties, transports},
    transports::lower,
};
use crate::{
    policy::Policy,
    rules::{
        ambulances::{self, MARKS_TRANSFERS_WITHIN},
        facts::{Ambulances, Duty, Feed, Stay, TimeSource, Transport},
    },
    values::{Digest, HospitalId, Period, Span, Timestamp, TransportId, UserId},
};

/// How many days of arrivals a report reads at once.
const DAYS_A_PAGE: Span = Span::days(31);

type StayRow = (
    String,
    Option<NaiveDateTime>,
    Option<NaiveDateTime>,
    Option<NaiveDateTime>,
    Option<String>,
    Option<String>,
    Option<String>,
);

impl Db {
    /// By name, without retired ones.
    pub fn feeds(&mut self) -> Stored<Vec<Feed>> {
        let mut feeds: Vec<Feed> = self.all()?;
        feeds.retain(|feed| feed.retired_at.is_none());
        feeds.sort_by(|one, other| one.name.cmp(&other.name));
        Ok(feeds)
    }

    pub fn ambulances(&mut self, policy: &Policy, now: Timestamp) -> Stored<Ambulances> {
        let live = self.live_transports(now - policy.forget_after)?;
        let stays =
            self.stays(Period { start: now - MARKS_TRANSFERS_WITHIN, end: now.just_after() })?;
        Ok(ambulances::lines(policy, self.feeds()?, &live, &stays))
    }

    /// Those that are not accounted for, and have had news since then.
    pub fn live_transports(&mut self, since: Timestamp) -> Stored<Vec<Transport>> {
        self.rows(transports::table.filter(transports::last_news_at.gt(since.raw())))
    }

    pub fn transports_cleared_since(&mut self, since: Timestamp) -> Stored<Vec<Transport>> {
        self.rows(transports::table.filter(transports::cleared_at.gt(since.raw())))
    }

    pub fn transports_keyed(&mut self, feed: UserId, keys: Vec<String>) -> Stored<Vec<Transport>> {
        let mut found: Vec<Transport> =
            self.rows(transports::table.filter(transports::feed_key.eq_any(keys)))?;
        found.retain(|transport| transport.feed == Some(feed));
        Ok(found)
    }

    pub fn transports_recorded_as(&mut self, keys: &[&Digest]) -> Stored<Vec<Transport>> {
        self.rows(
            transports::table.filter(transports::record_key.eq_any(raws(keys.iter().copied()))),
        )
    }

    /// These units' trips that have not ended, or that ended since then.
    pub fn transports_of_units(
        &mut self,
        units: &[&str],
        since: Timestamp,
    ) -> Stored<Vec<Transport>> {
        let named = || {
            transports::table.filter(lower(transports::unit).eq_any(folded(units.iter().copied())))
        };
        let mut found: Vec<Transport> =
            self.rows(named().filter(transports::cleared_at.is_null()))?;
        found.extend(
            self.rows::<Transport>(named().filter(transports::cleared_at.gt(since.raw())))?,
        );
        Ok(found)
    }

    /// The live ones that no feed reports.
    pub fn entered_transports(&mut self, since: Timestamp) -> Stored<Vec<Transport>> {
        let live = transports::table.filter(transports::last_news_at.gt(since.raw()));
        self.rows(live.filter(transports::feed.is_null()))
    }

    pub fn transports_arrived_in(&mut self, period: Period) -> Stored<Vec<Transport>> {
        let from = transports::table.filter(transports::arrived_at.ge(period.start.raw()));
        self.rows(from.filter(transports::arrived_at.lt(period.end.raw())))
    }

    pub fn open_duties_of_transports(&mut self, ids: &[TransportId]) -> Stored<Vec<Duty>> {
        let mut found: Vec<Duty> =
            self.rows(duties::table.filter(duties::transport.eq_any(raws(ids))))?;
        found.retain(|duty| duty.closed_at.is_none());
        Ok(found)
    }

    /// The real stays that began in the period, a page at a time.
    pub fn stays_during(&mut self, period: Period, mut take: impl FnMut(&[Stay])) -> Stored<()> {
        let mut start = period.start;
        while let Some(first) = self.first_arrival_from(start)?.filter(|&first| first < period.end)
        {
            start = period.end.min(first + DAYS_A_PAGE);
            take(&self.stays(Period { start: first, end: start })?);
        }
        Ok(())
    }

    fn first_arrival_from(&mut self, start: Timestamp) -> Stored<Option<Timestamp>> {
        let later = transports::table.filter(transports::arrived_at.ge(start.raw()));
        let first: Option<Transport> = self.first_of(later.order(transports::arrived_at))?;
        Ok(first.and_then(|transport| transport.arrived_at))
    }

    /// Only the columns that a figure needs, since a year has 180,000 rows.
    pub fn stays(&mut self, period: Period) -> Stored<Vec<Stay>> {
        use transports::*;
        let query = table
            .filter(arrived_at.ge(period.start.raw()).and(arrived_at.lt(period.end.raw())))
            .filter(arrived_source.is_not_null().and(drill.eq(false)).and(cancelled.eq(false)))
            .select((
                hospital,
                arrived_at,
                transferred_at,
                cleared_at,
                arrived_source,
                transferred_source,
                cleared_source,
            ));
        self.values::<StayRow>(query)?.into_iter().filter_map(|row| stay(row).transpose()).collect()
    }
}

fn stay(row: StayRow) -> Stored<Option<Stay>> {
    let (
        hospital,
        arrived,
        transferred,
        cleared,
        arrived_source,
        transferred_source,
        cleared_source,
    ) = row;
    let Some(arrived_at) = Column::from_raw(arrived)? else { return Ok(None) };
    let tapped = Some(TimeSource::Hospital);
    Ok(Some(Stay {
        hospital: HospitalId::from_raw(hospital)?,
        arrived_at,
        transferred_at: Column::from_raw(transferred)?,
        available_at: Column::from_raw(cleared.filter(|_| cleared_source.is_some()))?,
        is_provisional: Option::from_raw(arrived_source)? == tapped
            || Option::from_raw(transferred_source)? == tapped,
    }))
}
