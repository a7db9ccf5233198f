//! People, pagers and dispatch systems that duties and subscriptions reach.

use std::collections::BTreeSet;

use super::{ActionResult, AtField, Tx, audit, input::required_name, text_numbers};
use crate::{
    rules::facts::{Contact, Subscription, Topic},
    values::{ContactId, Email, Group, Phone, PrivateUrl, Secret, text},
};

#[derive(Debug, Clone, Default)]
pub struct ContactDetails {
    pub name: String,
    pub groups: BTreeSet<Group>,
    pub phone: Option<Phone>,
    pub email: Option<Email>,
    /// The address, and the secret to use if the contact has none yet.
    pub webhook: Option<(PrivateUrl, Secret)>,
    pub subscription: Subscription,
}

/// Adds a contact, or with an id changes one.
pub fn save(tx: &mut Tx, id: Option<ContactId>, details: ContactDetails) -> ActionResult<Contact> {
    tx.require_admin()?;
    let before = id.map(|id| tx.get::<Contact>("contact", &id)).transpose()?;
    let (webhook, new_secret) = details.webhook.unzip();
    let contact = Contact {
        id: id.map_or_else(|| tx.db.next_id::<Contact>(), Ok)?,
        name: required_name("name", &details.name)?,
        groups: details.groups,
        phone: details.phone,
        email: details.email,
        webhook_secret: before
            .as_ref()
            .and_then(|before| before.webhook_secret.clone())
            .filter(|_| webhook.is_some())
            .or(new_secret),
        webhook,
        subscription: details.subscription,
        retired_at: None,
    };
    if contact.phone.is_none() && contact.email.is_none() && contact.webhook.is_none() {
        return Err("must be given, unless there is an email or webhook address").at("phone");
    }
    if let Some(phone) = contact.phone.as_ref().filter(|_| contact.relies_on_texts()) {
        phone.check_mobile().at("phone")?;
    }
    let was_texted = before.as_ref().filter(|before| !before.subscription.news.is_empty());
    let is_new_to_texts = was_texted.is_none_or(|before| before.phone != contact.phone);
    let what = match before.map(|before| audit::changes(&before, &contact)) {
        Some(Some(changes)) => changes,
        Some(None) => return Ok(contact),
        None if contact.groups.is_empty() => "added, in no group".to_owned(),
        None => format!("added, in {}", text::list(&contact.groups, "and")),
    };
    let contact = store(tx, contact, &what)?;
    if is_new_to_texts {
        text_numbers::enroll_contact(tx, &contact)?;
    }
    Ok(contact)
}

pub fn retire(tx: &mut Tx, id: ContactId) -> ActionResult<Contact> {
    tx.require_admin()?;
    let contact = Contact { retired_at: Some(tx.now), ..tx.get("contact", &id)? };
    store(tx, contact, "retired")
}

pub(super) fn store(tx: &mut Tx, contact: Contact, what: &str) -> ActionResult<Contact> {
    tx.db.save(&contact)?;
    tx.directory = None;
    tx.audit_only(tx.entry(Topic::Settings, format!("Contact {} {what}", contact.name)))?;
    Ok(contact)
}
