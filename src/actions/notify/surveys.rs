use super::{draft, to_coordinators, to_hospital};
use crate::{
    actions::{ActionResult, Tx},
    rules::{
        circles::HOSPITAL_ROLES,
        facts::{Message, Subject, Survey},
        message_wording,
    },
    values::HospitalId,
};

/// The first message of a survey, or one of its reminders.
pub fn asked(
    tx: &mut Tx,
    survey: &Survey,
    hospital: &HospitalId,
    reminders: usize,
) -> ActionResult<()> {
    let wording = message_wording::survey(&tx.situation, survey, hospital, tx.now);
    let draft = match reminders {
        0 => draft(tx, Subject::SurveyStarted(survey.id), wording),
        _ => draft(tx, Subject::SurveyReminder(survey.id), message_wording::reminder(&wording)),
    };
    let expires_at = survey.chase().next_after(tx.now).unwrap_or(survey.due_at);
    to_hospital(tx, &Message { expires_at, ..draft }, hospital, &HOSPITAL_ROLES, reminders)
}

pub fn missing(tx: &mut Tx, survey: &Survey, wording: String) -> ActionResult<()> {
    to_coordinators(tx, draft(tx, Subject::SurveyMissing(survey.id), wording))
}
