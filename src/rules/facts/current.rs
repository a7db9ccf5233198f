use std::{
    collections::{BTreeMap, BTreeSet},
    ops::Deref,
    sync::Arc,
};

use super::{
    Alert, Ambulances, Ask, Audience, ChecklistItem, Duty, Entry, Hospital, Incident, Load,
    Numbers, Posting, Report, Round, Situation, Sounding,
};
use crate::values::{HospitalId, IncidentId, PollId, ReportId, Timestamp, Version};

/// Everything that is current, from one consistent read. Its size does not depend on history.
///
/// Open duties, units and transports are not here. There can be any number of them, so the pages
/// that list them read only as many as they show.
#[derive(Debug, Clone)]
pub struct Facts {
    /// What this audience may not know has been left out.
    pub audience: Audience,
    pub version: Version,
    pub settled_at: Timestamp,
    pub situation: Situation,
    /// Postings that ended in the last day, newest first.
    pub recent_postings: Vec<Posting>,
    /// Real before drills, then newest first. A superseded round is here only if it holds some
    /// hospital's nearest deadline, and then with only those hospitals' asks.
    pub rounds: Vec<OpenRound>,
    /// Each hospital's newest report for each poll, real and drill.
    pub reports: BTreeMap<HospitalId, Vec<Report>>,
    /// For each of those, the numbers on the board, which partial reports may have changed since.
    pub numbers: BTreeMap<ReportId, Numbers>,
    /// Those of the running episodes, and those still en route from a closed incident.
    pub loads: Vec<Load>,
    /// Those of the running episodes that were withdrawn.
    pub undone_loads: Vec<Load>,
    /// The mutual-aid hospitals that real patients are en route to.
    pub still_aiding: BTreeSet<HospitalId>,
    pub alerts: Vec<Alert>,
    pub ticks: Vec<ChecklistItem>,
    /// Oldest first. Pages read the other notices themselves.
    pub sounding: Vec<Sounding>,
    /// The next reminder or deadline of any open round.
    pub next_chase: Option<Timestamp>,
    /// `None` where the policy keeps them from this audience.
    pub ambulances: Option<Arc<Ambulances>>,
    /// When a feed next falls silent, a threshold must be measured again, or a notice, a survey or an erasure is due.
    pub next_measure: Option<Timestamp>,
    /// When the next transport will have had no news for `forget_after`.
    pub next_forgotten: Option<Timestamp>,
    /// Whether any transport has had no news for that long.
    pub has_never_closed: bool,
    /// The last few that were done, newest first.
    pub done_duties: Vec<Duty>,
    /// Newest first.
    pub timeline: Vec<Entry>,
}

#[derive(Debug, Clone)]
pub struct OpenRound {
    pub round: Round,
    pub asks: BTreeMap<HospitalId, Ask>,
}

impl OpenRound {
    pub fn answered(&self) -> usize {
        self.asks.values().filter(|ask| ask.answered_at.is_some()).count()
    }

    /// How many hospitals still owe an answer.
    pub fn silent(&self) -> usize {
        self.asks.values().filter(|ask| ask.is_silent()).count()
    }

    /// How many answers it expects in all: none from a hospital that is excused.
    pub fn expected(&self) -> usize {
        self.answered() + self.silent()
    }
}

impl Deref for Facts {
    type Target = Situation;

    fn deref(&self) -> &Situation {
        &self.situation
    }
}

impl Facts {
    /// A situation in which nothing else has happened.
    pub fn of(situation: Situation, version: Version, settled_at: Timestamp) -> Self {
        Self {
            audience: Audience::Region,
            version,
            settled_at,
            situation,
            recent_postings: Vec::new(),
            rounds: Vec::new(),
            reports: BTreeMap::new(),
            numbers: BTreeMap::new(),
            loads: Vec::new(),
            undone_loads: Vec::new(),
            still_aiding: BTreeSet::new(),
            alerts: Vec::new(),
            ticks: Vec::new(),
            sounding: Vec::new(),
            next_chase: None,
            ambulances: None,
            next_measure: None,
            next_forgotten: None,
            has_never_closed: false,
            done_duties: Vec::new(),
            timeline: Vec::new(),
        }
    }

    /// Whether it counts in the region's rows and totals.
    pub fn is_on_the_board(&self, hospital: &Hospital) -> bool {
        self.is_taking_part(hospital) || self.still_aiding.contains(&hospital.id)
    }

    /// Whether crews see it at all, on the board or under a neighbor's heading.
    pub fn is_listed(&self, hospital: &Hospital) -> bool {
        self.is_on_the_board(hospital) || self.neighbors.contains_key(&hospital.id)
    }

    /// By label, as are the next two.
    pub fn on_the_board(&self) -> Vec<&Hospital> {
        self.hospitals_that(|hospital| self.is_on_the_board(hospital))
    }

    pub fn listed(&self) -> Vec<&Hospital> {
        self.hospitals_that(|hospital| self.is_listed(hospital))
    }

    /// Those that it alerts, and any other that has its patients.
    pub fn hospitals_for(&self, incident: &Incident) -> Vec<&Hospital> {
        let loads = self.loads.iter().filter(|load| self.shown_under(load) == Some(incident.id));
        let receiving: BTreeSet<_> = loads.map(|load| &load.hospital).collect();
        self.hospitals_that(|each| incident.alerts(each) || receiving.contains(&each.id))
    }

    pub fn report(&self, hospital: &HospitalId, poll: &PollId, drill: bool) -> Option<&Report> {
        let newest = self
            .reports
            .get(hospital)?
            .iter()
            .find(|report| report.poll == *poll && report.drill == drill);
        newest.filter(|report| report.holds_in(self.episode(drill)))
    }

    pub fn numbers(&self, hospital: &HospitalId, poll: &PollId, drill: bool) -> Option<&Numbers> {
        self.numbers.get(&self.report(hospital, poll, drill)?.id)
    }

    pub fn loads_of<'a>(
        &'a self,
        hospital: &HospitalId,
        drill: bool,
    ) -> impl Iterator<Item = &'a Load> {
        self.loads.iter().filter(move |load| load.hospital == *hospital && load.drill == drill)
    }

    /// A load's own incident or, if that has closed, one that still draws on the same beds.
    pub fn shown_under(&self, load: &Load) -> Option<IncidentId> {
        let sharing = || self.incidents.iter().find(|incident| incident.episode == load.episode);
        self.incident(load.incident).or_else(sharing).map(|incident| incident.id)
    }

    /// The open rounds, less those that a newer round has asked all over again.
    pub fn rounds_to_watch(&self) -> impl Iterator<Item = &OpenRound> {
        let current = || self.rounds.iter().filter(|open| open.round.superseded_by.is_none());
        current().filter(move |old| {
            !current().any(|new| {
                new.round.id > old.round.id
                    && (&new.round.poll, new.round.incident)
                        == (&old.round.poll, old.round.incident)
                    && (new.round.chosen.is_none()
                        || old.asks.keys().all(|id| new.asks.contains_key(id)))
            })
        })
    }
}
