//! Writing a message, replying to one, and marking one as seen.

use actix_web::web;

use super::from_and_to;
use crate::{
    actions::{
        ActionResult, Tx,
        notices::{self, NewNotice, NewReply},
    },
    rules::{
        access::Actor,
        facts::{Audience, Conversation, Notice, Thread},
    },
    values::{HospitalId, IncidentId, NoticeId, ReplyId, text},
    web::{
        forms::{Done, Field, Form, FormData, Look, Submission, form_fields},
        pages::{only_some_hospitals, some_hospitals},
        paths,
        respond::Page,
        visit::Visit,
    },
};

form_fields! {
    pub struct NoticeForm { text, urgent, hospitals, incident }
    /// `through` is the last reply that the page showed.
    pub struct SeenForm { through }
}

const NO_DETAILS: &str = "Message, with no patient details";

/// `incident` is the one that it is about, if any.
fn notice_form(visit: &Visit, incident: Option<IncidentId>) -> Form {
    let about = incident.and_then(|id| visit.facts().incident(id));
    let title = about.map_or("Message hospitals".to_owned(), |each| {
        format!("Message hospitals: {}", each.title())
    });
    let urgent = Field::checkbox(NoticeForm::urgent, "Urgent")
        .hint("An urgent one sounds the alarm, and is texted like a poll. Put what matters first.");
    let form = visit.form("notice", paths::NOTICES, "Send").titled(title);
    form.hide(NoticeForm::incident, itertools::join(incident, ""))
        .fields([Field::lines(NoticeForm::text, NO_DETAILS, 3), urgent])
        .field(only_some_hospitals(visit, NoticeForm::hospitals, incident))
        .tucked_under("Send to only some hospitals")
}

/// The one line of it that the Overview has room for.
pub(super) fn quick_form(visit: &Visit, incident: IncidentId) -> Form {
    let form = visit.form(format!("notice-{incident}"), paths::NOTICES, "Send");
    form.about("to all hospitals").look(Look::Row).hide(NoticeForm::incident, incident).fields([
        Field::lines(NoticeForm::text, "To all, with no patient details", 1),
        Field::checkbox(NoticeForm::urgent, "Urgent"),
    ])
}

pub async fn ask_to_send(visit: Visit) -> Page {
    visit.only(Actor::runs_the_region, "coordinators and dispatchers")?;
    visit.form_page(notice_form(&visit, NoticeForm::of(&visit.query()).incident.if_valid()))
}

fn read(typed: &FormData) -> ActionResult<NewNotice> {
    let sent = NoticeForm::of(typed);
    Ok(NewNotice {
        text: sent.text.text().to_owned(),
        hospitals: some_hospitals(sent.hospitals)?,
        incident: sent.incident.optional()?,
        urgent: Some(sent.urgent.is_checked()),
    })
}

pub async fn send(submission: Submission) -> Page {
    let action = |tx: &mut Tx, typed: &FormData| {
        let new = read(typed)?;
        let named = text::plural(new.hospitals.iter().flatten().count(), "hospital");
        let notice = notices::send_to_hospitals(tx, new)?;
        let to = notice.everybody().unwrap_or(&named);
        let how = if notice.is_urgent() {
            "It sounds until they acknowledge it"
        } else {
            "It is on their page"
        };
        Ok(Done::saying(format!("Sent to {to}. {how}.")).marked(notice.drill))
    };
    submission
        .act(|visit, typed| notice_form(visit, NoticeForm::of(typed).incident.if_valid()), action)
        .await
}

fn hospitals_form(visit: &Visit, hospital: &HospitalId) -> Form {
    let form = visit.form("write", paths::write_to_the_region(hospital), "Send");
    let urgent = Field::checkbox(NoticeForm::urgent, "Urgent: text the coordinators too");
    form.titled("Write to the coordinator")
        .fields([Field::lines(NoticeForm::text, NO_DETAILS, 3), urgent])
        .footnote("No other hospital sees it. If it cannot wait, phone as well.")
}

pub async fn ask_to_write(visit: Visit, hospital: web::Path<HospitalId>) -> Page {
    visit.only(|actor| actor.works_at(&hospital), "that hospital's staff")?;
    visit.form_page(hospitals_form(&visit, &hospital))
}

pub async fn write(submission: Submission, hospital: web::Path<HospitalId>) -> Page {
    let from = hospital.clone();
    let action = move |tx: &mut Tx, typed: &FormData| {
        // What is written during a real incident belongs in its record.
        let incident = tx.situation().incidents.iter().find(|each| !each.drill).map(|each| each.id);
        notices::send_from(tx, &hospital, NewNotice { incident, ..read(typed)? })?;
        Ok(Done::saying("Sent to the coordinator."))
    };
    submission.act(|visit, _| hospitals_form(visit, &from), action).await
}

