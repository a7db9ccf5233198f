use actix_web::web::Path;
use serde::Serialize;

use super::{Answer, request::ApiRequest};
use crate::{
    actions::{
        Tx,
        statuses::{self, Amendment, NewPosting},
    },
    policy::Severity,
    rules::facts::{Ending, Posting, PostingState},
    values::{HospitalId, PostingId, StatusId, Timestamp, Zone},
};

#[derive(Serialize, utoipa::ToSchema)]
#[schema(as = Posting)]
struct Written {
    id: PostingId,
    status: StatusId,
    label: String,
    severity: Option<Severity>,
    hospital: Option<HospitalId>,
    zone: Option<Zone>,
    state: PostingState,
    since: Timestamp,
    until: Option<Timestamp>,
    expected_end: Option<Timestamp>,
    ended_at: Option<Timestamp>,
    ending: Option<Ending>,
    withdrawn: bool,
    reason: Option<String>,
    note: Option<String>,
    authorized_by: Option<String>,
    reported_by: Option<String>,
    posted_at: Timestamp,
    posted_by: String,
}

impl Written {
    /// A zone's or the region's status may hold what another hospital wrote.
    fn of(tx: &Tx, posting: &Posting) -> Self {
        let posting = tx.actor().audience().view_of(posting, tx.situation());
        Self {
            state: posting.state(),
            id: posting.id,
            status: posting.status,
            label: posting.label,
            severity: posting.severity,
            hospital: posting.hospital,
            zone: posting.zone,
            since: posting.starts_at,
            until: posting.until,
            expected_end: posting.expected_end,
            ended_at: posting.ended_at,
            ending: posting.ending,
            withdrawn: posting.withdrawn_at.is_some(),
            reason: posting.reason,
            note: posting.note,
            authorized_by: posting.authorized_by,
            reported_by: posting.reported_by,
            posted_at: posting.posted_at,
            posted_by: posting.posted_by,
        }
    }
}

/// Post a status.
///
/// If it already stands, the answer is that posting and nothing changes.
#[utoipa::path(post, path = "/postings", request_body = NewPosting, responses((status = 201, description = "The posting", body = Written)))]
pub async fn post_status(request: ApiRequest) -> Answer {
    request.create(|tx, new| statuses::post(tx, new).map(|posting| Written::of(tx, &posting))).await
}

/// Renew a posting.
#[utoipa::path(post, path = "/postings/{id}/renew", params(("id" = PostingId, Path)), request_body = Amendment,
    responses((status = 200, description = "The posting", body = Written)))]
pub async fn renew_posting(request: ApiRequest, id: Path<PostingId>) -> Answer {
    request
        .change(move |tx, amendment| {
            statuses::renew(tx, *id, amendment).map(|posting| Written::of(tx, &posting))
        })
        .await
}

/// Clear a posting.
#[utoipa::path(post, path = "/postings/{id}/clear", params(("id" = PostingId, Path)), request_body = Amendment,
    responses((status = 200, description = "The posting", body = Written)))]
pub async fn clear_posting(request: ApiRequest, id: Path<PostingId>) -> Answer {
    request
        .change(move |tx, amendment| {
            statuses::clear(tx, *id, amendment).map(|posting| Written::of(tx, &posting))
        })
        .await
}

/// Withdraw a posting that was made in error.
#[utoipa::path(post, path = "/postings/{id}/withdraw", params(("id" = PostingId, Path)), request_body = Amendment,
    responses((status = 200, description = "The posting", body = Written)))]
pub async fn withdraw_posting(request: ApiRequest, id: Path<PostingId>) -> Answer {
    request
        .change(move |tx, amendment| {
            statuses::withdraw(tx, *id, amendment).map(|posting| Written::of(tx, &posting))
        })
        .await
}
