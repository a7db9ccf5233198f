//! Would each ED hear of an incident now? And the check that finds out.

use actix_web::web;
use askama::Template;

use super::{
    only_some_hospitals,
    schedules::{self, Scheduled},
    some_hospitals,
};
use crate::{
    actions::{self, Tx, notices},
    rules::{
        circles::HOSPITAL_ROLES,
        facts::{Channel, Conversation, Hospital, Staff, Unreachable},
        reach::WouldHear,
    },
    values::{Period, Span, Timestamp, text},
    web::{
        forms::{Done, Form, FormData, Submission, form_fields},
        paths,
        respond::Page,
        view::{Badge, LinkRow, Reach},
        visit::Visit,
    },
};

const CHECKS_SHOWN: i64 = 10;
const CHECKS_COUNT_FOR: Span = Span::days(366);

form_fields! {
    struct CheckForm { hospitals }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config.route(paths::REACH, web::get().to(show)).route(paths::CHECKS, web::post().to(check));
}

#[derive(Template)]
#[template(path = "reach.html")]
struct ReachPage<'a> {
    v: &'a Visit,
    /// Those that would not hear come first.
    rows: Vec<ReachRow<'a>>,
    /// Newest first.
    checks: &'a [Conversation],
    scheduled: Scheduled<'a>,
    check: Option<Form>,
}

struct ReachRow<'a> {
    hospital: &'a Hospital,
    hears: WouldHear<'a>,
    screen: String,
    unreachable_since: Option<Timestamp>,
    /// Those who have stopped texts.
    stopped: String,
}

async fn show(visit: Visit) -> Page {
    let (v, now) = (&visit, visit.now);
    v.region_reader()?;
    let (staff, unreachable, checks): (Staff, Vec<Unreachable>, _) = v
        .read(move |db| {
            let lately = Period { start: now - CHECKS_COUNT_FOR, end: now + CHECKS_COUNT_FOR };
            Ok((db.staff(now)?, db.all()?, db.checks(lately, None, CHECKS_SHOWN)?))
        })
        .await?;
    let (reach, channels) = (Reach::about(v, Vec::new()).await?, v.site.outbox.services.channels());
    let rows = v.facts().hospitals_that(Hospital::is_own).into_iter().map(|hospital| {
        let id = &hospital.id;
        let hears = WouldHear::of(id, reach.hearing(id), &staff, v.policy(), &channels, now);
        let people = staff.at(id, &HOSPITAL_ROLES);
        let stopped = people.filter(|user| staff.stopped_at(user.phone.as_ref()).is_some());
        ReachRow {
            hospital,
            screen: reach.screen(v, id),
            unreachable_since: unreachable
                .iter()
                .find(|each| each.id == *id)
                .map(|each| each.since),
            stopped: text::list(stopped.map(|user| user.display_name()), "and"),
            hears,
        }
    });
    let mut rows: Vec<_> = rows.collect();
    rows.sort_by_key(|row| (v.facts().is_closed(&row.hospital.id), row.hears.is_reachable()));
    let (scheduled, check) = (
        Scheduled::read(v, |task| task.is_check()).await?,
        v.runs_the_region().then(|| check_form(v)),
    );
    v.render(ReachPage { v, rows, checks: &checks, scheduled, check })
}

impl ReachRow<'_> {
    fn can_be_messaged(&self) -> usize {
        self.hears.people.iter().filter(|person| person.can_be_messaged).count()
    }
}

impl ReachPage<'_> {
    fn reachable(&self) -> usize {
        self.rows.iter().filter(|row| row.hears.is_reachable()).count()
    }

    fn can_message(&self) -> bool {
        [Channel::Text, Channel::Email].into_iter().any(|by| self.v.site.outbox.services.has(by))
    }

    fn badge(&self, row: &ReachRow) -> Badge {
        match row.hears.is_reachable() {
            true => Badge::good("Reachable"),
            false if self.v.facts().is_closed(&row.hospital.id) => Badge::muted("Closed"),
            false => Badge::bad("Unreachable"),
        }
    }

    fn on_shift(&self, row: &ReachRow) -> Vec<String> {
        let on_shift = row.hears.people.iter().filter_map(|person| {
            let fault = if person.can_be_messaged { "" } else { " (cannot be messaged)" };
            Some(format!(
                "{} until {}{fault}",
                person.user.display_name(),
                self.v.clock(person.shift?.until)
            ))
        });
        on_shift.collect()
    }

    /// Its result, and when it was run.
    fn last_check(&self, row: &ReachRow) -> Option<(Badge, Timestamp)> {
        self.checks.iter().find_map(|check| {
            let thread = check.threads.iter().find(|thread| thread.hospital == row.hospital.id)?;
            Some((
                Badge::of_acknowledgment(&check.notice, thread, self.v.now),
                check.notice.sent_at,
            ))
        })
    }

    fn check_row(&self, check: &Conversation) -> LinkRow {
        let Conversation { notice, threads, .. } = check;
        let in_time =
            threads.iter().filter_map(|thread| notice.time_to_acknowledge(thread)).count();
        let title = format!(
            "{}: {in_time} of {} acknowledged in time",
            self.v.clock(notice.sent_at),
            threads.len()
        );
        LinkRow::new(format!("check-{}", notice.id), title, format!("run by {}", notice.sent_by))
            .leading_to(self.v.url(paths::notice(notice.id)))
    }
}

fn check_form(visit: &Visit) -> Form {
    let form = visit.form("check", paths::CHECKS, "Start the check").titled("Run a check");
    form.intro(["Each ED's screens sound an alarm marked TEST, and those whom a poll would go to first are messaged. Each acknowledgment is timed."])
        .fields(schedules::when_fields())
        .field(only_some_hospitals(visit, CheckForm::hospitals, None))
        .tucked_under("Check only some hospitals")
}

async fn check(submission: Submission) -> Page {
    let action = |tx: &mut Tx, typed: &FormData| {
        let hospitals = some_hospitals(CheckForm::of(typed).hospitals)?;
        let Some((first_at, repeats)) = schedules::when(tx, typed)? else {
            let notice = notices::run_check(tx, hospitals.as_ref())?;
            return Ok(Done::saying("The check has started.").then(paths::notice(notice.id)));
        };
        let schedule = actions::schedules::check(tx, hospitals, first_at, repeats)?;
        Ok(schedules::confirmation(tx, &schedule))
    };
    submission.act(|visit, _| check_form(visit), action).await
}
