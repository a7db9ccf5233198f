//! What a reader who has not signed in may know.

use super::{Ask, Facts, Incident, Load, OpenRound, Posting, Report, Round, Situation};
use crate::policy::{Patient, Policy};

/// Facts with no notes, names, closure reasons or drills in them, so that no page can leak any.
#[derive(Debug, Clone)]
pub struct PublicFacts(Facts);

impl PublicFacts {
    pub fn of(all: &Facts) -> Self {
        let situation = Situation {
            policy: all.policy.clone(),
            hospitals: all.hospitals.clone(),
            postings: all.postings.iter().map(|each| posting(each, &all.policy)).collect(),
            incidents: all
                .incidents
                .iter()
                .filter(|incident| !incident.drill)
                .map(incident)
                .collect(),
        };
        let real_reports = |reports: &[Report]| {
            reports.iter().filter(|report| !report.drill).map(report).collect()
        };
        Self(Facts {
            recent_postings: all
                .recent_postings
                .iter()
                .map(|each| posting(each, &all.policy))
                .collect(),
            rounds: all.rounds.iter().filter(|open| !open.round.drill).map(round).collect(),
            reports: all
                .reports
                .iter()
                .map(|(id, reports)| (id.clone(), real_reports(reports)))
                .collect(),
            loads: all.loads.iter().filter(|load| !load.drill).map(load).collect(),
            ..Facts::of(situation, all.version, all.settled_at)
        })
    }

    pub fn facts(&self) -> &Facts {
        &self.0
    }
}

fn posting(all: &Posting, policy: &Policy) -> Posting {
    Posting {
        reason: all.public_reason(policy).cloned(),
        note: None,
        authorized_by: None,
        reported_by: None,
        posted_by: String::new(),
        ..all.clone()
    }
}

fn incident(all: &Incident) -> Incident {
    Incident { location: None, opened_by: String::new(), ..all.clone() }
}

fn round(all: &OpenRound) -> OpenRound {
    OpenRound {
        round: Round { started_by: String::new(), ..all.round.clone() },
        asks: all
            .asks
            .iter()
            .map(|(id, ask)| (id.clone(), Ask { acknowledged_by: None, ..ask.clone() }))
            .collect(),
    }
}

fn report(all: &Report) -> Report {
    Report { submitted_by: String::new(), reported_by: None, ..all.clone() }
}

fn load(all: &Load) -> Load {
    Load { patient: Patient::default(), unit: None, sent_by: String::new(), ..all.clone() }
}
