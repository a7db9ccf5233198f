//! The report over a range of dates.

use actix_web::{http::StatusCode, web};
use askama::Template;

use super::{
    chart::Chart,
    dates::{self, Dates},
    range_tables,
    table::{Cell, Table},
};
use crate::{
    exchange::csv::Csv,
    reports::{DateRange, compliance::ComplianceTally, holds::HoldTally, statuses::StatusTally},
    store::{Db, Stored},
    values::{Period, TimeZone, Timestamp},
    web::{
        respond::{Page, PageError, csv_file},
        visit::Visit,
    },
};

#[derive(Template)]
#[template(path = "reports/range.html")]
struct RangePage<'a> {
    v: &'a Visit,
    dates: Dates,
    figures: Option<Figures>,
}

struct Figures {
    range: DateRange,
    elapsed: Period,
    chart: Chart,
    tables: [Table; 4],
}

impl Figures {
    async fn of(visit: &Visit, range: DateRange) -> Result<Self, PageError> {
        let (zone, now) = (visit.policy().time_zone, visit.now);
        visit.read_history(move |db| Ok(Self::read(db, range, zone, now)?)).await
    }

    fn read(db: &mut Db, range: DateRange, zone: TimeZone, now: Timestamp) -> Stored<Self> {
        let (whole, elapsed, names) = (range.whole(zone), range.elapsed(zone, now), db.names()?);
        let mut places = StatusTally::new(&names, elapsed);
        db.postings_during(elapsed, |postings, suspensions| places.add(postings, suspensions))?;
        let places = places.finish(&names);

        let mut polls = ComplianceTally::default();
        db.rounds_started_in(whole, |rounds, asks| polls.add(rounds, asks, &names, now))?;
        let polls = polls.finish(&names);

        let mut holds = HoldTally::default();
        db.holds_during(elapsed, |transports| holds.add(transports, elapsed, now))?;
        let holds = holds.finish(&names);

        let incidents = if whole.start <= now { db.incidents_during(whole)? } else { Vec::new() };
        let tables = [
            range_tables::statuses(&places, elapsed),
            range_tables::polls(&polls),
            range_tables::held_units(&holds),
            range_tables::incidents(&incidents),
        ];
        Ok(Self { range, elapsed, chart: Chart::of(&places, elapsed, zone), tables })
    }
}

impl RangePage<'_> {
    fn csv_path(&self, table: &Table) -> String {
        let path = format!("/reports/{}.csv", table.id);
        self.dates.range.map(|range| dates::over(&path, range)).unwrap_or(path)
    }

    fn time(&self, time: &Timestamp) -> String {
        time.shown_as("%b %-d, %Y %H:%M", self.v.policy().time_zone)
    }
}

pub async fn show(visit: Visit) -> Page {
    visit.region_reader()?;
    let dates = Dates::asked_for(&visit);
    let (status, figures) = match dates.range {
        Some(range) => (StatusCode::OK, Some(Figures::of(&visit, range).await?)),
        None => (StatusCode::UNPROCESSABLE_ENTITY, None),
    };
    visit.render_as(status, RangePage { v: &visit, dates, figures })
}

pub async fn download(visit: Visit, id: web::Path<String>) -> Page {
    visit.region_reader()?;
    let (dates, zone) = (Dates::asked_for(&visit), visit.policy().time_zone);
    let range = dates.range.ok_or_else(|| {
        let why = itertools::join(dates.errors(), " ");
        visit.error_page(StatusCode::UNPROCESSABLE_ENTITY, "There is a problem", &why)
    })?;
    let tables = Figures::of(&visit, range).await?.tables;
    let table =
        tables.iter().find(|table| table.id == *id).ok_or_else(|| visit.not_found("table"))?;
    let mut csv = Csv::new(table.csv_headings(zone));
    table.csv_rows(zone).for_each(|row| csv.row(row));
    Ok(csv_file(&format!("{}-{}-to-{}", table.id, range.first, range.last), csv))
}
