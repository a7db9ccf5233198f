//! The rows that are current. Every query here is answered from an index, whatever the size of history.

use std::{cmp::Reverse, sync::Arc};

use diesel::prelude::*;

use super::{
    Db, Stored,
    column::Column,
    schema::{alerts, hospitals, incidents, ticks, updates},
};
use crate::{
    policy::Policy,
    rules::facts::{Alert, Facts, Hospital, Incident, OpenRound, Region, Situation, Tick, Update},
    values::{HospitalId, IncidentId, Span},
};

const RECENT: Span = Span::days(1);
const TIMELINE_LENGTH: i64 = 40;
const DONE_DUTIES: i64 = 10;

impl Db {
    pub fn situation(&mut self, policy: Arc<Policy>) -> Stored<Situation> {
        let mut hospitals: Vec<Hospital> =
            self.rows(hospitals::table.filter(hospitals::retired_at.is_null()))?;
        let mut postings = self.unended_postings()?;
        let mut incidents: Vec<Incident> =
            self.rows(incidents::table.filter(incidents::closed_at.is_null()))?;
        hospitals.sort_by(|a, b| a.id.cmp(&b.id));
        postings.sort_by_key(|posting| posting.id);
        incidents.sort_by_key(|incident| (incident.drill, incident.id));
        Ok(Situation { policy, hospitals, postings, incidents })
    }

    pub fn facts(&mut self, region: &Region, policy: Arc<Policy>) -> Stored<Facts> {
        let mut facts = Facts::of(self.situation(policy)?, region.version, region.settled_at);
        facts.recent_postings = self.postings_ended_since(region.settled_at - RECENT)?;
        for round in self.open_rounds()? {
            let asks = self
                .asks_of(round.id)?
                .into_iter()
                .filter(|ask| facts.hospital(&ask.hospital).is_some());
            let asks = asks.map(|ask| (ask.hospital.clone(), ask)).collect();
            facts.rounds.push(OpenRound { round, asks });
        }
        facts.rounds.sort_by_key(|open| (open.round.drill, Reverse(open.round.id)));
        for report in self.current_reports()? {
            facts.reports.entry(report.hospital.clone()).or_default().push(report);
        }
        let loads = self.current_loads(&facts, region.settled_at)?.into_iter();
        (facts.loads, facts.undone_loads) = loads.partition(|load| load.withdrawn_at.is_none());
        for incident in &facts.situation.incidents {
            facts.alerts.extend(self.alerts_of(incident.id)?);
            facts.ticks.extend(self.ticks_of(incident.id)?);
            facts.updates.extend(self.updates_of(incident.id)?);
        }
        facts.updates.sort_by_key(|update| Reverse(update.id));
        facts.units = self.logged_on_units()?;
        let news_since = region.settled_at - facts.policy.forget_after;
        facts.transports = self.live_transports(news_since)?;
        facts.has_never_closed = !self.transports_never_closed(news_since, 0, 1)?.is_empty();
        facts.duties = self.open_duties()?;
        facts.calls = self.calls_of_open_duties()?;
        facts.done_duties = self.duties_done_since(region.settled_at - RECENT, DONE_DUTIES)?;
        facts.timeline = self.timeline(TIMELINE_LENGTH)?;
        Ok(facts)
    }

    pub fn alerts_of(&mut self, incident: IncidentId) -> Stored<Vec<Alert>> {
        self.rows(alerts::table.filter(alerts::incident.eq(incident.raw())).order(alerts::id))
    }

    pub fn alerts_at(&mut self, incident: IncidentId, hospital: &HospitalId) -> Stored<Vec<Alert>> {
        self.rows(
            alerts::table
                .filter(alerts::incident.eq(incident.raw()))
                .filter(alerts::hospital.eq(hospital.raw())),
        )
    }

    /// Those that are still ticked.
    pub fn ticks_of(&mut self, incident: IncidentId) -> Stored<Vec<Tick>> {
        self.rows(
            ticks::table
                .filter(ticks::incident.eq(incident.raw()))
                .filter(ticks::unticked_at.is_null()),
        )
    }

    pub fn updates_of(&mut self, incident: IncidentId) -> Stored<Vec<Update>> {
        self.rows(updates::table.filter(updates::incident.eq(incident.raw())).order(updates::id))
    }
}
