//! A hospital's counts: an answer to a poll, or an update with none.

use std::collections::{BTreeMap, BTreeSet};

use serde::Deserialize;

use super::{
    ActionError, ActionResult, AtField, Tx, alarms, bed_days,
    rounds::{Questions, poll_named},
};
use crate::{
    policy::{Field, Poll, Threshold},
    rules::{
        access::Right,
        counting::{self, Coverage},
        facts::{Counts, CurrentReport, Entry, Hospital, Numbers, Report, Round, Route, Topic},
        warning::Warning,
    },
    values::{Count, CurrentReportId, FieldId, HospitalId, PollId, RoundId, Timestamp, text},
};

#[derive(Debug, Clone, Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewReport {
    pub poll: PollId,
    /// A field that is left out, or `null`, is "not reported".
    #[schema(value_type = Object, example = json!({"immediate": 3, "delayed": 0, "minor": null}))]
    pub counts: BTreeMap<FieldId, Option<Count>>,
    /// Answers this round even if it has closed.
    pub round: Option<RoundId>,
    /// Follows `round`, if that is given.
    pub drill: Option<bool>,
    pub reported_by: Option<String>,
    pub received_at: Option<Timestamp>,
    /// Changes only the fields given, and answers a round only if `round` names it. Not for `mci`.
    /// It is the default for a feed-only token.
    pub partial: Option<bool>,
    /// The fields whose numbers a person leaves to the feed that supplies them.
    #[serde(skip)]
    #[schema(ignore)]
    pub left_to_feed: BTreeSet<FieldId>,
}

impl NewReport {
    pub fn of(poll: PollId, counts: impl IntoIterator<Item = (FieldId, Option<Count>)>) -> Self {
        Self {
            poll,
            counts: counts.into_iter().collect(),
            round: None,
            drill: None,
            reported_by: None,
            received_at: None,
            partial: None,
            left_to_feed: BTreeSet::new(),
        }
    }
}

pub fn report(tx: &mut Tx, hospital: &HospitalId, new: NewReport) -> ActionResult<Report> {
    let sender = tx.hospital(hospital)?;
    let poll = poll_named(tx, &new.poll)?;
    let right = tx.actor.right_to_report(&poll, hospital).ok_or_else(|| not_yours(&poll))?;
    let is_partial = new.partial == Some(true);
    if is_partial && poll.id.is_mci() {
        return Err("is not for ED beds, which are counted together").at("partial");
    }
    let counts = counts(&poll, new.counts)?;
    if counts.is_empty() && new.left_to_feed.is_empty() {
        return Err("must have at least one number. Enter 0 if you have none").at("counts");
    }
    let source = tx
        .source(right, new.reported_by.as_deref(), new.received_at)?
        .must_be_named(right == Right::OnBehalf)?;
    let named = new.round.map(|id| named_round(tx, id, &poll)).transpose()?;
    let mut questions = match is_partial {
        true => Questions::named(tx, hospital, named.as_ref(), source.received_at)?,
        false => Questions::find(tx, hospital, &poll.id, named.as_ref(), source.received_at)?,
    };
    let drill = is_drill(new.drill, named.as_ref(), &questions)?;
    questions.answer(drill, source.received_at, tx.now);

    let shown = tx.db.shown(hospital, &poll.id, drill)?;
    let last = shown.as_ref().map(|(last, _)| last);
    let report = Report {
        id: tx.db.next_id::<Report>()?,
        hospital: hospital.clone(),
        poll: poll.id.clone(),
        counts,
        drill,
        episode: tx.situation.episode(drill),
        rounds: questions.rounds(),
        timeliness: questions.timeliness(),
        received_at: time_received(tx, source.received_at, last),
        submitted_at: tx.now,
        submitted_by: tx.actor.name.clone(),
        reported_by: source.reported_by.clone(),
        version: tx.version(),
        is_partial,
        is_fed: is_partial && tx.actor.route == Route::Api,
    };
    let shown = shown.filter(|(last, _)| last.holds_in(report.episode));
    bed_days::file(tx, &report)?;
    if let Some((last, numbers)) = shown.as_ref().filter(|_| report.rounds.is_empty())
        && let Some(id) = numbers.repeated_by(&report, &poll)
    {
        return keep_fresh(tx, last, numbers.clone(), Report { id, ..report });
    }
    tx.db.insert(&report)?;
    let is_newest = show(tx, &report, shown, &new.left_to_feed)?;
    let incidents = questions.incidents();
    let verb = if questions.has_a_first_answer() { "answered" } else { "updated" };
    questions.store(tx, &report, is_newest)?;
    for &incident in &incidents {
        tx.touch_incident(incident)?;
        // Whoever answers an incident's poll knows of the incident.
        if right == Right::Own {
            alarms::acknowledge_alerts(tx, incident, hospital, tx.now)?;
        }
    }
    let numbers = match report.counts.is_empty() {
        true => "as its feed says".to_owned(),
        false => report.describe(&poll),
    };
    let doubts = above_staffed(&sender, &poll, &report.counts).into_iter();
    let doubts: String =
        doubts.map(|doubt| format!(". {}", text::without_period(&doubt.to_string()))).collect();
    // A feed's news would crowd everything else out of the timeline.
    let topic =
        if report.is_partial && report.rounds.is_empty() { Topic::Feed } else { Topic::Poll };
    let entry = tx.entry(topic, format!("{} {verb}: {numbers}{doubts}", sender.name));
    // A report to two incidents belongs to neither alone.
    let incident = incidents.first().copied().filter(|_| incidents.len() == 1);
    tx.record(Entry { drill, incident, ..entry.at_hospital(hospital).sourced(&source) })?;
    Ok(report)
}

