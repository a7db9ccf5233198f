//! A hospital's answer to a survey.

use actix_web::web;

use crate::{
    actions::{
        ActionResult, Tx,
        surveys::{self, NewAnswer},
    },
    rules::facts::{
        AnswerState, Audience, QuestionKind, SurveyQuestion, SurveyResults, SurveyValue,
    },
    values::{HospitalId, SurveyId},
    web::{
        forms::{Choice, Done, Field, Form, FormData, Submission},
        pages::counts::PhonedIn,
        paths,
        respond::Page,
        visit::Visit,
    },
};

fn name(question: &SurveyQuestion) -> String {
    format!("answers.{}", question.id)
}

fn field(question: &SurveyQuestion) -> Field {
    let (name, label) = (name(question), &question.label);
    let choice = |words: String| Choice::new(&words, &words);
    match question.kind {
        QuestionKind::Count => Field::count(name, label),
        QuestionKind::YesNo => Field::radios(
            name,
            label,
            [true, false].map(|yes| choice(SurveyValue::YesNo(yes).to_string())),
        ),
        QuestionKind::Choice => {
            Field::radios(name, label, question.choices().iter().cloned().map(choice))
        }
        QuestionKind::Text => Field::lines(name, label, 2),
    }
}

/// What cannot be read as its question's kind stays text, and the action says what is wrong with it.
fn value(question: &SurveyQuestion, typed: &str) -> SurveyValue {
    let read = match question.kind {
        QuestionKind::Count if typed.bytes().all(|b| b.is_ascii_digit()) => {
            typed.parse().ok().map(SurveyValue::Count)
        }
        QuestionKind::YesNo => {
            [true, false].map(SurveyValue::YesNo).into_iter().find(|each| each.to_string() == typed)
        }
        _ => None,
    };
    read.unwrap_or_else(|| SurveyValue::Text(typed.to_owned()))
}

fn stored(results: &SurveyResults, hospital: &HospitalId) -> FormData {
    let answers = results.newest(hospital).into_iter().flat_map(|newest| &newest.answers);
    FormData(answers.map(|(id, value)| (format!("answers.{id}"), value.to_string())).collect())
}

pub fn answer_form(visit: &Visit, results: &SurveyResults, hospital: &HospitalId) -> Form {
    let survey = &results.survey;
    let form = visit.form(
        format!("survey-{}-{hospital}", survey.id),
        paths::survey_answers(survey.id, hospital),
        "Send answers",
    );
    form.titled(format!("{}: {}", survey.title, visit.snapshot.facts.hospital_label(hospital)))
        .fields(survey.questions.iter().map(field))
        .editing(&stored(results, hospital))
        .footnote("Enter 0 if you have none, and leave blank what you do not know. No other hospital sees your answers.")
}

/// With who gave the answers, for somebody who takes them by phone.
fn full_form(visit: &Visit, results: &SurveyResults, hospital: &HospitalId) -> Form {
    let is_on_behalf = !visit.is_one_who(|actor| actor.works_at(hospital));
    answer_form(visit, results, hospital)
        .fields(is_on_behalf.then(|| Field::text(PhonedIn::reported_by, "Reported by")))
}

async fn read(
    visit: &Visit,
    id: SurveyId,
    hospital: &HospitalId,
) -> ActionResult<Option<SurveyResults>> {
    let own = Audience::Staff([hospital.clone()].into());
    visit.site.read(move |db| Ok(db.results_of(id, &own)?)).await
}

pub async fn ask(visit: Visit, path: web::Path<(SurveyId, HospitalId)>) -> Page {
    let (id, hospital) = path.into_inner();
    visit.only(|actor| actor.may_act_for(&hospital), "that hospital's staff")?;
    let results = read(&visit, id, &hospital).await.map_err(|error| visit.failure(&error))?;
    let results = results.ok_or_else(|| visit.not_found("survey"))?;
    let due = format!("Due {}.", visit.clock(results.survey.due_at));
    visit.form_page(full_form(&visit, &results, &hospital).intro([due]))
}

/// Saves the person's own changes, over what a colleague may have sent meanwhile.
pub fn save_answer(
    tx: &mut Tx,
    id: SurveyId,
    hospital: &HospitalId,
    typed: &FormData,
) -> ActionResult<Done> {
    let results = surveys::results_for(tx, id, hospital)?;
    let merged = typed.merged(&stored(&results, hospital))?;
    if merged.changes_nothing() && results.newest(hospital).is_some() {
        return Ok(Done::nothing_changed());
    }
    let questions = &results.survey.questions;
    let answers =
        questions.iter().map(|each| (each.id.clone(), Some(value(each, merged.text(&name(each))))));
    let reported_by = PhonedIn::of(typed).reported_by.given();
    let answer = surveys::answer(
        tx,
        id,
        NewAnswer { hospital: hospital.clone(), answers: answers.collect(), reported_by },
    )?;
    let is_late =
        surveys::results_for(tx, id, hospital)?.state(hospital, tx.now()) == AnswerState::Late;
    let blanks = questions.len() - answer.answers.len();
    Ok(Done::saying(format!(
        "Saved at {}, {}.{}",
        tx.clock(answer.submitted_at),
        if is_late { "and marked late" } else { "on time" },
        if blanks > 0 { format!(" {blanks} left blank.") } else { String::new() },
    )))
}

pub async fn submit(submission: Submission, path: web::Path<(SurveyId, HospitalId)>) -> Page {
    let (id, hospital) = path.clone();
    // Its questions are private, and the database may be what failed. Then the answers come back hidden.
    let results = match submission.visit.is_one_who(|actor| actor.may_act_for(&hospital)) {
        true => read(&submission.visit, id, &hospital).await.ok().flatten(),
        false => None,
    };
    let form = |visit: &Visit, typed: &FormData| match &results {
        Some(results) => full_form(visit, results, &hospital),
        None => visit.form_as_sent(typed),
    };
    submission.act(form, move |tx, typed| save_answer(tx, id, &path.1, typed)).await
}
