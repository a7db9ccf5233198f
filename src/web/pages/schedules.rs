//! The fields that put off or repeat a check or a survey, and the list of what is scheduled.

use actix_web::web;
use askama::Template;

use crate::{
    actions::{ActionResult, Tx, schedules},
    rules::{
        access::Actor,
        facts::{Repeat, Schedule, Task},
    },
    values::{ScheduleId, Timestamp},
    web::{
        forms::{
            Choice, Direction, Done, Field, Form, FormData, Submission, TIME_AHEAD_HINT,
            form_fields,
        },
        paths,
        respond::{Page, PageError},
        visit::Visit,
    },
};

form_fields! {
    struct WhenForm { first_at, repeats }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config.route(paths::STOP_SCHEDULE, web::post().to(stop));
}

pub fn when_fields() -> [Field; 2] {
    let repeats = [Repeat::Once, Repeat::Daily, Repeat::Weekly]
        .map(|repeat| Choice::new(repeat, repeat.label()));
    [
        Field::radios(WhenForm::repeats, "How often", repeats).filled([Repeat::Once]),
        Field::text(WhenForm::first_at, "Start at")
            .hint(format!("Blank for now. {TIME_AHEAD_HINT}"))
            .optional(),
    ]
}

/// When it first runs, and how often. `None` for once, now.
pub fn when(tx: &Tx, typed: &FormData) -> ActionResult<Option<(Timestamp, Repeat)>> {
    let sent = WhenForm::of(typed);
    let first_at = sent.first_at.time(Direction::After(tx.now()), tx.policy().time_zone)?;
    let repeats = sent.repeats.optional()?.unwrap_or(Repeat::Once);
    Ok((first_at.is_some() || repeats != Repeat::Once)
        .then(|| (first_at.unwrap_or(tx.now()), repeats)))
}

pub fn confirmation(tx: &Tx, schedule: &Schedule) -> Done {
    let next = schedule.next_at.map(|at| format!(" Next: {}.", tx.clock(at))).unwrap_or_default();
    let how_often = schedule.repeats.label().to_lowercase();
    let state = if schedule.first_at <= tx.now() { "started, and scheduled" } else { "scheduled" };
    Done::saying(format!("{} is {state}: {how_often}.{next}", schedule.task.label()))
}

#[derive(Template)]
#[template(path = "parts/schedules.html")]
pub struct Scheduled<'a> {
    v: &'a Visit,
    schedules: Vec<Schedule>,
}

impl askama::filters::HtmlSafe for Scheduled<'_> {}

impl<'a> Scheduled<'a> {
    /// Those of one kind. A check is unannounced, so only the region's staff see any.
    pub async fn read(v: &'a Visit, is_wanted: fn(&Task) -> bool) -> Result<Self, PageError> {
        let mut schedules = Vec::new();
        if v.is_one_who(Actor::sees_the_region) {
            schedules = v.read(|db| Ok(db.running_schedules()?)).await?;
            schedules.retain(|schedule| is_wanted(&schedule.task));
        }
        Ok(Self { v, schedules })
    }

    fn stop_button(&self, schedule: &Schedule) -> Option<Form> {
        let button = || self.v.button(paths::stop_schedule(schedule.id), "Stop");
        self.v.runs_the_region().then(|| button().about(schedule.task.label()))
    }
}

async fn stop(submission: Submission, id: web::Path<ScheduleId>) -> Page {
    submission
        .press(move |tx, _| {
            let schedule = schedules::stop(tx, *id)?;
            Ok(Done::saying(format!("{} is no longer scheduled.", schedule.task.label())))
        })
        .await
}
