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
        ActionError, ActionResult, AtField,
        reports::{self, NewReport},
        rounds::{self, NewRound},
    },
    policy::Policy,
    rules::facts::{AnswerState, Hospital, Report, Round},
    values::*,
    web::{
        forms::{FormData, form_fields},
        paging::PageSize,
        visit::Visit,
    },
};

const DEFAULT_PAGE: PageSize = PageSize(100);
const LONGEST_PAGE: usize = 1000;

form_fields! {
    pub(super) struct ListQuery { limit, after, before, poll }
}

/// The `limit` of a query, if it has one.
pub(super) fn page_size(query: &FormData) -> ActionResult<Option<PageSize>> {
    let parse = |limit: String| {
        let limit = limit.parse().ok().filter(|limit| (1..=LONGEST_PAGE).contains(limit));
        limit.map(PageSize).ok_or("must be from 1 to 1000").at(ListQuery::limit)
    };
    ListQuery::of(query).limit.given().map(parse).transpose()
}

#[derive(Serialize, ToSchema)]
pub struct RoundSummary {
    id: RoundId,
    poll: PollId,
    incident: Option<IncidentId>,
    drill: bool,
    started_at: Timestamp,
    due_at: Timestamp,
    closed_at: Option<Timestamp>,
}

impl From<Round> for RoundSummary {
    fn from(Round { id, poll, incident, drill, started_at, due_at, closed_at, .. }: Round) -> Self {
        Self { id, poll, incident, drill, started_at, due_at, closed_at }
    }
}

#[derive(Serialize, ToSchema)]
struct RoundAnswers {
    #[serde(flatten)]
    round: RoundSummary,
    hospitals: Vec<HospitalAnswer>,
}

#[derive(Serialize, ToSchema)]
struct HospitalAnswer {
    id: HospitalId,
    state: AnswerState,
    due_at: Option<Timestamp>,
    acknowledged_at: Option<Timestamp>,
    first_answered_at: Option<Timestamp>,
    /// The newest answer.
    #[schema(value_type = Option<Object>)]
    counts: Option<BTreeMap<FieldId, Option<Count>>>,
}

#[derive(Serialize, ToSchema)]
#[schema(as = Report)]
struct Submitted {
    id: ReportId,
    hospital: HospitalId,
    poll: PollId,
    /// A whole number for each field, or `null` where it was not reported.
    #[schema(value_type = Object)]
    counts: BTreeMap<FieldId, Option<Count>>,
    drill: bool,
    /// The rounds that it answers.
    rounds: Vec<RoundId>,
    /// `on-time` or `late`, if it answers any.
    state: Option<AnswerState>,
    received_at: Timestamp,
    submitted_at: Timestamp,
    submitted_by: String,
    reported_by: Option<String>,
    /// It changed only the fields that it gives.
    partial: bool,
    /// Only in the answer to a report: each count that is above the hospital's staffed beds. It was taken.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schema(required = false)]
    warnings: Vec<String>,
}

impl Submitted {
    fn of(report: Report, policy: &Policy) -> Self {
        Self {
            counts: report.values(policy.poll(&report.poll)),
            id: report.id,
            hospital: report.hospital,
            poll: report.poll,
            drill: report.drill,
            rounds: report.rounds,
            state: report.timeliness,
            received_at: report.received_at,
            submitted_at: report.submitted_at,
            submitted_by: report.submitted_by,
            reported_by: report.reported_by,
            partial: report.is_partial,
            warnings: Vec::new(),
        }
    }
}

#[derive(Serialize, ToSchema)]
struct Reports {
    /// Newest first.
    reports: Vec<Submitted>,
    /// The address of the next page, or `null` on the last.
    next: Option<String>,
}

/// Start a round of a poll.
#[utoipa::path(post, path = "/rounds", request_body = NewRound, responses((status = 201, description = "The round", body = RoundSummary)))]
pub async fn start_round(request: ApiRequest) -> Answer {
    request.create(|tx, new| rounds::start(tx, new).map(RoundSummary::from)).await
}

/// Close a round.
#[utoipa::path(post, path = "/rounds/{id}/close", params(("id" = RoundId, Path)), request_body = Empty,
    responses((status = 200, description = "The round", body = RoundSummary)))]
pub async fn close_round(request: ApiRequest, id: Path<RoundId>) -> Answer {
    request.change(move |tx, Empty {}| rounds::close(tx, *id).map(RoundSummary::from)).await
}

/// Who has answered a round.
///
/// A hospital's token gets that hospital's own answer.
#[utoipa::path(get, path = "/rounds/{id}", params(("id" = RoundId, Path)),
    responses((status = 200, description = "The round", body = RoundAnswers)))]
