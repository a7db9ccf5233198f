//! The signed links in messages. Each names its message, and is good for that message's one purpose.

use super::{ActionError, ActionResult, Tx, accounts, alarms, contacts, notices};
use crate::{
    rules::{
        access::Actor,
        delivery,
        facts::{
            Ask, Audience, Channel, Contact, Conversation, Message, Round, Route, Subscription,
            SurveyResults, User, is_reached_at,
        },
    },
    store::{Db, Stored},
    values::{HospitalId, MessageId, Role, Secret, Timestamp, words},
};

words! {
    LinkKind { Answer = "answer", Stop = "stop" }
}

fn signed_text(kind: LinkKind, message: &Message, resets: i64) -> String {
    // The time tells apart two messages that have had one id, as after a restore from backup.
    let text = format!("{kind} {} {}", message.id, message.created_at);
    if resets == 0 { text } else { format!("{text} {resets}") }
}

/// Outlasts a reset of its recipient's access.
pub fn stop_token(secret: &Secret, message: &Message) -> String {
    format!("{}-{}", message.id, secret.sign(&signed_text(LinkKind::Stop, message, 0)))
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

/// The right to do one thing for one hospital, under the recipient's name.
#[derive(Clone)]
pub struct AnswerLink {
    pub actor: Actor,
    pub hospital: HospitalId,
    pub asks: Linked,
}

#[derive(Clone)]
pub enum Linked {
    Poll(Box<(Round, Ask)>),
    Survey(SurveyResults),
    /// With that hospital's thread alone.
    Notice(Conversation),
}

pub fn answer_link(db: &mut Db, token: &str, now: Timestamp) -> ActionResult<AnswerLink> {
    let message = message_of(db, LinkKind::Answer, token)?;
    let (hospital, asks, dies_at) = what_is_asked(db, &message)?.ok_or_else(dead)?;
    let user = message.account.map_or(Ok(None), |id| db.find::<User>(&id))?;
    let user = user.filter(|user| user.is_active() && now < dies_at).ok_or_else(dead)?;
    let actor = Actor::user(&user, Route::Link).only_at(&hospital);
    if actor.works_at(&hospital) { Ok(AnswerLink { actor, hospital, asks }) } else { Err(dead()) }
}

/// Of whom, what, and until when.
fn what_is_asked(
    db: &mut Db,
    message: &Message,
) -> Stored<Option<(HospitalId, Linked, Timestamp)>> {
    if let Some(ask) = message.subject.ask().map_or(Ok(None), |id| db.find::<Ask>(&id))? {
        return Ok(db.find::<Round>(&ask.round)?.map(|round| {
            let dies_at = delivery::link_dies_at(ask.due_at, round.closed_at);
            (ask.hospital.clone(), Linked::Poll(Box::new((round, ask))), dies_at)
        }));
    }
    let Some(hospital) = message.hospital.clone() else { return Ok(None) };
    let own = Audience::Staff([hospital.clone()].into());
    Ok(match (message.subject.survey(), message.subject.notice()) {
        (Some(id), _) => db.results_of(id, &own)?.map(|results| {
            let dies_at = delivery::link_dies_at(results.survey.due_at, results.survey.closed_at);
            (hospital, Linked::Survey(results), dies_at)
        }),
        (_, Some(id)) => db.conversation(id, &own)?.map(|conversation| {
            (
                hospital,
                Linked::Notice(conversation),
                delivery::link_dies_at(message.created_at, None),
            )
        }),
        (None, None) => None,
    })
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

/// Somebody at the hospital answered a call and pressed a key. Only 1 acknowledges. Returns that call.
pub fn key_pressed(tx: &mut Tx, id: MessageId, is_one: bool) -> ActionResult<Message> {
    let call: Message = tx.get("message", &id)?;
    let asked = what_is_asked(tx.db, &call)?.filter(|_| is_one && call.channel == Channel::Voice);
    let Some((hospital, asks, _)) = asked else { return Ok(call) };
    let caller =
        Actor::nameless(&format!("Phone {}", call.address), Route::Phone, [Role::ChargeNurse]);
    tx.actor = Actor { hospitals: [hospital.clone()].into(), ..caller };
    match asks {
        Linked::Poll(_) => alarms::acknowledge(tx, &hospital, call.drill, call.created_at)?,
        Linked::Notice(said) => drop(notices::mark_seen(tx, said.notice.id, &hospital, None)?),
        Linked::Survey(_) => {}
    }
    Ok(call)
}
