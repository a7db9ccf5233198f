//! Who is told what. Messages are queued in the write that makes them true, and the outbox sends them.

pub mod content;
pub mod notices;
pub mod outdated;
pub mod polls;
mod requests;
pub mod statuses;
pub mod surveys;

use std::rc::Rc;

use super::{ActionResult, Tx};
use crate::{
    rules::{
        circles::{self, Addressee},
        facts::{Channel, Contact, Delivery, Message, News, Priority, Staff, Subject, User},
        message_wording,
    },
    values::{Email, HospitalId, MessageId, Phone, Role, Span},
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

fn staff(tx: &mut Tx) -> ActionResult<Rc<Staff>> {
    match &tx.staff {
        Some(staff) => Ok(staff.clone()),
        None => Ok(tx.staff.insert(Rc::new(tx.db.staff(tx.now)?)).clone()),
    }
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
        hospital: None,
        priority: Priority::Usual,
        turn: 0,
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
        is_undeliverable: false,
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
    let Some(address) = address.filter(|_| tx.written_at < draft.expires_at && !tx.tells_nobody)
    else {
        return Ok(false);
    };
    let id = tx.db.next_id::<Message>()?;
    tx.db.insert(&Message { id, channel, address, ..draft.clone() })?;
    Ok(true)
}

pub fn for_user(draft: &Message, user: &User) -> Message {
    Message { recipient: user.display_name().to_owned(), account: Some(user.id), ..draft.clone() }
}

/// On every channel that they have. Whether they have any.
pub fn to_user(tx: &mut Tx, draft: &Message, user: &User) -> ActionResult<bool> {
    to_all(tx, &for_user(draft, user), user.addresses())
}

pub fn for_contact(draft: &Message, contact: &Contact) -> Message {
    Message { recipient: contact.name.clone(), contact: Some(contact.id), ..draft.clone() }
}

pub fn to_contact(tx: &mut Tx, draft: &Message, contact: &Contact) -> ActionResult<bool> {
    to_all(tx, &for_contact(draft, contact), contact.addresses())
}

/// To those with one of these roles: the people on shift at first, and more of them with each reminder.
fn to_hospital(
    tx: &mut Tx,
    draft: &Message,
    hospital: &HospitalId,
    roles: &[Role],
    reminders: usize,
) -> ActionResult<()> {
    let staff = staff(tx)?;
    in_turn(tx, draft, hospital, circles::circle(&staff, hospital, roles, reminders, tx.now))
}

fn in_turn(
    tx: &mut Tx,
    draft: &Message,
    hospital: &HospitalId,
    addressees: Vec<Addressee>,
) -> ActionResult<()> {
    for Addressee { user, channel, address, turn } in addressees {
        let (hospital, turn) = (Some(hospital.clone()), draft.turn + turn);
        queue(tx, &Message { hospital, turn, ..for_user(draft, user) }, channel, Some(address))?;
    }
    Ok(())
}

/// Rings the ED's own phone, once there have been enough reminders.
fn call(tx: &mut Tx, draft: &Message, hospital: &HospitalId, reminders: usize) -> ActionResult<()> {
    let hospital = tx.situation.hospital(hospital).filter(|_| reminders >= circles::CALL_FROM);
    let Some(hospital) = hospital.cloned() else { return Ok(()) };
    let call = Message { recipient: hospital.name, hospital: Some(hospital.id), ..draft.clone() };
    queue(tx, &call, Channel::Voice, hospital.phone.as_ref().map(Phone::to_string)).map(drop)
}

fn is_coordinator(user: &User) -> bool {
    user.roles.contains(&Role::Coordinator)
}

/// Theirs wait for each hospital's first, and no longer.
fn for_coordinators(draft: Message) -> Message {
    Message { turn: 1, ..draft }
}

fn to_coordinators(tx: &mut Tx, draft: Message) -> ActionResult<()> {
    to_users(tx, &for_coordinators(draft), is_coordinator)
}

pub fn to_admins(tx: &mut Tx, draft: &Message) -> ActionResult<()> {
    to_users(tx, draft, |user| user.roles.contains(&Role::Admin))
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
    let draft =
        Message { subscribed: true, priority: Priority::Subscription, turn: 0, ..draft.clone() };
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
