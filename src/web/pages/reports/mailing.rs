//! Mailing the state's report, or a link to the packet, on a schedule.

use actix_web::web;
use chrono::{Days, NaiveTime};
use itertools::Itertools;

use super::state;
use crate::{
    actions::{ActionError, ActionResult, AtField, Tx, schedules},
    rules::facts::{Channel, Mailed, Repeat, Task},
    values::{DateRange, Email, StateReportId, Timestamp, text},
    web::{
        forms::{
            Choice, Direction, Field, Form, FormData, Submission, TIME_AHEAD_HINT, form_fields,
        },
        pages::{plain::PlainPage, schedules::confirmation},
        paths,
        respond::Page,
        visit::Visit,
    },
};

/// When a mailing goes, unless somebody chooses a time.
const USUAL_HOUR: u32 = 8;

form_fields! {
    struct MailForm { to, repeats, first_at }
}

pub fn routes(config: &mut web::ServiceConfig) {
    let report = |id: web::Path<StateReportId>| Mailed::StateReport(*id);
    config
        .route(paths::MAIL_PACKET, web::get().to(|v| show(v, Mailed::Packet)))
        .route(paths::MAIL_PACKET, web::post().to(|form| schedule(form, Mailed::Packet)))
        .route(paths::MAIL_STATE_REPORT, web::get().to(move |v, id| show(v, report(id))))
        .route(
            paths::MAIL_STATE_REPORT,
            web::post().to(move |form, id| schedule(form, report(id))),
        );
}

fn path_of(what: Mailed) -> String {
    match what {
        Mailed::Packet => paths::MAIL_PACKET.to_owned(),
        Mailed::StateReport(id) => paths::mail_state_report(id),
    }
}

fn form(v: &Visit, what: Mailed) -> Form {
    let repeats = [
        (Repeat::Daily, "With the day before"),
        (Repeat::Weekly, "With the seven days before"),
        (Repeat::Monthly, "With the month before"),
    ];
    let repeats =
        repeats.map(|(repeat, covers)| Choice::new(repeat, repeat.label()).hint(Some(covers)));
    let repeats = Field::radios(MailForm::repeats, "How often", repeats).filled([Repeat::Daily]);
    let first_at = Field::text(MailForm::first_at, "Start at")
        .hint(format!("Blank for {USUAL_HOUR:02}:00 on the next day, Monday or first of the month. {TIME_AHEAD_HINT}"));
    let is_packet = what == Mailed::Packet;
    v.form("mail", path_of(what), "Schedule it")
        .titled("Add a mailing")
        .field(Field::lines(MailForm::to, "Email addresses", 3).hint("One on each line."))
        .fields((!is_packet).then_some(repeats))
        .field(first_at.optional())
        .leading_back_to(v, if is_packet { paths::PACKET } else { paths::STATE_REPORTS })
}

async fn show(v: Visit, what: Mailed) -> Page {
    state::require_sender(&v)?;
    let (title, line) = match what {
        Mailed::Packet => (
            "Mail the packet each month".to_owned(),
            "The email has a link to last month's packet. Its reader signs in, and sees what their role may.",
        ),
        Mailed::StateReport(id) => (
            format!("Mail {}", state::read(&v, id).await?.name),
            "The email has the file attached, with every hospital's numbers.",
        ),
    };
    let mut page = PlainPage::new(&v, title).saying([line]);
    for schedule in v.read(|db| Ok(db.running_schedules()?)).await? {
        if let (Task::Mail { what: its, to, .. }, Some(next)) = (&schedule.task, schedule.next_at)
            && *its == what
        {
            let title = format!("{}, next {}", schedule.repeats.label(), v.clock(next));
            let stop = v.button(paths::stop_schedule(schedule.id), "Stop this mailing");
            page = page.form(stop.titled(title).intro([format!("To {}.", to.iter().join(", "))]));
        }
    }
    match v.site.outbox.services.has(Channel::Email) {
        true => page.form(form(&v, what)).show(),
        false => page.saying([NO_EMAIL]).show(),
    }
}

const NO_EMAIL: &str = "Email is not set up, so nothing can be mailed. Whoever runs the server can give it a mail server.";

fn addresses(typed: &str) -> ActionResult<Vec<Email>> {
    let words = typed.split([',', ';', ' ', '\n', '\r']).filter(|word| !word.is_empty()).unique();
    let parse = |word: &str| {
        word.parse()
            .map_err(|_| format!("has `{}`, which is no email address", text::excerpt(word)))
    };
    words.map(parse).collect::<Result<_, _>>().at(MailForm::to)
}

/// The morning after the first whole day, week or month has ended.
fn usual_start(tx: &Tx, repeats: Repeat) -> Timestamp {
    let zone = tx.policy().time_zone;
    let today = tx.now().date(zone);
    let last = match repeats {
        Repeat::Monthly => DateRange::month_of(today).last,
        Repeat::Weekly => today.week(chrono::Weekday::Mon).last_day(),
        Repeat::Daily | Repeat::Once => today,
    };
    Timestamp::on_day(
        last + Days::new(1),
        NaiveTime::from_hms_opt(USUAL_HOUR, 0, 0).unwrap_or_default(),
        zone,
    )
}

async fn schedule(submission: Submission, what: Mailed) -> Page {
    let sends_email = submission.visit.site.outbox.services.has(Channel::Email);
    let add = move |tx: &mut Tx, typed: &FormData| {
        let sent = MailForm::of(typed);
        let repeats =
            if what == Mailed::Packet { Repeat::Monthly } else { sent.repeats.chosen()? };
        let first_at = sent.first_at.time(Direction::After(tx.now()), tx.policy().time_zone)?;
        let first_at = first_at.unwrap_or_else(|| usual_start(tx, repeats));
        let schedule = schedules::mail(tx, what, addresses(sent.to.text())?, first_at, repeats)?;
        if !sends_email {
            return Err(ActionError::Refused(NO_EMAIL.to_owned()));
        }
        Ok(confirmation(tx, &schedule).then(path_of(what)))
    };
    submission.act(|v, _| form(v, what), add).await
}
