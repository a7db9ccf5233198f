use std::collections::BTreeMap;

use super::{
    Stage,
    file::{ExpectedLine, Remaining, Step},
};
use crate::{
    policy::{Patient, Verdict},
    rules::{
        beds::beds,
        facts::{AnswerState, Duty, Facts, Hospital, MetThreshold, PostingState, Round},
        verdict::judge,
    },
    store::{Record, Stored},
    values::{Category, DutyKind, Span, StatusId},
};

pub fn check(stage: &mut Stage, step: &Step) -> Result<(), String> {
    let facts = stage.facts()?;
    let hospital =
        || facts.hospital(step.hospital()?).ok_or_else(|| "There is no such hospital.".to_owned());
    if let Some(expected) = step.verdict {
        verdict(&facts, hospital()?, step, expected)
    } else if let Some(expected) = &step.shows {
        shows(&facts, step, expected)
    } else if let Some(expected) = step.answer {
        compare(expected.to_string(), answer(stage, step)?.to_string())
    } else if let Some(expected) = &step.remaining {
        remaining(&facts, hospital()?, step, expected)
    } else if let Some(expected) = &step.ambulances {
        ambulances(stage, &facts, hospital()?, expected)
    } else if let Some(expected) = &step.meets {
        let mut met = stage
            .app
            .store
            .read(|db| db.all::<MetThreshold>())
            .map_err(|error| error.to_string())?;
        let id = step.hospital()?;
        met.retain(|met| met.hospital == *id);
        compare(listed(expected), listed(met.iter().map(|met| &met.threshold)))
    } else {
        duties(stage, step.duties.as_deref().unwrap_or_default())
    }
}

fn compare(expected: String, found: String) -> Result<(), String> {
    if expected == found { Ok(()) } else { Err(format!("Expected {expected}, but found {found}.")) }
}

fn listed<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    let mut items: Vec<_> = items.into_iter().map(|item| item.to_string()).collect();
    items.sort();
    if items.is_empty() { "none".to_owned() } else { items.join(", ") }
}

fn verdict(
    facts: &Facts,
    hospital: &Hospital,
    step: &Step,
    expected: Verdict,
) -> Result<(), String> {
    let patient = Patient::described(&facts.policy, step.patient.clone().unwrap_or_default());
    let patient = patient.map_err(|error| format!("In `patient`, {error}"))?;
    let judgement = judge(facts, hospital, &patient, beds(facts, hospital, false).as_ref());
    let because = if judgement.reasons.is_empty() {
        "No status or need applies.".to_owned()
    } else {
        itertools::join(&judgement.reasons, " ")
    };
    compare(expected.to_string(), judgement.verdict.to_string())
        .map_err(|mismatch| format!("{mismatch} {because}"))
}

fn shows(
    facts: &Facts,
    step: &Step,
    expected: &BTreeMap<StatusId, PostingState>,
) -> Result<(), String> {
    let mut here: Vec<_> =
        facts.postings.iter().filter(|posting| posting.is_at(&step.place())).collect();
    // Where a status both stands and is planned again, the standing one is collected last, and shows.
    here.sort_by_key(|posting| posting.begun);
    let found: BTreeMap<_, _> =
        here.iter().map(|posting| (posting.status.clone(), posting.state())).collect();
    let describe = |states: &BTreeMap<StatusId, PostingState>| {
        listed(states.iter().map(|(id, state)| format!("{id} {state}")))
    };
    compare(describe(expected), describe(&found))
}

fn answer(stage: &Stage, step: &Step) -> Result<AnswerState, String> {
    let (poll, hospital) =
        (step.round.as_ref().ok_or("This step needs `round`.")?, step.hospital()?);
    let state = stage.app.store.read(|db| -> Stored<_> {
        let is_wanted = |round: &Round| round.poll == *poll && round.is_for(hospital);
        let Some(round) = db.all::<Round>()?.into_iter().rfind(is_wanted) else {
            return Ok(None);
        };
        Ok(db.ask(round.id, hospital)?.map(|ask| ask.state(&round, stage.app.clock.now())))
    });
    Ok(state.map_err(|error| error.to_string())?.unwrap_or(AnswerState::NotAsked))
}

fn remaining(
    facts: &Facts,
    hospital: &Hospital,
    step: &Step,
    expected: &BTreeMap<Category, Remaining>,
) -> Result<(), String> {
    let beds = beds(facts, hospital, false);
    let wanted = expected.iter().map(|(category, remaining)| match remaining {
        Remaining::Beds(number) => format!("{category} {number}"),
        Remaining::Word(word) => format!("{category} {word}"),
    });
    let found = expected.keys().map(|&category| {
        match beds.as_ref().and_then(|beds| beds[category].remaining()) {
            Some(number) => format!("{category} {number}"),
            None => format!("{category} unknown"),
        }
    });
    let basis = beds
        .as_ref()
        .map_or("none: no real incident is open".to_owned(), |beds| beds.basis.to_string());
    compare(listed(wanted), listed(found))
        .map_err(|mismatch| format!("{mismatch} The basis is {basis}."))?;
    step.basis.map_or(Ok(()), |expected| {
        compare(format!("the basis {expected}"), format!("the basis {basis}"))
    })
}

fn ambulances(
    stage: &Stage,
    facts: &Facts,
    hospital: &Hospital,
    expected: &ExpectedLine,
) -> Result<(), String> {
    let line =
        facts.ambulances.as_ref().map(|all| all.at(&hospital.id).clone()).unwrap_or_default();
    let longest = line.waiting.first().map(|wait| stage.app.clock.now() - wait.since);
    let describe = |en_route: Option<usize>, waiting: Option<usize>, longest: Option<Span>| {
        let parts = [
            expected.en_route.and(en_route).map(|number| format!("{number} en route")),
            expected.waiting.and(waiting).map(|number| format!("{number} waiting")),
            expected.longest.and(longest).map(|span| format!("longest {}", span.in_minutes())),
        ];
        listed(parts.into_iter().flatten())
    };
    compare(
        describe(expected.en_route, expected.waiting, expected.longest),
        describe(Some(line.en_route), Some(line.waiting.len()), longest),
    )
}

fn duties(stage: &mut Stage, expected: &[DutyKind]) -> Result<(), String> {
    let raised = stage.app.store.read(|db| Duty::page(db, stage.seen_duty.as_ref(), i64::MAX));
    let raised = raised.map_err(|error| error.to_string())?;
    stage.seen_duty = raised.last().map(|duty| duty.id).or(stage.seen_duty);
    compare(
        listed(expected),
        listed(raised.iter().filter(|duty| !duty.has_lapsed()).map(|duty| &duty.kind)),
    )
}
