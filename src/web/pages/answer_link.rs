//! The links in messages. Opening one changes nothing, because mail scanners open links.

use crate::web::paths;
use actix_web::web;
use askama::Template;

use super::counts;
use crate::{
    actions::{
        Tx,
        links::{self, AnswerLink, LinkKind},
        reports::NewReport,
    },
    rules::{access::Actor, facts::Report},
    web::{
        forms::{Done, Form, FormData, FormPage, Submission},
        respond::{Page, PageError},
        view::Countdown,
        visit::Visit,
    },
};

pub fn routes(config: &mut web::ServiceConfig) {
    config
        // Short, to leave room in a text message.
        .route("/a/{token}", web::get().to(show))
        .route("/a/{token}", web::post().to(answer))
        .route("/stop/{token}", web::get().to(ask_to_stop))
        .route("/stop/{token}", web::post().to(stop));
}

#[derive(Template)]
#[template(path = "answer_link.html")]
struct AnswerPage<'a> {
    v: &'a Visit,
    link: &'a AnswerLink,
    countdown: Option<Countdown>,
    report: Option<&'a Report>,
    form: Form,
}

async fn open(visit: &Visit, token: &str) -> Result<AnswerLink, PageError> {
    let (token, now) = (token.to_owned(), visit.now);
    visit.read(move |db| links::answer_link(db, &token, now)).await
}

fn form(visit: &Visit, link: &AnswerLink) -> Form {
    match visit.policy().poll(&link.round.poll) {
        Some(poll) => counts::form_for_link(visit, &link.ask.hospital, poll, link.round.drill)
            .sent_to(visit, visit.path())
            .sent_in_place(),
        None => visit.form_as_sent(&FormData::default()),
    }
}

async fn show(visit: Visit, token: web::Path<String>) -> Page {
    let link = open(&visit, &token).await?;
    let report = visit
        .snapshot
        .facts
        .report(&link.ask.hospital, &link.round.poll, link.round.drill)
        .filter(|_| link.ask.answered_at.is_some());
    let countdown = link.ask.is_silent().then(|| visit.countdown(link.ask.due_at));
    visit.render(AnswerPage {
        v: &visit,
        form: form(&visit, &link),
        link: &link,
        countdown,
        report,
    })
}

async fn answer(submission: Submission, token: web::Path<String>) -> Page {
    let (secret, now) = (token.into_inner(), submission.visit.now);
    let opened = submission.visit.site.read(move |db| links::answer_link(db, &secret, now)).await;
    let link = match opened {
        Ok(link) => link,
        Err(error) => {
            let form = submission.visit.form_as_sent(&submission.typed);
            return submission.redraw(form, &error);
        }
    };
    let AnswerLink { actor, round, ask } = link.clone();
    // The link decides the hospital and the round, whatever the form says.
    let action = move |tx: &mut Tx, typed: &FormData| {
        let new = NewReport {
            round: Some(round.id),
            ..NewReport::of(round.poll.clone(), typed.counts()?)
        };
        counts::save(tx, &ask.hospital, round.drill, new, typed)
    };
    let outcome =
        submission.write_once(actor, action).await.map(|done| done.then(submission.visit.path()));
    submission.conclude(outcome, |visit| form(visit, &link))
}

fn stop_form(visit: &Visit) -> Form {
    let form =
        visit.form("stop", visit.path(), "Stop these messages").titled("Stop status messages");
    form.intro(["You will no longer be told when statuses and incidents change. Polls and duty pages still reach you."])
}

async fn ask_to_stop(visit: Visit, token: web::Path<String>) -> Page {
    visit.read(move |db| links::message_of(db, LinkKind::Stop, &token)).await?;
    visit.render(FormPage { v: &visit, form: stop_form(&visit) })
}

async fn stop(submission: Submission, token: web::Path<String>) -> Page {
    let checked = token.clone();
    submission.visit.read(move |db| links::message_of(db, LinkKind::Stop, &checked)).await?;
    let landing = if submission.visit.may_read_board() { paths::BOARD } else { paths::SIGN_IN };
    let action = move |tx: &mut Tx, _: &FormData| {
        links::stop(tx, &token)
            .map(|()| Done::saying("Status messages have stopped.").then(landing))
    };
    let outcome = submission.write_once(Actor::system(), action).await;
    submission.conclude(outcome, stop_form)
}