/// Puts a report's numbers on the board. Returns whether it is now the newest answer too.
fn show(
    tx: &mut Tx,
    report: &Report,
    shown: Option<(Report, Numbers)>,
    left_to_feed: &BTreeSet<FieldId>,
) -> ActionResult<bool> {
    let (last, numbers) = shown.unzip();
    let is_newer =
        last.as_ref().is_none_or(|last| last.is_partial || counting::replaces(report, last));
    if !is_newer && !report.is_partial {
        return Ok(false);
    }
    let numbers = numbers.unwrap_or_default().after(report, |field| left_to_feed.contains(field));
    let is_an_answer = is_newer && (!report.is_partial || !report.rounds.is_empty());
    point_to(tx, last.as_ref().filter(|_| !is_an_answer).unwrap_or(report), numbers)?;
    let is_measured = |threshold: &Threshold| threshold.poll() == Some(&report.poll);
    if !report.drill && tx.situation.policy.thresholds.iter().any(is_measured) {
        tx.unmeasured.add(Some(&report.hospital));
    }
    Ok(is_an_answer)
}

fn point_to(tx: &mut Tx, report: &Report, numbers: Numbers) -> ActionResult<()> {
    let id = CurrentReportId::new(&report.hospital, &report.poll, report.drill);
    let numbers = Some(numbers).filter(|numbers| *numbers != Numbers::of(report));
    Ok(tx.db.save(&CurrentReport { id, report: report.id, numbers })?)
}

/// When a feed repeats itself, only the numbers' times change. No report, journal entry or version is made.
fn keep_fresh(
    tx: &mut Tx,
    last: &Report,
    numbers: Numbers,
    repeat: Report,
) -> ActionResult<Report> {
    point_to(tx, last, numbers.after(&repeat, |_| true))?;
    // It must differ even if the clock does not, or the snapshot would not be read again.
    tx.region.numbers_heard_at =
        tx.region.numbers_heard_at.map(Timestamp::just_after).max(Some(tx.now));
    Ok(repeat)
}

