//! Who is told what. Messages are queued in the write that makes them true, and the outbox sends them.

pub mod content;
pub mod outdated;
pub mod polls;
pub mod statuses;

use std::rc::Rc;

use super::{ActionResult, Tx};
use crate::{
    rules::{
        facts::{Channel, Contact, Delivery, Message, News, Subject, User},
        message_wording,
    },
    values::{Email, HospitalId, MessageId, Span},
};

/// News that could not be sent within this time is no longer news.
const NEWS_LASTS: Span = Span::hours(1);

/// Everyone who can be reached, read once in a write.
pub struct Directory {
    pub users: Vec<User>,
    pub contacts: Vec<Contact>,
}

pub fn directory(tx: &mut Tx) -> ActionResult<Rc<Directory>> {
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
pub fn draft(tx: &Tx, subject: Subject, wording: String) -> Message {
    Message {
        id: MessageId(0),
        channel: Channel::Email,
        subject,
        recipient: String::new(),
        address: String::new(),
        account: None,
        contact: None,
        subscribed: false,
        wording,
        drill: false,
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
) -> ActionResult<bool> {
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
pub fn to_user(tx: &mut Tx, draft: &Message, user: &User) -> ActionResult<bool> {
    to_all(tx, &for_user(draft, user), user.addresses())
}

pub fn to_contact(tx: &mut Tx, draft: &Message, contact: &Contact) -> ActionResult<bool> {
    let draft =
        Message { recipient: contact.name.clone(), contact: Some(contact.id), ..draft.clone() };
    to_all(tx, &draft, contact.addresses())
}

fn to_all(tx: &mut Tx, draft: &Message, addresses: Vec<(Channel, String)>) -> ActionResult<bool> {
    let mut is_queued = false;
    for (channel, address) in addresses {
        is_queued |= queue(tx, draft, channel, Some(address))?;
    }
    Ok(is_queued)
}

fn to_users(tx: &mut Tx, draft: &Message, test: impl Fn(&User) -> bool) -> ActionResult<()> {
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
    hospital: Option<&HospitalId>,
    told_already: impl Fn(&User) -> bool,
) -> ActionResult<()> {
    let draft = Message { subscribed: true, ..draft.clone() };
    to_users(tx, &draft, |user| user.subscription.wants(kinds, hospital) && !told_already(user))?;
    for contact in &directory(tx)?.contacts {
        if contact.subscription.wants(kinds, hospital) {
            to_contact(tx, &draft, contact)?;
        }
    }
    Ok(())
}

/// By email alone. The link itself is made when it is sent.
pub fn account_link(tx: &mut Tx, user: &User, subject: Subject) -> ActionResult<()> {
    let draft = draft(tx, subject, message_wording::choose_password(&tx.situation, user));
    queue(tx, &for_user(&draft, user), Channel::Email, user.email.as_ref().map(Email::to_string))
        .map(drop)
}
