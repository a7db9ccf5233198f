//! A message's life after it is queued.

use super::{Acted, ActionError, AtField, Tx, contacts, duties, error::required_name, notify};
use crate::{
    rules::facts::{
        Ask, Channel, Contact, Delivery, Duty, Incident, Message, Posting, Purpose, Round, Topic,
        User,
    },
    store::{Db, JournalSearch, Stored},
    values::{ContactId, DutyId, MessageId, Phone, Role, Timestamp},
};

/// Why a message must not go out any more, if there is a reason.
pub fn why_outdated(
    db: &mut Db,
    message: &Message,
    now: Timestamp,
) -> Stored<Option<&'static str>> {
    let posting = find::<Posting>(db, message.posting)?;
    let stands = posting.as_ref().filter(|posting| posting.stands());
    let outdated = match message.purpose {
        Purpose::PollStarted | Purpose::PollReminder | Purpose::PollMissing => {
            why_poll_is_over(db, message)?
        }
        Purpose::IncidentDeclared | Purpose::IncidentChanged => {
            let open = find::<Incident>(db, message.incident)?
                .filter(|incident| incident.closed_at.is_none());
            open.is_none_or(|open| !message.wording.contains(&open.level_label))
                .then_some("The incident has moved on")
        }
        Purpose::StatusBegan => stands.is_none().then_some("The status has ended"),
        Purpose::StatusEnded => {
            statuses_changed(db, message)?.then_some("The statuses have changed again")
        }
        Purpose::StatusRunningOut => stands
            .is_none_or(|p| p.until != Some(message.expires_at))
            .then_some("It was renewed or ended"),
        Purpose::StatusOverdue => {
            stands.is_none_or(|posting| !posting.overdue).then_some("It was renewed or ended")
        }
        Purpose::Duty => find::<Duty>(db, message.duty)?
            .is_none_or(|duty| duty.closed_at.is_some())
            .then_some("The duty is closed"),
        Purpose::IncidentClosed | Purpose::Invitation | Purpose::PasswordReset | Purpose::Test => {
            None
        }
    };
    let user = find::<User>(db, message.account)?.map(|user| (user.is_active(), user.subscription));
    let contact = find::<Contact>(db, message.contact)?
        .map(|contact| (contact.retired_at.is_none(), contact.subscription));
    let unwanted = user
        .or(contact)
        .is_some_and(|(active, wants)| !active || message.subscribed && wants.news.is_empty());
    let unwanted = unwanted.then_some("The recipient has been disabled, or has asked to stop");
    Ok(outdated
        .or(unwanted)
        .or((now >= message.expires_at).then_some("It is too late to be of use")))
}

fn find<R: crate::store::Record>(db: &mut Db, id: Option<R::Id>) -> Stored<Option<R>> {
    id.map_or(Ok(None), |id| db.find(&id))
}

fn why_poll_is_over(db: &mut Db, message: &Message) -> Stored<Option<&'static str>> {
    let Some(round) = find::<Round>(db, message.round)?.filter(|round| round.closed_at.is_none())
    else {
        return Ok(Some("The poll has closed"));
    };
    let silent = match find::<Ask>(db, message.ask)? {
        Some(ask) => ask.is_silent(),
        None => db.asks_of(round.id)?.iter().any(Ask::is_silent),
    };
    Ok((!silent).then_some("The poll has been answered"))
}

/// Whether anything has happened to the statuses that a message speaks of since it was written.
fn statuses_changed(db: &mut Db, message: &Message) -> Stored<bool> {
    let (hospital, from) = (message.hospital.clone(), Some(message.created_at.just_after()));
    let search =
        JournalSearch { topic: Some(Topic::Status), hospital, from, ..JournalSearch::default() };
    Ok(db.search_journal(&search, 50)?.iter().any(|entry| entry.hospital == message.hospital))
}

/// A duty that Bayboard sends is done once every message went out, and is a person's again if one then fails.
pub fn amend_for_duty(
    tx: &mut Tx,
    id: MessageId,
    change: impl FnOnce(Message) -> Option<Message>,
) -> Acted<()> {
    let Some(message) = change(tx.get("message", &id)?) else { return Ok(()) };
    tx.db.update(&message)?;
    message.duty.map_or(Ok(()), |duty| review_duty(tx, duty))
}

