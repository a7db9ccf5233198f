//! The allow-list: what the public may know, and what a hospital's staff may know besides.
//!
//! Every struct is taken apart and built again with no `..`, so a new field does not compile until
//! somebody has decided here who sees it.

use std::collections::BTreeSet;

use super::{
    Ask, Audience, Duty, Facts, Hospital, Incident, Load, OpenRound, Posting, Report, Round,
    Situation, Sounding,
};
use crate::{
    policy::{DutyOwner, Patient, Policy},
    values::{HospitalId, PollId},
};

/// Facts with no notes, names, closure reasons, drills or private polls, so that no page can leak any.
#[derive(Debug, Clone)]
pub struct PublicFacts(Facts);

impl PublicFacts {
    pub fn of(all: &Facts) -> Self {
        Self(Filter { audience: &Audience::Public, all }.facts(all))
    }

    pub fn facts(&self) -> &Facts {
        &self.0
    }
}

impl Facts {
    /// The public facts, with those hospitals whole, and the incidents and drills that all hospitals share.
    pub fn for_staff_of(&self, hospitals: BTreeSet<HospitalId>) -> Self {
        Filter { audience: &Audience::Staff(hospitals), all: self }.facts(self)
    }
}

impl Audience {
    /// For a posting that does not come from the snapshot, such as the answer to a write.
    pub fn view_of(&self, posting: &Posting, situation: &Situation) -> Posting {
        match self {
            Self::Region => posting.clone(),
            _ => Filter { audience: self, all: situation }.posting(posting),
        }
    }
}

struct Filter<'a> {
    audience: &'a Audience,
    all: &'a Situation,
}

fn those<T: Clone>(all: &[T], wanted: impl Fn(&T) -> bool) -> Vec<T> {
    all.iter().filter(|each| wanted(each)).cloned().collect()
}

