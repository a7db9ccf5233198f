//! Surveys as rows: on their own page, on My hospital and under Needs you.

use askama::Template;

use crate::{
    rules::facts::{Audience, SurveyResults},
    values::HospitalId,
    web::{
        pages::schedules::Scheduled,
        paging::PageSize,
        paths,
        respond::{Page, PageError},
        view::LinkRow,
        visit::Visit,
    },
};

const A_PAGE: PageSize = PageSize(20);

#[derive(Template)]
#[template(path = "surveys/list.html")]
struct ListPage<'a> {
    v: &'a Visit,
    rows: Vec<LinkRow>,
    older: Option<String>,
    scheduled: Scheduled<'a>,
}

pub async fn show(visit: Visit) -> Page {
    let (v, before, audience) = (&visit, visit.before(), visit.staff_reader()?);
    let sees_the_region = audience == Audience::Region;
    let (all, last) = v
        .read(move |db| {
            let mut surveys = db.surveys_before(before, A_PAGE.rows_to_read())?;
            let last = A_PAGE.cut(&mut surveys).map(|last| last.id);
            Ok((db.survey_results(surveys, &audience)?, last))
        })
        .await?;
    let rows = all.iter().flat_map(|results| match sees_the_region {
        true => vec![progress_row(v, results)],
        false => results.survey.hospitals.iter().map(|id| own_row(v, results, id)).collect(),
    });
    let (older, scheduled) =
        (last.map(|id| v.url_of_older(id)), Scheduled::read(v, |task| task.is_survey()).await?);
    v.render(ListPage { v, rows: rows.collect(), older, scheduled })
}

/// "Flu surge: 8 of 10 answered".
pub(super) fn progress(results: &SurveyResults) -> String {
    let survey = &results.survey;
    format!("{}: {} of {} answered", survey.title, results.answers.len(), survey.hospitals.len())
}

fn progress_row(v: &Visit, results: &SurveyResults) -> LinkRow {
    let survey = &results.survey;
    let state = if survey.closed_at.is_some() { "closed" } else { "open" };
    let details =
        format!("sent {} · due {} · {state}", v.clock(survey.started_at), v.clock(survey.due_at));
    LinkRow::new(format!("survey-{}", survey.id), progress(results), details)
        .leading_to(v.url(paths::survey(survey.id)))
}

/// `None` once every hospital that is still in service has answered.
pub fn chase_row(v: &Visit, results: &SurveyResults) -> Option<LinkRow> {
    let survey = &results.survey;
    results.silent().find(|id| v.facts().hospital(id).is_some())?;
    let row = LinkRow::new(format!("survey-{}", survey.id), progress(results), "");
    Some(
        row.counting_down(Some(v.countdown(survey.due_at)))
            .leading_to(v.url(paths::survey(survey.id))),
    )
}

fn own_row(v: &Visit, results: &SurveyResults, hospital: &HospitalId) -> LinkRow {
    let (survey, answer) = (&results.survey, results.newest(hospital));
    let id = format!("survey-{}-{hospital}", survey.id);
    let is_owed = answer.is_none() && survey.closed_at.is_none();
    let details = [
        (survey.hospitals.len() > 1).then(|| v.facts().hospital_label(hospital)),
        answer.map(|answer| {
            format!("answered {} by {}", v.clock(answer.submitted_at), answer.submitted_by)
        }),
        survey.closed_at.map(|at| format!("closed {}", v.clock(at))),
    ];
    LinkRow::new(&id, &survey.title, itertools::join(details.into_iter().flatten(), " · "))
        .counting_down(is_owed.then(|| v.countdown(survey.due_at)))
        .chiming(is_owed.then_some(id))
        .opening(
            if answer.is_some() { "Update" } else { "Answer" },
            v.url_of_form(paths::survey_answers(survey.id, hospital)),
        )
}

/// The open surveys that a hospital has not answered.
pub async fn rows_owed(v: &Visit, hospital: &HospitalId) -> Result<Vec<LinkRow>, PageError> {
    let own = Audience::Staff([hospital.clone()].into());
    let open = v
        .read(move |db| Ok(db.open_surveys().and_then(|open| db.survey_results(open, &own))?))
        .await?;
    let owed = open.iter().filter(|results| results.answers.is_empty());
    Ok(owed.map(|results| own_row(v, results, hospital)).collect())
}
