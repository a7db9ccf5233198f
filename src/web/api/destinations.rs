//! The destination check. It comes from the public facts, whoever asks.

use serde::Serialize;
use utoipa::ToSchema;

use super::{Answer, Problem};
use crate::{
    actions::ActionError,
    policy::{Patient, Verdict},
    rules::distribution::{destinations, wanted_first},
    values::{Category, HospitalId, Timestamp, Version},
    web::{cache::Content, visit::Visit},
};

#[derive(Serialize, ToSchema)]
struct Destinations<'a> {
    version: Version,
    /// The policy's line to show with every verdict.
    notice: Option<&'a str>,
    /// Best first.
    hospitals: Vec<Destination<'a>>,
}

#[derive(Serialize, ToSchema)]
struct Destination<'a> {
    id: &'a HospitalId,
    name: &'a str,
    verdict: Verdict,
    reasons: Vec<String>,
    /// Only after a restore, until the hospital confirms: its statuses date from this time.
    #[serde(skip_serializing_if = "Option::is_none")]
    unconfirmed_since: Option<Timestamp>,
}

/// Where can this patient go?
///
/// The query holds the answers to the region's own questions, such as `?priority=2&monitored=true`.
#[utoipa::path(get, path = "/destinations", security((), ("token" = [])),
    params(("mci" = Option<bool>, Query), ("category" = Option<Category>, Query)),
    responses((status = 200, description = "Every hospital's verdict", body = Destinations)))]
pub async fn get_destinations(visit: Visit) -> Answer {
    visit.api_reader()?;
    visit.cached(&visit.path_and_query(), || verdicts(&visit))
}

fn verdicts(visit: &Visit) -> Result<Content, Problem> {
    let (facts, query) = (visit.snapshot.public.facts(), visit.query());
    let patient = Patient::read_answers(&facts.policy, query.under(""))
        .and_then(|answers| Patient::described(&facts.policy, answers));
    let patient = patient.map_err(|error| ActionError::invalid(&error.question, error.problem))?;
    let first = wanted_first(&visit.snapshot.facts, &patient);
    let hospitals = destinations(facts, &patient, &first).into_iter().map(|each| Destination {
        id: &each.hospital.id,
        name: &each.hospital.name,
        unconfirmed_since: each.hospital.unconfirmed_since,
        verdict: each.judgement.verdict,
        reasons: each.judgement.reasons,
    });
    let answer = Destinations {
        version: facts.version,
        notice: facts.policy.notice.as_deref(),
        hospitals: hospitals.collect(),
    };
    Ok(Content::json(answer))
}
