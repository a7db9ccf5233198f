//! Takes in a form of counts, so that remaining beds go up only when a person types a higher number.

use std::collections::{BTreeMap, BTreeSet};

use super::{CountsForm, as_fields, confirmation::confirmation, field_name, starting_counts};
use crate::{
    actions::{
        ActionError, ActionResult, Tx, patients,
        reports::{self, NewReport},
    },
    rules::facts::{Counts, Numbers, Report},
    values::{Count, FieldId, HospitalId, IncidentId, LoadId, PollId},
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
    let (last, numbers) = shown.filter(|(last, _)| last.holds_in(episode)).unzip();
    let numbers = numbers.unwrap_or_default();
    let (now, received_at) = (tx.now(), new.received_at.unwrap_or(tx.now()).min(tx.now()));

    let before = stored_counts(tx, last.as_ref(), &numbers, typed)?;
    if new.poll.is_mci() {
        let arrived = CountsForm::of(typed).arrived.checked::<LoadId>()?;
        patients::arrive_if_expected(tx, hospital, drill, arrived, received_at)?;
    }
    let after = stored_counts(tx, last.as_ref(), &numbers, typed)?;
    // If the stored numbers are this person's own, sent since the page was drawn, changing them is no clash.
    let own = last.as_ref().filter(|last| {
        last.submitted_by == tx.actor().name
            && numbers.counts() == before
            && numbers == Numbers::of(last)
    });
    let typed = &own.map_or(typed.clone(), |own| typed.having_seen(&as_fields(&own.counts)));
    let mut merged = merge(typed, &before, &after)?;

    // A count that was phoned in earlier does not allow for those who came in after the call.
    if let Some(last) = last.filter(|last| last.poll.is_mci() && received_at < now) {
        for (id, count) in reports::carried_forward(tx, &last, received_at)? {
            if after.contains_key(&id) && typed.is_untouched(&field_name(&id)) {
                merged.set(&field_name(&id), [count]);
            }
        }
    }
    // What a feed supplies stays the feed's, unless the person has typed something else.
    let is_left = |id: &&FieldId| {
        numbers.get(id).is_some_and(|number| number.fed_by.is_some())
            && typed.is_untouched(&field_name(id))
    };
    let left_to_feed: BTreeSet<_> = after.keys().filter(is_left).cloned().collect();
    let mut counts: BTreeMap<_, _> = merged.counts()?.into_iter().collect();
    counts.retain(|id, _| !left_to_feed.contains(id));
    require_likely(tx, hospital, &new.poll, &counts, typed)?;
    let report = reports::report(tx, hospital, NewReport { counts, left_to_feed, ..new })?;
    confirmation(tx, &report)
}

/// A person can be asked whether 40 was meant to be 4. A program cannot, so only forms stop for it.
fn require_likely(
    tx: &Tx,
    hospital: &HospitalId,
    poll: &PollId,
    counts: &BTreeMap<FieldId, Option<Count>>,
    typed: &FormData,
) -> ActionResult<()> {
    let Some((hospital, poll)) =
        tx.situation().hospital(hospital).zip(tx.situation().policy.poll(poll))
    else {
        return Ok(());
    };
    let given = counts.iter().filter_map(|(id, count)| Some((id.clone(), (*count)?))).collect();
    let warnings = reports::above_staffed(hospital, poll, &given);
    if warnings.is_empty() || typed.is_acknowledged() {
        Ok(())
    } else {
        Err(ActionError::Warnings(warnings))
    }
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
fn stored_counts(
    tx: &mut Tx,
    last: Option<&Report>,
    numbers: &Numbers,
    typed: &FormData,
) -> ActionResult<Counts> {
    let (policy, now) = (tx.policy(), tx.now());
    let Some((last, poll)) = last.and_then(|last| Some((last, policy.poll(&last.poll)?))) else {
        return Ok(Counts::new());
    };
    let carried = poll.id.is_mci().then(|| reports::carried_forward(tx, last, now)).transpose()?;
    Ok(starting_counts(poll, numbers, carried, now, |id| !typed.showed(&field_name(id), "")))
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
