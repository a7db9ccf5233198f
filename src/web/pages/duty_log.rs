//! Notes for the next shift: the latest on the Overview, and all of them on a page.

use actix_web::web;
use askama::Template;

use crate::{
    actions::{Tx, duty_log},
    rules::facts::LogNote,
    web::{
        forms::{Done, Field, Form, FormData, Look, Submission, form_fields},
        paging::PageSize,
        paths,
        respond::{Page, PageError},
        visit::Visit,
    },
};

const ON_THE_OVERVIEW: PageSize = PageSize(3);
const A_PAGE: PageSize = PageSize(50);

form_fields! {
    struct NoteForm { text }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config.route(paths::DUTY_LOG, web::get().to(show)).route(paths::DUTY_LOG, web::post().to(add));
}

#[derive(Template)]
#[template(path = "parts/duty_log.html")]
pub struct DutyLog<'a> {
    v: &'a Visit,
    /// Newest first.
    notes: Vec<LogNote>,
    is_whole_page: bool,
    older: Option<String>,
}

impl askama::filters::HtmlSafe for DutyLog<'_> {}

#[derive(Template)]
#[template(path = "duty_log.html")]
struct DutyLogPage<'a> {
    v: &'a Visit,
    log: DutyLog<'a>,
}

impl<'a> DutyLog<'a> {
    pub async fn latest(v: &'a Visit) -> Result<Self, PageError> {
        let notes = v.read(|db| Ok(db.log_notes(None, ON_THE_OVERVIEW.0 as i64)?)).await?;
        Ok(Self { v, notes, is_whole_page: false, older: None })
    }
}

async fn show(visit: Visit) -> Page {
    let (v, before) = (&visit, visit.before());
    v.region_reader()?;
    let mut notes = v.read(move |db| Ok(db.log_notes(before, A_PAGE.rows_to_read())?)).await?;
    let older = A_PAGE.cut(&mut notes).map(|last| v.url_of_older(last.id));
    v.render(DutyLogPage { v, log: DutyLog { v, notes, is_whole_page: true, older } })
}

fn form(visit: &Visit) -> Form {
    let form = visit.form("log-note", paths::DUTY_LOG, "Add").titled("Add to the duty log");
    form.about("to the duty log").look(Look::Row).field(Field::lines(
        NoteForm::text,
        "Note for the next shift",
        1,
    ))
}

async fn add(submission: Submission) -> Page {
    let action = |tx: &mut Tx, typed: &FormData| {
        duty_log::add(tx, NoteForm::of(typed).text.text())
            .map(|_| Done::saying("Added to the duty log."))
    };
    submission.act(|visit, _| form(visit), action).await
}
