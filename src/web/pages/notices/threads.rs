//! One message with its threads: every hospital's for the region, and their own for a hospital's staff.

use actix_web::web;
use askama::Template;

use super::{forms, from_and_to};
use crate::{
    rules::facts::{Audience, Conversation, Hospital, Subject, Thread},
    values::NoticeId,
    web::{
        forms::Form,
        paths,
        respond::Page,
        view::{Badge, Countdown, Reach, Reached},
        visit::Visit,
    },
};

/// A thread as its hospital sees it.
#[derive(Template)]
#[template(path = "notices/thread.html")]
pub struct ThreadRow<'a> {
    v: &'a Visit,
    said: &'a Conversation,
    thread: &'a Thread,
}

impl askama::filters::HtmlSafe for ThreadRow<'_> {}

impl<'a> ThreadRow<'a> {
    pub fn all(v: &'a Visit, said: &'a Conversation) -> Vec<Self> {
        said.threads.iter().map(|thread| Self { v, said, thread }).collect()
    }

    /// The region's staff, here on a hospital's behalf, can say that it has been told by phone.
    fn seen_button(&self) -> Option<Form> {
        let words = if self.said.notice.chase.is_some() && self.thread.seen_at.is_none() {
            "Acknowledge"
        } else {
            "Seen"
        };
        self.thread
            .awaits_hospital
            .then(|| forms::seen_button(self.v, self.thread, words).about("this message"))
    }
}

#[derive(Template)]
#[template(path = "notices/notice.html")]
struct NoticePage<'a> {
    v: &'a Visit,
    said: &'a Conversation,
    countdown: Option<Countdown>,
    /// `None` for a hospital's staff.
    hospitals: Option<Vec<HospitalRow<'a>>>,
}

struct HospitalRow<'a> {
    thread: &'a Thread,
    /// `None` once it has been retired.
    hospital: Option<&'a Hospital>,
    badge: Badge,
    /// Only while it has not acknowledged something that sounded.
    reached: Option<Reached>,
    told_by_phone: Option<Form>,
}

pub async fn show(visit: Visit, id: web::Path<NoticeId>) -> Page {
    let (v, id, audience) = (&visit, *id, visit.staff_reader()?);
    let sees_the_region = audience == Audience::Region;
    let said = v.read(move |db| Ok(db.conversation(id, &audience)?)).await?;
    let said = said.ok_or_else(|| v.not_found("message"))?;
    let (notice, mut hospitals) = (&said.notice, None);
    if sees_the_region {
        let reach = Reach::about(v, vec![Subject::Notice(id), Subject::NoticeReminder(id)]).await?;
        let rows = said.threads.iter().map(|thread| {
            let is_owed = notice.chase.is_some() && thread.seen_at.is_none();
            let may_phone = is_owed && notice.is_urgent() && v.runs_the_region();
            let told = || {
                forms::seen_button(v, thread, "Told by phone")
                    .about(v.facts().hospital_label(&thread.hospital))
            };
            HospitalRow {
                thread,
                hospital: v.facts().hospital(&thread.hospital),
                badge: Badge::of_acknowledgment(notice, thread, v.now),
                reached: is_owed.then(|| reach.describe_at(v, &thread.hospital)),
                told_by_phone: may_phone.then(told),
            }
        });
        let mut rows: Vec<_> = rows.collect();
        // Not by what is unread, which would move the rows when they are marked as read.
        rows.sort_by_cached_key(|row| {
            let name = v.facts().hospital_label(&row.thread.hospital).to_lowercase();
            (
                row.reached.is_none(),
                row.thread.last_reply.is_none(),
                row.thread.seen_at.is_some(),
                name,
            )
        });
        hospitals = Some(rows);
    }
    let is_owed = notice.chase_at.is_some() && said.seen_by() < said.threads.len();
    let countdown =
        notice.chase.as_ref().filter(|_| is_owed).map(|chase| v.countdown(chase.due_at));
    v.render(NoticePage { v, said: &said, countdown, hospitals })
}
