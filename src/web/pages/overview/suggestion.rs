//! Why a hospital is suggested for some patients, in words.

use crate::{
    policy::Allocation,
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

/// What to know before sending these patients there, the gravest first.
pub fn advice(
    Suggestion { judgement, warning, first, starting_soon, .. }: &Suggestion,
) -> Option<String> {
    let is_over =
        matches!(warning, Some(Warning::OverCapacity { .. })) && !judgement.verdict.turns_away();
    let over = is_over.then(|| "Would be over capacity.".to_owned());
    let all = starting_soon
        .iter()
        .cloned()
        .chain(over)
        .chain(judgement.warning())
        .chain(first.map(Allocation::first_note));
    Some(itertools::join(all, " ")).filter(|words| !words.is_empty())
}
