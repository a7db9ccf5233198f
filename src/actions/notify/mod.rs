//! Who is told what. Messages are queued in the write that makes them true, and the outbox sends them.

pub mod outdated;
pub mod polls;
pub mod statuses;

use std::rc::Rc;

use super::{Acted, Tx};
use crate::{
    rules::facts::{Channel, Contact, Delivery, Message, News, Purpose, User},
    values::{MessageId, Phone, Span},
};

/// News that could not be sent within this time is no longer news.
const NEWS_LASTS: Span = Span::hours(1);

/// Everyone who can be reached, read once in a write.
pub struct Directory {
    pub users: Vec<User>,
    pub contacts: Vec<Contact>,
}

pub fn directory(tx: &mut Tx) -> Acted<Rc<Directory>> {
    if let Some(directory) = &tx.directory {
        return Ok(directory.clone());
    }
    let users = tx.db.all::<User>()?.into_iter().filter(User::is_active).collect();
    let contacts = tx
        .db
        .all::<Contact>()?
        .into_iter()
        .filter(|contact| contact.retired_at.is_none())
        .collect();
    Ok(tx.directory.insert(Rc::new(Directory { users, contacts })).clone())
}

/// A message with no recipient yet.
pub fn draft(tx: &Tx, purpose: Purpose, wording: String) -> Message {
    Message {
        id: MessageId(0),
        channel: Channel::Email,
        purpose,
        recipient: String::new(),
        address: String::new(),
        account: None,
        contact: None,
        subscribed: false,
        wording,
        drill: false,
        hospital: None,
        ask: None,
        round: None,
        posting: None,
        incident: None,
        duty: None,
        created_at: tx.now,
        expires_at: tx.now + NEWS_LASTS,
        delivery: Delivery::Queued,
        attempts: 0,
        try_at: tx.now,
        leased: false,
        provider_id: None,
        detail: None,
        updated_at: tx.now,
    }
}

/// Whether it was queued. What ran out while the server was down is not, so there is no flood when it returns.
pub fn queue(
    tx: &mut Tx,
    draft: &Message,
    channel: Channel,
    address: Option<String>,
) -> Acted<bool> {
    let Some(address) = address.filter(|_| tx.written_at < draft.expires_at) else {
        return Ok(false);
    };
    let id = tx.db.next_id::<Message>()?;
    tx.db.insert(&Message { id, channel, address, ..draft.clone() })?;
    Ok(true)
}

fn for_user(draft: &Message, user: &User) -> Message {
    Message { recipient: user.display_name().to_owned(), account: Some(user.id), ..draft.clone() }
}

/// On every channel that they have. Whether they have any.
pub fn to_user(tx: &mut Tx, draft: &Message, user: &User) -> Acted<bool> {
    let draft = for_user(draft, user);
    let by_email = queue(tx, &draft, Channel::Email, user.email.clone())?;
    Ok(queue(tx, &draft, Channel::Text, user.phone.as_ref().map(Phone::to_string))? || by_email)
}

pub fn to_contact(tx: &mut Tx, draft: &Message, contact: &Contact) -> Acted<bool> {
    let draft =
        Message { recipient: contact.name.clone(), contact: Some(contact.id), ..draft.clone() };
    let by_email = queue(tx, &draft, Channel::Email, contact.email.clone())?;
    let by_text = queue(tx, &draft, Channel::Text, contact.phone.as_ref().map(Phone::to_string))?;
    Ok(queue(tx, &draft, Channel::Webhook, contact.webhook.clone())? || by_email || by_text)
}

fn to_users(tx: &mut Tx, draft: &Message, test: impl Fn(&User) -> bool) -> Acted<()> {
    directory(tx)?
        .users
        .iter()
        .filter(|user| test(user))
        .try_for_each(|user| to_user(tx, draft, user).map(drop))
}

fn to_subscribers(
    tx: &mut Tx,
    draft: &Message,
    kinds: &[News],
    told_already: impl Fn(&User) -> bool,
) -> Acted<()> {
    let draft = Message { subscribed: true, ..draft.clone() };
    to_users(tx, &draft, |user| {
        user.subscription.wants(kinds, draft.hospital.as_ref()) && !told_already(user)
    })?;
    for contact in &directory(tx)?.contacts {
        if contact.subscription.wants(kinds, draft.hospital.as_ref()) {
            to_contact(tx, &draft, contact)?;
        }
    }
    Ok(())
}

/// By email alone. The link itself is made when it is sent.
pub fn account_link(tx: &mut Tx, user: &User, purpose: Purpose) -> Acted<()> {
    let region = &tx.situation.policy.name;
    let wording = format!(
        "Choose a password for the {region} hospital board. Your username is {}.",
        user.username
    );
    queue(tx, &for_user(&draft(tx, purpose, wording), user), Channel::Email, user.email.clone())
        .map(drop)
}
