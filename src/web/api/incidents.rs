use actix_web::web::Path;
use serde::Serialize;
use utoipa::ToSchema;

use super::{
    Answer,
    polls::RoundSummary,
    request::{ApiRequest, Empty},
};
use crate::{
    actions::{
        incidents::{self, Declared, LevelChange, NewIncident},
        mutual_aid::{self, MoreHospitals},
        patients::{self, NewLoad, Redirection},
        triage_tags::{self, NewTags},
    },
    rules::facts::Load,
    values::{Count, HospitalId, IncidentId, LevelId, LoadId, Timestamp, Triage},
};

#[derive(Serialize, ToSchema)]
struct Incident {
    id: IncidentId,
    name: String,
    level: LevelId,
    location: Option<String>,
    victims: Option<Count>,
    description: Option<String>,
    latitude: Option<f64>,
    longitude: Option<f64>,
    drill: bool,
    opened_at: Timestamp,
    closed_at: Option<Timestamp>,
    /// Its open rounds.
    rounds: Vec<RoundSummary>,
}

impl From<Declared> for Incident {
    fn from(Declared { incident, rounds }: Declared) -> Self {
        Self {
            id: incident.id,
            name: incident.name,
            level: incident.level,
            location: incident.location,
            victims: incident.victims,
            description: incident.description,
            latitude: incident.position.map(|at| at.latitude),
            longitude: incident.position.map(|at| at.longitude),
            drill: incident.drill,
            opened_at: incident.opened_at,
            closed_at: incident.closed_at,
            rounds: rounds.into_iter().map(RoundSummary::from).collect(),
        }
    }
}

#[derive(Serialize, ToSchema)]
struct Patients {
    id: LoadId,
    incident: IncidentId,
    hospital: HospitalId,
    counts: Triage,
    unit: Option<String>,
    eta: Option<Timestamp>,
    walk_in: bool,
    drill: bool,
    sent_at: Timestamp,
    arrived_at: Option<Timestamp>,
    withdrawn_at: Option<Timestamp>,
}

impl From<Load> for Patients {
    fn from(load: Load) -> Self {
        let Load {
            id,
            incident,
            hospital,
            counts,
            unit,
            eta,
            walk_in,
            drill,
            sent_at,
            arrived_at,
            withdrawn_at,
            ..
        } = load;
        Self {
            id,
            incident,
            hospital,
            counts,
            unit,
            eta,
            walk_in,
            drill,
            sent_at,
            arrived_at,
            withdrawn_at,
        }
    }
}

/// Declare an incident, which starts its level's polls.
#[utoipa::path(post, path = "/incidents", request_body = NewIncident, responses((status = 201, description = "The incident", body = Incident)))]
pub async fn declare_incident(request: ApiRequest) -> Answer {
    request.create(|tx, new| incidents::declare(tx, new).map(Incident::from)).await
}

/// Raise or lower an incident.
#[utoipa::path(post, path = "/incidents/{id}/level", params(("id" = IncidentId, Path)), request_body = LevelChange,
    responses((status = 200, description = "The incident", body = Incident)))]
pub async fn change_level(request: ApiRequest, id: Path<IncidentId>) -> Answer {
    request
        .change(move |tx, change| incidents::change_level(tx, *id, change).map(Incident::from))
        .await
}

/// Alert more hospitals, mutual-aid ones included. Each has a full window to answer.
#[utoipa::path(post, path = "/incidents/{id}/hospitals", params(("id" = IncidentId, Path)), request_body = MoreHospitals,
    responses((status = 200, description = "The incident", body = Incident)))]
pub async fn alert_hospitals(request: ApiRequest, id: Path<IncidentId>) -> Answer {
    request.change(move |tx, more| mutual_aid::call_on(tx, *id, more).map(Incident::from)).await
}

/// Close an incident and its rounds.
#[utoipa::path(post, path = "/incidents/{id}/close", params(("id" = IncidentId, Path)), request_body = Empty,
    responses((status = 200, description = "The incident", body = Incident)))]
pub async fn close_incident(request: ApiRequest, id: Path<IncidentId>) -> Answer {
    request.change(move |tx, Empty {}| incidents::close(tx, *id).map(Incident::from)).await
}

/// Send an ambulance load, or record walk-ins.
#[utoipa::path(post, path = "/incidents/{id}/patients", params(("id" = IncidentId, Path)), request_body = NewLoad,
    responses((status = 201, description = "The patients", body = Patients)))]
pub async fn place_patients(request: ApiRequest, id: Path<IncidentId>) -> Answer {
    request.create(move |tx, new| patients::place(tx, *id, new).map(Patients::from)).await
}

/// Mark a load as arrived.
#[utoipa::path(post, path = "/patients/{id}/arrive", params(("id" = LoadId, Path)), request_body = Empty,
    responses((status = 200, description = "The patients", body = Patients)))]
pub async fn patients_arrive(request: ApiRequest, id: Path<LoadId>) -> Answer {
    request.change(move |tx, Empty {}| patients::arrive(tx, *id).map(Patients::from)).await
}

/// Send a load to another hospital.
#[utoipa::path(post, path = "/patients/{id}/redirect", params(("id" = LoadId, Path)), request_body = Redirection,
    responses((status = 200, description = "The patients", body = Patients)))]
pub async fn redirect_patients(request: ApiRequest, id: Path<LoadId>) -> Answer {
    request.change(move |tx, to| patients::redirect(tx, *id, to).map(Patients::from)).await
}

/// Undo a load that was entered in error.
#[utoipa::path(post, path = "/patients/{id}/withdraw", params(("id" = LoadId, Path)), request_body = Empty,
    responses((status = 200, description = "The patients", body = Patients)))]
pub async fn withdraw_patients(request: ApiRequest, id: Path<LoadId>) -> Answer {
    request.change(move |tx, Empty {}| patients::withdraw(tx, *id).map(Patients::from)).await
}

/// Replace a load's triage tags.
#[utoipa::path(post, path = "/patients/{id}/tags", params(("id" = LoadId, Path)), request_body = NewTags,
    responses((status = 200, description = "The patients", body = Patients)))]
pub async fn tag_patients(request: ApiRequest, id: Path<LoadId>) -> Answer {
    request.change(move |tx, new| triage_tags::set(tx, *id, new).map(Patients::from)).await
}
