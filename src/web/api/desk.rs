use actix_web::{HttpResponse, web::Path};
use serde::Serialize;
use utoipa::ToSchema;

use super::{Answer, polls::page_size, request::ApiRequest};
use crate::{
    actions::{
        duties::{self, DutyDone},
        transports::{self, NewTransport, Progress},
    },
    policy::DutyOwner,
    rules::facts::{self, TimeSource, TransportState},
    store::Db,
    urls::with_query,
    values::{DutyId, DutyKind, HospitalId, Timestamp, TransportId},
    web::{paging::PageSize, visit::Visit},
};

#[derive(Serialize, ToSchema)]
struct Transport {
    id: TransportId,
    unit: String,
    hospital: HospitalId,
    state: TransportState,
    /// The statuses in force that were acknowledged.
    acknowledged: Option<String>,
    note: Option<String>,
    authorized_by: Option<String>,
    sent_at: Timestamp,
    arrived_at: Option<Timestamp>,
    held_at: Option<Timestamp>,
    transferred_at: Option<Timestamp>,
    /// Only the hospital has said when care was transferred.
    provisional: bool,
    cleared_at: Option<Timestamp>,
}

impl From<facts::Transport> for Transport {
    fn from(stored: facts::Transport) -> Self {
        Self {
            id: stored.id,
            state: stored.state(),
            unit: stored.unit.unwrap_or_default(),
            hospital: stored.hospital,
            acknowledged: stored.acknowledged,
            note: stored.note,
            authorized_by: stored.authorized_by,
            sent_at: stored.sent_at,
            arrived_at: stored.arrived_at,
            held_at: stored.held_at,
            transferred_at: stored.transferred_at,
            provisional: stored.transferred_source == Some(TimeSource::Hospital),
            cleared_at: stored.cleared_at,
        }
    }
}

#[derive(Serialize, ToSchema)]
struct Duty {
    id: DutyId,
    duty: DutyKind,
    label: String,
    #[serde(rename = "for")]
    owner: DutyOwner,
    say: Option<String>,
    hospital: Option<HospitalId>,
    raised_at: Timestamp,
    done_at: Option<Timestamp>,
    done_by: Option<String>,
}

impl From<facts::Duty> for Duty {
    fn from(
        facts::Duty {
            id, kind, label, owner, say, hospital, raised_at, closed_at, done_by, ..
        }: facts::Duty,
    ) -> Self {
        Self { id, duty: kind, label, owner, say, hospital, raised_at, done_at: closed_at, done_by }
    }
}

#[derive(Serialize, ToSchema)]
struct Duties {
    /// Oldest first.
    duties: Vec<Duty>,
    /// The address of the next page, or `null` on the last. Without `limit` there is only one.
    next: Option<String>,
}

/// Send a unit to a hospital.
#[utoipa::path(post, path = "/transports", request_body = NewTransport, responses((status = 201, description = "The transport", body = Transport)))]
pub async fn start_transport(request: ApiRequest) -> Answer {
    request.create(|tx, new| transports::send(tx, new).map(Transport::from)).await
}

async fn advance(request: ApiRequest, id: TransportId, to: TransportState) -> Answer {
    request
        .change(move |tx, word| transports::advance_at(tx, id, to, word).map(Transport::from))
        .await
}

/// The unit has arrived.
#[utoipa::path(post, path = "/transports/{id}/arrive", params(("id" = TransportId, Path)), request_body = Progress,
    responses((status = 200, description = "The transport", body = Transport)))]
pub async fn transport_arrives(request: ApiRequest, id: Path<TransportId>) -> Answer {
    advance(request, *id, TransportState::Arrived).await
}

/// The unit is being held at the hospital.
#[utoipa::path(post, path = "/transports/{id}/hold", params(("id" = TransportId, Path)), request_body = Progress,
    responses((status = 200, description = "The transport", body = Transport)))]
pub async fn transport_held(request: ApiRequest, id: Path<TransportId>) -> Answer {
    advance(request, *id, TransportState::Held).await
}

/// Care has been transferred.
///
/// That hospital's staff may say so too. Their time is provisional.
#[utoipa::path(post, path = "/transports/{id}/transfer", params(("id" = TransportId, Path)), request_body = Progress,
    responses((status = 200, description = "The transport", body = Transport)))]
pub async fn transport_transferred(request: ApiRequest, id: Path<TransportId>) -> Answer {
    advance(request, *id, TransportState::Transferred).await
}

/// The unit is clear.
#[utoipa::path(post, path = "/transports/{id}/clear", params(("id" = TransportId, Path)), request_body = Progress,
    responses((status = 200, description = "The transport", body = Transport)))]
pub async fn transport_clear(request: ApiRequest, id: Path<TransportId>) -> Answer {
    advance(request, *id, TransportState::Clear).await
}

/// The open duties.
///
/// A hospital's token gets that hospital's own.
#[utoipa::path(get, path = "/duties",
    params(("limit" = Option<u16>, Query, minimum = 1, maximum = 1000, description = "Leave out to get them all"),
        ("after" = Option<DutyId>, Query, description = "Only duties newer than this one")),
    responses((status = 200, description = "The open duties", body = Duties)))]
pub async fn get_duties(visit: Visit) -> Answer {
    let (actor, query) = (visit.token_holder()?, visit.query());
    let own: Option<Vec<_>> =
        (!actor.sees_the_region()).then(|| actor.own_hospitals().cloned().collect());
    let (limit, after) =
        (page_size(&query)?, super::polls::ListQuery::of(&query).after.optional::<DutyId>()?);
    let wording = visit.duty_wording();
    let read = move |db: &mut Db| {
        let rows = limit.map_or(i64::MAX, PageSize::rows_to_read);
        let found = db.open_duties(own.as_deref(), after, rows)?;
        wording.bring_up_to_date(db, found)
    };
    let mut found = visit.site.read(read).await?;
    let next = limit.and_then(|limit| {
        let last = limit.cut(&mut found)?;
        let query = [("limit", limit.0.to_string()), ("after", last.id.to_string())];
        Some(visit.url(with_query(visit.path(), query)))
    });
    let duties = found.into_iter().map(Duty::from).collect();
    Ok(visit.confirmed(HttpResponse::Ok().json(Duties { duties, next })))
}

/// Tick a duty off.
#[utoipa::path(post, path = "/duties/{id}/done", params(("id" = DutyId, Path)), request_body = DutyDone,
    responses((status = 200, description = "The duty", body = Duty)))]
pub async fn duty_done(request: ApiRequest, id: Path<DutyId>) -> Answer {
    request.change(move |tx, done| duties::done(tx, *id, done).map(Duty::from)).await
}
