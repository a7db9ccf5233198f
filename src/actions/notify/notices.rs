use super::{call, draft, to_coordinators, to_hospital};
use crate::{
    actions::{ActionResult, Tx},
    rules::{
        circles,
        facts::{Message, Notice, Priority, Subject},
        message_wording,
    },
    values::HospitalId,
};

fn about(tx: &Tx, notice: &Notice, subject: Subject, wording: String) -> Message {
    let priority = match notice.incident {
        _ if notice.drill || notice.is_check() => Priority::Usual,
        Some(_) => Priority::Incident,
        None => Priority::Urgent,
    };
    Message { drill: notice.drill, priority, ..draft(tx, subject, wording) }
}

/// The first message of a notice that sounds, or one of its reminders.
pub fn sounded(
    tx: &mut Tx,
    notice: &Notice,
    hospital: &HospitalId,
    reminders: usize,
) -> ActionResult<()> {
    let wording = message_wording::notice(&tx.situation, notice);
    let mut draft = match reminders {
        0 => about(tx, notice, Subject::Notice(notice.id), wording),
        _ => about(
            tx,
            notice,
            Subject::NoticeReminder(notice.id),
            message_wording::reminder(&wording),
        ),
    };
    if let Some(next) = notice.chase.as_ref().and_then(|chase| chase.next_after(tx.now)) {
        // The next reminder says the same. The first message is news for as long as any other.
        if reminders > 0 || notice.is_check() {
            draft.expires_at = next;
        }
    }
    to_hospital(tx, &draft, hospital, circles::alarm_roles(&tx.policy()), reminders)?;
    call(tx, &draft, hospital, reminders)
}

pub fn to_the_region(tx: &mut Tx, notice: &Notice) -> ActionResult<()> {
    let wording = message_wording::notice(&tx.situation, notice);
    to_coordinators(tx, about(tx, notice, Subject::Notice(notice.id), wording))
}

/// A check can run at night, and who missed it can wait for the morning.
pub fn missing(tx: &mut Tx, notice: &Notice, wording: String) -> ActionResult<()> {
    if notice.is_check() {
        return Ok(());
    }
    to_coordinators(tx, about(tx, notice, Subject::NoticeMissing(notice.id), wording))
}
