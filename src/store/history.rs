//! The records behind reports. Each query starts from an index.

use chrono::NaiveDateTime;
use diesel::prelude::*;

use super::{
    Db, Stored,
    column::{Column, raws},
    schema::{asks, incidents, journal, postings, reports, rounds, suspended_periods, transports},
};
use crate::{
    rules::facts::{
        AfterAction, Ask, Audience, Entry, HospitalNames, Incident, Posting, Report, Round,
        SuspendedPeriod, Topic, Transport,
    },
    values::{IncidentId, Period, Timestamp},
};

/// How many records a report holds at once.
const PAGE: usize = 1000;
/// Fewer, because each comes with an ask for every hospital.
const ROUNDS_A_PAGE: i64 = 100;

/// The end and the id of the last record on a page, which is where the next page starts.
type LastRead = (Option<NaiveDateTime>, i64);

impl Db {
    pub fn names(&mut self) -> Stored<HospitalNames> {
        Ok(HospitalNames::new(self.all()?).with_service(self.all()?))
    }

    /// A page at a time, each with its suspensions: first those that have not ended, then from the last to end.
    pub fn postings_during(
        &mut self,
        period: Period,
        mut take: impl FnMut(&[Posting], &[SuspendedPeriod]),
    ) -> Stored<()> {
        use postings::{ended_at, id, starts_at, table};
        let started = || table.filter(starts_at.lt(period.end.raw())).into_boxed();
        let mut page: Vec<Posting> = self.rows(started().filter(ended_at.is_null()))?;
        let mut last: Option<LastRead> = None;
        loop {
            for postings in page.chunks(PAGE) {
                let ids = raws(postings.iter().map(|posting| &posting.id));
                let own = suspended_periods::table.filter(suspended_periods::posting.eq_any(ids));
                take(postings, &self.rows(own)?);
            }
            let mut ended = started().filter(ended_at.gt(period.start.raw()));
            if let Some((end, last_id)) = last {
                ended = ended.filter(ended_at.le(end).and(ended_at.lt(end).or(id.lt(last_id))));
            }
            page = self.rows(ended.order((ended_at.desc(), id.desc())).limit(PAGE as i64))?;
            let Some(posting) = page.last() else { return Ok(()) };
            last = Some((posting.ended_at.raw(), posting.id.raw()));
        }
    }

    /// The transports that were held in the period, a page at a time.
    pub fn holds_during(
        &mut self,
        period: Period,
        mut take: impl FnMut(&[Transport]),
    ) -> Stored<()> {
        use transports::{cleared_at, held_at, id, table};
        let held = || table.filter(held_at.lt(period.end.raw())).into_boxed();
        let mut last_id = i64::MIN;
        loop {
            let still_held = held().filter(cleared_at.is_null().and(id.gt(last_id)));
            let page: Vec<Transport> = self.rows(still_held.order(id).limit(PAGE as i64))?;
            let Some(transport) = page.last() else { break };
            last_id = transport.id.raw();
            take(&page);
        }
        let mut last: Option<LastRead> = None;
        loop {
            let mut cleared = held().filter(cleared_at.gt(period.start.raw()));
            if let Some((end, last_id)) = last {
                cleared =
                    cleared.filter(cleared_at.le(end).and(cleared_at.lt(end).or(id.lt(last_id))));
            }
            let page: Vec<Transport> =
                self.rows(cleared.order((cleared_at.desc(), id.desc())).limit(PAGE as i64))?;
            let Some(transport) = page.last() else { return Ok(()) };
            last = Some((transport.cleared_at.raw(), transport.id.raw()));
            take(&page);
        }
    }

    /// The last to close comes first.
    pub fn incidents_closed_since(&mut self, since: Timestamp) -> Stored<Vec<Incident>> {
        let closed = incidents::table.filter(incidents::closed_at.ge(since.raw()));
        let mut found: Vec<Incident> = self.rows(closed)?;
        found.sort_by_key(|incident| std::cmp::Reverse((incident.closed_at, incident.id)));
        Ok(found)
    }

