//! Why a hospital is suggested for some patients, in words.

use crate::{
    policy::{Allocation, Verdict},
    rules::{distribution::Suggestion, warning::Warning},
    values::{Count, Triage},
    web::{view::BedsLine, visit::Visit},
};

pub fn describe(visit: &Visit, suggestion: &Suggestion, load: Triage) -> Vec<String> {
    let beds =
        BedsLine::of(visit, &suggestion.beds).sentence(|category| load[category] > Count::ZERO);
    let facts = itertools::join(
        [visit.tags_of(suggestion.hospital), beds].iter().filter(|part| !part.is_empty()),
        " · ",
    );
    let first = suggestion.first.map(Allocation::first_note);
    [facts].into_iter().chain(first).chain(suggestion.judgement.reasons.iter().cloned()).collect()
}

/// The one thing to know before sending these patients there, if there is any.
pub fn advice(Suggestion { judgement, warning, first, .. }: &Suggestion) -> Option<String> {
    let reason = judgement.reasons.first();
    match judgement.verdict {
        Verdict::Unsuitable => Some(judgement.headline().to_owned()),
        Verdict::Divert | Verdict::Consult => {
            reason.map(|reason| format!("{}. {reason}", judgement.verdict.label()))
        }
        _ => match warning {
            Some(Warning::OverCapacity { .. }) => Some("Would be over capacity".to_owned()),
            _ => first
                .map(Allocation::first_note)
                .or(reason.filter(|_| judgement.verdict != Verdict::Go).cloned()),
        },
    }
}
