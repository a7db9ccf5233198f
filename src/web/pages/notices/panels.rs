//! Messages where people already are: on My hospital, the Overview and the Dispatch desk.

use askama::Template;

use super::{forms, from_and_to, threads::ThreadRow};
use crate::{
    rules::facts::{Audience, Conversation, Incident},
    urls::with_query,
    values::{HospitalId, NoticeId, Span, Timestamp, text},
    web::{paths, respond::PageError, view::LinkRow, visit::Visit},
};

/// How many messages a panel reads. The rest are one tap away.
const LATEST: i64 = 10;
const UNREAD_THREADS: i64 = 500;
/// One that has been seen stays on My hospital for a shift, or while its incident is open.
const STAYS_FOR: Span = Span::hours(12);

#[derive(Template)]
#[template(path = "notices/hospital_panel.html")]
pub struct HospitalMessages<'a> {
    v: &'a Visit,
    /// What is unread comes first.
    conversations: Vec<Conversation>,
}

impl askama::filters::HtmlSafe for HospitalMessages<'_> {}

impl<'a> HospitalMessages<'a> {
    pub async fn read(v: &'a Visit, hospital: &HospitalId) -> Result<Self, PageError> {
        let hospital = hospital.clone();
        let mut conversations = v
            .read(move |db| {
                let notices = db.active_notices_at(&hospital, LATEST)?;
                Ok(db.conversations(notices, &Audience::Staff([hospital].into()))?)
            })
            .await?;
        let is_unread = |said: &Conversation| said.threads.iter().any(|each| each.awaits_hospital);
        conversations.retain(|said| {
            is_unread(said)
                || said.threads.iter().any(|each| each.active_at > Some(v.now - STAYS_FOR))
                || said.notice.incident.is_some_and(|id| v.facts().incident(id).is_some())
        });
        conversations.sort_by_key(|said| !is_unread(said));
        Ok(Self { v, conversations })
    }
}

#[derive(Template)]
#[template(path = "notices/incident_panel.html")]
pub struct IncidentMessages<'a> {
    v: &'a Visit,
    incident: &'a Incident,
    /// Newest first.
    conversations: Vec<Conversation>,
}

impl askama::filters::HtmlSafe for IncidentMessages<'_> {}

/// A message or a reply, among all that has been said about an incident.
struct Post<'a> {
    key: String,
    notice: NoticeId,
    at: Timestamp,
    by: String,
    text: &'a str,
}

impl<'a> IncidentMessages<'a> {
    pub async fn read(v: &'a Visit, incident: &'a Incident) -> Result<Self, PageError> {
        let id = incident.id;
        let conversations = v
            .read(move |db| {
                let notices = db.notices_of(id, LATEST)?;
                Ok(db.conversations(notices, &Audience::Region)?)
            })
            .await?;
        Ok(Self { v, incident, conversations })
    }

    fn last_sent(&self) -> Option<&Conversation> {
        self.conversations.iter().find(|said| said.notice.from_hospital.is_none())
    }

    fn url_of_full_form(&self) -> String {
        let incident = [(forms::NoticeForm::incident, self.incident.id.to_string())];
        self.v.url_of_form(with_query(paths::NEW_NOTICE, incident))
    }

    /// Newest first.
    fn posts(&self) -> Vec<Post<'_>> {
        let facts = self.v.facts();
        let mut posts = Vec::new();
        for said @ Conversation { notice, replies, .. } in &self.conversations {
            posts.extend(replies.iter().rev().map(|reply| {
                let hospital = facts.hospital_label(&reply.hospital);
                let by = if reply.from_region {
                    format!("{} to {hospital}", reply.sent_by)
                } else {
                    hospital
                };
                Post {
                    key: format!("reply-{}", reply.id),
                    notice: notice.id,
                    at: reply.sent_at,
                    by,
                    text: &reply.text,
                }
            }));
            let (key, by) = (format!("sent-{}", notice.id), from_and_to(facts, said));
            posts.push(Post { key, notice: notice.id, at: notice.sent_at, by, text: &notice.text });
        }
        posts.sort_by_key(|post| std::cmp::Reverse(post.at));
        posts.truncate(2 * LATEST as usize);
        posts
    }
}

