//! A few questions of the coordinator's own, and the hospitals' answers.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use serde::Deserialize;

use super::{
    ActionError, ActionResult, AtField, FieldError, Tx, both, input::required_name, notify,
};
use crate::{
    rules::{
        access::Right,
        facts::{
            Answers, Audience, ChaseStep, Survey, SurveyAnswer, SurveyQuestion, SurveyResults,
            SurveyValue, Topic,
        },
        message_wording,
        surveys::{self, MOST_QUESTIONS},
    },
    values::{FieldId, HospitalId, ScheduleId, Span, SurveyId, Timestamp, text},
};

const LONGEST_WINDOW: Span = Span::days(31);
/// Each open one is on its hospitals' screens.
const MOST_OPEN: usize = 50;

#[derive(Debug, Clone, Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewSurvey {
    pub title: String,
    /// At most 31 days ahead.
    pub due_at: Timestamp,
    /// Leave out to ask every hospital.
    #[schema(value_type = Option<Vec<HospitalId>>)]
    pub hospitals: Option<BTreeSet<HospitalId>>,
    /// From 1 to 20.
    pub questions: Vec<SurveyQuestion>,
}

#[derive(Debug, Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewAnswer {
    pub hospital: HospitalId,
    /// By question id. One that is left out, or `null`, is "not reported".
    #[schema(value_type = Object, example = json!({"flu-patients": 12, "masks-short": false}))]
    pub answers: BTreeMap<FieldId, Option<SurveyValue>>,
    /// Needed from a dispatcher or coordinator.
    pub reported_by: Option<String>,
}

pub fn start(tx: &mut Tx, new: NewSurvey) -> ActionResult<Survey> {
    let new = checked(tx, new, tx.now)?;
    if tx.db.open_surveys()?.len() >= MOST_OPEN {
        let why = format!("{MOST_OPEN} surveys are open, which is the most. Close one first.");
        return Err(ActionError::Refused(why));
    }
    open(tx, new, None)
}

/// For a survey that is to start at that time.
pub(super) fn checked(tx: &Tx, new: NewSurvey, starts_at: Timestamp) -> ActionResult<NewSurvey> {
    tx.require_region()?;
    if tx.chosen_hospitals(new.hospitals.as_ref())?.is_empty() {
        return Err(ActionError::Refused("There is no hospital to ask.".to_owned()));
    }
    let due = match new.due_at - starts_at {
        window if window <= Span::ZERO => Err("must be after the survey is sent"),
        window if window > LONGEST_WINDOW => Err("can be at most 31 days after the survey is sent"),
        _ => Ok(()),
    };
    let ((title, questions), ()) =
        both(both(required_name("title", &new.title), questions(new.questions)), due.at("due_at"))?;
    Ok(NewSurvey { title, questions, ..new })
}

fn questions(given: Vec<SurveyQuestion>) -> ActionResult<Vec<SurveyQuestion>> {
    if !(1..=MOST_QUESTIONS).contains(&given.len()) {
        return Err(format!("must have 1 to {MOST_QUESTIONS} questions")).at("questions");
    } else if let Some(id) = given.iter().map(|question| &question.id).duplicates().next() {
        return Err(format!("has the id `{id}` twice")).at("questions");
    }
    all_or_errors(given.into_iter().map(|question| {
        let id = question.id.clone();
        surveys::checked(question).map_err(|(field, problem)| FieldError {
            field: format!("questions.{id}.{field}"),
            problem,
        })
    }))
}

fn all_or_errors<T>(each: impl Iterator<Item = Result<T, FieldError>>) -> ActionResult<Vec<T>> {
    let (all, errors): (Vec<_>, Vec<_>) = each.partition_result();
    if errors.is_empty() { Ok(all) } else { Err(ActionError::Invalid(errors)) }
}

/// One that a schedule starts takes the place of that schedule's last.
pub(super) fn open(
    tx: &mut Tx,
    new: NewSurvey,
    schedule: Option<ScheduleId>,
) -> ActionResult<Survey> {
    for earlier in tx.db.open_surveys()? {
        if schedule.is_some() && earlier.schedule == schedule {
            shut(tx, earlier, "closed, as the next one starts")?;
        }
    }
    let all = tx.chosen_hospitals(None)?;
    let mut survey = Survey {
        id: tx.db.next_id::<Survey>()?,
        title: new.title,
        questions: new.questions,
        hospitals: new.hospitals.map_or(all, |named| tx.in_service(&named).into_iter().collect()),
        schedule,
        started_at: tx.now,
        started_by: tx.actor.name.clone(),
        due_at: new.due_at,
        chase_at: None,
        closed_at: None,
    };
    survey.chase_at = survey.chase().next_after(tx.now);
    tx.db.insert(&survey)?;
    tx.outreach_is_due(survey.chase_at);
    survey.hospitals.iter().try_for_each(|id| notify::surveys::asked(tx, &survey, id, 0))?;
    let (asked, due) = (text::plural(survey.hospitals.len(), "hospital"), tx.clock(survey.due_at));
    record(tx, &survey, &format!("started for {asked}, due {due}"))?;
    Ok(survey)
}

