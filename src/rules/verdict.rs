//! Whether a hospital can take the patient in hand, and why.

use super::{
    beds::{Beds, beds},
    facts::{Facts, Hospital, Posting, Situation},
};
use crate::policy::{Patient, Severity, Verdict};

#[derive(Debug, Clone, PartialEq)]
pub struct Judgement {
    pub verdict: Verdict,
    /// The gravest first.
    pub reasons: Vec<String>,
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

    let unmet = situation.policy.needs.iter().filter(|need| !hospital.tags.contains(&need.needs));
    let unmet = unmet.filter(|need| situation.holds(need.condition(), hospital, patient));
    findings.extend(unmet.map(|need| (Verdict::Unsuitable, need.because.clone())));

    if let Some(category) = patient.category() {
        if situation
            .policy
            .allocation(&hospital.tags)
            .is_some_and(|plan| plan.never.contains(&category))
        {
            findings.push((
                Verdict::Unsuitable,
                format!("The plan sends no {} patients here.", category.label()),
            ));
        } else if beds.is_some_and(|beds| beds[category].remaining() == Some(0))
            && !situation.is_closed(&hospital.id)
        {
            findings.push((Verdict::Caution, format!("No {} beds remain.", category.label())));
        }
    }
    findings.sort_by_key(|(verdict, _)| std::cmp::Reverse(*verdict));
    Judgement {
        verdict: findings.first().map_or(Verdict::Go, |(verdict, _)| *verdict),
        reasons: findings.into_iter().map(|(_, reason)| reason).collect(),
    }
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

pub struct Destination<'a> {
    pub hospital: &'a Hospital,
    pub judgement: Judgement,
    pub beds: Option<Beds<'a>>,
}

/// Every hospital, best first, and by name among equals.
pub fn destinations<'a>(facts: &'a Facts, patient: &Patient) -> Vec<Destination<'a>> {
    let judged = facts.hospitals_by_name().into_iter().map(|hospital| {
        let beds = beds(facts, hospital, false);
        Destination { hospital, judgement: judge(facts, hospital, patient, beds.as_ref()), beds }
    });
    let mut judged: Vec<_> = judged.collect();
    judged.sort_by_key(|destination| destination.judgement.verdict);
    judged
}
