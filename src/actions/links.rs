//! The signed links in messages. Each names its message, and is good for that message's one purpose.

use super::{ActionError, ActionResult, Tx, accounts, alarms, contacts};
use crate::{
    rules::{
        access::Actor,
        delivery,
        facts::{Ask, Channel, Contact, Message, Round, Route, Subscription, User, is_reached_at},
    },
    store::{Db, Stored},
    values::{MessageId, Role, Secret, Timestamp, words},
};

words! {
    LinkKind { Answer = "answer", Stop = "stop" }
}

fn signed_text(kind: LinkKind, message: &Message, resets: i64) -> String {
    // The time tells apart two messages that have had one id, as after a restore from backup.
    let text = format!("{kind} {} {}", message.id, message.created_at);
    if resets == 0 { text } else { format!("{text} {resets}") }
}

/// For a link that outlasts a reset of its recipient's access. An answer link must use [`answer_token`].
pub fn token(secret: &Secret, kind: LinkKind, message: &Message) -> String {
    format!("{}-{}", message.id, secret.sign(&signed_text(kind, message, 0)))
}

/// Works until its recipient's access is next reset.
pub fn answer_token(db: &mut Db, secret: &Secret, message: &Message) -> Stored<String> {
    let text = signed_text(LinkKind::Answer, message, resets_of_recipient(db, message)?);
    Ok(format!("{}-{}", message.id, secret.sign(&text)))
}

fn resets_of_recipient(db: &mut Db, message: &Message) -> Stored<i64> {
    let user = message.account.map_or(Ok(None), |id| db.find::<User>(&id))?;
    Ok(user.map_or(0, |user| user.resets))
}

fn dead() -> ActionError {
    ActionError::NotFound(
        "This link no longer works. Sign in, or phone your coordinator.".to_owned(),
    )
}

pub fn message_of(db: &mut Db, kind: LinkKind, token: &str) -> ActionResult<Message> {
    let (id, signature) = token.split_once('-').ok_or_else(dead)?;
    let message = db.find::<Message>(&id.parse().map_err(|_| dead())?)?.ok_or_else(dead)?;
    let resets = match kind {
        LinkKind::Answer => resets_of_recipient(db, &message)?,
        LinkKind::Stop => 0,
    };
    let is_signed = db.region()?.secret.signed(&signed_text(kind, &message, resets), signature);
    if is_signed && address_is_still_theirs(db, &message)? { Ok(message) } else { Err(dead()) }
}

/// An address that has been corrected may be a stranger's.
fn address_is_still_theirs(db: &mut Db, message: &Message) -> Stored<bool> {
    let (email, phone) = match (message.account, message.contact) {
        (Some(id), _) => db.find::<User>(&id)?.map(|user| (user.email, user.phone)),
        (_, Some(id)) => db.find::<Contact>(&id)?.map(|contact| (contact.email, contact.phone)),
        (None, None) => None,
    }
    .unwrap_or_default();
    Ok(is_reached_at(&message.address, email.as_ref(), phone.as_ref()))
}

/// The right to answer one round for one hospital, under the recipient's name.
#[derive(Clone)]
pub struct AnswerLink {
    pub actor: Actor,
    pub round: Round,
    pub ask: Ask,
}

pub fn answer_link(db: &mut Db, token: &str, now: Timestamp) -> ActionResult<AnswerLink> {
    let message = message_of(db, LinkKind::Answer, token)?;
    let (ask, account) = message.subject.ask().zip(message.account).ok_or_else(dead)?;
    let ask = db.find::<Ask>(&ask)?.ok_or_else(dead)?;
    let round = db
        .find::<Round>(&ask.round)?
        .filter(|round| now < delivery::link_dies_at(round, &ask))
        .ok_or_else(dead)?;
    let user = db.find::<User>(&account)?.filter(User::is_active).ok_or_else(dead)?;
    let mut actor = Actor::user(&user, Route::Link);
    actor.roles.retain(|role| role.is_hospital());
    actor.hospitals.retain(|hospital| *hospital == ask.hospital);
    if actor.works_at(&ask.hospital) { Ok(AnswerLink { actor, round, ask }) } else { Err(dead()) }
}

/// Ends the subscription of whoever the message went to.
pub fn stop(tx: &mut Tx, token: &str) -> ActionResult<()> {
    let message = message_of(tx.db, LinkKind::Stop, token)?;
    tx.actor =
        Actor { account: message.account, ..Actor::nameless(&message.recipient, Route::Link, []) };
    if let Some(id) = message.account {
        accounts::set_subscription(tx, id, Subscription::default())?;
    }
    if let Some(id) = message.contact {
        let contact = Contact { subscription: Subscription::default(), ..tx.get("contact", &id)? };
        contacts::store(tx, contact, "stopped their subscription")?;
    }
    Ok(())
}

/// Somebody at the hospital answered a reminder call and pressed 1.
pub fn pressed_one(tx: &mut Tx, id: MessageId) -> ActionResult<()> {
    let message: Message = tx.get("message", &id)?;
    let Some(ask) = message.subject.ask().filter(|_| message.channel == Channel::Voice) else {
        return Ok(());
    };
    let Ask { hospital, .. } = tx.get("request", &ask)?;
    let caller =
        Actor::nameless(&format!("Phone {}", message.address), Route::Phone, [Role::ChargeNurse]);
    tx.actor = Actor { hospitals: [hospital.clone()].into(), ..caller };
    alarms::acknowledge(tx, &hospital, message.drill, message.created_at)
}
