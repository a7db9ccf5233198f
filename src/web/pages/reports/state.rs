//! Reports for the state: laying one out, and downloading it.

use actix_web::{http::StatusCode, web};
use askama::Template;

use super::dates::Dates;
use crate::{
    actions::{ActionError, ActionResult, Tx, state_reports},
    exchange::state_report,
    rules::{
        access::Actor,
        facts::{BedHistory, Holds, StateColumn, StateReport},
    },
    values::{PollId, StateReportId, text},
    web::{
        forms::{Choice, Done, Field, Form, FormData, Submission, form_fields},
        pages::plain::PlainPage,
        paths,
        respond::{Page, PageError},
        visit::Visit,
    },
};

/// Each saving offers this many more columns.
const SPARE_COLUMNS: usize = 5;

form_fields! {
    struct ReportForm { name, poll }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::STATE_REPORTS, web::get().to(list))
        .route(paths::STATE_REPORTS, web::post().to(add))
        .route(paths::STATE_REPORT, web::get().to(show))
        .route(paths::STATE_REPORT, web::post().to(save))
        .route(paths::STATE_REPORT_FILE, web::get().to(download))
        .route(paths::REMOVE_STATE_REPORT, web::post().to(remove));
}

#[derive(Template)]
#[template(path = "reports/state.html")]
struct ListPage<'a> {
    v: &'a Visit,
    dates: Dates,
    reports: Vec<StateReport>,
    form: Form,
}

pub(super) fn require_sender(v: &Visit) -> Result<(), PageError> {
    v.only(Actor::may_send_reports, "coordinators and administrators").map(drop)
}

pub(super) async fn read(v: &Visit, id: StateReportId) -> Result<StateReport, PageError> {
    require_sender(v)?;
    let report = v.read(move |db| Ok(db.find::<StateReport>(&id)?)).await?;
    report.filter(|each| each.removed_at.is_none()).ok_or_else(|| v.not_found("report"))
}

fn dates(v: &Visit) -> Dates {
    Dates::within(v, paths::STATE_REPORTS, 7, BedHistory::MOST_DAYS)
}

async fn list(v: Visit) -> Page {
    require_sender(&v)?;
    let mut reports: Vec<StateReport> = v.read(|db| Ok(db.all()?)).await?;
    reports.retain(|each| each.removed_at.is_none());
    let dates = dates(&v);
    let status = dates.range.map_or(StatusCode::UNPROCESSABLE_ENTITY, |_| StatusCode::OK);
    v.render_as(status, ListPage { v: &v, dates, reports, form: add_form(&v) })
}

fn add_form(v: &Visit) -> Form {
    let polls = v.policy().everyday_polls();
    let polls = polls.map(|poll| Choice::new(&poll.id, &poll.label));
    v.form("new-report", paths::STATE_REPORTS, "Choose its columns")
        .titled("Add a report")
        .field(Field::text(ReportForm::name, "Name"))
        .field(Field::select(ReportForm::poll, "Poll", polls).filled([PollId::havbed()]))
}

async fn add(submission: Submission) -> Page {
    let add = |tx: &mut Tx, typed: &FormData| {
        let sent = ReportForm::of(typed);
        let report = state_reports::add(tx, sent.name.text(), &sent.poll.chosen()?)?;
        Ok(Done::saying(format!("{} is added.", report.name)).then(paths::state_report(report.id)))
    };
    // The full form names the private polls too.
    let again = |v: &Visit, typed: &FormData| match v.actor {
        Some(_) => add_form(v),
        None => v.form_as_sent(typed),
    };
    submission.act(again, add).await
}

/// The names of one column's two fields.
fn names(at: usize) -> [String; 2] {
    [format!("heading.{at}"), format!("holds.{at}")]
}

fn as_fields(report: &StateReport) -> FormData {
    let columns = report.layout.iter().enumerate().flat_map(|(at, column)| {
        names(at).into_iter().zip([column.heading.clone(), column.holds.to_string()])
    });
    FormData(columns.collect()).with(ReportForm::name, [&report.name])
}

