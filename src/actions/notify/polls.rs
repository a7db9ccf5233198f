use super::{
    call, draft, for_coordinators, in_turn, is_coordinator, staff, to_coordinators, to_hospital,
    to_subscribers, to_users,
};
use crate::{
    actions::{ActionResult, Tx},
    policy::Policy,
    rules::{
        circles,
        facts::{Ask, Incident, Message, News, Priority, Round, Subject, User},
        message_wording,
    },
    values::Role,
};

fn about(tx: &Tx, round: &Round, subject: Subject, wording: String) -> Message {
    let is_real_mci = round.poll.is_mci() && !round.drill;
    let priority = if is_real_mci { Priority::Incident } else { Priority::Usual };
    Message { drill: round.drill, priority, ..draft(tx, subject, wording) }
}

fn answerers<'a>(policy: &'a Policy, round: &Round) -> &'a [Role] {
    policy.poll(&round.poll).map_or(&[], |poll| &poll.answered_by)
}

pub fn asked(tx: &mut Tx, round: &Round, ask: &Ask) -> ActionResult<()> {
    let wording = message_wording::poll_started(&tx.situation, round, ask, tx.now);
    let draft = about(tx, round, Subject::PollStarted(ask.id), wording);
    let draft = Message { expires_at: ask.overdue_at(), ..draft };
    to_hospital(tx, &draft, &ask.hospital, answerers(&tx.policy(), round), 0)
}

pub fn reminded(tx: &mut Tx, round: &Round, ask: &Ask) -> ActionResult<()> {
    let (policy, reminders) =
        (tx.policy(), ask.reminders(round).filter(|&at| at <= tx.now).count());
    let roles = answerers(&policy, round);
    let wording = message_wording::poll_started(&tx.situation, round, ask, tx.now);
    let draft = Message {
        // The next reminder says the same, so two are never sent together.
        expires_at: ask.next_chase(round, tx.now).unwrap_or(ask.overdue_at()),
        ..about(tx, round, Subject::PollReminder(ask.id), message_wording::reminder(&wording))
    };
    to_hospital(tx, &draft, &ask.hospital, roles, reminders)?;
    call(tx, &draft, &ask.hospital, reminders)?;
    if reminders < circles::COLLEAGUES_FROM {
        return Ok(());
    }
    let wording = message_wording::poll_unanswered(&tx.situation, round, ask, tx.now);
    let draft = Message { subject: Subject::PollUnanswered(ask.id), wording, turn: 1, ..draft };
    let staff = staff(tx)?;
    in_turn(tx, &draft, &ask.hospital, circles::colleagues(&staff, &ask.hospital, roles, tx.now))
}

pub fn missing(tx: &mut Tx, round: &Round, wording: String) -> ActionResult<()> {
    to_coordinators(tx, about(tx, round, Subject::PollMissing(round.id), wording))
}

/// Subscribers hear nothing of a drill: a partner's system could take it for real.
pub fn incident(
    tx: &mut Tx,
    incident: &Incident,
    subject: Subject,
    wording: String,
) -> ActionResult<()> {
    let priority = if incident.drill { Priority::Usual } else { Priority::Incident };
    let draft = Message { drill: incident.drill, priority, ..draft(tx, subject, wording) };
    // A change of level replaces a declaration that is still unsent, so it goes to the same people.
    let must_know = |user: &User| incident.closed_at.is_none() && is_coordinator(user);
    to_users(tx, &for_coordinators(draft.clone()), must_know)?;
    if incident.drill {
        return Ok(());
    }
    to_subscribers(tx, &draft, &[News::Incidents], None, must_know)
}
