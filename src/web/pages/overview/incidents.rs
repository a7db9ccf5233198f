use actix_web::web;

use super::position;
use crate::{
    actions::{
        ActionResult, AtField, Tx, both,
        incidents::{self, LevelChange, NewIncident},
    },
    rules::facts::Incident,
    values::{IncidentId, LevelId},
    web::{
        forms::{Choice, Done, Field, Form, FormData, Look, Submission, form_fields},
        pages::{only_some_hospitals, some_hospitals},
        paths,
        respond::Page,
        visit::Visit,
    },
};

form_fields! {
    /// `known` is the newest incident that was open when the person began to type.
    struct IncidentForm { name, level, victims, drill, location, description, hospitals, known }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::INCIDENTS, web::post().to(declare))
        .route(paths::INCIDENT_LEVEL, web::post().to(change_level))
        .route(paths::KEEP_INCIDENT_OPEN, web::post().to(keep_open))
        .route(paths::CLOSE_INCIDENT, web::post().to(close));
}

pub struct Controls {
    pub level: Form,
    pub poll: Form,
    pub close: Form,
    /// For another incident.
    pub declare: Form,
    /// The two answers to "is it still open?", once it has been quiet for long.
    pub quiet: Option<[Form; 2]>,
}

impl Controls {
    pub fn of(visit: &Visit, incident: &Incident) -> Self {
        let id = incident.id;
        let close = || {
            visit
                .button(paths::close_incident(id), "Close incident")
                .about(&incident.name)
                .showing(&incident.level)
        };
        let consequence = format!(
            "This ends {} for every hospital and crew, and closes its polls.",
            incident.title()
        );
        let coming =
            visit.facts().loads.iter().filter(|load| load.incident == id && load.is_on_the_way());
        let coming = match coming.map(|load| load.counts.total()).sum::<u32>() {
            _ if incident.drill => None,
            0 => None,
            1 => Some(
                "1 patient is still en route, and stays listed until marked as arrived.".to_owned(),
            ),
            patients => Some(format!(
                "{patients} patients are still en route, and stay listed until marked as arrived."
            )),
        };
        let still_open =
            || visit.button(paths::keep_incident_open(id), "It is still open").look(Look::Prompt);
        let is_quiet = visit.now >= incident.active_at + visit.policy().quiet_after;
        Self {
            level: level_form(visit, id).editing(&values_of(incident)),
            poll: super::polls::start_form(visit, Some(id)),
            close: close().look(Look::Grave).intro([consequence]).intro(coming),
            declare: declare_form(visit),
            quiet: is_quiet.then(|| [still_open(), close().renamed(format!("close-quiet-{id}"))]),
        }
    }
}

fn level_fields(visit: &Visit) -> [Field; 2] {
    let levels = &visit.policy().levels;
    let choices = levels.iter().map(|level| Choice {
        suggested_from: level.victims_from,
        ..Choice::new(&level.id, &level.label).hint(level.meaning.as_ref())
    });
    let only = levels.first().filter(|_| levels.len() == 1).map(|level| &level.id);
    [
        Field::count(IncidentForm::victims, "Patients").hint("An estimate").optional(),
        Field::radios(IncidentForm::level, "Level", choices).filled(only),
    ]
}

fn description_field() -> Field {
    Field::lines(IncidentForm::description, "What hospitals should expect", 1)
        .hint("Like: burns and smoke, some children. No patient details.")
        .optional()
}

/// A person decides the level. Without the script, the suggestion comes with the request to choose.
fn chosen_level(tx: &Tx, typed: &FormData) -> ActionResult<LevelId> {
    let sent = IncidentForm::of(typed);
    let (policy, victims) = (tx.policy(), sent.victims.count().ok().flatten());
    match victims
        .and_then(|victims| policy.suggested_level(victims.get()))
        .filter(|_| sent.level.given().is_none())
    {
        Some(level) => Err(format!("must be chosen. That many patients suggests {}", level.label))
            .at(IncidentForm::level),
        None => sent.level.chosen(),
    }
}

pub fn declare_form(visit: &Visit) -> Form {
    let name = Field::text(IncidentForm::name, "Incident name")
        .hint("Crews and the public see it. Like: Highway 4 bus crash");
    let form = visit
        .form("declare", paths::INCIDENTS, "Declare and alert hospitals")
        .titled("Declare an incident")
        .look(Look::Grave);
    let newest = visit.facts().incidents.iter().map(|open| open.id.0).max();
    let form =
        form.hide(IncidentForm::known, newest.unwrap_or(0)).field(name).fields(level_fields(visit));
    form.fields([
        description_field(),
        Field::checkbox(IncidentForm::drill, "This is a drill"),
        Field::text(IncidentForm::location, "Location").tucked(),
        position::field().tucked(),
        only_some_hospitals(visit, IncidentForm::hospitals, None),
    ])
    .tucked_under("Add the location, or alert only some hospitals")
}