pub async fn get_round(visit: Visit, id: Path<RoundId>) -> Answer {
    let audience = visit.token_holder()?.audience();
    let read = move |db: &mut crate::store::Db| -> ActionResult<_> {
        let round = db
            .find::<Round>(&id)?
            .ok_or_else(|| ActionError::NotFound(format!("There is no round {id}.")))?;
        let asks = db.asks_of(*id)?;
        let answers = db.newest_answers(&round, &asks)?;
        Ok((round, asks, answers))
    };
    let (round, asks, answers) = visit.site.read(read).await?;
    let mut by_hospital: BTreeMap<_, _> =
        visit.facts().own_hospitals().map(|hospital| (&hospital.id, None)).collect();
    by_hospital.extend(asks.iter().map(|ask| (&ask.hospital, Some(ask))));
    by_hospital.retain(|id, _| audience.sees_inside(id));
    let answers: BTreeMap<_, _> = answers.iter().map(|report| (&report.hospital, report)).collect();
    let hospitals = by_hospital.into_iter().map(|(id, ask)| HospitalAnswer {
        id: id.clone(),
        state: ask.map_or(AnswerState::NotAsked, |ask| ask.state(&round, visit.now)),
        due_at: ask.map(|ask| ask.due_at),
        acknowledged_at: ask.and_then(|ask| ask.acknowledged_at),
        first_answered_at: ask.and_then(|ask| ask.counts_as_answered_at()),
        counts: answers.get(id).map(|report| report.values(visit.policy().poll(&round.poll))),
    });
    Ok(HttpResponse::Ok()
        .json(RoundAnswers { hospitals: hospitals.collect(), round: round.into() }))
}

/// Report a hospital's counts.
#[utoipa::path(post, path = "/hospitals/{id}/reports", params(("id" = HospitalId, Path)), request_body = NewReport,
    responses((status = 201, description = "The report", body = Submitted)))]
pub async fn report_counts(request: ApiRequest, id: Path<HospitalId>) -> Answer {
    let is_a_feed = request.is_from_a_feed();
    request
        .create(move |tx, mut new: NewReport| {
            // A feed knows only some of the numbers, and must not blank those that a person typed.
            new.partial.get_or_insert(is_a_feed && !new.poll.is_mci());
            let report = reports::report(tx, &id, new)?;
            let policy = tx.policy();
            let subject = tx.situation().hospital(&id).zip(policy.poll(&report.poll));
            let doubts = subject
                .into_iter()
                .flat_map(|(at, poll)| reports::above_staffed(at, poll, &report.counts));
            let warnings = doubts.map(|doubt| doubt.to_string()).collect();
            Ok(Submitted {
                warnings,
                ..Submitted::of(reports::with_all_rounds(tx, report)?, &policy)
            })
        })
        .await
}

/// A hospital's reports.
///
/// A hospital's token gets 403 for any other hospital.
#[utoipa::path(get, path = "/hospitals/{id}/reports",
    params(("id" = HospitalId, Path), ("poll" = Option<PollId>, Query),
        ("limit" = Option<u16>, Query, minimum = 1, maximum = 1000),
        ("before" = Option<ReportId>, Query, description = "Only reports older than this one")),
    responses((status = 200, description = "One page", body = Reports)))]
pub async fn get_reports(visit: Visit, id: Path<HospitalId>) -> Answer {
    if !visit.token_holder()?.audience().sees_inside(&id) {
        let why = "A hospital's reports are for its own staff and the region's. Its public counts are on /board.";
        return Err(ActionError::Forbidden(why.to_owned()).into());
    }
    let (query, hospital) = (visit.query(), id.clone());
    let (poll, before) = (
        ListQuery::of(&query).poll.optional::<PollId>()?,
        ListQuery::of(&query).before.optional::<ReportId>()?,
    );
    let limit = page_size(&query)?.unwrap_or(DEFAULT_PAGE);
    let (wanted, policy) = (poll.clone(), visit.facts().policy.clone());
    let read = move |db: &mut crate::store::Db| -> ActionResult<_> {
        db.find::<Hospital>(&hospital)?
            .ok_or_else(|| ActionError::NotFound(format!("There is no hospital `{hospital}`.")))?;
        let found = db.reports_of(&hospital, wanted.as_ref(), before, limit.rows_to_read())?;
        // A poll that the policy has dropped still has its history.
        match wanted.filter(|poll| found.is_empty() && policy.poll(poll).is_none()) {
            Some(poll) => {
                Err(ActionError::unknown("poll", poll, policy.polls.iter().map(|poll| &poll.id)))
            }
            None => Ok(db.with_all_rounds(found)?),
        }
    };
    let mut found = visit.site.read(read).await?;
    let next = limit.cut(&mut found).map(|last| {
        let query = [
            ("poll", itertools::join(poll, "")),
            ("limit", limit.0.to_string()),
            ("before", last.id.to_string()),
        ];
        visit.url(crate::urls::with_query(visit.path(), query))
    });

    Ok(HttpResponse::Ok().json(Reports {
        reports: found.into_iter().map(|report| Submitted::of(report, visit.policy())).collect(),
        next,
    }))
}