impl Filter<'_> {
    fn is_staff(&self) -> bool {
        *self.audience != Audience::Public
    }

    fn is_own(&self, hospital: &HospitalId) -> bool {
        self.audience.sees_inside(hospital)
    }

    /// A poll that the policy has dropped is private.
    fn is_public(&self, poll: &PollId, drill: bool) -> bool {
        !drill && self.all.policy.poll(poll).is_some_and(|poll| poll.public)
    }

    fn facts(&self, all: &Facts) -> Facts {
        let Facts {
            audience: _,
            version,
            settled_at,
            situation,
            recent_postings,
            rounds,
            reports,
            numbers,
            loads,
            undone_loads,
            still_aiding,
            alerts,
            ticks,
            sounding,
            next_chase: _,
            ambulances,
            next_measure: _,
            next_forgotten: _,
            has_never_closed: _,
            done_duties,
            timeline: _,
        } = all;
        let is_own_duty = |duty: &Duty| {
            duty.owner == DutyOwner::Hospital
                && duty.hospital.as_ref().is_some_and(|id| self.is_own(id))
        };
        let numbers = reports.values().flatten().filter_map(|report| {
            let all = || numbers.get(&report.id).cloned();
            let numbers = match self.is_own(&report.hospital) {
                true => all()?,
                false => self.is_public(&report.poll, report.drill).then(all)??.without_names(),
            };
            Some((report.id, numbers))
        });
        let reports = reports.iter().map(|(id, reports)| {
            (id.clone(), reports.iter().filter_map(|report| self.report(report)).collect())
        });
        Facts {
            audience: self.audience.clone(),
            version: *version,
            settled_at: *settled_at,
            situation: self.situation(situation),
            recent_postings: recent_postings.iter().map(|each| self.posting(each)).collect(),
            rounds: rounds.iter().filter_map(|open| self.open_round(open)).collect(),
            reports: reports.collect(),
            numbers: numbers.collect(),
            loads: loads.iter().filter_map(|load| self.load(load)).collect(),
            undone_loads: those(undone_loads, |load| self.is_own(&load.hospital)),
            still_aiding: still_aiding.clone(),
            alerts: those(alerts, |alert| self.is_own(&alert.hospital)),
            ticks: those(ticks, |tick| self.is_own(&tick.hospital)),
            sounding: sounding.iter().filter_map(|each| self.sounding(each)).collect(),
            next_chase: None,
            ambulances: ambulances
                .clone()
                .filter(|_| self.is_staff() || self.policy().offload.public),
            next_measure: None,
            next_forgotten: None,
            has_never_closed: false,
            done_duties: those(done_duties, is_own_duty),
            timeline: Vec::new(),
        }
    }

    fn situation(&self, all: &Situation) -> Situation {
        let Situation { policy, hospitals, postings, incidents, neighbors } = all;
        let sees_staffed = |hospital: &Hospital| {
            self.is_own(&hospital.id) || self.is_public(&PollId::havbed(), false)
        };
        Situation {
            policy: policy.clone(),
            hospitals: hospitals.iter().map(|each| hospital(each, sees_staffed(each))).collect(),
            postings: postings.iter().map(|each| self.posting(each)).collect(),
            incidents: incidents.iter().filter_map(|each| self.incident(each)).collect(),
            neighbors: neighbors.clone(),
        }
    }

    fn posting(&self, all: &Posting) -> Posting {
        if all.hospital.as_ref().is_some_and(|id| self.is_own(id)) {
            return all.clone();
        }
        let Posting {
            id,
            status,
            label,
            severity,
            hospital,
            zone,
            reason,
            note,
            authorized_by: _,
            reported_by: _,
            posted_by: _,
            automatic,
            overridden: _,
            posted_at,
            starts_at,
            begun,
            renewed_at,
            expected_end,
            review_at,
            warn_at,
            until,
            overdue,
            suspended,
            ended_at,
            ending,
            withdrawn_at,
        } = all.clone();
        let is_addressed = self.is_addressed_to_them(all);
        Posting {
            id,
            status,
            label,
            severity,
            hospital,
            zone,
            reason: reason.filter(|_| is_addressed || all.public_reason(self.policy()).is_some()),
            note: note.filter(|_| is_addressed),
            authorized_by: None,
            reported_by: None,
            posted_by: String::new(),
            automatic,
            overridden: None,
            posted_at,
            starts_at,
            begun,
            renewed_at,
            expected_end,
            review_at,
            warn_at,
            until,
            overdue,
            suspended,
            ended_at,
            ending,
            withdrawn_at,
        }
    }

    /// What the region writes on a zone's or the region's status is for the hospitals under it.
    /// On a status that hospitals can set too, the words may be another hospital's.
    fn is_addressed_to_them(&self, posting: &Posting) -> bool {
        let is_the_regions = self
            .policy()
            .status(&posting.status)
            .is_some_and(|status| !status.set_by().iter().any(|role| role.is_hospital()));
        posting.hospital.is_none()
            && is_the_regions
            && self.all.hospitals_in(&posting.place()).any(|hospital| self.is_own(&hospital.id))
    }

    fn policy(&self) -> &Policy {
        &self.all.policy
    }

    fn incident(&self, all: &Incident) -> Option<Incident> {
        let Incident {
            id,
            name,
            level,
            level_label,
            location,
            victims,
            description,
            position: _,
            alerts_all,
            called_on,
            to_place: _,
            drill,
            episode,
            opened_at,
            opened_by: _,
            active_at,
            closed_at,
        } = all.clone();
        (!drill || self.is_staff()).then_some(Incident {
            id,
            name,
            level,
            level_label,
            location: location.filter(|_| self.is_staff()),
            victims: victims.filter(|_| self.is_staff()),
            description: description.filter(|_| self.is_staff()),
            position: None,
            alerts_all,
            called_on,
            to_place: None,
            drill,
            episode,
            opened_at,
            opened_by: String::new(),
            active_at,
            closed_at,
        })
    }

    fn sounding(&self, all: &Sounding) -> Option<Sounding> {
        let Sounding { notice, hospitals } = all;
        let own: BTreeSet<_> = hospitals.iter().filter(|id| self.is_own(id)).cloned().collect();
        (!own.is_empty()).then(|| Sounding { notice: notice.clone(), hospitals: own })
    }

    /// A drill's round, or a private poll's, is known only to the hospitals that it asks.
    fn open_round(&self, all: &OpenRound) -> Option<OpenRound> {
        let OpenRound { round: all, asks } = all;
        let is_public = self.is_public(&all.poll, all.drill);
        let asks = asks.iter().filter_map(|(id, all)| match self.is_own(id) {
            true => Some((id.clone(), all.clone())),
            false => is_public.then(|| (id.clone(), ask(all))),
        });
        let open = OpenRound { round: round(all), asks: asks.collect() };
        (is_public || !open.asks.is_empty()).then_some(open)
    }

    fn report(&self, all: &Report) -> Option<Report> {
        if self.is_own(&all.hospital) {
            return Some(all.clone());
        }
        let Report {
            id,
            hospital,
            poll,
            counts,
            drill,
            episode,
            rounds: _,
            timeliness: _,
            received_at,
            submitted_at,
            submitted_by: _,
            reported_by: _,
            version,
            is_partial,
            is_fed,
        } = all.clone();
        self.is_public(&poll, drill).then_some(Report {
            id,
            hospital,
            poll,
            counts,
            drill,
            episode,
            rounds: Vec::new(),
            timeliness: None,
            received_at,
            submitted_at,
            submitted_by: String::new(),
            reported_by: None,
            version,
            is_partial,
            is_fed,
        })
    }

    /// Of patients sent elsewhere, only what the count of remaining beds needs.
    fn load(&self, all: &Load) -> Option<Load> {
        if self.is_own(&all.hospital) {
            return Some(all.clone());
        }
        let Load {
            id,
            incident,
            episode,
            drill,
            transport: _,
            hospital,
            counts,
            patient: _,
            tags: _,
            unit: _,
            left_behind: _,
            eta: _,
            walk_in,
            sent_at,
            sent_by: _,
            arrived_at,
            arrived_version,
            withdrawn_at,
        } = all.clone();
        self.is_public(&PollId::mci(), drill).then_some(Load {
            id,
            incident,
            episode,
            drill,
            transport: None,
            hospital,
            counts,
            patient: Patient::default(),
            tags: Vec::new(),
            unit: None,
            left_behind: false,
            eta: None,
            walk_in,
            sent_at,
            sent_by: String::new(),
            arrived_at,
            arrived_version,
            withdrawn_at,
        })
    }
}