fn columns_in(typed: &FormData) -> usize {
    typed.under("heading.").count().min(state_reports::MOST_COLUMNS)
}

fn layout_form(v: &Visit, id: StateReportId, poll: &PollId, columns: usize) -> Form {
    let choices = v.policy().poll(poll).map(Holds::choices).unwrap_or_default();
    let fields = (0..columns).flat_map(|at| {
        let ([heading, holds], number) = (names(at), at + 1);
        let choices = choices.iter().map(|(holds, label)| Choice::new(holds, label));
        [
            Field::text(heading, format!("Heading {number}")),
            Field::select(holds, format!("Column {number} holds"), choices).blank_means("Left out"),
        ]
    });
    v.form("layout", paths::state_report(id), "Save the columns")
        .titled("Columns")
        .intro(["Head each column as your state's template does, in its order. There is a row for each hospital and day. Saving adds room for more columns."])
        .hide(ReportForm::poll, poll)
        .field(Field::text(ReportForm::name, "Name of the report"))
        .fields(fields)
        .leading_back_to(v, paths::STATE_REPORTS)
}

async fn show(v: Visit, id: web::Path<StateReportId>) -> Page {
    let report = read(&v, *id).await?;
    let columns = (report.layout.len() + SPARE_COLUMNS).min(state_reports::MOST_COLUMNS);
    // Leaving a column out moves the others, so two people's changes cannot be merged by position.
    let form = layout_form(&v, report.id, &report.poll, columns)
        .prefilled(&as_fields(&report))
        .showing(&report);
    let remove = v.button(paths::remove_state_report(report.id), "Remove this report");
    PlainPage::new(&v, &report.name).form(form).form(remove.titled("No longer needed?")).show()
}

fn layout(typed: &FormData) -> ActionResult<Vec<StateColumn>> {
    let column = |at| {
        let [heading, holds] = names(at);
        let words = text::name(typed.text(&heading))
            .map_err(|error| ActionError::invalid(&heading, error))?;
        match (words, typed.text(&holds)) {
            (_, "") => Ok(None),
            (None, _) => {
                Err(ActionError::invalid(&heading, "must be filled in, or its column left out"))
            }
            (Some(heading), sent) => {
                let holds = sent.parse().map_err(|error| ActionError::invalid(&holds, error))?;
                Ok(Some(StateColumn { heading, holds }))
            }
        }
    };
    (0..columns_in(typed)).map(column).filter_map(Result::transpose).collect()
}

async fn save(submission: Submission, id: web::Path<StateReportId>) -> Page {
    let id = *id;
    let again = |v: &Visit, typed: &FormData| {
        if v.actor.is_none() {
            return v.form_as_sent(typed);
        }
        let poll = ReportForm::of(typed).poll.if_valid().unwrap_or_else(PollId::havbed);
        layout_form(v, id, &poll, columns_in(typed))
    };
    let save = move |tx: &mut Tx, typed: &FormData| {
        let news = || {
            "Somebody else has changed this report. Saving again replaces their columns.".to_owned()
        };
        typed.require_seen(&state_reports::get(tx, id)?, news)?;
        state_reports::edit(tx, id, ReportForm::of(typed).name.text(), layout(typed)?)?;
        Ok(Done::saying("The columns are saved.").then(paths::STATE_REPORTS))
    };
    submission.act(again, save).await
}

async fn remove(submission: Submission, id: web::Path<StateReportId>) -> Page {
    let remove = move |tx: &mut Tx, _: &FormData| {
        let report = state_reports::remove(tx, *id)?;
        Ok(Done::saying(format!("{} is removed.", report.name)).then(paths::STATE_REPORTS))
    };
    submission.press(remove).await
}

async fn download(v: Visit, id: web::Path<StateReportId>) -> Page {
    let report = read(&v, *id).await?;
    let (days, policy) = (dates(&v).required(&v)?, v.facts().policy.clone());
    let name = state_report::file_name(&report, days);
    let csv = v.read_history(move |db| Ok(state_report::csv(db, &policy, &report, days)?)).await?;
    v.download_csv(&name, csv).await
}
