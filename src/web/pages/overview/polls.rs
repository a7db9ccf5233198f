use actix_web::web;

use crate::{
    actions::rounds::{self, NewRound},
    values::{IncidentId, PollId, RoundId},
    web::{
        forms::{Choice, Done, Field, Form, FormData, Submission, form_fields},
        pages::{only_some_hospitals, some_hospitals},
        paths,
        respond::Page,
        visit::Visit,
    },
};

form_fields! {
    struct PollForm { poll, incident, hospitals }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::ROUNDS, web::post().to(start))
        .route(paths::CLOSE_ROUND, web::post().to(close));
}

pub fn start_form(visit: &Visit, incident: Option<IncidentId>) -> Form {
    let usual = incident.map(|_| PollId::mci());
    let some = only_some_hospitals(visit, PollForm::hospitals, incident);
    let incident = itertools::join(incident, "");
    let polls = visit.policy().polls.iter().map(|poll| {
        Choice::new(&poll.id, &poll.label).hint(Some(format!("{} to answer", poll.window)))
    });
    let form = visit
        .form(format!("start-poll{incident}"), paths::ROUNDS, "Start poll")
        .hide(PollForm::incident, incident);
    form.fields([Field::radios(PollForm::poll, "Poll", polls).filled(usual), some])
        .tucked_under("Ask only some hospitals")
}

async fn start(submission: Submission) -> Page {
    // The full form names the private polls too.
    let form = |visit: &Visit, typed: &FormData| match visit.actor {
        Some(_) => start_form(visit, PollForm::of(typed).incident.if_valid()),
        None => visit.form_as_sent(typed),
    };
    submission
        .act(form, |tx, typed| {
            let sent = PollForm::of(typed);
            let hospitals = some_hospitals(sent.hospitals)?;
            let round = rounds::start(
                tx,
                NewRound {
                    poll: sent.poll.chosen()?,
                    incident: sent.incident.optional()?,
                    hospitals,
                },
            )?;
            Ok(Done::saying(format!("{} started. Hospitals have {}.", round.label, round.window()))
                .marked(round.drill))
        })
        .await
}

async fn close(submission: Submission, id: web::Path<RoundId>) -> Page {
    submission
        .press(move |tx, _| {
            Ok(Done::saying(format!("{} closed.", rounds::close(tx, *id)?.label))
                .then(paths::OVERVIEW))
        })
        .await
}
