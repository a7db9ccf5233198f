//! One survey: each hospital's answers, the totals, and how to reach those that are silent.

use actix_web::web;
use askama::Template;
use itertools::Itertools;

use super::list::progress;
use crate::{
    actions::surveys,
    exchange::csv::Csv,
    rules::{
        facts::{
            AnswerState, Audience, Hospital, HospitalNames, Subject, SurveyAnswer, SurveyQuestion,
            SurveyResults,
        },
        surveys::summary,
    },
    values::{HospitalId, SurveyId, text::sort_key},
    web::{
        forms::{Done, Form, Submission},
        paths,
        respond::{Page, PageError},
        view::{Badge, Countdown, Reach, Reached},
        visit::Visit,
    },
};

#[derive(Template)]
#[template(path = "surveys/results.html")]
struct ResultsPage<'a> {
    v: &'a Visit,
    results: &'a SurveyResults,
    /// Silent hospitals first.
    rows: Vec<ResultRow<'a>>,
    countdown: Option<Countdown>,
    close: Option<Form>,
}

struct ResultRow<'a> {
    id: &'a HospitalId,
    name: String,
    /// `None` once it has been retired.
    hospital: Option<&'a Hospital>,
    state: AnswerState,
    answer: Option<&'a SurveyAnswer>,
    /// Only while it is silent, and the survey is open.
    reached: Option<Reached>,
}

/// Empty for a blank, which is never 0.
fn value(answer: Option<&SurveyAnswer>, question: &SurveyQuestion) -> String {
    itertools::join(answer.and_then(|answer| answer.answers.get(&question.id)), "")
}

async fn read(visit: &Visit, id: SurveyId) -> Result<(SurveyResults, HospitalNames), PageError> {
    visit.region_reader()?;
    let (results, names) =
        visit.read(move |db| Ok((db.results_of(id, &Audience::Region)?, db.names()?))).await?;
    Ok((results.ok_or_else(|| visit.not_found("survey"))?, names))
}

pub async fn show(visit: Visit, id: web::Path<SurveyId>) -> Page {
    let (v, id) = (&visit, *id);
    let (results, names) = read(v, id).await?;
    let (survey, is_open) = (&results.survey, results.survey.closed_at.is_none());
    let reach =
        Reach::about(v, vec![Subject::SurveyStarted(id), Subject::SurveyReminder(id)]).await?;
    let rows = survey.hospitals.iter().map(|id| {
        let (hospital, answer) = (v.facts().hospital(id), results.newest(id));
        ResultRow {
            id,
            name: hospital.map_or_else(|| names.name(id), |hospital| hospital.label().to_owned()),
            hospital,
            state: results.state(id, v.now),
            answer,
            reached: (answer.is_none() && is_open).then(|| reach.describe_at(v, id)),
        }
    });
    let mut rows: Vec<_> = rows.collect();
    rows.sort_by_cached_key(|row| (row.answer.is_some(), sort_key(&row.name)));
    v.render(ResultsPage {
        v,
        results: &results,
        countdown: (is_open && results.silent().next().is_some())
            .then(|| v.countdown(survey.due_at)),
        close: (is_open && v.runs_the_region())
            .then(|| v.button(paths::close_survey(id), "Close this survey")),
        rows,
    })
}

pub async fn download(visit: Visit, id: web::Path<SurveyId>) -> Page {
    let (results, names) = read(&visit, *id).await?;
    let (survey, zone) = (&results.survey, visit.policy().time_zone);
    let first = ["Hospital id", "Hospital", "State"].map(str::to_owned);
    let last = [
        format!("First answered ({zone})"),
        format!("Last answered ({zone})"),
        "Entered by".to_owned(),
        "Reported by".to_owned(),
    ];
    let mut csv = Csv::new(
        first.into_iter().chain(survey.questions.iter().map(|each| each.label.clone())).chain(last),
    );
    for id in survey.hospitals.iter().sorted_by_cached_key(|id| names.order(id)) {
        let answer = results.newest(id);
        let first =
            [id.to_string(), names.name(id), results.state(id, visit.now).label().to_owned()];
        let last = [
            results.first_answered_at(id).map(|at| at.in_full(zone)),
            answer.map(|answer| answer.submitted_at.in_full(zone)),
            answer.map(|answer| answer.submitted_by.clone()),
            answer.and_then(|answer| answer.reported_by.clone()),
        ];
        let values = survey.questions.iter().map(|question| value(answer, question));
        csv.row(first.into_iter().chain(values).chain(last.map(Option::unwrap_or_default)));
    }
    visit.download_csv(&format!("survey-{}-{}", survey.id, survey.started_at.date(zone)), csv).await
}

pub async fn close(submission: Submission, id: web::Path<SurveyId>) -> Page {
    submission
        .press(move |tx, _| {
            Ok(Done::saying(format!("{} is closed.", surveys::close(tx, *id)?.title)))
        })
        .await
}
