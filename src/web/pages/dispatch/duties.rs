//! The buttons on a duty, on whichever page it is shown.

use actix_web::web;

use crate::{
    actions::{
        Tx,
        duties::{self, DutyDone},
    },
    rules::wording,
    values::{DutyCallId, DutyId},
    web::{
        forms::{Done, FormData, Submission},
        paths,
        respond::Page,
    },
};

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::DUTY_DONE, web::post().to(done))
        .route(paths::DUTY_NOT_DONE, web::post().to(take_back_done))
        .route(paths::CALL_MADE, web::post().to(call_made))
        .route(paths::CALL_NOT_MADE, web::post().to(take_back_call));
}

async fn done(submission: Submission, id: web::Path<DutyId>) -> Page {
    let action = move |tx: &mut Tx, typed: &FormData| {
        let duty = duties::own_duty(tx, *id)?;
        if duty.closed_at.is_none() {
            let say = wording::of_duty(tx.situation(), &duty, tx.now());
            typed.require_seen(&say, || "The wording has changed: read it again.".to_owned())?;
            if let Some(warning) =
                duties::not_reached(tx, &duty)?.filter(|_| !typed.is_acknowledged())
            {
                return Err(warning.into());
            }
        }
        let duty = duties::done(tx, *id, DutyDone::default())?;
        Ok(Done::saying(format!("Done: {}.", duty.label)).undone_by(paths::duty_not_done(*id)))
    };
    submission.press_as("Done", action).await
}

async fn take_back_done(submission: Submission, id: web::Path<DutyId>) -> Page {
    let action = move |tx: &mut Tx, _: &FormData| {
        let duty = duties::take_back_done(tx, *id)?;
        Ok(Done::saying(match duty.closed_at {
            None => format!("To do again: {}.", duty.label),
            Some(_) => format!("Marked as not done, and no longer needed: {}.", duty.label),
        }))
    };
    submission.press(action).await
}

async fn call_made(submission: Submission, id: web::Path<DutyCallId>) -> Page {
    let action = move |tx: &mut Tx, _: &FormData| {
        let call = duties::call_made(tx, *id)?;
        Ok(Done::saying(format!("Reached {}.", call.name)).undone_by(paths::call_not_made(*id)))
    };
    submission.press(action).await
}

async fn take_back_call(submission: Submission, id: web::Path<DutyCallId>) -> Page {
    let action = move |tx: &mut Tx, _: &FormData| {
        Ok(Done::saying(format!(
            "{} is marked as not reached.",
            duties::take_back_call(tx, *id)?.name
        )))
    };
    submission.press(action).await
}
