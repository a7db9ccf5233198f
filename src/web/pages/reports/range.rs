//! The report over a range of dates.

use actix_web::{http::StatusCode, web};
use askama::Template;

use super::{
    chart::Chart,
    dates::Dates,
    range_tables,
    table::{Cell, Table},
};
use crate::{
    reports::{
        compliance::ComplianceTally, holds::HoldTally, reach::ReachTally, statuses::StatusTally,
    },
    store::{Db, Stored},
    values::{DateRange, Period, TimeZone, Timestamp},
    web::{
        paths,
        respond::{Page, PageError},
        visit::Visit,
    },
};

/// The note under the table of overrides gives this number.
const MOST_OVERRIDES: usize = 1000;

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
    tables: Vec<Table>,
}

impl Figures {
    async fn of(visit: &Visit, range: DateRange) -> Result<Self, PageError> {
        let (zone, now) = (visit.policy().time_zone, visit.now);
        visit.read_history(move |db| Ok(Self::read(db, range, zone, now)?)).await
    }

    fn read(db: &mut Db, range: DateRange, zone: TimeZone, now: Timestamp) -> Stored<Self> {
        let (whole, elapsed, names) = (range.whole(zone), range.elapsed(zone, now), db.names()?);
        let mut places = StatusTally::new(&names, elapsed);
        let mut overridden = Vec::new();
        db.postings_during(elapsed, |postings, suspensions| {
            places.add(postings, suspensions);
            let room = MOST_OVERRIDES - overridden.len();
            overridden.extend(
                postings.iter().filter(|each| each.overridden.is_some()).take(room).cloned(),
            );
        })?;
        let places = places.finish(&names);

        let mut polls = ComplianceTally::default();
        db.rounds_started_in(whole, |rounds, asks| polls.add(rounds, asks, &names, now))?;
        let polls = polls.finish(&names);

        let mut holds = HoldTally::default();
        db.holds_during(elapsed, |transports| holds.add(transports, elapsed, now))?;
        let holds = holds.finish(&names);

        let mut reach = ReachTally::default();
        db.reach_during(whole, |days| reach.add_days(days))?;
        db.checks_during(whole, |checks| reach.add_checks(checks, now))?;
        let reach = reach.finish(&names);

        let incidents = if whole.start <= now { db.incidents_during(whole)? } else { Vec::new() };
        let mut tables = vec![
            range_tables::statuses(&places),
            range_tables::polls(&polls, &names),
            range_tables::reach(&reach, &names),
            range_tables::held_units(&holds),
            range_tables::incidents(&incidents),
        ];
        tables
            .extend((!overridden.is_empty()).then(|| range_tables::overrides(&overridden, &names)));
        Ok(Self { range, elapsed, chart: Chart::of(&places, elapsed, zone), tables })
    }
}

impl RangePage<'_> {
    fn csv_path(&self, table: &Table) -> String {
        self.dates.at(&format!("/reports/{}.csv", table.id), &[])
    }

    fn time(&self, time: &Timestamp) -> String {
        time.shown_as("%b %-d, %Y %H:%M", self.v.policy().time_zone)
    }
}

pub async fn show(visit: Visit) -> Page {
    visit.region_reader()?;
    let dates = Dates::asked_for(&visit, paths::REPORTS);
    let (status, figures) = match dates.range {
        Some(range) => (StatusCode::OK, Some(Figures::of(&visit, range).await?)),
        None => (StatusCode::UNPROCESSABLE_ENTITY, None),
    };
    visit.render_as(status, RangePage { v: &visit, dates, figures })
}

pub async fn download(visit: Visit, id: web::Path<String>) -> Page {
    visit.region_reader()?;
    let range = Dates::asked_for(&visit, paths::REPORTS).required(&visit)?;
    let tables = Figures::of(&visit, range).await?.tables;
    let table =
        tables.iter().find(|table| table.id == *id).ok_or_else(|| visit.not_found("table"))?;
    visit
        .download_csv(
            &format!("{}-{}-to-{}", table.id, range.first, range.last),
            table.csv(visit.policy().time_zone),
        )
        .await
}