fn hospital(all: &Hospital, with_staffed: bool) -> Hospital {
    let Hospital {
        id,
        name,
        short_name,
        address,
        phone,
        latitude,
        longitude,
        zone,
        tags,
        codes: _,
        roster_keys: _,
        retired_at,
        mutual_aid,
        unconfirmed_since,
        staffed,
    } = all.clone();
    let roster_keys = BTreeSet::new();
    Hospital {
        id,
        name,
        short_name,
        address,
        phone,
        latitude,
        longitude,
        zone,
        tags,
        codes: BTreeSet::new(),
        roster_keys,
        retired_at,
        mutual_aid,
        unconfirmed_since,
        staffed: if with_staffed { staffed } else { Default::default() },
    }
}

fn round(all: &Round) -> Round {
    let Round {
        id,
        poll,
        label,
        incident,
        drill,
        chosen,
        remind_after,
        started_at,
        started_by: _,
        due_at,
        closed_at,
        superseded_by,
        supersedes,
        closed_before_report: _,
    } = all.clone();
    Round {
        id,
        poll,
        label,
        incident,
        drill,
        chosen,
        remind_after,
        started_at,
        started_by: String::new(),
        due_at,
        closed_at,
        superseded_by,
        supersedes,
        closed_before_report: None,
    }
}

/// Enough to say how many hospitals have answered.
fn ask(all: &Ask) -> Ask {
    let Ask {
        id,
        round,
        hospital,
        asked_at,
        due_at,
        chase_at: _,
        acknowledged_at: _,
        acknowledged_by: _,
        answered_at,
        report: _,
        excused_at,
        poll,
        incident,
        is_open,
        first_report: _,
    } = all.clone();
    Ask {
        id,
        round,
        hospital,
        asked_at,
        due_at,
        chase_at: None,
        acknowledged_at: None,
        acknowledged_by: None,
        answered_at,
        report: None,
        excused_at,
        poll,
        incident,
        is_open,
        first_report: None,
    }
}
