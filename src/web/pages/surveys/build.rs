//! The form that builds a survey. The styles show each question once the one before it has a kind.

use crate::{
    actions::{
        self, ActionResult, AtField, Tx, both,
        surveys::{self, NewSurvey},
    },
    rules::{
        access::Actor,
        facts::{QuestionKind, SurveyQuestion},
    },
    values::{Timestamp, Word, text},
    web::{
        forms::{
            Choice, Direction, Done, Field, Form, FormData, FormPage, Submission, TIME_AHEAD_HINT,
            form_fields,
        },
        pages::{only_some_hospitals, schedules, some_hospitals},
        paths,
        respond::Page,
        visit::Visit,
    },
};

const QUESTIONS: usize = 10;

form_fields! {
    struct SurveyForm { title, due_at, hospitals }
}

/// As an action names the field in an error.
fn name(number: usize, part: &str) -> String {
    format!("questions.q{number}.{part}")
}

fn question_fields(number: usize) -> [Field; 3] {
    let kinds = QuestionKind::ALL.iter().map(|kind| Choice::new(kind, kind.label()));
    [
        Field::text(name(number, "label"), format!("Question {number}")).optional_if(number > 1),
        Field::select(name(number, "kind"), format!("Answer to question {number}"), kinds),
        Field::lines(name(number, "choices"), format!("Choices for question {number}"), 3)
            .hint("One on each line."),
    ]
}

fn form(visit: &Visit) -> Form {
    let form = visit.form("new-survey", paths::SURVEYS, "Ask hospitals").titled("Ask a question");
    form.field(Field::text(SurveyForm::title, "Title").hint("Like: Flu surge supplies"))
        .fields((1..=QUESTIONS).flat_map(question_fields))
        .field(Field::text(SurveyForm::due_at, "Answers due").hint(TIME_AHEAD_HINT))
        .fields(schedules::when_fields())
        .field(only_some_hospitals(visit, SurveyForm::hospitals, None))
        .tucked_under("Ask only some hospitals")
}

pub async fn ask(visit: Visit) -> Page {
    visit.only(Actor::runs_the_region, "coordinators and dispatchers")?;
    let form = form(&visit).sent_in_place().leading_back_to(&visit, paths::SURVEYS);
    visit.render(FormPage { v: &visit, form })
}

/// `None` if it was left blank.
fn read_question(typed: &FormData, number: usize) -> ActionResult<Option<SurveyQuestion>> {
    let [label, kind, choices] =
        ["label", "kind", "choices"].map(|part| typed.text(&name(number, part)));
    if label.is_empty() && number > 1 {
        return Ok(None);
    }
    let kind: QuestionKind = kind.parse().or(Err("must be chosen")).at(&name(number, "kind"))?;
    let choices = choices.lines().filter(|line| !line.trim().is_empty()).map(str::to_owned);
    Ok(Some(SurveyQuestion {
        id: format!("q{number}").parse().at("questions")?,
        label: label.to_owned(),
        kind,
        // For any other kind the field is out of sight, and may hold what was typed before.
        choices: (kind == QuestionKind::Choice).then(|| choices.collect()),
    }))
}

fn read(tx: &Tx, typed: &FormData, starts_at: Timestamp) -> ActionResult<NewSurvey> {
    let sent = SurveyForm::of(typed);
    let questions = (1..=QUESTIONS).filter_map(|number| read_question(typed, number).transpose());
    let due_at = sent.due_at.required_time(Direction::After(starts_at), tx.policy().time_zone);
    let (title, (questions, due_at)) =
        both(sent.title.required_line(), both(questions.collect(), due_at))?;
    Ok(NewSurvey { title, due_at, hospitals: some_hospitals(sent.hospitals)?, questions })
}

pub async fn start(submission: Submission) -> Page {
    let action = |tx: &mut Tx, typed: &FormData| {
        let Some((first_at, repeats)) = schedules::when(tx, typed)? else {
            let survey = surveys::start(tx, read(tx, typed, tx.now())?)?;
            let (asked, due) =
                (text::plural(survey.hospitals.len(), "hospital"), tx.clock(survey.due_at));
            return Ok(
                Done::saying(format!("Sent to {asked}, due {due}.")).then(paths::survey(survey.id))
            );
        };
        let schedule =
            actions::schedules::survey(tx, read(tx, typed, first_at)?, first_at, repeats)?;
        Ok(schedules::confirmation(tx, &schedule).then(paths::SURVEYS))
    };
    submission.act(|visit, _| form(visit), action).await
}
