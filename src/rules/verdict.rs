//! Whether a hospital can take the patient in hand, and why.

use itertools::Itertools;

use super::{
    beds::Beds,
    facts::{Facts, Hospital, NeighborReport, Posting, Situation, Traffic},
};
use crate::{
    policy::{Patient, Severity, Verdict},
    values::{Category, Timestamp, text},
};

#[derive(Debug, Clone, PartialEq)]
pub struct Judgement {
    pub verdict: Verdict,
    /// The gravest first.
    pub reasons: Vec<String>,
    pub lacks_beds: bool,
    /// The policy needs, or prefers, another kind of hospital for this patient.
    pub has_unmet_need: bool,
}

/// What decides the order of hospitals before anything else does, even distance. The least is the best.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Tier {
    verdict: Verdict,
    lacks_beds: bool,
    has_unmet_need: bool,
}

impl Judgement {
    pub fn tier(&self) -> Tier {
        let Self { verdict, lacks_beds, has_unmet_need, .. } = *self;
        Tier { verdict: verdict.rank(), lacks_beds, has_unmet_need }
    }

    /// The verdict in words. For the wrong kind of hospital, the reason says it better.
    pub fn headline(&self) -> &str {
        let reason = self.reasons.first().filter(|_| self.verdict == Verdict::Unsuitable);
        reason.map_or(self.verdict.label(), |reason| text::without_period(reason))
    }

    /// The gravest reason, unless the verdict is Go.
    pub fn warning(&self) -> Option<String> {
        self.reasons.first().and_then(|reason| match self.verdict {
            Verdict::Go => None,
            Verdict::Divert | Verdict::Consult => {
                Some(format!("{}. {reason}", self.verdict.label()))
            }
            _ => Some(reason.clone()),
        })
    }

    pub fn can_take_patient(&self) -> bool {
        !self.verdict.turns_away() && !self.lacks_beds
    }

    /// For patients who travel together: the worse of the two, with the reasons of both.
    pub fn and(mut self, other: Self) -> Self {
        if other.verdict > self.verdict {
            return other.and(self);
        }
        self.lacks_beds |= other.lacks_beds;
        self.has_unmet_need |= other.has_unmet_need;
        for reason in other.reasons {
            if !self.reasons.contains(&reason) {
                self.reasons.push(reason);
            }
        }
        self
    }
}

impl Default for Judgement {
    fn default() -> Self {
        Self { verdict: Verdict::Go, reasons: Vec::new(), lacks_beds: false, has_unmet_need: false }
    }
}

/// The worst of what each standing status, each need and the beds say.
pub fn judge(
    situation: &Situation,
    hospital: &Hospital,
    patient: &Patient,
    beds: Option<&Beds>,
) -> Judgement {
    let standing = situation.postings_of(&hospital.id).filter(|posting| posting.stands());
    let mut findings: Vec<_> =
        standing.map(|posting| of_posting(situation, posting, hospital, patient)).collect();
    findings.extend(situation.neighbors.get(&hospital.id).and_then(of_neighbor));

    let unmet = situation.policy.needs.iter().filter(|need| !hospital.tags.contains(&need.needs));
    let unmet: Vec<_> =
        unmet.filter(|need| situation.holds(need.condition(), hospital, patient)).collect();
    findings.extend(unmet.iter().map(|need| (need.verdict, need.because.clone())));

    let of_beds =
        patient.category().and_then(|category| of_beds(situation, hospital, category, beds));
    let lacks_beds = of_beds.is_some();
    findings.extend(of_beds);

    findings.sort_by_key(|(verdict, _)| std::cmp::Reverse(*verdict));
    Judgement {
        verdict: findings.first().map_or(Verdict::Go, |(verdict, _)| *verdict),
        reasons: findings.into_iter().map(|(_, reason)| reason).collect(),
        lacks_beds,
        has_unmet_need: !unmet.is_empty(),
    }
}

/// Nothing here lifts what another region says of its own hospital.
fn of_neighbor(said: &NeighborReport) -> Option<(Verdict, String)> {
    let verdict = match said.traffic {
        Some(Traffic::Normal) => return None,
        Some(Traffic::Advisory) => Verdict::Caution,
        Some(Traffic::Closed) => Verdict::Closed,
        None => {
            let reason =
                format!("{}: {} is not reporting its status.", said.label(), said.neighbor);
            return Some((Verdict::Caution, reason));
        }
    };
    let words = Some(said.words()).filter(|words| !words.is_empty());
    let words = words.unwrap_or_else(|| said.label().to_owned());
    Some((verdict, format!("{} says: {}.", said.neighbor, text::without_period(&words))))
}

