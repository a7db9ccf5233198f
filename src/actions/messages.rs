//! A message's life after it is queued.

use std::collections::BTreeSet;

pub use super::notify::{content, outdated};
use super::{
    ActionError, ActionResult, AtField, Tx, contacts, duties, input::required_name, notify,
};
use crate::{
    rules::{
        facts::{Channel, Contact, Delivery, Duty, Message, Subject, Topic},
        message_wording,
    },
    values::{ContactId, DutyId, Email, MessageId, Phone},
};

/// Changes a message that was sent for a duty, and the duty with it.
pub fn amend_for_duty(
    tx: &mut Tx,
    id: MessageId,
    change: impl FnOnce(Message) -> Option<Message>,
) -> ActionResult<()> {
    let Some(message) = change(tx.get("message", &id)?) else { return Ok(()) };
    tx.db.update(&message)?;
    message.subject.duty().map_or(Ok(()), |duty| review_duty(tx, duty))
}

/// A duty that Bayboard sends is done once every contact has had it on some channel, and nothing is
/// left to try. It is a person's again if a later failure leaves somebody without it.
pub fn review_duty(tx: &mut Tx, id: DutyId) -> ActionResult<()> {
    let duty: Duty = tx.get("duty", &id)?;
    let messages = tx.db.messages_about(&[Subject::Duty(id)])?;
    let out = messages.iter().filter(|message| message.delivery.went_out());
    let reached: BTreeSet<_> = out.map(|message| message.contact).collect();
    let is_trying = messages.iter().any(|message| message.delivery == Delivery::Queued);
    if duty.closed_at.is_none() && !is_trying && reached.len() == tx.db.calls_of(id)?.len() {
        return duties::close(tx, duty, Some("Sent to every contact".to_owned())).map(drop);
    }
    let failed = messages.iter().find(|message| {
        message.delivery == Delivery::Failed && !reached.contains(&message.contact)
    });
    if let Some(failed) = failed.filter(|_| duty.done_by.as_ref() == Some(&tx.actor.name))
        && duties::is_owed(tx, &duty)?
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
pub fn switch_off_webhook(tx: &mut Tx, id: ContactId) -> ActionResult<()> {
    let contact = Contact { webhook: None, webhook_secret: None, ..tx.get("contact", &id)? };
    contacts::store(tx, contact, "had its webhook removed, because the receiver answered 410 Gone")
        .map(drop)
}

fn require_log_keeper(tx: &Tx) -> ActionResult<()> {
    tx.require(tx.actor.keeps_the_message_log(), "an administrator, coordinator or dispatcher")
}

pub fn retry(tx: &mut Tx, id: MessageId) -> ActionResult<()> {
    require_log_keeper(tx)?;
    let message: Message = tx.get("message", &id)?;
    if message.delivery != Delivery::Failed {
        return Err(ActionError::Refused(
            "Only a message that failed can be tried again.".to_owned(),
        ));
    }
    if let Err(why) = outdated::review(tx.db, &tx.situation, &message, tx.now)? {
        return Err(ActionError::Refused(format!("{why}, so it was not sent again.")));
    }
    tx.audit_only(
        tx.entry(Topic::Settings, format!("Message {id} to {} tried again", message.recipient)),
    )?;
    Ok(tx.db.update(&Message {
        delivery: Delivery::Queued,
        try_at: tx.now,
        updated_at: tx.now,
        ..message
    })?)
}

fn test_draft(tx: &mut Tx, to: &str) -> ActionResult<Message> {
    tx.require_admin()?;
    tx.audit_only(tx.entry(Topic::Settings, format!("Test message sent to {to}")))?;
    let wording = message_wording::test(&tx.situation);
    Ok(Message { recipient: to.to_owned(), ..notify::draft(tx, Subject::Test, wording) })
}

/// By email, text or call. A webhook is tested through its contact, who has its secret.
pub fn send_test(tx: &mut Tx, channel: Channel, address: &str) -> ActionResult<()> {
    let address = required_name("address", address)?;
    let draft = test_draft(tx, &address)?;
    match channel {
        Channel::Email => drop(address.parse::<Email>().at("address")?),
        Channel::Text | Channel::Voice => drop(address.parse::<Phone>().at("address")?),
        Channel::Webhook => {
            return Err("cannot be a webhook: test that from its contact").at("channel");
        }
    }
    notify::queue(tx, &draft, channel, Some(address)).map(drop)
}

pub fn test_contact(tx: &mut Tx, id: ContactId) -> ActionResult<()> {
    tx.require_admin()?;
    let contact: Contact = tx.get("contact", &id)?;
    let draft = test_draft(tx, &contact.name)?;
    notify::to_contact(tx, &draft, &contact).map(drop)
}
