//! Why a hospital is suggested for some patients, in words.

use crate::{
    policy::Allocation,
    rules::distribution::Suggestion,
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
