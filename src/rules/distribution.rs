//! Where to send an ambulance load.

use std::cmp::Reverse;

use super::{
    beds::{Basis, Beds, beds, beds_if_sent},
    facts::{Facts, Hospital, Incident},
    verdict::{Judgement, judge},
};
use crate::{
    policy::{Allocation, Patient, Verdict},
    values::{Triage, text},
};

pub struct Suggestion<'a> {
    pub hospital: &'a Hospital,
    pub judgement: Judgement,
    pub beds: Beds<'a>,
    /// The plan wants the incident's first such patients here.
    pub first: Option<&'a Allocation>,
    pub warning: Option<String>,
}

/// By the verdict for these patients, then the plan's `first`, then most beds remaining.
pub fn suggestions<'a>(
    facts: &'a Facts,
    incident: &Incident,
    load: Triage,
    patient: &Patient,
) -> Vec<Suggestion<'a>> {
    let suggest = |hospital| {
        let beds = beds(facts, hospital, incident.drill)?;
        Some(Suggestion {
            judgement: judge_load(facts, hospital, load, patient, &beds),
            first: first_for(facts, incident, hospital, load, patient),
            warning: warning(facts, hospital, incident.drill, load),
            hospital,
            beds,
        })
    };
    let mut all: Vec<_> = facts.hospitals_by_name().into_iter().filter_map(suggest).collect();
    all.sort_by_cached_key(|suggestion| {
        // In category order, so that beds for the sickest decide.
        let remaining: Vec<_> =
            load.categories().map(|category| suggestion.beds[category].remaining()).collect();
        (suggestion.judgement.verdict, suggestion.first.is_none(), Reverse(remaining))
    });
    all
}

fn judge_load(
    facts: &Facts,
    hospital: &Hospital,
    load: Triage,
    patient: &Patient,
    beds: &Beds,
) -> Judgement {
    let mut worst = Judgement { verdict: Verdict::Go, reasons: Vec::new() };
    for category in load.categories() {
        let judgement = judge(facts, hospital, &patient.in_category(category), Some(beds));
        worst.verdict = worst.verdict.max(judgement.verdict);
        for reason in judgement.reasons {
            if !worst.reasons.contains(&reason) {
                worst.reasons.push(reason);
            }
        }
    }
    worst
}

fn first_for<'a>(
    facts: &'a Facts,
    incident: &Incident,
    hospital: &Hospital,
    load: Triage,
    patient: &Patient,
) -> Option<&'a Allocation> {
    let plan = facts.policy.allocation(&hospital.tags)?;
    let still_first = |category| {
        let such = |patient: &Patient| patient.in_category(category).fits(&plan.patient);
        let earlier = facts
            .loads
            .iter()
            .filter(|sent| sent.incident == incident.id && !sent.walk_in && such(&sent.patient));
        such(patient)
            && earlier.map(|sent| sent.counts[category].get()).sum::<u32>()
                < plan.first[category].get()
    };
    load.categories().any(still_first).then_some(plan)
}

/// Why sending this load needs an acknowledgement, if it does.
pub fn warning(facts: &Facts, hospital: &Hospital, drill: bool, load: Triage) -> Option<String> {
    let (before, after) =
        (beds(facts, hospital, drill)?, beds_if_sent(facts, hospital, drill, load)?);
    if before.basis == Basis::Closed {
        return Some(format!("{} is closed.", hospital.name));
    }
    let over = after.each().filter(|(_, tally)| tally.over() > 0);
    let over = over.map(|(category, tally)| format!("{} {}", tally.over(), category.label()));
    (after.over() > before.over()).then(|| {
        format!("{} would be over capacity by {}.", hospital.name, text::list(over, "and"))
    })
}

/// How many of an incident's patients have a hospital.
pub fn placed(facts: &Facts, incident: &Incident) -> u32 {
    facts
        .loads
        .iter()
        .filter(|load| load.incident == incident.id)
        .map(|load| load.counts.total())
        .sum()
}