/// One for each message under which a hospital has written something that the region has not read.
pub async fn unread_rows(v: &Visit) -> Result<Vec<LinkRow>, PageError> {
    let unread = v
        .read(|db| {
            let mut notices = db.notices_awaiting_the_region(UNREAD_THREADS)?;
            notices.sort_by_key(|notice| !(notice.is_urgent() && notice.from_hospital.is_some()));
            notices.truncate(LATEST as usize);
            Ok(db.conversations(notices, &Audience::Region)?)
        })
        .await?;
    Ok(unread.iter().map(|said| unread_row(v, said)).collect())
}

fn unread_row(v: &Visit, said: &Conversation) -> LinkRow {
    let Conversation { notice, threads, replies } = said;
    let last = replies.iter().rfind(|reply| !reply.from_region);
    let unread: Vec<_> = threads.iter().filter(|thread| thread.awaits_region).collect();
    let (title, words) = match &unread[..] {
        [only] => {
            let own = said.replies_in(only).filter(|reply| !reply.from_region).last();
            let verb = if own.is_some() { "replied" } else { "wrote" };
            let name = v.facts().hospital_label(&only.hospital);
            (format!("{name} {verb}"), own.map_or(&notice.text, |reply| &reply.text))
        }
        several => (format!("{} hospitals replied", several.len()), &notice.text),
    };
    let is_urgent = notice.is_urgent() && notice.from_hospital.is_some();
    LinkRow::new(
        format!("unread-{}", notice.id),
        text::marked(notice.drill, title),
        text::excerpt(words),
    )
    .flagged(is_urgent.then_some("Urgent"))
    .chiming(Some(format!(
        "unread-{}-{}",
        notice.id,
        itertools::join(last.map(|reply| reply.id), "")
    )))
    .leading_to(v.url(paths::notice(notice.id)))
}

/// One for each urgent message or check that is still sounding somewhere.
pub fn unacknowledged_rows(v: &Visit) -> impl Iterator<Item = LinkRow> {
    v.facts().sounding.iter().filter_map(|each| {
        let silent = each.hospitals.iter().filter(|id| v.facts().hospital(id).is_some()).count();
        let (notice, silent) = (&each.notice, (silent > 0).then_some(silent)?);
        let title = format!("{}: {silent} not acknowledged", notice.title());
        let details = if notice.is_check() { String::new() } else { text::excerpt(&notice.text) };
        Some(
            LinkRow::new(format!("sounding-{}", notice.id), title, details)
                .leading_to(v.url(paths::notice(notice.id))),
        )
    })
}

/// A message in the region's list of them all.
pub(super) fn summary_row(v: &Visit, said: &Conversation) -> LinkRow {
    let Conversation { notice, threads, replies } = said;
    let seen = notice
        .from_hospital
        .is_none()
        .then(|| format!("seen by {} of {}", said.seen_by(), threads.len()));
    let replied = (!replies.is_empty()).then(|| format!("{} in reply", replies.len()));
    let urgent = notice.is_urgent().then(|| "urgent".to_owned());
    let details =
        [Some(v.clock(notice.sent_at)), Some(from_and_to(v.facts(), said)), urgent, seen, replied];
    let title = text::marked(notice.drill, text::excerpt(&notice.text));
    LinkRow::new(
        format!("notice-{}", notice.id),
        title,
        itertools::join(details.into_iter().flatten(), " · "),
    )
    .flagged(threads.iter().any(|thread| thread.awaits_region).then_some("New"))
    .leading_to(v.url(paths::notice(notice.id)))
}
