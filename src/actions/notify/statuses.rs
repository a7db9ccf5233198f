use super::{draft, to_contact, to_hospital, to_subscribers};
use crate::{
    actions::{ActionResult, Tx, statuses::StatusChanges},
    policy::DutyEvent,
    rules::{
        briefing,
        circles::HOSPITAL_ROLES,
        facts::{Contact, Duty, Message, News, Posting, Priority, Subject},
        message_wording, wording,
    },
    values::Span,
};

pub fn changed(tx: &mut Tx, changes: &StatusChanges) -> ActionResult<()> {
    for (event, posting) in &changes.events {
        let Some(posting) = tx.situation.posting(posting.id).cloned() else { continue };
        match event {
            DutyEvent::Posted => news(
                tx,
                &posting,
                Subject::StatusBegan(posting.id),
                briefing::line(&tx.situation, &posting, tx.now),
            )?,
            DutyEvent::Overdue => {
                let wording = message_wording::status_overdue(&tx.situation, &posting);
                to_its_hospital(
                    tx,
                    &posting,
                    &draft(tx, Subject::StatusOverdue(posting.id), wording),
                )?;
            }
            _ => {}
        }
    }
    for posting in &changes.ended {
        news(
            tx,
            posting,
            Subject::StatusEnded(posting.id),
            wording::of_ending(&tx.situation, posting),
        )?;
    }
    Ok(())
}

pub fn running_out(tx: &mut Tx, posting: &Posting) -> ActionResult<()> {
    let Some(until) = posting.until else { return Ok(()) };
    let wording = message_wording::status_running_out(&tx.situation, posting, until, tx.now);
    let draft = draft(tx, Subject::StatusRunningOut(posting.id), wording);
    to_its_hospital(tx, posting, &Message { expires_at: until, ..draft })
}

pub fn duty(tx: &mut Tx, duty: &Duty, contact: &Contact) -> ActionResult<()> {
    let draft = draft(tx, Subject::Duty(duty.id), duty.say.as_ref().unwrap_or(&duty.label).clone());
    let draft = Message { expires_at: tx.now + Span::days(1), priority: Priority::Urgent, ..draft };
    to_contact(tx, &draft, contact).map(drop)
}

fn news(tx: &mut Tx, posting: &Posting, subject: Subject, wording: String) -> ActionResult<()> {
    if !tx.situation.concerns_the_region(posting.hospital.as_ref()) {
        return Ok(());
    }
    let kinds: &[News] =
        if posting.is_closure() { &[News::Statuses, News::Closures] } else { &[News::Statuses] };
    to_subscribers(tx, &draft(tx, subject, wording), kinds, posting.hospital.as_ref(), |_| false)
}

fn to_its_hospital(tx: &mut Tx, posting: &Posting, draft: &Message) -> ActionResult<()> {
    let Some(hospital) = &posting.hospital else { return Ok(()) };
    let draft = Message { priority: Priority::Urgent, ..draft.clone() };
    to_hospital(tx, &draft, hospital, &HOSPITAL_ROLES, 0)
}
