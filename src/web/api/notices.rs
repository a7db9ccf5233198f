use actix_web::{HttpResponse, web::Path};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Answer, request::ApiRequest};
use crate::{
    actions::{
        ActionError,
        notices::{self, NewNotice, NewReply},
    },
    rules::facts::{self, Conversation, Thread},
    values::{HospitalId, IncidentId, NoticeId, ReplyId, Timestamp},
    web::visit::Visit,
};

#[derive(Serialize, ToSchema)]
struct Notice {
    id: NoticeId,
    text: String,
    urgent: bool,
    /// An unannounced check of the alarm.
    test: bool,
    incident: Option<IncidentId>,
    drill: bool,
    /// The hospital that wrote it, if the region did not.
    from: Option<HospitalId>,
    by: String,
    at: Timestamp,
}

impl From<facts::Notice> for Notice {
    fn from(notice: facts::Notice) -> Self {
        let (urgent, test) = (notice.is_urgent(), notice.is_check());
        let facts::Notice { id, text, incident, drill, from_hospital, sent_by, sent_at, .. } =
            notice;
        Self {
            id,
            text,
            urgent,
            test,
            incident,
            drill,
            from: from_hospital,
            by: sent_by,
            at: sent_at,
        }
    }
}

#[derive(Serialize, ToSchema)]
struct NoticeThreads {
    #[serde(flatten)]
    notice: Notice,
    hospitals: Vec<Addressed>,
    /// Oldest first.
    replies: Vec<Reply>,
}

#[derive(Serialize, ToSchema)]
struct Addressed {
    id: HospitalId,
    /// When somebody there marked it as seen, acknowledged it or replied.
    seen_at: Option<Timestamp>,
}

impl From<Thread> for Addressed {
    fn from(thread: Thread) -> Self {
        Self { id: thread.hospital, seen_at: thread.seen_at }
    }
}

#[derive(Serialize, ToSchema)]
struct Reply {
    id: ReplyId,
    /// Whose thread it is in.
    hospital: HospitalId,
    text: String,
    from_region: bool,
    by: String,
    at: Timestamp,
}

impl From<facts::Reply> for Reply {
    fn from(
        facts::Reply { id, hospital, text, from_region, sent_by, sent_at, .. }: facts::Reply,
    ) -> Self {
        Self { id, hospital, text, from_region, by: sent_by, at: sent_at }
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Seen {
    hospital: HospitalId,
}

/// Write to hospitals or, with a hospital's token, to the region.
#[utoipa::path(post, path = "/notices", request_body = NewNotice, responses((status = 201, description = "The notice", body = Notice)))]
pub async fn send_notice(request: ApiRequest) -> Answer {
    request.create(|tx, new| notices::send(tx, new).map(Notice::from)).await
}

/// A notice, who has seen it, and the replies.
///
/// A hospital's token gets only its own thread. Reading it marks nothing as seen.
#[utoipa::path(get, path = "/notices/{id}", params(("id" = NoticeId, Path)),
    responses((status = 200, description = "The notice", body = NoticeThreads)))]
pub async fn get_notice(visit: Visit, id: Path<NoticeId>) -> Answer {
    let (id, audience) = (*id, visit.token_holder()?.audience());
    let found = visit.site.read(move |db| Ok(db.conversation(id, &audience)?)).await?;
    let Conversation { notice, threads, replies } =
        found.ok_or_else(|| ActionError::NotFound(format!("There is no notice {id}.")))?;
    Ok(HttpResponse::Ok().json(NoticeThreads {
        notice: notice.into(),
        hospitals: threads.into_iter().map(Addressed::from).collect(),
        replies: replies.into_iter().map(Reply::from).collect(),
    }))
}

/// Reply in one hospital's thread.
#[utoipa::path(post, path = "/notices/{id}/replies", params(("id" = NoticeId, Path)), request_body = NewReply,
    responses((status = 201, description = "The reply", body = Reply)))]
pub async fn reply_to_notice(request: ApiRequest, id: Path<NoticeId>) -> Answer {
    request.create(move |tx, new| notices::reply(tx, *id, new).map(Reply::from)).await
}

/// Say that a hospital has seen a notice, which also silences an urgent one.
#[utoipa::path(post, path = "/notices/{id}/seen", params(("id" = NoticeId, Path)), request_body = Seen,
    responses((status = 200, description = "The hospital", body = Addressed)))]
pub async fn notice_seen(request: ApiRequest, id: Path<NoticeId>) -> Answer {
    request
        .change(move |tx, Seen { hospital }| {
            notices::mark_seen(tx, *id, &hospital, None).map(|(_, thread)| Addressed::from(thread))
        })
        .await
}
