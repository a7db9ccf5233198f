use actix_web::web;

use crate::{
    actions::{
        ActionResult, AtField, Tx,
        incidents::{self, LevelChange, NewIncident},
    },
    rules::facts::Incident,
    values::{IncidentId, LevelId, text},
    web::{
        forms::{Choice, Done, Field, Form, FormData, Look, Submission},
        respond::Page,
        visit::Visit,
    },
};

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route("/incidents", web::post().to(declare))
        .route("/incidents/{id}/level", web::post().to(change_level))
        .route("/incidents/{id}/updates", web::post().to(send_update))
        .route("/incidents/{id}/still-open", web::post().to(keep_open))
        .route("/incidents/{id}/close", web::post().to(close));
}

pub struct Controls {
    pub level: Form,
    pub update: Form,
    pub poll: Form,
    pub close: Form,
    /// The two answers to "is it still open?", once it has been quiet for long.
    pub quiet: Option<[Form; 2]>,
}

impl Controls {
    pub fn of(visit: &Visit, incident: &Incident) -> Self {
        let id = incident.id;
        let close = || {
            visit
                .button(format!("/incidents/{id}/close"), "Close incident")
                .about(&incident.name)
                .showing(&incident.level)
        };
        let consequence = format!(
            "This ends {} for every hospital and crew, and closes its polls.",
            incident.name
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
        let still_open = || {
            visit
                .button(format!("/incidents/{id}/still-open"), "It is still open")
                .look(Look::Prompt)
        };
        let is_quiet = visit.now >= incident.active_at + visit.policy().quiet_after;
        Self {
            level: level_form(visit, id).editing(&values_of(incident)),
            update: update_form(visit, id),
            poll: super::polls::start_form(visit, Some(id)),
            close: close().look(Look::Grave).intro([consequence]).intro(coming),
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
        Field::count("victims", "Victims").hint("An estimate").optional(),
        Field::radios("level", "Level", choices).filled(only),
    ]
}

/// A person decides the level. Without the script, the suggestion comes with the request to choose.
fn chosen_level(tx: &Tx, typed: &FormData) -> ActionResult<LevelId> {
    let (policy, victims) = (tx.policy(), typed.count("victims")?);
    match victims
        .and_then(|victims| policy.suggested_level(victims.get()))
        .filter(|_| typed.given("level").is_none())
    {
        Some(level) => {
            Err(format!("must be chosen. That many victims suggests {}", level.label)).at("level")
        }
        None => typed.chosen("level"),
    }
}

pub fn declare_form(visit: &Visit) -> Form {
    let name = Field::text("name", "Incident name")
        .hint("Crews and the public see it. Like: Highway 4 bus crash");
    let form = visit
        .form("declare", "/incidents", "Declare and alert hospitals")
        .titled("Declare an incident")
        .look(Look::Grave);
    let form = form.field(name).fields(level_fields(visit));
    form.fields([
        Field::tick("drill", "This is a drill"),
        Field::text("location", "Location").tucked(),
    ])
}

async fn declare(submission: Submission) -> Page {
    let action = |tx: &mut Tx, typed: &FormData| {
        let new = NewIncident {
            name: typed.text("name").to_owned(),
            level: chosen_level(tx, typed)?,
            location: typed.given("location"),
            victims: typed.count("victims")?,
            drill: Some(typed.is_ticked("drill")),
        };
        let incident = incidents::declare(tx, new)?.incident;
        Ok(Done::saying(text::marked(
            incident.drill,
            format!("{} declared.", incident.level_label),
        )))
    };
    submission.act(|visit, _| declare_form(visit), action).await
}

fn level_form(visit: &Visit, id: IncidentId) -> Form {
    let form = visit.form(format!("level-{id}"), format!("/incidents/{id}/level"), "Change level");
    form.fields(level_fields(visit))
}

fn values_of(incident: &Incident) -> FormData {
    FormData::default().with("level", [&incident.level]).with("victims", incident.victims)
}

async fn change_level(submission: Submission, id: web::Path<IncidentId>) -> Page {
    let id = *id;
    let action = move |tx: &mut Tx, typed: &FormData| {
        let stored = tx.situation().incident(id).filter(|_| tx.actor().runs_the_region());
        let typed = &stored.map_or(Ok(typed.clone()), |stored| typed.merged(&values_of(stored)))?;
        if stored.is_some_and(|stored| stored.victims.is_some())
            && typed.count("victims")?.is_none()
        {
            return Err("cannot be taken away once given. Type your best estimate").at("victims");
        }
        let change =
            LevelChange { level: chosen_level(tx, typed)?, victims: typed.count("victims")? };
        let incident = incidents::change_level(tx, id, change)?.incident;
        let estimate = incident.victims.map(|victims| format!(", with about {victims} patients"));
        let (title, level) = (incident.title(), &incident.level_label);
        Ok(Done::saying(format!("{title} is at {level}{}.", estimate.unwrap_or_default())))
    };
    submission.act(|visit, _| level_form(visit, id), action).await
}

fn update_form(visit: &Visit, id: IncidentId) -> Form {
    let form = visit.form(
        format!("update-{id}"),
        format!("/incidents/{id}/updates"),
        "Send to all hospitals",
    );
    form.field(Field::lines("message", "Update", 2).hint("A sentence or two. No patient details."))
}

async fn send_update(submission: Submission, id: web::Path<IncidentId>) -> Page {
    let id = *id;
    let action = move |tx: &mut Tx, typed: &FormData| {
        incidents::send_update(tx, id, typed.text("message"))
            .map(|_| Done::saying("Every hospital's page shows the update."))
    };
    submission.act(|visit, _| update_form(visit, id), action).await
}

async fn keep_open(submission: Submission, id: web::Path<IncidentId>) -> Page {
    submission
        .press(move |tx, _| {
            incidents::keep_open(tx, *id).map(|()| Done::saying("The incident stays open."))
        })
        .await
}

async fn close(submission: Submission, id: web::Path<IncidentId>) -> Page {
    let closed = |incident: Incident| {
        Done::saying(format!(
            "{} is closed. Its after-action report is under Reports.",
            incident.name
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