/// Two people who hear the same radio call would otherwise alarm every hospital twice.
fn stop_if_just_declared(tx: &Tx, typed: &FormData) -> ActionResult<()> {
    let sent = IncidentForm::of(typed);
    let known = sent.known.if_valid::<i64>().filter(|_| tx.actor().runs_the_region());
    let Some(known) = known else { return Ok(()) };
    let is_news = |open: &&Incident| open.id.0 > known && open.drill == sent.drill.is_checked();
    let Some(news) = tx.situation().incidents.iter().rfind(is_news) else { return Ok(()) };
    let why = format!(
        "{} has just declared “{}”. Nothing was done yet. If yours is another incident, declare it again.",
        news.opened_by, news.name
    );
    Err(typed.clone().with(IncidentForm::known, [news.id]).ask_again(&why, Vec::new()))
}

async fn declare(submission: Submission) -> Page {
    let action = |tx: &mut Tx, typed: &FormData| {
        let sent = IncidentForm::of(typed);
        let ((name, location), (level, victims)) = both(
            both(sent.name.required_line(), sent.location.line()),
            both(chosen_level(tx, typed), sent.victims.count()),
        )?;
        let position = position::read(tx, typed)?;
        stop_if_just_declared(tx, typed)?;
        let new = NewIncident {
            latitude: position.map(|at| at.latitude),
            longitude: position.map(|at| at.longitude),
            hospitals: some_hospitals(sent.hospitals)?,
            location,
            victims,
            description: sent.description.given(),
            drill: Some(sent.drill.is_checked()),
            ..NewIncident::of(name, level)
        };
        let incident = incidents::declare(tx, new)?.incident;
        let done = Done::saying(format!("{} declared.", incident.level_label));
        Ok(done.marked(incident.drill).then(paths::overview_of(incident.id)))
    };
    submission.act(|visit, _| declare_form(visit), action).await
}

fn level_form(visit: &Visit, id: IncidentId) -> Form {
    let form = visit.form(format!("level-{id}"), paths::incident_level(id), "Change level");
    form.fields(level_fields(visit)).field(description_field())
}

fn values_of(incident: &Incident) -> FormData {
    FormData::default()
        .with(IncidentForm::level, [&incident.level])
        .with(IncidentForm::victims, incident.victims)
        .with(IncidentForm::description, &incident.description)
}

async fn change_level(submission: Submission, id: web::Path<IncidentId>) -> Page {
    let id = *id;
    let action = move |tx: &mut Tx, typed: &FormData| {
        let stored = tx.situation().incident(id).filter(|_| tx.actor().runs_the_region());
        let typed = &stored.map_or(Ok(typed.clone()), |stored| typed.merged(&values_of(stored)))?;
        let sent = IncidentForm::of(typed);
        if stored.is_some_and(|stored| stored.victims.is_some()) && sent.victims.count()?.is_none()
        {
            return Err("cannot be taken away once given. Type your best estimate")
                .at(IncidentForm::victims);
        }
        let change = LevelChange {
            victims: sent.victims.count()?,
            description: sent.description.all().last().map(str::to_owned),
            ..LevelChange::to(chosen_level(tx, typed)?)
        };
        let incident = incidents::change_level(tx, id, change)?.incident;
        let estimate = incident.victims.map(|victims| format!(", with about {victims} patients"));
        let (title, level) = (incident.title(), &incident.level_label);
        Ok(Done::saying(format!("{title} is at {level}{}.", estimate.unwrap_or_default())))
    };
    submission.act(|visit, _| level_form(visit, id), action).await
}

fn is_drill(tx: &Tx, id: IncidentId) -> bool {
    tx.situation().incident(id).is_some_and(|incident| incident.drill)
}

async fn keep_open(submission: Submission, id: web::Path<IncidentId>) -> Page {
    submission
        .press(move |tx, _| {
            incidents::keep_open(tx, *id)
                .map(|()| Done::saying("The incident stays open.").marked(is_drill(tx, *id)))
        })
        .await
}

async fn close(submission: Submission, id: web::Path<IncidentId>) -> Page {
    let closed = |incident: Incident| {
        Done::saying(format!(
            "{} is closed. Its after-action report is under Reports.",
            incident.title()
        ))
    };
    let action = move |tx: &mut Tx, typed: &FormData| {
        if let Some(incident) =
            tx.situation().incident(*id).filter(|_| tx.actor().runs_the_region())
        {
            let news = || format!("{} is now at {}.", incident.title(), incident.level_label);
            typed.require_seen(&incident.level, news)?;
        }
        Ok(closed(incidents::close(tx, *id)?.incident))
    };
    submission.press_as("Close incident", action).await
}
