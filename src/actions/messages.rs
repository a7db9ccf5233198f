//! A message's life after it is queued.

use std::collections::BTreeSet;

pub use super::notify::{content, outdated};
use super::{
    ActionError, ActionResult, AtField, Tx, contacts, duties, input::required_name, notify,
};
use crate::{
    rules::{
        facts::{Channel, Contact, Delivery, Duty, Message, Situation, Subject, Topic},
        message_wording,
    },
    store::{Db, Stored},
    values::{ContactId, DutyId, Email, MessageId, Phone, Timestamp},
};

/// Changes a message that was sent for a duty, and the duty with it.
pub fn amend_for_duty(
    tx: &mut Tx,
    duty: DutyId,
    change: impl FnOnce(&mut Db) -> Stored<()>,
) -> ActionResult<()> {
    change(tx.db)?;
    review_duty(tx, duty)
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

/// Why trying a message again could not work, if so.
pub fn why_not_again(
    db: &mut Db,
    situation: &Situation,
    message: &Message,
    now: Timestamp,
) -> Stored<Option<&'static str>> {
    if message.delivery != Delivery::Failed {
        return Ok(Some("It has not failed"));
    } else if message.is_undeliverable {
        return Ok(Some("Nothing can be delivered to that address"));
    }
    let number = message.text_number().map(|number| db.text_number(number)).transpose()?;
    if number.is_some_and(|number| number.stopped_at.is_some()) {
        return Ok(Some("That number has stopped texts"));
    }
    Ok(outdated::review(db, situation, message, now)?.err())
}

pub fn retry(tx: &mut Tx, id: MessageId) -> ActionResult<()> {
    require_log_keeper(tx)?;
    let message: Message = tx.get("message", &id)?;
    if let Some(why) = why_not_again(tx.db, &tx.situation, &message, tx.now)? {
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
