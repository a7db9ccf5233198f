use super::{draft, to_contact, to_subscribers, to_users};
use crate::{
    actions::{Acted, Tx, statuses::Shift},
    policy::DutyEvent,
    rules::{
        briefing,
        facts::{Contact, Duty, Message, News, Posting, Purpose},
        wording,
    },
    values::{Role, Span},
};

pub fn changed(tx: &mut Tx, shift: &Shift) -> Acted<()> {
    for (event, posting) in &shift.events {
        let Some(posting) = tx.situation.posting(posting.id).cloned() else { continue };
        match event {
            DutyEvent::Posted => news(
                tx,
                &posting,
                Purpose::StatusBegan,
                briefing::line(&tx.situation, &posting, tx.now),
            )?,
            DutyEvent::Overdue => {
                let wording = format!(
                    "{} is overdue for an update. Renew it or clear it.",
                    wording::posting_name(&tx.situation, &posting)
                );
                to_hospital(tx, &posting, &about(tx, &posting, Purpose::StatusOverdue, wording))?;
            }
            _ => {}
        }
    }
    for posting in &shift.ended {
        news(tx, posting, Purpose::StatusEnded, wording::of_ending(&tx.situation, posting))?;
    }
    Ok(())
}

pub fn running_out(tx: &mut Tx, posting: &Posting) -> Acted<()> {
    let Some(until) = posting.until else { return Ok(()) };
    let wording = format!(
        "{} runs out at {}.",
        wording::posting_name(&tx.situation, posting),
        tx.clock(until)
    );
    to_hospital(
        tx,
        posting,
        &Message { expires_at: until, ..about(tx, posting, Purpose::StatusRunningOut, wording) },
    )
}

pub fn duty(tx: &mut Tx, duty: &Duty, contact: &Contact) -> Acted<()> {
    let draft = draft(tx, Purpose::Duty, duty.say.as_ref().unwrap_or(&duty.label).clone());
    let (hospital, posting, expires_at) =
        (duty.hospital.clone(), duty.posting, tx.now + Span::days(1));
    to_contact(
        tx,
        &Message { duty: Some(duty.id), hospital, posting, expires_at, ..draft },
        contact,
    )
    .map(drop)
}

fn about(tx: &Tx, posting: &Posting, purpose: Purpose, wording: String) -> Message {
    Message {
        hospital: posting.hospital.clone(),
        posting: Some(posting.id),
        ..draft(tx, purpose, wording)
    }
}

fn news(tx: &mut Tx, posting: &Posting, purpose: Purpose, wording: String) -> Acted<()> {
    let kinds: &[News] =
        if posting.is_closure() { &[News::Statuses, News::Closures] } else { &[News::Statuses] };
    to_subscribers(tx, &about(tx, posting, purpose, wording), kinds, |_| false)
}

fn to_hospital(tx: &mut Tx, posting: &Posting, draft: &Message) -> Acted<()> {
    let Some(hospital) = &posting.hospital else { return Ok(()) };
    to_users(tx, draft, |user| user.works_at(hospital, &[Role::ChargeNurse, Role::HouseSupervisor]))
}
