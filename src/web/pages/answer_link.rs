//! The links in messages. Opening one changes nothing, because mail scanners open links.

use actix_web::{HttpResponse, web};
use askama::Template;

use super::{
    counts,
    notices::{NoticeForm, SeenForm, acknowledged},
    surveys,
};
use crate::{
    actions::{
        ActionResult, Tx,
        links::{self, AnswerLink, LinkKind, Linked},
        notices::{self, NewReply},
        reports::NewReport,
    },
    rules::{access::Actor, facts::Conversation, message_wording},
    values::Timestamp,
    web::{
        forms::{Done, Field, Form, FormData, FormPage, Submission},
        paths,
        respond::Page,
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
    drill: bool,
    countdown: Option<Countdown>,
    notes: Vec<String>,
    form: Form,
}

fn form(visit: &Visit, link: &AnswerLink) -> Form {
    let form = match &link.asks {
        Linked::Poll(asked) => match visit.policy().poll(&asked.0.poll) {
            Some(poll) => counts::form_for_link(visit, &link.hospital, poll, asked.0.drill),
            None => visit.form_as_sent(&FormData::default()),
        },
        Linked::Survey(results) => surveys::answer_form(visit, results, &link.hospital),
        Linked::Notice(said) => notice_form(visit, said),
    };
    form.sent_to(visit, visit.path()).sent_in_place()
}

fn notice_form(visit: &Visit, said: &Conversation) -> Form {
    let Conversation { notice, replies, .. } = said;
    let button =
        if said.seen_by() > 0 && !notice.is_check() { "Send reply" } else { "Acknowledge" };
    let reply = Field::lines(NoticeForm::text, "Reply, with no patient details", 2).optional();
    let form =
        visit.form("notice", visit.path(), button).titled(notice.title()).intro([&notice.text]);
    form.intro(replies.iter().map(|reply| format!("{}: {}", reply.sent_by, reply.text)))
        .hide(SeenForm::through, itertools::join(replies.last().map(|reply| reply.id), ""))
        .fields((!notice.is_check()).then_some(reply))
}

/// What the holder should know: whether it is a drill's, the deadline if an answer is owed, and notes.
fn standing(v: &Visit, link: &AnswerLink) -> (bool, Option<Timestamp>, [Option<String>; 3]) {
    let closed = |what| format!("This {what} has closed. Your answer will still be kept.");
    match &link.asks {
        Linked::Poll(asked) => {
            let ((round, ask), facts) = (&**asked, &v.snapshot.facts);
            let report = facts
                .report(&ask.hospital, &round.poll, round.drill)
                .filter(|_| ask.answered_at.is_some());
            let answered = report.map(|report| {
                format!("Answered at {}. You can send new numbers.", v.clock(report.received_at))
            });
            let cause = round
                .incident
                .and_then(|id| facts.incident(id))
                .map(message_wording::incident_in_full);
            (
                round.drill,
                ask.is_silent().then_some(ask.due_at),
                [cause, answered, round.closed_at.map(|_| closed("poll"))],
            )
        }
        Linked::Survey(results) => {
            let (survey, answer) = (&results.survey, results.newest(&link.hospital));
            let answered = answer.map(|answer| {
                format!(
                    "Answered at {}. You can change your answers.",
                    v.clock(answer.submitted_at)
                )
            });
            (
                false,
                answer.is_none().then_some(survey.due_at),
                [None, answered, survey.closed_at.map(|_| closed("survey"))],
            )
        }
        Linked::Notice(Conversation { notice, threads, .. }) => {
            let sent = format!("Sent at {} by {}.", v.clock(notice.sent_at), notice.sent_by);
            let seen =
                threads.iter().find_map(|thread| thread.seen_at.zip(thread.seen_by.as_ref()));
            (
                notice.drill,
                None,
                [
                    Some(sent),
                    seen.map(|(at, by)| format!("Acknowledged at {} by {by}.", v.clock(at))),
                    None,
                ],
            )
        }
    }
}

async fn show(visit: Visit, token: web::Path<String>) -> Page {
    let (v, now) = (&visit, visit.now);
    let link = v.read(move |db| links::answer_link(db, &token, now)).await?;
    let (drill, due_at, notes) = standing(v, &link);
    let (countdown, notes) =
        (due_at.map(|at| v.countdown(at)), notes.into_iter().flatten().collect());
    v.render(AnswerPage { v, form: form(v, &link), link: &link, drill, countdown, notes })
}

/// The link decides the hospital and what is answered, whatever the form says.
fn save(tx: &mut Tx, link: &AnswerLink, typed: &FormData) -> ActionResult<Done> {
    let hospital = &link.hospital;
    match &link.asks {
        Linked::Poll(asked) => {
            let round = &asked.0;
            let new = NewReport {
                round: Some(round.id),
                ..NewReport::of(round.poll.clone(), typed.counts()?)
            };
            counts::save(tx, hospital, round.drill, new, typed)
        }
        Linked::Survey(results) => surveys::save_answer(tx, results.survey.id, hospital, typed),
        Linked::Notice(Conversation { notice, .. }) => {
            notices::mark_seen(tx, notice.id, hospital, SeenForm::of(typed).through.optional()?)?;
            let words = match NoticeForm::of(typed).text.given() {
                Some(text) => {
                    notices::reply(tx, notice.id, NewReply { text, hospital: hospital.clone() })
                        .map(|_| "Your reply is sent.")?
                }
                None => acknowledged(notice),
            };
            Ok(Done::saying(words).marked(notice.drill))
        }
    }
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
    let held = link.clone();
    let outcome =
        submission.write_once(link.actor.clone(), move |tx, typed| save(tx, &held, typed)).await;
    let outcome = outcome.map(|done| done.then(submission.visit.path()));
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
    // A mail program that follows List-Unsubscribe sends no form of ours, and must not be redirected.
    if outcome.is_ok() && submission.typed.text("_form").is_empty() {
        return Ok(HttpResponse::Ok().finish());
    }
    submission.conclude(outcome, stop_form)
}