fn review_duty(tx: &mut Tx, id: DutyId) -> Acted<()> {
    let duty: Duty = tx.get("duty", &id)?;
    let messages = tx.db.messages_of_duty(id)?;
    let all_out =
        !messages.is_empty() && messages.iter().all(|message| message.delivery.went_out());
    if all_out && duty.closed_at.is_none() {
        return duties::close(tx, duty, Some("Sent to every contact".to_owned())).map(drop);
    }
    let failed = messages.iter().find(|message| message.delivery == Delivery::Failed);
    if let Some(failed) = failed.filter(|_| duty.done_by.as_ref() == Some(&tx.actor.name))
        && !(duty.lapses && statuses_changed(tx.db, failed)?)
    {
        tx.record(duties::entry(
            tx,
            &duty,
            &format!("Open again, because a message to {} failed", failed.recipient),
        ))?;
        tx.db.update(&Duty { closed_at: None, done_by: None, note: None, ..duty })?;
    }
    Ok(())
}

/// The receiver has said that the address is gone for good.
pub fn switch_off_webhook(tx: &mut Tx, id: ContactId) -> Acted<()> {
    let contact = Contact { webhook: None, webhook_secret: None, ..tx.get("contact", &id)? };
    contacts::store(tx, contact, "had its webhook removed, because the receiver answered 410 Gone")
        .map(drop)
}

fn require_log_keeper(tx: &Tx) -> Acted<()> {
    tx.require(
        tx.actor.is(Role::Admin) || tx.actor.runs_the_region(),
        "an administrator, coordinator or dispatcher",
    )
}

pub fn retry(tx: &mut Tx, id: MessageId) -> Acted<()> {
    require_log_keeper(tx)?;
    let message: Message = tx.get("message", &id)?;
    if message.delivery != Delivery::Failed {
        return Err(ActionError::Refused(
            "Only a message that failed can be tried again.".to_owned(),
        ));
    }
    if let Some(why) = why_outdated(tx.db, &message, tx.now)? {
        return Err(ActionError::Refused(format!("{why}, so it was not sent again.")));
    }
    tx.record_aside(
        tx.entry(Topic::Settings, format!("Message {id} to {} tried again", message.recipient)),
    )?;
    Ok(tx.db.update(&Message {
        delivery: Delivery::Queued,
        try_at: tx.now,
        updated_at: tx.now,
        ..message
    })?)
}

fn test_draft(tx: &mut Tx, to: &str) -> Acted<Message> {
    tx.require_admin()?;
    tx.record_aside(tx.entry(Topic::Settings, format!("Test message sent to {to}")))?;
    let wording =
        format!("Test from the {} hospital board. Nothing has happened.", tx.situation.policy.name);
    Ok(Message { recipient: to.to_owned(), ..notify::draft(tx, Purpose::Test, wording) })
}

/// By email, text or call. A webhook is tested through its contact, who has its secret.
pub fn send_test(tx: &mut Tx, channel: Channel, address: &str) -> Acted<()> {
    let address = required_name("address", address)?;
    let draft = test_draft(tx, &address)?;
    match channel {
        Channel::Email => drop(
            address
                .parse::<lettre::Address>()
                .map_err(|_| "must be an email address")
                .at("address")?,
        ),
        Channel::Text | Channel::Voice => drop(address.parse::<Phone>().at("address")?),
        Channel::Webhook => {
            return Err("cannot be a webhook: test that from its contact").at("channel");
        }
    }
    notify::queue(tx, &draft, channel, Some(address)).map(drop)
}

pub fn test_contact(tx: &mut Tx, id: ContactId) -> Acted<()> {
    tx.require_admin()?;
    let contact: Contact = tx.get("contact", &id)?;
    let draft = test_draft(tx, &contact.name)?;
    notify::to_contact(tx, &draft, &contact).map(drop)
}
