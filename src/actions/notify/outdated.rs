//! Whether a message that has waited is still true, and still wanted.

use super::content::{self, Content, Unsendable};
use crate::{
    rules::facts::{Contact, Message, Situation, TextNumber, User, is_reached_at},
    store::{Db, Record, Stored},
    values::Timestamp,
};

type Reason = Option<&'static str>;

/// What a message says now, or why it must not go out any more.
pub fn review(
    db: &mut Db,
    situation: &Situation,
    message: &Message,
    now: Timestamp,
) -> Stored<Result<Content, &'static str>> {
    let content = match content::of(db, situation, message, now) {
        Ok(content) => content,
        Err(Unsendable::Untrue(why)) => return Ok(Err(why)),
        Err(Unsendable::Store(error)) => return Err(error),
    };
    let too_late = (now >= message.expires_at).then_some("It is too late to be of use");
    let reminder = message.subject.reminder();
    if reminder.map_or(Ok(false), |reminder| db.has_later_message(message, &[reminder]))? {
        return Ok(Err("A reminder has taken its place"));
    }
    let number = find::<TextNumber>(db, message.text_number())?;
    let stopped = number.filter(|known| known.stopped_by_reply).map(|_| "This number replied STOP");
    Ok(why_unwanted(db, message)?.or(stopped).or(too_late).map_or(Ok(content), Err))
}

fn why_unwanted(db: &mut Db, message: &Message) -> Stored<Reason> {
    let user = find::<User>(db, message.account)?
        .map(|user| (user.is_active(), user.addresses(), user.subscription));
    let contact = find::<Contact>(db, message.contact)?
        .map(|contact| (contact.retired_at.is_none(), contact.addresses(), contact.subscription));
    let Some((is_active, addresses, subscription)) = user.or(contact) else { return Ok(None) };
    Ok(if !is_active {
        Some("The recipient has been disabled")
    } else if message.subscribed && subscription.news.is_empty() {
        Some("The recipient has asked to stop")
    } else if !addresses.iter().any(|(_, own)| is_same_address(own, &message.address)) {
        Some("The recipient has changed this address")
    } else {
        None
    })
}

/// However each is written.
fn is_same_address(own: &str, sent_to: &str) -> bool {
    own == sent_to || is_reached_at(sent_to, own.parse().ok().as_ref(), own.parse().ok().as_ref())
}

fn find<R: Record>(db: &mut Db, id: Option<R::Id>) -> Stored<Option<R>> {
    id.map_or(Ok(None), |id| db.find(&id))
}
