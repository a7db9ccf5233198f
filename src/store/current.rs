//! The rows that are current. Every query here is answered from an index, whatever the size of history.

use std::{cmp::Reverse, collections::BTreeMap, sync::Arc};

use diesel::prelude::*;

use super::{
    Db, Stored,
    column::Column,
    schema::{alerts, hospitals, incidents, neighbors, ticks},
};
use crate::{
    policy::Policy,
    rules::facts::{
        Alert, Ask, ChecklistItem, Facts, Hospital, Incident, Neighbor, NeighborReport, OpenRound,
        Region, Round, Situation,
    },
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
        let reports: Vec<NeighborReport> =
            if hospitals.iter().all(Hospital::is_own) { Vec::new() } else { self.all()? };
        let neighbors = reports.into_iter().map(|report| (report.id.clone(), report)).collect();
        Ok(Situation { policy, hospitals, postings, incidents, neighbors })
    }

    /// All but the ambulances, which change at their own pace.
    pub fn facts(&mut self, region: &Region, policy: Arc<Policy>) -> Stored<Facts> {
        let mut facts = Facts::of(self.situation(policy)?, region.version, region.settled_at);
        facts.recent_postings = self.postings_ended_since(region.settled_at - RECENT)?;
        facts.rounds = self.rounds_on_screens(&facts.situation)?;
        facts.next_chase = self.next_chase()?;
        facts.rounds.sort_by_key(|open| (open.round.drill, Reverse(open.round.id)));
        let shown = self.current_reports()?;
        facts.numbers = self.current_numbers(&shown)?;
        for report in shown {
            facts.reports.entry(report.hospital.clone()).or_default().push(report);
        }
        let loads = self.current_loads(&facts, region.settled_at)?.into_iter();
        (facts.loads, facts.undone_loads) = loads.partition(|load| load.withdrawn_at.is_none());
        let coming = facts.loads.iter().filter(|load| load.is_on_the_way() && !load.drill);
        let aiding =
            coming.filter_map(|load| facts.hospital(&load.hospital)).filter(|to| !to.is_own());
        facts.still_aiding = aiding.map(|hospital| hospital.id.clone()).collect();
        for incident in &facts.situation.incidents {
            facts.alerts.extend(self.alerts_of(incident.id)?);
            facts.ticks.extend(self.ticks_of(incident.id)?);
        }
        if region.outreach_due_at.is_some() {
            facts.sounding = self.sounding()?;
        }
        let due = [
            region.feed_silent_at,
            region.thresholds_due_at,
            region.outreach_due_at,
            region.tags_due_at,
            region.backed_up_at.map(|at| at.min(region.settled_at)),
            region.owes_bed_days.then_some(region.settled_at),
        ];
        facts.next_measure = due.into_iter().flatten().min();
        let news_since = region.settled_at - facts.policy.forget_after;
        let oldest_news = self.oldest_transport_news(news_since)?;
        facts.next_forgotten = oldest_news.map(|at| at + facts.policy.forget_after);
        facts.has_never_closed = !self.transports_never_closed(news_since, 0, 1)?.is_empty();
        facts.done_duties = self.duties_done_since(region.settled_at - RECENT, DONE_DUTIES)?;
        facts.timeline = self.timeline(TIMELINE_LENGTH)?;
        Ok(facts)
    }

    /// See [`Facts::rounds`].
    fn rounds_on_screens(&mut self, situation: &Situation) -> Stored<Vec<OpenRound>> {
        let mut rounds = self.current_rounds()?;
        let mut asks = Vec::new();
        for round in &rounds {
            let own = self.asks_of(round.id)?;
            if round.supersedes && own.iter().any(Ask::is_silent) {
                asks.extend(self.nearest_deadlines_behind(round.id)?);
            }
            asks.extend(own);
        }
        let mut by_round: BTreeMap<_, BTreeMap<_, _>> = BTreeMap::new();
        for ask in asks.into_iter().filter(|ask| situation.hospital(&ask.hospital).is_some()) {
            by_round.entry(ask.round).or_default().insert(ask.hospital.clone(), ask);
        }
        let mut superseded: Vec<_> = by_round.keys().copied().collect();
        superseded.retain(|id| rounds.iter().all(|round| round.id != *id));
        rounds.extend(self.rounds_numbered(&superseded)?);
        let with_asks = |round: Round| OpenRound {
            asks: by_round.remove(&round.id).unwrap_or_default(),
            round,
        };
        Ok(rounds.into_iter().map(with_asks).collect())
    }

    pub fn untried_neighbors(&mut self) -> Stored<Vec<Neighbor>> {
        self.rows(neighbors::table.filter(neighbors::tried_at.is_null()))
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
    pub fn ticks_of(&mut self, incident: IncidentId) -> Stored<Vec<ChecklistItem>> {
        self.rows(
            ticks::table
                .filter(ticks::incident.eq(incident.raw()))
                .filter(ticks::unticked_at.is_null()),
        )
    }
}
