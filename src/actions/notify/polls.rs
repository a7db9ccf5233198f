use super::{draft, queue, to_subscribers, to_users};
use crate::{
    actions::{ActionResult, Tx},
    rules::{
        facts::{Ask, Channel, Incident, Message, News, Round, Subject, User},
        message_wording,
    },
    values::{Phone, Role},
};

fn is_coordinator(user: &User) -> bool {
    user.roles.contains(&Role::Coordinator)
}

pub fn asked(tx: &mut Tx, round: &Round, ask: &Ask) -> ActionResult<()> {
    let wording = message_wording::poll_started(&tx.situation, round, ask, tx.now);
    let draft = draft(tx, Subject::PollStarted(ask.id), wording);
    to_answerers(
        tx,
        round,
        ask,
        &Message { drill: round.drill, expires_at: ask.overdue_at(), ..draft },
    )
}

/// From the second reminder, the emergency department's phone rings too.
pub fn reminded(tx: &mut Tx, round: &Round, ask: &Ask) -> ActionResult<()> {
    let wording = message_wording::poll_reminder(&tx.situation, round, ask, tx.now);
    let draft = Message {
        drill: round.drill,
        // The next reminder says the same, so two are never sent together.
        expires_at: ask.next_chase(round, tx.now).unwrap_or(ask.overdue_at()),
        ..draft(tx, Subject::PollReminder(ask.id), wording)
    };
    to_answerers(tx, round, ask, &draft)?;
    let hospital = tx.situation.hospital(&ask.hospital).cloned();
    if let Some(hospital) =
        hospital.filter(|_| ask.reminders(round).filter(|&at| at <= tx.now).count() >= 2)
    {
        let call = Message { recipient: hospital.name, ..draft };
        queue(tx, &call, Channel::Voice, hospital.phone.as_ref().map(Phone::to_string))?;
    }
    Ok(())
}

fn to_answerers(tx: &mut Tx, round: &Round, ask: &Ask, draft: &Message) -> ActionResult<()> {
    let policy = tx.policy();
    let roles = policy.poll(&round.poll).map_or(&[][..], |poll| &poll.answered_by);
    to_users(tx, draft, |user| user.works_at(&ask.hospital, roles))
}

pub fn missing(tx: &mut Tx, round: &Round, wording: String) -> ActionResult<()> {
    let draft = draft(tx, Subject::PollMissing(round.id), wording);
    to_users(tx, &Message { drill: round.drill, ..draft }, is_coordinator)
}

/// Subscribers hear nothing of a drill: a partner's system could take it for real.
pub fn incident(
    tx: &mut Tx,
    incident: &Incident,
    subject: Subject,
    wording: String,
) -> ActionResult<()> {
    let draft = Message { drill: incident.drill, ..draft(tx, subject, wording) };
    // A change of level replaces a declaration that is still unsent, so it goes to the same people.
    let must_know = |user: &User| incident.closed_at.is_none() && is_coordinator(user);
    to_users(tx, &draft, must_know)?;
    if incident.drill {
        return Ok(());
    }
    to_subscribers(tx, &draft, &[News::Incidents], None, must_know)
}