/// It is kept even if it is late, or the survey has closed.
pub fn answer(tx: &mut Tx, id: SurveyId, new: NewAnswer) -> ActionResult<SurveyAnswer> {
    let right = tx.right_for(&new.hospital)?;
    let SurveyResults { survey, answers: earlier } = results_for(tx, id, &new.hospital)?;
    let name = tx.hospital(&new.hospital)?.name;
    let source = tx.source(right, new.reported_by.as_deref(), None)?;
    let (answers, source) =
        both(answers(&survey, new.answers), source.must_be_named(right == Right::OnBehalf))?;
    let answer = SurveyAnswer {
        id: tx.db.next_id::<SurveyAnswer>()?,
        survey: id,
        hospital: new.hospital,
        answers,
        submitted_at: tx.now,
        submitted_by: tx.actor.name.clone(),
        reported_by: source.reported_by.clone(),
    };
    tx.db.insert(&answer)?;
    let verb = if earlier.is_empty() { "answered" } else { "updated its answer to" };
    let entry = tx.entry(Topic::Survey, format!("{name} {verb} the survey {}", survey.title));
    tx.record(entry.at_hospital(&answer.hospital).sourced(&source))?;
    Ok(answer)
}

/// A survey with one hospital's answers, for somebody who may add to them.
pub fn results_for(
    tx: &mut Tx,
    id: SurveyId,
    hospital: &HospitalId,
) -> ActionResult<SurveyResults> {
    tx.require_acting_for(hospital)?;
    let results = tx.db.results_of(id, &Audience::Staff([hospital.clone()].into()))?;
    results
        .ok_or_else(|| ActionError::NotFound(format!("There is no survey {id} for `{hospital}`.")))
}

fn answers(
    survey: &Survey,
    given: BTreeMap<FieldId, Option<SurveyValue>>,
) -> ActionResult<Answers> {
    let fitted = all_or_errors(given.into_iter().map(|(id, value)| {
        let error = |problem| FieldError { field: format!("answers.{id}"), problem };
        let question =
            survey.questions.iter().find(|question| question.id == id).ok_or_else(|| {
                let known = survey.questions.iter().map(|question| &question.id);
                error(format!(
                    "is not a question of this survey. {}",
                    text::suggest(id.as_str(), known)
                ))
            })?;
        let value = value.map_or(Ok(None), |value| surveys::fitted(question, value));
        Ok(value.map_err(error)?.map(|value| (id.clone(), value)))
    }))?;
    let answers: Answers = fitted.into_iter().flatten().collect();
    if answers.is_empty() {
        Err("must have at least one answer").at("answers")
    } else {
        Ok(answers)
    }
}

pub fn close(tx: &mut Tx, id: SurveyId) -> ActionResult<Survey> {
    tx.require_region()?;
    let survey: Survey = tx.get("survey", &id)?;
    if survey.closed_at.is_some() { Ok(survey) } else { shut(tx, survey, "closed") }
}

fn shut(tx: &mut Tx, survey: Survey, what: &str) -> ActionResult<Survey> {
    let survey = Survey { chase_at: None, closed_at: Some(tx.now), ..survey };
    tx.db.update(&survey)?;
    record(tx, &survey, what).map(|()| survey)
}

/// Reminds silent hospitals, tells the coordinators at the deadline, and closes a day after it.
pub(super) fn chase(tx: &mut Tx) -> ActionResult<()> {
    for survey in tx.db.open_surveys()? {
        let chase = survey.chase();
        if let Some(due) = survey.chase_at.filter(|&due| due <= tx.now) {
            take_step(tx, &survey, chase.step(due, tx.now))?;
        }
        match chase.next_after(tx.now) {
            None => drop(shut(tx, survey, "closed, a day after its deadline")?),
            chase_at => {
                tx.db.update(&Survey { chase_at, ..survey })?;
                tx.outreach_is_due(chase_at);
            }
        }
    }
    Ok(())
}

fn take_step(tx: &mut Tx, survey: &Survey, step: ChaseStep) -> ActionResult<()> {
    let results = tx.db.survey_results(vec![survey.clone()], &Audience::Region)?;
    let silent = tx.in_service(results.iter().flat_map(SurveyResults::silent));
    match step {
        ChaseStep::Remind(reminders) => {
            silent.iter().try_for_each(|id| notify::surveys::asked(tx, survey, id, reminders))
        }
        ChaseStep::Overdue if !silent.is_empty() => {
            let wording = message_wording::no_answer(&tx.situation, &survey.title, silent.iter());
            tx.record(tx.entry(Topic::Survey, text::without_period(&wording)))?;
            notify::surveys::missing(tx, survey, wording)
        }
        ChaseStep::Overdue | ChaseStep::Nothing => Ok(()),
    }
}

fn record(tx: &mut Tx, survey: &Survey, what: &str) -> ActionResult<()> {
    tx.record(tx.entry(Topic::Survey, format!("Survey {} {what}", survey.title)))
}
