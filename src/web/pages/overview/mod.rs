//! Running the region. The Overview shows one incident at a time, or else the everyday picture.

mod ambulances;
mod answer;
mod bed_table;
mod everyday;
mod incident;
mod incidents;
mod loads;
mod more_hospitals;
mod needs_you;
mod polls;
mod position;
mod recent_beds;
mod round;
mod scene;
mod sender;
mod shares;
mod suggestion;
mod unheard;

use actix_web::web;
use needs_you::NeedsYou;

use crate::{
    rules::facts::Incident,
    values::IncidentId,
    web::{
        forms::form_fields,
        pages::{duty_log::DutyLog, notices::IncidentMessages},
        paths,
        respond::{Page, PageError},
        view::Reach,
        visit::Visit,
    },
};

form_fields! {
    struct OverviewQuery { incident }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::OVERVIEW, web::get().to(show))
        .route(paths::ROUND, web::get().to(round::show))
        .configure(incidents::routes)
        .configure(polls::routes)
        .configure(more_hospitals::routes)
        .configure(scene::routes)
        .configure(position::routes)
        .configure(shares::routes)
        .configure(sender::routes)
        .configure(loads::routes);
}

/// `None` for the everyday picture.
fn incident_to_show(v: &Visit) -> Option<&Incident> {
    let (facts, query) = (v.facts(), v.query());
    let (asked_for, first) = (OverviewQuery::of(&query).incident, facts.incidents.first());
    let Some(id) = asked_for.if_valid() else {
        return first.filter(|_| asked_for.text() != paths::NO_INCIDENT);
    };
    // Only one that began afterwards takes a closed one's place, and never with a patient in hand.
    let has_a_patient = query.under("").any(|(name, _)| name != OverviewQuery::incident);
    facts.incident(id).or(first.filter(|open| open.episode > id && !has_a_patient))
}

async fn show(visit: Visit) -> Page {
    let (v, incident) = (&visit, incident_to_show(&visit));
    v.region_reader()?;
    let reach = Reach::read(v).await?;
    let needs_you = NeedsYou::read(v, incident, &reach).await?;
    match incident {
        Some(incident) => {
            let messages = IncidentMessages::read(v, incident).await?;
            v.render(incident::IncidentPage::of(v, incident, &reach, needs_you, messages))
        }
        None => {
            let (duty_log, trend) =
                (DutyLog::latest(v).await?, recent_beds::RecentBeds::read(v).await?);
            v.render(everyday::EverydayPage::of(v, &reach, needs_you, duty_log, trend))
        }
    }
}

/// For a page or a form about one incident, which only those who run the region use.
fn open_incident(visit: &Visit, id: IncidentId) -> Result<&Incident, PageError> {
    visit.only(|actor| actor.runs_the_region(), "coordinators and dispatchers")?;
    visit.facts().incident(id).ok_or_else(|| visit.not_found("open incident"))
}
