//! The records behind reports. Each query starts from an index.

use diesel::prelude::*;

use super::{
    Db, Stored,
    column::{Column, raws},
    schema::{asks, incidents, journal, postings, reports, rounds, suspended_periods, transports},
};
use crate::{
    rules::facts::{
        AfterAction, Ask, Entry, Incident, Posting, Report, Roll, Round, SuspendedPeriod, Topic,
        Transport,
    },
    values::{IncidentId, Period},
};

impl Db {
    pub fn roll(&mut self) -> Stored<Roll> {
        self.all().map(Roll::new)
    }

    pub fn postings_during(&mut self, period: Period) -> Stored<Vec<Posting>> {
        use postings::{ended_at, starts_at, table};
        let started = table.filter(starts_at.lt(period.end.raw()));
        self.rows(started.filter(ended_at.gt(period.start.raw()).or(ended_at.is_null())))
    }

    pub fn suspensions_during(&mut self, period: Period) -> Stored<Vec<SuspendedPeriod>> {
        use suspended_periods::{ended_at, started_at, table};
        let started = table.filter(started_at.lt(period.end.raw()));
        self.rows(started.filter(ended_at.gt(period.start.raw()).or(ended_at.is_null())))
    }

    pub fn holds_during(&mut self, period: Period) -> Stored<Vec<Transport>> {
        use transports::{cleared_at, held_at, table};
        let held = table.filter(held_at.lt(period.end.raw()));
        self.rows(held.filter(cleared_at.gt(period.start.raw()).or(cleared_at.is_null())))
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

    pub fn rounds_started_in(&mut self, period: Period) -> Stored<Vec<Round>> {
        use rounds::{started_at, table};
        self.rows(
            table.filter(started_at.ge(period.start.raw()).and(started_at.lt(period.end.raw()))),
        )
    }

    /// The asks of every round from the first of these to the last: one sweep of an index.
    pub fn asks_spanning(&mut self, rounds: &[Round]) -> Stored<Vec<Ask>> {
        let ids = || rounds.iter().map(|round| round.id.raw());
        match ids().min().zip(ids().max()) {
            Some((first, last)) => self.rows(asks::table.filter(asks::round.between(first, last))),
            None => Ok(Vec::new()),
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
        Ok(Some(AfterAction {
            roll: self.roll()?,
            alerts: self.alerts_of(id)?,
            rounds,
            reports,
            loads: self.loads_of_incident(id)?,
            timeline: self.timeline_of(&incident)?,
            incident,
        }))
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
