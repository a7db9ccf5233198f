use super::{draft, queue, to_subscribers, to_users};
use crate::{
    actions::{Acted, Tx},
    rules::facts::{Ask, Channel, Incident, Message, News, Purpose, Round, User},
    values::{Phone, Role},
};

fn is_coordinator(user: &User) -> bool {
    user.roles.contains(&Role::Coordinator)
}

pub fn asked(tx: &mut Tx, round: &Round, ask: &Ask) -> Acted<()> {
    let draft = about(tx, round, ask, Purpose::PollStarted, "");
    to_answerers(tx, round, ask, &draft)
}

/// From the second reminder, the emergency department's phone rings too.
pub fn reminded(tx: &mut Tx, round: &Round, ask: &Ask) -> Acted<()> {
    let mut draft = about(tx, round, ask, Purpose::PollReminder, "Reminder: ");
    // The next reminder says the same, so two are never sent together.
    draft.expires_at = ask.next_chase(round, tx.now).unwrap_or(draft.expires_at);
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

/// The most urgent words come first, because a text may be cut short.
fn about(tx: &Tx, round: &Round, ask: &Ask, purpose: Purpose, prefix: &str) -> Message {
    let incident = round.incident.and_then(|id| tx.situation.incident(id));
    let cause = incident
        .map(|incident| format!(" {}: {}.", incident.level_label, incident.name))
        .unwrap_or_default();
    let hospital = tx.situation.hospital_name(&ask.hospital);
    Message {
        drill: round.drill,
        hospital: Some(ask.hospital.clone()),
        ask: Some(ask.id),
        round: Some(round.id),
        incident: round.incident,
        expires_at: ask.overdue_at(),
        ..draft(
            tx,
            purpose,
            format!("{prefix}{} due {} from {hospital}.{cause}", round.label, tx.clock(ask.due_at)),
        )
    }
}

fn to_answerers(tx: &mut Tx, round: &Round, ask: &Ask, draft: &Message) -> Acted<()> {
    let policy = tx.policy();
    let roles = policy.poll(&round.poll).map_or(&[][..], |poll| &poll.answered_by);
    to_users(tx, draft, |user| user.works_at(&ask.hospital, roles))
}

pub fn missing(tx: &mut Tx, round: &Round, summary: String) -> Acted<()> {
    let draft = draft(tx, Purpose::PollMissing, format!("{summary}."));
    to_users(
        tx,
        &Message { drill: round.drill, round: Some(round.id), incident: round.incident, ..draft },
        is_coordinator,
    )
}

/// Subscribers hear nothing of a drill: a partner's system could take it for real.
pub fn incident(tx: &mut Tx, incident: &Incident, purpose: Purpose, summary: String) -> Acted<()> {
    let draft = Message {
        drill: incident.drill,
        incident: Some(incident.id),
        ..draft(tx, purpose, format!("{summary}."))
    };
    // A change of level replaces a declaration that is still unsent, so it goes to the same people.
    let must_know = |user: &User| purpose != Purpose::IncidentClosed && is_coordinator(user);
    to_users(tx, &draft, must_know)?;
    if incident.drill { Ok(()) } else { to_subscribers(tx, &draft, &[News::Incidents], must_know) }
}