/// Each count that is more than the hospital staffs, as 40 typed for 4 would be.
pub fn above_staffed(hospital: &Hospital, poll: &Poll, counts: &Counts) -> Vec<Warning> {
    let doubt = |field: &Field| {
        let count = counts.get(&field.id)?.get();
        let staffed = hospital.staffed.of(poll, &field.id)?.get();
        (count > staffed).then(|| Warning::AboveStaffed {
            category: field.label.clone(),
            count,
            staffed,
        })
    };
    poll.fields.iter().filter_map(doubt).collect()
}

/// A report that has just been made, with every round that it answers, superseded ones too.
pub fn with_all_rounds(tx: &mut Tx, report: Report) -> ActionResult<Report> {
    if !tx.db.current_rounds()?.iter().any(|round| round.supersedes && round.poll == report.poll) {
        return Ok(report);
    }
    Ok(tx.db.with_all_rounds(vec![report.clone()])?.pop().unwrap_or(report))
}

pub(super) fn not_yours(poll: &Poll) -> ActionError {
    let own = poll
        .answered_by
        .iter()
        .map(|role| format!("the hospital's {}", role.label().to_lowercase()));
    let who = text::list(own.chain(["a dispatcher".to_owned(), "a coordinator".to_owned()]), "or");
    ActionError::Forbidden(format!("{} is answered by {who}.", poll.label))
}

fn counts(poll: &Poll, given: BTreeMap<FieldId, Option<Count>>) -> ActionResult<Counts> {
    let known = || poll.fields.iter().map(|field| &field.id);
    if let Some(unknown) = given.keys().find(|id| !known().any(|field| field == *id)) {
        let problem =
            format!("is not a field of this poll. {}", text::suggest(unknown.as_str(), known()));
        return Err(problem).at(&format!("counts.{unknown}"));
    }
    Ok(given.into_iter().filter_map(|(id, count)| Some((id, count?))).collect())
}

fn named_round(tx: &mut Tx, id: RoundId, poll: &Poll) -> ActionResult<Round> {
    let round = tx.db.find::<Round>(&id)?.filter(|round| round.poll == poll.id);
    round.ok_or_else(|| format!("is not a round of the `{}` poll", poll.id)).at("round")
}

fn is_drill(
    said: Option<bool>,
    named: Option<&Round>,
    questions: &Questions,
) -> ActionResult<bool> {
    match (said, named) {
        (Some(said), Some(round)) if said != round.drill => Err("disagrees with `round`. Leave it out").at("drill"),
        (_, Some(round)) => Ok(round.drill),
        (Some(said), None) => Ok(said),
        (None, None) if questions.are_only_a_drills() => {
            Err("or `round` must be given while only a drill is asking, so that invented numbers never reach the board").at("drill")
        }
        (None, None) => Ok(false),
    }
}

fn time_received(tx: &Tx, given: Timestamp, shown: Option<&Report>) -> Timestamp {
    if given < tx.now { counting::time_received(given, shown).min(tx.now) } else { tx.now }
}

/// The report and the numbers that the board shows, for somebody who may replace them.
pub fn shown(
    tx: &mut Tx,
    hospital: &HospitalId,
    poll: &PollId,
    drill: bool,
) -> ActionResult<Option<(Report, Numbers)>> {
    let poll = poll_named(tx, poll)?;
    tx.actor.right_to_report(&poll, hospital).ok_or_else(|| not_yours(&poll))?;
    Ok(tx.db.shown(hospital, &poll.id, drill)?)
}

/// A report's counts less those who came in between it and a count received at that time.
pub fn carried_forward(tx: &mut Tx, last: &Report, received_at: Timestamp) -> ActionResult<Counts> {
    let episode = last.episode.filter(|_| last.poll.is_mci());
    let loads = episode.map_or(Ok(Vec::new()), |episode| tx.db.loads_of_episode(episode))?;
    let phoned_in_at = Some(time_received(tx, received_at, Some(last))).filter(|&at| at < tx.now);
    Ok(counting::carried_forward(last, &loads, Coverage { version: tx.version(), phoned_in_at }))
}
