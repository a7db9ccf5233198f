//! The end of set-up: a poll that the administrator answers themselves.

use actix_web::web;

use super::{
    admin::{Admin, AdminForm},
    section::{Row, Section},
};
use crate::{
    actions::{
        Tx,
        test_poll::{self, TestPoll},
    },
    values::{Category, PollId, Word},
    web::{
        forms::{Done, Field, Form, FormData, form_fields},
        pages::choices_among,
        paths,
        respond::Page,
        view::Badge,
        visit::Visit,
    },
};

const TITLE: &str = "Test poll";

form_fields! {
    struct TestForm { hospital, call_off }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::TEST_POLL, web::get().to(show))
        .route(paths::TEST_POLL, web::post().to(start))
        .route(paths::ANSWER_TEST_POLL, web::post().to(answer));
}

async fn show(Admin(visit): Admin) -> Page {
    let page = Section::new(&visit, TITLE);
    match visit.read(|db| Ok(test_poll::last(db)?)).await? {
        Some(test) if test.drill.closed_at.is_none() => {
            let (hospital, due) = (visit.facts().hospital_name(&test.ask.hospital), visit.clock(test.ask.due_at));
            page.intro(format!("This is what a charge nurse at {hospital} would be asked, by {due}. Type any numbers: a drill changes nothing real."))
                .form(answer_form(&visit))
        }
        last => {
            let result = last.and_then(|test| result(&visit, &test));
            let page = if result.is_some() { page.link("Print cards for each ED and station", paths::CARDS) } else { page };
            page.rows("Your last test", result).form(start_form(&visit))
        }
    }
    .show()
}

fn result(visit: &Visit, test: &TestPoll) -> Option<Row> {
    let (report, took) = test.report.as_ref().zip(test.ask.time_to_answer())?;
    let row =
        Row::new(format!("{} answered in {took}", visit.facts().hospital_name(&test.ask.hospital)))
            .detail([
                report.describe(visit.policy().poll(&PollId::mci())?),
                visit.clock(report.received_at),
            ]);
    Some(
        row.badge(test.ask.timeliness().map(Badge::of_answer))
            .link("See its after-action report", paths::incident_report(test.drill.id)),
    )
}

fn start_form(visit: &Visit) -> Form {
    let hospitals: Vec<_> = choices_among(visit, |each| each.is_own()).collect();
    let first = hospitals.first().map(|first| first.value.clone());
    visit
        .form("test", paths::TEST_POLL, "Start the test")
        .titled("Try a poll as a nurse would")
        .intro(["It is a drill at one hospital. Only you are emailed or texted. A screen that is open at that hospital sounds, marked DRILL."])
        .field(Field::select(TestForm::hospital, "Answer for", hospitals).filled(first))
}

fn answer_form(visit: &Visit) -> Form {
    visit
        .form("test-answer", paths::ANSWER_TEST_POLL, "Send bed counts")
        .titled("DRILL: how many patients can you take?")
        .fields(Category::ALL.iter().map(|&category| Field::triage(category)))
        .or_button(TestForm::call_off, "Call it off")
}

async fn start(AdminForm(submission): AdminForm) -> Page {
    let action = |tx: &mut Tx, typed: &FormData| {
        test_poll::start(tx, &TestForm::of(typed).hospital.chosen()?)
            .map(|()| Done::saying("The test poll has started.").marked(true))
    };
    submission.act(|visit, _| start_form(visit), action).await
}

async fn answer(AdminForm(submission): AdminForm) -> Page {
    let action = |tx: &mut Tx, typed: &FormData| {
        let counts =
            (!TestForm::of(typed).call_off.is_checked()).then(|| typed.counts()).transpose()?;
        let words = if counts.is_some() {
            "Your answer is saved, and the test is over."
        } else {
            "The test is called off."
        };
        test_poll::finish(tx, counts).map(|()| Done::saying(words).marked(true))
    };
    submission.act(|visit, _| answer_form(visit), action).await
}
