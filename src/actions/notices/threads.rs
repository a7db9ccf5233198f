//! One hospital's private thread under a notice: seeing it, and replying.

use serde::Deserialize;

use super::entry;
use crate::{
    actions::{ActionError, ActionResult, Tx, input::required_note},
    rules::{
        access::Right,
        facts::{Entry, Notice, Reply, Thread, Topic},
    },
    values::{HospitalId, NoticeId, ReplyId, text},
};

/// Pages show a thread whole.
const MOST_REPLIES: i64 = 200;

#[derive(Debug, Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewReply {
    pub text: String,
    /// Whose thread it is in.
    pub hospital: HospitalId,
}

/// From the hospital, if the actor works there, and otherwise from the region.
pub fn reply(tx: &mut Tx, id: NoticeId, new: NewReply) -> ActionResult<Reply> {
    let from_region = tx.right_for(&new.hospital)? == Right::OnBehalf;
    let (notice, thread) = find(tx, id, &new.hospital)?;
    let name = tx.hospital(&new.hospital)?.name;
    if notice.is_check() {
        return Err(ActionError::Refused("A check takes no replies. Acknowledge it.".to_owned()));
    } else if tx.db.count_replies_in(&thread)? >= MOST_REPLIES {
        let why = format!("A thread holds at most {MOST_REPLIES} replies. Write a new message.");
        return Err(ActionError::Refused(why));
    }
    let reply = Reply {
        id: tx.db.next_id::<Reply>()?,
        notice: id,
        hospital: new.hospital,
        text: required_note("text", &new.text)?,
        from_region,
        sent_at: tx.now,
        sent_by: tx.actor.name.clone(),
    };
    tx.db.insert(&reply)?;
    let thread = match from_region {
        true => Thread { awaits_hospital: true, ..thread },
        // A reply shows that the notice was read, but not a reply that crossed with it.
        false => Thread {
            awaits_region: true,
            awaits_hospital: thread.awaits_hospital && thread.last_reply.is_some(),
            ..seen(tx, thread)
        },
    };
    tx.db.update(&Thread { last_reply: Some(reply.id), active_at: Some(tx.now), ..thread })?;
    let summary =
        format!("Reply {} {name}: {}", if from_region { "to" } else { "from" }, reply.text);
    tx.record(entry(tx, &notice, summary).at_hospital(&reply.hospital))?;
    notice.incident.map_or(Ok(()), |id| tx.touch_incident(id))?;
    Ok(reply)
}

/// A hospital has seen the notice, and the replies up to `through`. That also silences it.
/// The region can say so for a hospital that it has phoned, but not of a check.
pub fn mark_seen(
    tx: &mut Tx,
    id: NoticeId,
    hospital: &HospitalId,
    through: Option<ReplyId>,
) -> ActionResult<(Notice, Thread)> {
    let right = tx.right_for(hospital)?;
    let (notice, before) = find(tx, id, hospital)?;
    tx.require(right == Right::Own || !notice.is_check(), "that hospital's staff")?;
    let awaits_hospital = before.awaits_hospital && before.last_reply > through;
    let thread = Thread { awaits_hospital, ..seen(tx, before.clone()) };
    if thread != before {
        tx.db.update(&thread)?;
        let what = match notice.is_check() {
            true => format!("acknowledged the check after {}", tx.now - notice.sent_at),
            false => format!("has seen “{}”", text::excerpt(&notice.text)),
        };
        let summary = format!("{} {what}", tx.situation.hospital_name(hospital));
        // Sixty of these would bury an incident's timeline.
        let entry = Entry { topic: Topic::Notice, ..entry(tx, &notice, summary) };
        tx.record(entry.at_hospital(hospital))?;
    }
    Ok((notice, thread))
}

/// The region has read what hospitals wrote under a notice, in one thread or in all, up to `through`.
pub fn mark_read(
    tx: &mut Tx,
    id: NoticeId,
    only: Option<&HospitalId>,
    through: Option<ReplyId>,
) -> ActionResult<()> {
    tx.require_region()?;
    let (notice, mut threads): (Notice, _) = (tx.get("notice", &id)?, tx.db.threads_of(id)?);
    threads.retain(|each| {
        each.awaits_region
            && each.last_reply <= through
            && only.is_none_or(|id| *id == each.hospital)
    });
    if !threads.is_empty() {
        let summary = format!("Marked as read: “{}”", text::excerpt(&notice.text));
        tx.record(Entry { topic: Topic::Notice, ..entry(tx, &notice, summary) })?;
    }
    threads
        .into_iter()
        .try_for_each(|each| Ok(tx.db.update(&Thread { awaits_region: false, ..each })?))
}

/// A notice that went to other hospitals only is not found, so that nothing is learned of it.
fn find(tx: &mut Tx, id: NoticeId, hospital: &HospitalId) -> ActionResult<(Notice, Thread)> {
    let none = || ActionError::NotFound(format!("There is no notice {id} for `{hospital}`."));
    let thread = tx.db.thread(id, hospital)?.ok_or_else(none)?;
    Ok((tx.get("notice", &id)?, thread))
}

fn seen(tx: &Tx, thread: Thread) -> Thread {
    let seen_by = thread.seen_by.or_else(|| Some(tx.actor.name.clone()));
    Thread { seen_at: thread.seen_at.or(Some(tx.now)), seen_by, ..thread }
}
