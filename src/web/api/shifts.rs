use actix_web::web::Path;
use serde::Serialize;
use utoipa::ToSchema;

use super::{
    Answer,
    request::{ApiRequest, Empty},
};
use crate::{
    actions::shifts::{self, NewShift},
    rules::facts,
    values::{HospitalId, ShiftId, Timestamp},
};

#[derive(Serialize, ToSchema)]
struct Shift {
    id: ShiftId,
    hospital: HospitalId,
    started_at: Timestamp,
    until: Timestamp,
    /// Only if it was ended early.
    ended_at: Option<Timestamp>,
}

impl From<facts::Shift> for Shift {
    fn from(facts::Shift { id, hospital, started_at, until, ends_at, .. }: facts::Shift) -> Self {
        Self { id, hospital, started_at, until, ended_at: Some(ends_at).filter(|&at| at < until) }
    }
}

/// Put the token's own user on shift.
///
/// It replaces any shift that they have at that hospital.
#[utoipa::path(post, path = "/shifts", request_body = NewShift, responses((status = 201, description = "The shift", body = Shift)))]
pub async fn start_shift(request: ApiRequest) -> Answer {
    request.create(|tx, new| shifts::start_own(tx, new).map(Shift::from)).await
}

/// End a shift now.
#[utoipa::path(post, path = "/shifts/{id}/end", params(("id" = ShiftId, Path)), request_body = Empty,
    responses((status = 200, description = "The shift", body = Shift)))]
pub async fn end_shift(request: ApiRequest, id: Path<ShiftId>) -> Answer {
    request.change(move |tx, Empty {}| shifts::end(tx, *id).map(Shift::from)).await
}
