//! A hospital's counts: an answer to a poll, or an update with none.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::{
    ActionError, ActionResult, AtField, Tx, alarms,
    rounds::{Questions, poll_named},
};
use crate::{
    policy::Poll,
    rules::{
        access::Right,
        counting::{self, Coverage},
        facts::{Counts, CurrentReport, Entry, Report, Round, Topic},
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
        }
    }
}

pub fn report(tx: &mut Tx, hospital: &HospitalId, new: NewReport) -> ActionResult<Report> {
    let name = tx.hospital(hospital)?.name;
    let poll = poll_named(tx, &new.poll)?;
    let right = tx.actor.right_to_report(&poll, hospital).ok_or_else(|| not_yours(&poll))?;
    let counts = counts(&poll, new.counts)?;
    let source = tx
        .source(right, new.reported_by.as_deref(), new.received_at)?
        .must_be_named(right == Right::OnBehalf)?;
    let named = new.round.map(|id| named_round(tx, id, &poll)).transpose()?;
    let mut questions =
        Questions::find(tx, hospital, &poll.id, named.as_ref(), source.received_at)?;
    let drill = is_drill(new.drill, named.as_ref(), &questions)?;
    questions.answer(drill, source.received_at, tx.now);

    let shown = tx.db.current_report(hospital, &poll.id, drill)?;
    let report = Report {
        id: tx.db.next_id::<Report>()?,
        hospital: hospital.clone(),
        poll: poll.id.clone(),
        counts,
        drill,
        episode: tx.situation.episode(drill),
        rounds: questions.rounds(),
        timeliness: questions.timeliness(),
        received_at: time_received(tx, source.received_at, shown.as_ref()),
        submitted_at: tx.now,
        submitted_by: tx.actor.name.clone(),
        reported_by: source.reported_by.clone(),
        version: tx.version(),
    };
    tx.db.insert(&report)?;
    let is_newest = shown.is_none_or(|shown| counting::replaces(&report, &shown));
    if is_newest {
        let id = CurrentReportId::new(hospital, &poll.id, drill);
        tx.db.save(&CurrentReport { id, report: report.id })?;
        if !drill && tx.situation.policy.thresholds.iter().any(|each| each.poll() == Some(&poll.id))
        {
            tx.unmeasured.add(Some(hospital));
        }
    }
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
    let entry = tx.entry(Topic::Poll, format!("{name} {verb}: {}", report.describe(&poll)));
    // A report to two incidents belongs to neither alone.
    let incident = incidents.first().copied().filter(|_| incidents.len() == 1);
    tx.record(Entry { drill, incident, ..entry.at_hospital(hospital).sourced(&source) })?;
    Ok(report)
}

/// A report that has just been made, with every round that it answers, superseded ones too.
pub fn with_all_rounds(tx: &mut Tx, report: Report) -> ActionResult<Report> {
    if !tx.db.current_rounds()?.iter().any(|round| round.supersedes && round.poll == report.poll) {
        return Ok(report);
    }
    Ok(tx.db.with_all_rounds(vec![report.clone()])?.pop().unwrap_or(report))
}

fn not_yours(poll: &Poll) -> ActionError {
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
    let counts: Counts = given.into_iter().filter_map(|(id, count)| Some((id, count?))).collect();
    if counts.is_empty() {
        Err("must have at least one number. Enter 0 if you have none").at("counts")
    } else {
        Ok(counts)
    }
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

/// The report that the board shows, for somebody who may replace it.
pub fn shown(
    tx: &mut Tx,
    hospital: &HospitalId,
    poll: &PollId,
    drill: bool,
) -> ActionResult<Option<Report>> {
    let poll = poll_named(tx, poll)?;
    tx.actor.right_to_report(&poll, hospital).ok_or_else(|| not_yours(&poll))?;
    Ok(tx.db.current_report(hospital, &poll.id, drill)?)
}

/// A report's counts less those who came in between it and a count received at that time.
pub fn carried_forward(tx: &mut Tx, last: &Report, received_at: Timestamp) -> ActionResult<Counts> {
    let episode = last.episode.filter(|_| last.poll.is_mci());
    let loads = episode.map_or(Ok(Vec::new()), |episode| tx.db.loads_of_episode(episode))?;
    let phoned_in_at = Some(time_received(tx, received_at, Some(last))).filter(|&at| at < tx.now);
    Ok(counting::carried_forward(last, &loads, Coverage { version: tx.version(), phoned_in_at }))
}