    /// Newest first.
    pub fn incidents_during(&mut self, period: Period) -> Stored<Vec<Incident>> {
        use incidents::{closed_at, opened_at, table};
        let opened = table.filter(opened_at.lt(period.end.raw()));
        let mut found: Vec<Incident> =
            self.rows(opened.filter(closed_at.ge(period.start.raw()).or(closed_at.is_null())))?;
        found.sort_by_key(|incident| std::cmp::Reverse(incident.id));
        Ok(found)
    }

    /// A page at a time, each with its asks.
    pub fn rounds_started_in(
        &mut self,
        period: Period,
        mut take: impl FnMut(&[Round], &[Ask]),
    ) -> Stored<()> {
        use rounds::{id, started_at, table};
        let (mut start, mut last_id) = (period.start.raw(), i64::MIN);
        loop {
            let rest = table
                .filter(started_at.ge(start).and(started_at.gt(start).or(id.gt(last_id))))
                .filter(started_at.lt(period.end.raw()));
            let page: Vec<Round> = self.rows(rest.order((started_at, id)).limit(ROUNDS_A_PAGE))?;
            let Some(round) = page.last() else { return Ok(()) };
            (start, last_id) = (round.started_at.raw(), round.id.raw());
            let ids = raws(page.iter().map(|round| &round.id));
            take(&page, &self.rows(asks::table.filter(asks::round.eq_any(ids)))?);
        }
    }

    pub fn after_action(&mut self, id: IncidentId) -> Stored<Option<AfterAction>> {
        let Some(incident) = self.find::<Incident>(&id)? else { return Ok(None) };
        let own: Vec<Round> =
            self.rows(rounds::table.filter(rounds::incident.eq(id.raw())).order(rounds::id))?;
        let mut reports: Vec<Report> =
            self.rows(reports::table.filter(reports::episode.eq(incident.episode.raw())))?;
        let mut rounds = Vec::new();
        for round in own {
            // An answer that came after the incident closed is outside its episode.
            reports.extend(self.answers_to(round.id)?);
            let asks = self.asks_of(round.id)?;
            rounds.push((round, asks));
        }
        reports.sort_by_key(|report| report.id);
        reports.dedup_by_key(|report| report.id);
        let mut other_loads = self.loads_of_episode(incident.episode)?;
        other_loads.retain(|load| load.incident != id && load.withdrawn_at.is_none());
        let notices = self.notices_of(id, i64::MAX)?.into_iter().rev().collect();
        Ok(Some(AfterAction {
            other_loads,
            closures: self.closures_during(&incident)?,
            conversations: self.conversations(notices, &Audience::Region)?,
            names: self.names()?,
            alerts: self.alerts_of(id)?,
            rounds,
            reports,
            loads: self.loads_of_incident(id)?,
            timeline: self.timeline_of(&incident)?,
            incident,
        }))
    }

    fn closures_during(&mut self, incident: &Incident) -> Stored<Vec<Posting>> {
        let mut closures = Vec::new();
        let end = incident.closed_at.unwrap_or(self.region()?.settled_at).just_after();
        self.postings_during(Period { start: incident.opened_at, end }, |postings, _| {
            let counts =
                |each: &&Posting| each.is_closure() && each.begun && each.withdrawn_at.is_none();
            closures.extend(postings.iter().filter(counts).cloned());
        })?;
        Ok(closures)
    }

    /// Oldest first.
    fn timeline_of(&mut self, incident: &Incident) -> Stored<Vec<Entry>> {
        let shown = || journal::table.filter(journal::topic.eq_any(raws(&Topic::TIMELINE)));
        let mut meanwhile = shown().filter(journal::at.ge(incident.opened_at.raw())).into_boxed();
        if let Some(closed) = incident.closed_at {
            meanwhile = meanwhile.filter(journal::at.le(closed.raw()));
        }
        let mut entries: Vec<Entry> = self.rows(meanwhile)?;
        entries
            .extend(self.rows::<Entry>(shown().filter(journal::incident.eq(incident.id.raw())))?);
        entries.retain(|entry| entry.belongs_to(incident));
        entries.sort_by_key(|entry| (entry.happened_at(), entry.id));
        entries.dedup_by_key(|entry| entry.id);
        Ok(entries)
    }
}