fn reply_form(visit: &Visit, id: NoticeId, hospital: &HospitalId) -> Form {
    let is_theirs = visit.is_one_who(|actor| actor.works_at(hospital));
    let to = if is_theirs {
        "the coordinator".to_owned()
    } else {
        visit.facts().hospital_label(hospital)
    };
    let form = visit.form(format!("reply-{id}-{hospital}"), paths::replies(id, hospital), "Send");
    form.titled(format!("Reply to {to}")).field(Field::lines(
        NoticeForm::text,
        "Reply, with no patient details",
        2,
    ))
}

pub async fn ask_to_reply(visit: Visit, path: web::Path<(NoticeId, HospitalId)>) -> Page {
    let (id, hospital) = path.into_inner();
    visit.only(|actor| actor.may_act_for(&hospital), "that hospital's staff")?;
    let own = Audience::Staff([hospital.clone()].into());
    let found = visit.read(move |db| Ok(db.conversation(id, &own)?)).await?;
    let said =
        found.filter(|said| !said.notice.is_check()).ok_or_else(|| visit.not_found("message"))?;
    let first = format!("{}: {}", from_and_to(visit.facts(), &said), said.notice.text);
    let replies = said.replies.iter().map(|reply| format!("{}: {}", reply.sent_by, reply.text));
    let form = reply_form(&visit, id, &hospital)
        .intro([text::marked(said.notice.drill, first)])
        .intro(replies);
    visit.form_page(form.hide(SeenForm::through, itertools::join(last_reply(&said), "")))
}

pub async fn reply(submission: Submission, path: web::Path<(NoticeId, HospitalId)>) -> Page {
    let (id, hospital) = path.clone();
    let action = move |tx: &mut Tx, typed: &FormData| {
        let new = NewReply {
            text: NoticeForm::of(typed).text.text().to_owned(),
            hospital: path.1.clone(),
        };
        let through = SeenForm::of(typed).through.optional()?;
        // Whoever replies has read what their page showed, and nothing that came after it.
        if tx.actor().works_at(&path.1) {
            notices::mark_seen(tx, id, &path.1, through)?;
        } else {
            notices::mark_read(tx, id, Some(&path.1), through)?;
        }
        notices::reply(tx, id, new).map(|_| Done::saying("Your reply is sent."))
    };
    submission.act(|visit, _| reply_form(visit, id, &hospital), action).await
}

fn last_reply(conversation: &Conversation) -> Option<ReplyId> {
    conversation.replies.last().map(|reply| reply.id)
}

pub(super) fn seen_button(visit: &Visit, thread: &Thread, words: &str) -> Form {
    let button = visit.button(paths::notice_seen(thread.notice, &thread.hospital), words);
    button.hide(SeenForm::through, itertools::join(thread.last_reply, ""))
}

/// For the alarm, which shows no replies.
pub fn acknowledge_button(visit: &Visit, notice: &Notice, hospital: &HospitalId) -> Form {
    visit.form(
        format!("alarm-{hospital}-notice-{}", notice.id),
        paths::notice_seen(notice.id, hospital),
        "Acknowledge",
    )
}

pub async fn mark_seen(
    mut submission: Submission,
    path: web::Path<(NoticeId, HospitalId)>,
) -> Page {
    submission.visit.lend_the_computers_rights(&path.1);
    submission
        .press_as("Acknowledge", move |tx, typed| {
            let (notice, _) =
                notices::mark_seen(tx, path.0, &path.1, SeenForm::of(typed).through.optional()?)?;
            Ok(Done::saying(acknowledged(&notice)).marked(notice.drill))
        })
        .await
}

pub fn acknowledged(notice: &Notice) -> &'static str {
    match notice.chase {
        _ if notice.is_check() => "Acknowledged. That was a test, and there is nothing more to do.",
        Some(_) => "Acknowledged.",
        None => "Marked as seen.",
    }
}

pub(super) fn read_button(visit: &Visit, conversation: &Conversation) -> Option<Form> {
    let is_unread = conversation.threads.iter().any(|thread| thread.awaits_region);
    (is_unread && visit.runs_the_region()).then(|| {
        let button = visit.button(paths::notice_read(conversation.notice.id), "Mark as read");
        button
            .look(Look::Prompt)
            .hide(SeenForm::through, itertools::join(last_reply(conversation), ""))
    })
}

pub async fn mark_read(submission: Submission, id: web::Path<NoticeId>) -> Page {
    submission
        .press(move |tx, typed| {
            notices::mark_read(tx, *id, None, SeenForm::of(typed).through.optional()?)?;
            Ok(Done::saying("Marked as read."))
        })
        .await
}
