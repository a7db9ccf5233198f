//! Telling a number how to stop texts, and keeping track of those that have.

use super::{ActionResult, Tx, notify};
use crate::{
    rules::{
        facts::{Channel, Contact, Message, Priority, Subject, TextNumber, Topic, User},
        message_wording,
    },
    store::{Db, Stored},
    values::{Phone, Span, Timestamp, text},
};

/// It waits behind every other text, and a whole staff list can be enrolled at once.
const ENROLLMENT_LASTS: Span = Span::days(1);

pub(super) fn enroll_user(tx: &mut Tx, user: &User) -> ActionResult<()> {
    let draft = notify::for_user(&draft(tx), user);
    notify::queue(tx, &draft, Channel::Text, user.phone.as_ref().map(Phone::to_string)).map(drop)
}

/// A contact with no subscription may be a desk that somebody calls, so it is left alone.
pub(super) fn enroll_contact(tx: &mut Tx, contact: &Contact) -> ActionResult<()> {
    let phone = contact.phone.as_ref().filter(|_| !contact.subscription.news.is_empty());
    let phone = phone.filter(|phone| phone.for_texts().is_ok()).map(Phone::to_string);
    notify::queue(tx, &notify::for_contact(&draft(tx), contact), Channel::Text, phone).map(drop)
}

/// It is dropped when its turn comes, if the number has had one before.
fn draft(tx: &Tx) -> Message {
    Message {
        priority: Priority::Enrollment,
        expires_at: tx.now + ENROLLMENT_LASTS,
        ..notify::draft(tx, Subject::Enrolled, message_wording::enrolled())
    }
}

/// Those whose number was entered before texts were set up, or whose first text never went.
pub fn not_enrolled(db: &mut Db) -> Stored<Vec<User>> {
    let mut settled: Vec<TextNumber> = db.all()?;
    settled.retain(|number| number.enrolled_at.or(number.stopped_at).is_some());
    let settled: std::collections::BTreeSet<_> = settled.into_iter().map(|each| each.id).collect();
    let waiting = db.queued_about(Subject::Enrolled)?;
    let mut users: Vec<User> = db.all()?;
    users.retain(|user| {
        let number = user.phone.as_ref().and_then(|phone| phone.for_texts().ok());
        user.is_active()
            && number.is_some_and(|number| !settled.contains(&number))
            && waiting.iter().all(|message| message.account != Some(user.id))
    });
    Ok(users)
}

pub fn enroll_the_rest(tx: &mut Tx) -> ActionResult<usize> {
    tx.require_admin()?;
    let users = not_enrolled(tx.db)?;
    users.iter().try_for_each(|user| enroll_user(tx, user))?;
    if !users.is_empty() {
        let summary = format!("{} told how to stop texts", text::plural(users.len(), "number"));
        tx.audit_only(tx.entry(Topic::People, summary))?;
    }
    Ok(users.len())
}

/// The number replied STOP or START.
pub(super) fn set_stopped(tx: &mut Tx, number: String, is_stopped: bool) -> ActionResult<()> {
    let known = tx.db.text_number(number)?;
    if (known.stopped_at.is_some(), known.stopped_by_reply) == (is_stopped, is_stopped) {
        return Ok(());
    }
    let what = if is_stopped { "STOP, and gets no texts" } else { "START, and gets texts again" };
    tx.audit_only(tx.entry(Topic::People, format!("{} replied {what}", known.id)))?;
    tx.staff = None;
    let stopped_at = is_stopped.then_some(tx.now);
    Ok(tx.db.save(&TextNumber { stopped_at, stopped_by_reply: is_stopped, ..known })?)
}

/// What the service's answer to a text says of its number: it took it, or else the number has opted out.
pub fn learn(db: &mut Db, text: &Message, was_taken: bool, now: Timestamp) -> Stored<()> {
    let Some(number) = text.text_number() else { return Ok(()) };
    let known = db.text_number(number)?;
    let learned = TextNumber {
        enrolled_at: known
            .enrolled_at
            .or((was_taken && text.subject == Subject::Enrolled).then_some(now)),
        stopped_at: match was_taken {
            true => known.stopped_at.filter(|_| known.stopped_by_reply),
            false => known.stopped_at.or(Some(now)),
        },
        ..known.clone()
    };
    if learned == known { Ok(()) } else { db.save(&learned) }
}