/// Why a hospital has no bed for a patient in this category, if it has none.
fn of_beds(
    situation: &Situation,
    hospital: &Hospital,
    category: Category,
    beds: Option<&Beds>,
) -> Option<(Verdict, String)> {
    let plan = situation.policy.allocation(&hospital.tags);
    if plan.is_some_and(|plan| plan.never.contains(&category)) {
        let reason = format!("The plan sends no {} patients here.", category.label());
        return Some((Verdict::Unsuitable, reason));
    }
    let tally = beds.filter(|_| !situation.is_closed(&hospital.id))?[category];
    let other_option = match tally.in_other_option {
        0 => String::new(),
        more => format!(" The plan's other option allows {more} more."),
    };
    (tally.remaining() == Some(0))
        .then(|| (Verdict::Caution, format!("No {} beds remain.{other_option}", category.label())))
}

/// What one status says about one patient.
pub fn of_posting(
    situation: &Situation,
    posting: &Posting,
    hospital: &Hospital,
    patient: &Patient,
) -> (Verdict, String) {
    let status = situation.policy.status(&posting.status);
    let lifted =
        situation.suspensions_of(posting).find(|suspension| patient.fits(&suspension.patient));
    let mut rules = status.iter().flat_map(|status| &status.rules);
    let (verdict, because) = if let Some(suspension) = lifted {
        (Verdict::Go, Some(suspension.because.as_str()))
    } else if let Some(rule) =
        rules.find(|rule| situation.holds(rule.condition(), hospital, patient))
    {
        (rule.verdict, Some(rule.because.as_str()))
    } else if posting.severity == Some(Severity::Partial) {
        (Verdict::Go, Some("It does not turn this patient away."))
    } else {
        (
            posting.severity.map_or(Verdict::Go, Severity::verdict),
            status.and_then(|status| status.meaning.as_deref()),
        )
    };
    let label = posting.label_with_reason();
    (verdict, because.map_or_else(|| label.clone(), |because| format!("{label}: {because}")))
}

/// The kinds of patient that a hospital takes although it is diverting, in the policy's words.
pub fn exceptions(situation: &Situation, hospital: &Hospital) -> Vec<String> {
    let policy = &situation.policy;
    let diverting = situation.postings_of(&hospital.id);
    let diverting =
        diverting.filter(|each| each.is_in_force() && each.severity == Some(Severity::Divert));
    let patterns = diverting.flat_map(|posting| {
        let rules = policy.status(&posting.status).into_iter().flat_map(|status| &status.rules);
        let lifted = situation.suspensions_of(posting).map(|each| &each.patient);
        rules.map(|rule| rule.condition().patient).chain(lifted)
    });
    // Another status, or a need, may still turn such a patient away.
    let taken = patterns
        .flat_map(Patient::examples)
        .filter(|patient| judge(situation, hospital, patient, None).verdict <= Verdict::Caution);
    let words = taken.map(|patient| patient.describe_fully(policy).join(" with "));
    words.filter(|words| !words.is_empty()).unique().collect()
}

/// The planned statuses that could start while an ambulance is en route. They change no verdict yet.
///
/// It goes by the time of the facts, which [`super::due::next_change`] moves on when one comes near.
pub fn starting_soon(facts: &Facts, hospital: &Hospital) -> Vec<String> {
    let is_soon = |posting: &&Posting| {
        posting.is_planned()
            && named_from(facts, posting) <= facts.settled_at
            && facts.hospitals_in(&posting.place()).any(|each| each.id == hospital.id)
            && facts.standing(&posting.status, &posting.place()).is_none()
    };
    let mut soon: Vec<_> = facts.postings.iter().filter(is_soon).collect();
    soon.sort_by_key(|posting| posting.starts_at);
    let words = |posting: &Posting| {
        let start = posting.starts_at.clock(facts.policy.time_zone, facts.settled_at);
        format!("Starting at {start}: {}.", posting.label)
    };
    soon.into_iter().map(words).collect()
}

/// When verdicts start to name a planned status.
pub fn named_from(situation: &Situation, planned: &Posting) -> Timestamp {
    planned.starts_at - situation.policy.look_ahead
}
