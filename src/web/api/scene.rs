//! Where a scene's patients could go, and where one of them went.

use actix_web::{HttpResponse, web::Path};
use serde::Serialize;
use utoipa::ToSchema;

use super::Answer;
use crate::{
    actions::{ActionError, ActionResult, AtField, triage_tags},
    rules::{
        facts::{Incident, TransportState},
        proposal::{Wanted, propose},
    },
    values::{Category, Count, HospitalId, IncidentId, LoadId, Timestamp, Triage, TriageTag, Word},
    web::{forms::FormData, visit::Visit},
};

#[derive(Serialize, ToSchema)]
struct Proposal<'a> {
    /// Those with the sickest patients first.
    hospitals: Vec<Share<'a>>,
    /// Those for whom no alerted hospital has a bed.
    unplaced: Triage,
}

#[derive(Serialize, ToSchema)]
struct Share<'a> {
    id: &'a HospitalId,
    counts: Triage,
    because: String,
}

/// A spread for patients who are still to be placed. It changes nothing.
#[utoipa::path(get, path = "/incidents/{id}/proposal",
    params(("id" = IncidentId, Path), ("immediate" = Option<Count>, Query), ("delayed" = Option<Count>, Query),
        ("minor" = Option<Count>, Query)),
    responses((status = 200, description = "The proposal", body = Proposal)))]
pub async fn get_proposal(visit: Visit, id: Path<IncidentId>) -> Answer {
    if !visit.token_holder()?.sees_the_region() {
        return Err(ActionError::Forbidden(
            "Only those who see the whole region can do this.".into(),
        )
        .into());
    }
    let (facts, id) = (visit.facts(), *id);
    let Some(incident) = facts.incident(id) else {
        let closed = visit.site.read(move |db| Ok(db.find::<Incident>(&id)?)).await?;
        return Err(match closed {
            Some(closed) => ActionError::Refused(format!("{} has closed.", closed.name)),
            None => ActionError::NotFound(format!("There is no incident {id}.")),
        }
        .into());
    };
    let wanted = Wanted { counts: patients_in(&visit.query())?, ..Wanted::default() };
    let proposal = propose(facts, incident, &wanted);
    let shares = proposal.shares.into_iter();
    let shares = shares.map(|each| Share {
        id: &each.hospital.id,
        counts: each.counts,
        because: each.because,
    });
    Ok(HttpResponse::Ok()
        .json(Proposal { hospitals: shares.collect(), unplaced: proposal.unplaced }))
}

/// A misspelled category would otherwise leave its patients out in silence.
fn patients_in(query: &FormData) -> ActionResult<Triage> {
    let mut counts = [0; 3];
    for (name, typed) in query.under("") {
        let category: Category =
            name.parse().map_err(|_| ActionError::unknown("query", name, Category::ALL))?;
        counts[category as usize] = Count::parse(typed).at(name)?.map_or(0, Count::get);
    }
    Ok(Triage::of_each(|category| counts[category as usize]))
}

#[derive(Serialize, ToSchema)]
struct FoundPatients {
    /// Real ones first, and then the newest.
    patients: Vec<FoundPatient>,
}

#[derive(Serialize, ToSchema)]
struct FoundPatient {
    /// As it was entered.
    tag: TriageTag,
    /// Of those who traveled together.
    id: LoadId,
    incident: IncidentId,
    drill: bool,
    hospital: HospitalId,
    unit: Option<String>,
    /// `on-the-way` or `arrived`.
    state: TransportState,
    walk_in: bool,
    arrived_at: Option<Timestamp>,
}

/// Where is the patient with this triage tag?
///
/// A hospital finds only its own. Each search is in the audit log.
#[utoipa::path(get, path = "/patients", params(("tag" = TriageTag, Query)),
    responses((status = 200, description = "Every patient with that tag", body = FoundPatients)))]
pub async fn find_patients(visit: Visit) -> Answer {
    let actor = visit.token_holder()?.clone();
    let tag: TriageTag = visit.query().text("tag").parse().at("tag")?;
    let found = visit
        .site
        .change(move |site| site.app.write(&actor, |tx| triage_tags::find(tx, &tag)))
        .await?;
    let patients = found.into_iter().map(|triage_tags::Found { tag, load, .. }| FoundPatient {
        tag,
        id: load.id,
        incident: load.incident,
        drill: load.drill,
        state: if load.is_on_the_way() {
            TransportState::OnTheWay
        } else {
            TransportState::Arrived
        },
        hospital: load.hospital,
        unit: load.unit,
        walk_in: load.walk_in,
        arrived_at: load.arrived_at,
    });
    Ok(HttpResponse::Ok().json(FoundPatients { patients: patients.collect() }))
}
