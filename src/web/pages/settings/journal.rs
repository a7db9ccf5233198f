//! Searching and exporting the record of every act.

use std::collections::BTreeMap;

use actix_web::web;
use askama::Template;

use super::admin::{Admin, every};
use crate::{
    actions::{ActionError, ActionResult, AtField},
    exchange::csv::Csv,
    rules::facts::{Entry, Hospital, Route, Topic},
    store::{Db, JournalSearch},
    urls::with_query,
    values::{
        DateRange, HospitalId, TimeZone, Timestamp, Word,
        text::{self, sort_key},
    },
    web::{
        forms::{Choice, Field, FormData, Input, form_fields},
        paging::PageSize,
        paths,
        respond::{Page, PageError},
        visit::Visit,
    },
};

const A_PAGE: PageSize = PageSize(100);
const EXPORT_BATCH: usize = 5000;
const MAX_EXPORTED: usize = 500_000;

type Names = BTreeMap<HospitalId, String>;

form_fields! {
    struct Search { words, topic, hospital, from, to, before }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::AUDIT_LOG, web::get().to(show))
        .route(paths::AUDIT_LOG_CSV, web::get().to(export));
}

#[derive(Template)]
#[template(path = "settings/journal.html")]
struct JournalPage<'a> {
    v: &'a Visit,
    fields: [Field; 5],
    entries: Vec<Entry>,
    names: Names,
    export: String,
    older: Option<String>,
}

impl JournalPage<'_> {
    fn particulars(&self, entry: &Entry) -> String {
        let parts = [
            Some(format!("{} ({})", entry.actor, route_label(entry.route))),
            entry.hospital.as_ref().and_then(|id| self.names.get(id)).cloned(),
            entry.address.map(|address| format!("from {address}")),
            entry.reported_by.as_ref().map(|name| format!("reported by {name}")),
            entry.received_at.map(|at| format!("received {}", self.v.in_full(at))),
        ];
        itertools::join(parts.into_iter().flatten(), " · ")
    }
}

fn route_label(route: Route) -> &'static str {
    match route {
        Route::Page => "browser",
        Route::Api => "API",
        Route::Station => "shared computer",
        Route::Link => "link",
        Route::Phone => "phone",
        Route::Text => "text message",
        Route::Cli => "on the server",
        Route::System => "automatic",
    }
}

fn read_search(query: &FormData, zone: TimeZone) -> ActionResult<JournalSearch> {
    let sent = Search::of(query);
    let date = |input: Input| {
        let parse = |typed: String| {
            DateRange::parse_date(&typed).ok_or("must be a date, like 2026-01-15").at(input.name)
        };
        input.given().map(parse).transpose()
    };
    Ok(JournalSearch {
        words: sent.words.line()?,
        topic: sent.topic.optional()?,
        hospital: sent.hospital.optional()?,
        from: date(sent.from)?.map(|day| Timestamp::start_of_day(day, zone)),
        until: date(sent.to)?
            .and_then(|day| day.succ_opt())
            .map(|day| Timestamp::start_of_day(day, zone)),
        before: sent.before.optional()?,
    })
}

/// The search, and the name of every hospital that it can find, retired or not.
async fn prepare(visit: &Visit) -> Result<(JournalSearch, Names), PageError> {
    let search = read_search(&visit.query(), visit.policy().time_zone)
        .map_err(|error| visit.failure(&error))?;
    let hospitals: Vec<Hospital> = every(visit).await?;
    Ok((search, hospitals.into_iter().map(|hospital| (hospital.id, hospital.name)).collect()))
}

async fn show(Admin(visit): Admin) -> Page {
    let ((search, names), query) = (prepare(&visit).await?, visit.query());
    let mut entries = visit
        .read_history(move |db| Ok(db.search_journal(&search, A_PAGE.rows_to_read())?))
        .await?;
    let sent = Search::of(&query);
    let same_search = |path: &str, before: String| {
        let kept = [sent.words, sent.topic, sent.hospital, sent.from, sent.to]
            .map(|input| (input.name, input.text()));
        visit.url(with_query(path, kept.into_iter().chain([(Search::before, before.as_str())])))
    };
    let older =
        A_PAGE.cut(&mut entries).map(|last| same_search(paths::AUDIT_LOG, last.id.to_string()));
    let topics =
        Topic::ALL.iter().map(|topic| Choice::new(topic, text::label_from_id(topic.as_str())));
    let mut hospitals: Vec<_> = names.iter().map(|(id, name)| Choice::new(id, name)).collect();
    hospitals.sort_by_cached_key(|choice| sort_key(&choice.label));
    let fields = [
        Field::input("search", "off", Search::words, "Words or a name").filled(sent.words.given()),
        Field::select(Search::topic, "Topic", topics).optional().filled(sent.topic.given()),
        Field::select(Search::hospital, "Hospital", hospitals)
            .optional()
            .filled(sent.hospital.given()),
        Field::input("date", "off", Search::from, "From").filled(sent.from.given()),
        Field::input("date", "off", Search::to, "To").filled(sent.to.given()),
    ];
    visit.render(JournalPage {
        v: &visit,
        fields,
        entries,
        names,
        export: same_search(paths::AUDIT_LOG_CSV, String::new()),
        older,
    })
}

async fn export(Admin(visit): Admin) -> Page {
    let ((search, names), zone) = (prepare(&visit).await?, visit.policy().time_zone);
    let file = visit.read_history(move |db| write_csv(db, search, &names, zone)).await?;
    visit.download_csv("journal", file).await
}

fn write_csv(
    db: &mut Db,
    mut search: JournalSearch,
    names: &Names,
    zone: TimeZone,
) -> ActionResult<Csv> {
    let mut csv = Csv::new([
        "Entry",
        "Local time",
        "UTC",
        "Topic",
        "What",
        "Who",
        "Route",
        "Hospital",
        "Drill",
        "Reported by",
        "Received",
        "Address",
    ]);
    for _ in 0..=MAX_EXPORTED / EXPORT_BATCH {
        let entries = db.search_journal(&search, EXPORT_BATCH as i64)?;
        let Some(last) = entries.last() else { return Ok(csv) };
        search.before = Some(last.id);
        for entry in entries {
            csv.row([
                entry.id.to_string(),
                entry.at.in_full(zone),
                entry.at.to_string(),
                entry.topic.to_string(),
                entry.summary,
                entry.actor,
                entry.route.to_string(),
                itertools::join(entry.hospital.and_then(|id| names.get(&id)), ""),
                if entry.drill { "yes" } else { "no" }.to_owned(),
                entry.reported_by.unwrap_or_default(),
                itertools::join(entry.received_at.map(|at| at.in_full(zone)), ""),
                itertools::join(entry.address, ""),
            ]);
        }
    }
    Err(ActionError::Refused(format!(
        "One file can hold {MAX_EXPORTED} entries. Choose a shorter range of dates."
    )))
}
