//! Whether a message that has waited is still true, and still wanted.

use std::rc::Rc;

use crate::{
    rules::{
        briefing,
        facts::{Ask, Contact, Duty, Incident, Message, Posting, Purpose, Round, Situation, User},
        wording,
    },
    store::{Db, Record, Stored},
    values::{Phone, Timestamp},
};

type Reason = Option<&'static str>;

/// Why a message must not go out any more, if there is a reason.
pub fn why(db: &mut Db, message: &Message, now: Timestamp) -> Stored<Reason> {
    let too_late = (now >= message.expires_at).then_some("It is too late to be of use");
    Ok(why_untrue(db, message)?.or(why_unwanted(db, message)?).or(too_late))
}

/// A message about statuses in words that are true now. `situation` is read only if it is needed.
pub fn with_true_wording(
    db: &mut Db,
    situation: impl FnOnce(&mut Db) -> Stored<Rc<Situation>>,
    message: Message,
    now: Timestamp,
) -> Stored<Message> {
    let wording = match (message.purpose, find::<Posting>(db, message.posting)?) {
        (Purpose::StatusBegan, Some(posting)) => {
            Some(briefing::line(&*situation(db)?, &posting, now))
        }
        (Purpose::StatusEnded, Some(posting)) => {
            Some(wording::of_ending(&*situation(db)?, &posting))
        }
        (Purpose::Duty, _) => match find::<Duty>(db, message.duty)? {
            Some(duty) => wording::of_duty(&*situation(db)?, &duty, now),
            None => None,
        },
        _ => None,
    };
    Ok(Message { wording: wording.unwrap_or(message.wording), ..message })
}

fn why_untrue(db: &mut Db, message: &Message) -> Stored<Reason> {
    let posting = find::<Posting>(db, message.posting)?;
    let stands = posting.as_ref().filter(|posting| posting.stands());
    Ok(match message.purpose {
        Purpose::PollStarted | Purpose::PollReminder | Purpose::PollMissing => {
            why_poll_is_over(db, message)?
        }
        Purpose::IncidentDeclared | Purpose::IncidentChanged => {
            incident_moved_on(db, message)?.then_some("The incident has moved on")
        }
        Purpose::StatusBegan => stands.is_none().then_some("The status has ended"),
        Purpose::StatusEnded => posting
            .map_or(Ok(false), |ended| began_again(db, &ended))?
            .then_some("The status has begun again"),
        Purpose::StatusRunningOut => stands
            .is_none_or(|posting| posting.until != Some(message.expires_at))
            .then_some("It was renewed or ended"),
        Purpose::StatusOverdue => {
            stands.is_none_or(|posting| !posting.overdue).then_some("It was renewed or ended")
        }
        Purpose::Duty => find::<Duty>(db, message.duty)?
            .is_none_or(|duty| duty.closed_at.is_some())
            .then_some("The duty is closed"),
        Purpose::Invitation => find::<User>(db, message.account)?
            .is_some_and(|user| user.password_hash.is_some())
            .then_some("They have chosen a password already"),
        Purpose::IncidentClosed | Purpose::PasswordReset | Purpose::Test => None,
    })
}

fn why_unwanted(db: &mut Db, message: &Message) -> Stored<Reason> {
    let number = |phone: Option<Phone>| phone.map(|phone| phone.to_string());
    let user = find::<User>(db, message.account)?
        .map(|user| (user.is_active(), user.subscription, [user.email, number(user.phone), None]));
    let contact = find::<Contact>(db, message.contact)?.map(|contact| {
        let addresses = [contact.email, number(contact.phone), contact.webhook];
        (contact.retired_at.is_none(), contact.subscription, addresses)
    });
    let Some((is_active, subscription, addresses)) = user.or(contact) else { return Ok(None) };
    Ok(if !is_active {
        Some("The recipient has been disabled")
    } else if message.subscribed && subscription.news.is_empty() {
        Some("The recipient has asked to stop")
    } else if !addresses.iter().flatten().any(|address| *address == message.address) {
        Some("The recipient has changed this address")
    } else {
        None
    })
}

fn why_poll_is_over(db: &mut Db, message: &Message) -> Stored<Reason> {
    let Some(round) = find::<Round>(db, message.round)?.filter(|round| round.closed_at.is_none())
    else {
        return Ok(Some("The poll has closed"));
    };
    let silent = match find::<Ask>(db, message.ask)? {
        Some(ask) => ask.is_silent(),
        None => db.asks_of(round.id)?.iter().any(Ask::is_silent),
    };
    Ok((!silent).then_some("No answer is owed"))
}

fn incident_moved_on(db: &mut Db, message: &Message) -> Stored<bool> {
    let incident = find::<Incident>(db, message.incident)?;
    let replaces = |later: &Message| {
        later.purpose == Purpose::IncidentChanged && later.incident == message.incident
    };
    Ok(incident.is_none_or(|incident| incident.closed_at.is_some())
        || db.messages_following(message)?.iter().any(replaces))
}

fn began_again(db: &mut Db, ended: &Posting) -> Stored<bool> {
    let is_same = |other: &Posting| other.status == ended.status && other.is_at(&ended.place());
    Ok(db.unended_postings()?.iter().any(|other| other.stands() && is_same(other)))
}

fn find<R: Record>(db: &mut Db, id: Option<R::Id>) -> Stored<Option<R>> {
    id.map_or(Ok(None), |id| db.find(&id))
}
