use actix_web::web;

use crate::{
    actions::rounds::{self, NewRound},
    values::{IncidentId, RoundId},
    web::{
        forms::{Choice, Done, Field, Form, FormData, Submission},
        pages::hospital_choices,
        respond::Page,
        visit::Visit,
    },
};

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route("/rounds", web::post().to(start))
        .route("/rounds/{id}/close", web::post().to(close));
}

pub fn start_form(visit: &Visit, incident: Option<IncidentId>) -> Form {
    let incident = itertools::join(incident, "");
    let polls = visit.policy().polls.iter().map(|poll| {
        Choice::new(&poll.id, &poll.label).hint(Some(format!("{} to answer", poll.window)))
    });
    let some = Field::ticks("hospitals", "Only these hospitals", hospital_choices(visit))
        .hint("Tick none to ask them all.");
    let form = visit
        .form(format!("start-poll{incident}"), "/rounds", "Start poll")
        .hide("incident", incident);
    form.fields([Field::radios("poll", "Poll", polls), some.tucked()])
        .tucked_under("Ask only some hospitals")
}

async fn start(submission: Submission) -> Page {
    let form =
        |visit: &Visit, typed: &FormData| start_form(visit, typed.text("incident").parse().ok());
    submission
        .act(form, |tx, typed| {
            let hospitals = Some(typed.ticked("hospitals")?).filter(|chosen| !chosen.is_empty());
            let round = rounds::start(
                tx,
                NewRound {
                    poll: typed.chosen("poll")?,
                    incident: typed.optional("incident")?,
                    hospitals,
                },
            )?;
            Ok(Done::saying(format!("{} started. Hospitals have {}.", round.label, round.window())))
        })
        .await
}

async fn close(submission: Submission, id: web::Path<RoundId>) -> Page {
    submission
        .press(move |tx, _| Ok(Done::saying(format!("{} closed.", rounds::close(tx, *id)?.label))))
        .await
}
