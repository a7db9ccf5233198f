use std::collections::BTreeMap;

use actix_web::{HttpResponse, web::Path};
use serde::Serialize;
use utoipa::ToSchema;

use super::{
    Answer,
    request::{ApiRequest, Empty},
};
use crate::{
    actions::{
        ActionError,
        surveys::{self, NewAnswer, NewSurvey},
    },
    rules::facts::{self, AnswerState, SurveyQuestion, SurveyResults, SurveyValue},
    values::{FieldId, HospitalId, SurveyAnswerId, SurveyId, Timestamp},
    web::visit::Visit,
};

#[derive(Serialize, ToSchema)]
struct Survey {
    id: SurveyId,
    title: String,
    questions: Vec<SurveyQuestion>,
    started_at: Timestamp,
    due_at: Timestamp,
    closed_at: Option<Timestamp>,
}

impl From<facts::Survey> for Survey {
    fn from(survey: facts::Survey) -> Self {
        let facts::Survey { id, title, questions, started_at, due_at, closed_at, .. } = survey;
        Self { id, title, questions, started_at, due_at, closed_at }
    }
}

#[derive(Serialize, ToSchema)]
struct SurveyAnswers {
    #[serde(flatten)]
    survey: Survey,
    /// Those that were asked.
    hospitals: Vec<HospitalAnswers>,
}

#[derive(Serialize, ToSchema)]
struct HospitalAnswers {
    id: HospitalId,
    state: AnswerState,
    first_answered_at: Option<Timestamp>,
    /// The newest, with `null` for a question that was left blank.
    #[schema(value_type = Option<Object>)]
    answers: Option<BTreeMap<FieldId, Option<SurveyValue>>>,
}

impl HospitalAnswers {
    fn of(results: &SurveyResults, id: &HospitalId, now: Timestamp) -> Self {
        let answers = results.newest(id).map(|newest| {
            let ids = results.survey.questions.iter().map(|question| &question.id);
            ids.map(|id| (id.clone(), newest.answers.get(id).cloned())).collect()
        });
        Self {
            id: id.clone(),
            state: results.state(id, now),
            first_answered_at: results.first_answered_at(id),
            answers,
        }
    }
}

#[derive(Serialize, ToSchema)]
struct SurveyAnswer {
    id: SurveyAnswerId,
    survey: SurveyId,
    hospital: HospitalId,
    /// `on-time` or `late`. The first answer decides.
    state: AnswerState,
    #[schema(value_type = Option<Object>)]
    answers: Option<BTreeMap<FieldId, Option<SurveyValue>>>,
    submitted_at: Timestamp,
    submitted_by: String,
    reported_by: Option<String>,
}

/// Ask hospitals a few questions.
#[utoipa::path(post, path = "/surveys", request_body = NewSurvey, responses((status = 201, description = "The survey", body = Survey)))]
pub async fn start_survey(request: ApiRequest) -> Answer {
    request.create(|tx, new| surveys::start(tx, new).map(Survey::from)).await
}

/// A survey's answers.
///
/// A hospital's token gets only its own.
#[utoipa::path(get, path = "/surveys/{id}", params(("id" = SurveyId, Path)),
    responses((status = 200, description = "The survey", body = SurveyAnswers)))]
pub async fn get_survey(visit: Visit, id: Path<SurveyId>) -> Answer {
    let (id, audience) = (*id, visit.token_holder()?.audience());
    let found = visit.site.read(move |db| Ok(db.results_of(id, &audience)?)).await?;
    let results =
        found.ok_or_else(|| ActionError::NotFound(format!("There is no survey {id}.")))?;
    let hospitals =
        results.survey.hospitals.iter().map(|id| HospitalAnswers::of(&results, id, visit.now));
    Ok(HttpResponse::Ok()
        .json(SurveyAnswers { hospitals: hospitals.collect(), survey: results.survey.into() }))
}

/// Answer a survey for a hospital.
///
/// It replaces the hospital's last answer whole. A late one is kept, and marked late.
#[utoipa::path(post, path = "/surveys/{id}/answers", params(("id" = SurveyId, Path)), request_body = NewAnswer,
    responses((status = 201, description = "The answer", body = SurveyAnswer)))]
pub async fn answer_survey(request: ApiRequest, id: Path<SurveyId>) -> Answer {
    request
        .create(move |tx, new| {
            let facts::SurveyAnswer {
                id,
                survey,
                hospital,
                submitted_at,
                submitted_by,
                reported_by,
                ..
            } = surveys::answer(tx, *id, new)?;
            let HospitalAnswers { state, answers, .. } = HospitalAnswers::of(
                &surveys::results_for(tx, survey, &hospital)?,
                &hospital,
                submitted_at,
            );
            Ok(SurveyAnswer {
                id,
                survey,
                hospital,
                state,
                answers,
                submitted_at,
                submitted_by,
                reported_by,
            })
        })
        .await
}

/// Close a survey, so that nobody is reminded of it.
#[utoipa::path(post, path = "/surveys/{id}/close", params(("id" = SurveyId, Path)), request_body = Empty,
    responses((status = 200, description = "The survey", body = Survey)))]
pub async fn close_survey(request: ApiRequest, id: Path<SurveyId>) -> Answer {
    request.change(move |tx, Empty {}| surveys::close(tx, *id).map(Survey::from)).await
}
