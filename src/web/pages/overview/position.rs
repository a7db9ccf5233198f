//! Where the scene is.

use actix_web::web;

use super::open_incident;
use crate::{
    actions::{ActionResult, AtField, Tx, scene},
    rules::facts::{Hospital, Incident},
    values::{Distance, HospitalId, IncidentId, Position},
    web::{
        forms::{Done, Field, Form, FormData, Submission, form_fields},
        pages::choices_among,
        paths,
        respond::Page,
        visit::Visit,
    },
};

/// From every hospital. A longitude without its minus sign is thousands of miles off.
const TOO_FAR: Distance = Distance { tenths: 5000 };

form_fields! {
    pub struct PositionForm { position, near }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::SCENE_POSITION, web::get().to(ask))
        .route(paths::SCENE_POSITION, web::post().to(save));
}

/// The script adds a button that fills it from the device.
pub fn field() -> Field {
    Field::text(PositionForm::position, "Coordinates")
        .hint("Paste them, like 37.7557, -122.4048.")
        .optional()
}

/// A hospital that is chosen outweighs coordinates, which may only be the ones from before.
pub fn read(tx: &Tx, typed: &FormData) -> ActionResult<Option<Position>> {
    let sent = PositionForm::of(typed);
    if let Some(id) = sent.near.optional::<HospitalId>()? {
        let position = tx.situation().hospital(&id).and_then(Hospital::position);
        return position.map(Some).ok_or("has no position").at(PositionForm::near);
    }
    let position: Option<Position> = sent.position.optional()?;
    let hospitals = tx.situation().hospitals.iter().filter_map(Hospital::position);
    match hospitals.filter_map(|at| Some(position?.distance_to(at))).min() {
        Some(far) if far > TOO_FAR => {
            Err(format!("are {far} from the nearest hospital. Check their signs and order"))
                .at(PositionForm::position)
        }
        _ => Ok(position),
    }
}

/// "Near Cedar Hill", or the coordinates.
pub fn describe(visit: &Visit, incident: &Incident) -> Option<String> {
    let position = incident.position?;
    let near = visit.facts().hospitals.iter().find(|each| each.position() == Some(position));
    Some(
        near.map_or_else(
            || format!("at {position}"),
            |hospital| format!("near {}", hospital.label()),
        ),
    )
}

fn form(visit: &Visit, id: IncidentId) -> Form {
    let placed = choices_among(visit, |each| each.position().is_some() && visit.runs_the_region());
    visit
        .form("position", paths::scene_position(id), "Save position")
        .titled("Where is the scene?")
        .fields([field(), Field::select(PositionForm::near, "Or near", placed)])
        .footnote("Distances are straight lines. They know nothing of bridges or traffic.")
}

fn values_of(incident: &Incident) -> FormData {
    FormData::default().with(PositionForm::position, incident.position)
}

async fn ask(visit: Visit, id: web::Path<IncidentId>) -> Page {
    let stored = values_of(open_incident(&visit, *id)?);
    visit.form_page(form(&visit, *id).editing(&stored))
}

async fn save(submission: Submission, id: web::Path<IncidentId>) -> Page {
    let id = *id;
    let action = move |tx: &mut Tx, typed: &FormData| {
        let stored = tx.situation().incident(id).filter(|_| tx.actor().runs_the_region());
        let typed = stored.map_or(Ok(typed.clone()), |stored| typed.merged(&values_of(stored)))?;
        let position = read(tx, &typed)?;
        scene::set_position(tx, id, position)?;
        Ok(Done::saying(if position.is_some() {
            "Position saved."
        } else {
            "The scene has no position."
        }))
    };
    submission.act(|visit, _| form(visit, id), action).await
}
