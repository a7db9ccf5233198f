//! Takes in a form of counts, so that remaining beds go up only when a person types a higher number.

use super::{CountsForm, as_fields, field_name};
use crate::{
    actions::{
        ActionResult, Tx, patients,
        reports::{self, NewReport},
    },
    rules::facts::{AnswerState, Counts, Report},
    values::{HospitalId, IncidentId, LoadId, text},
    web::forms::{Done, FormData},
};

/// `new` says which poll and round, and `typed` gives the numbers.
pub fn save(
    tx: &mut Tx,
    hospital: &HospitalId,
    drill: bool,
    new: NewReport,
    typed: &FormData,
) -> ActionResult<Done> {
    let shown = reports::shown(tx, hospital, &new.poll, drill)?;
    let episode = episode_meant(tx, drill, typed)?;
    let last = shown.filter(|last| last.holds_in(episode));
    let (now, received_at) = (tx.now(), new.received_at.unwrap_or(tx.now()).min(tx.now()));

    let before = starting_counts(tx, last.as_ref(), typed)?;
    if new.poll.is_mci() {
        let arrived = CountsForm::of(typed).arrived.checked::<LoadId>()?;
        patients::arrive_if_expected(tx, hospital, drill, arrived, received_at)?;
    }
    let after = starting_counts(tx, last.as_ref(), typed)?;
    // A person who corrects their own numbers, from a page drawn before them, is undoing nobody's.
    let own =
        last.as_ref().filter(|last| last.submitted_by == tx.actor().name && last.counts == before);
    let typed = &own.map_or(typed.clone(), |own| typed.having_seen(&as_fields(&own.counts)));
    let mut merged = merge(typed, &before, &after)?;

    // A count that was phoned in earlier does not allow for those who came in after the call.
    if let Some(last) = last.filter(|_| received_at < now) {
        for (id, count) in reports::carried_forward(tx, &last, received_at)? {
            if after.contains_key(&id) && typed.is_untouched(&field_name(&id)) {
                merged.set(&field_name(&id), [count]);
            }
        }
    }
    let counts = merged.counts()?.into_iter().collect();
    let report = reports::report(tx, hospital, NewReport { counts, ..new })?;
    confirmation(tx, &report)
}

/// The run of incidents that the numbers were typed in. They go to a later one only once the person knows of it.
fn episode_meant(tx: &Tx, drill: bool, typed: &FormData) -> ActionResult<Option<IncidentId>> {
    let situation = tx.situation();
    let episode = CountsForm::of(typed).episode;
    if episode.all().next().is_none() {
        return Ok(situation.episode(drill));
    }
    let meant = episode.optional()?;
    let Some(open) =
        situation.incidents.iter().find(|open| open.drill == drill && Some(open.episode) != meant)
    else {
        return Ok(meant);
    };
    let why = format!(
        "{} was declared after this form was opened, so nothing was saved yet. Send these numbers again only if they are right now.",
        open.title()
    );
    Err(typed.as_new().with(CountsForm::episode, [open.episode]).ask_again(&why, Vec::new()))
}

/// What the form would start from now. A stale count is left out only where the form left it out too.
fn starting_counts(tx: &mut Tx, last: Option<&Report>, typed: &FormData) -> ActionResult<Counts> {
    let Some(last) = last else { return Ok(Counts::new()) };
    let is_stale = tx.policy().poll(&last.poll).is_some_and(|poll| last.is_stale(poll, tx.now()));
    let mut counts = reports::carried_forward(tx, last, tx.now())?;
    counts.retain(|id, _| !(is_stale && typed.showed(&field_name(id), "")));
    Ok(counts)
}

/// `before` and `after` are the stored counts without and with the arrivals that the form checks.
fn merge(typed: &FormData, before: &Counts, after: &Counts) -> ActionResult<FormData> {
    let (mut stored, mut lowered) = (after.clone(), false);
    for (id, count) in before.iter().filter(|&(id, count)| after.get(id) != Some(count)) {
        let name = field_name(id);
        if typed.is_untouched(&name) {
            lowered |= !typed.showed(&name, &itertools::join(after.get(id), ""));
        } else if typed.showed(&name, &count.to_string()) {
            // The person's own arrivals are not somebody else's change.
            stored.insert(id.clone(), *count);
        }
    }
    let merged = typed.merged(&as_fields(&stored))?;
    if lowered {
        let why = "The patients who arrived have been taken off the counts that you left unchanged. Nothing was saved yet: check the numbers, and send them again.";
        return Err(merged.ask_again(why, Vec::new()));
    }
    Ok(merged)
}

fn confirmation(tx: &mut Tx, report: &Report) -> ActionResult<Done> {
    let policy = tx.policy();
    let timeliness = match report.timeliness {
        Some(AnswerState::Late) => ", and marked late",
        Some(_) => ", on time",
        None => "",
    };
    let poll = policy.poll(&report.poll);
    let mut numbers = poll.map(|poll| report.describe(poll)).unwrap_or_default();
    // A blank takes the last number off the board, so it must not pass unnoticed.
    let fields = poll.iter().flat_map(|poll| &poll.fields);
    let blanks = fields.filter(|field| report.count(field.id.as_str()).is_none());
    let blanks = itertools::join(blanks.map(|field| &field.label), ", ");
    if !blanks.is_empty() {
        numbers += &format!(". Not reported: {blanks}");
    }
    let shown = reports::shown(tx, &report.hospital, &report.poll, report.drill)?;
    let words = match shown.filter(|shown| shown.id != report.id) {
        Some(newer) => format!(
            "Kept in the history only{timeliness}: {numbers}. The board still shows the newer count of {}.",
            tx.clock(newer.received_at)
        ),
        None => format!("Saved at {}{timeliness}: {numbers}.", tx.clock(report.submitted_at)),
    };
    Ok(Done::saying(text::marked(report.drill, words)))
}
