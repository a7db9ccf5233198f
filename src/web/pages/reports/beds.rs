//! The Beds report: each category over days or weeks, for the region, a zone or a hospital.

use actix_web::{http::StatusCode, web};
use askama::Template;

use super::{
    bed_file, bed_tables,
    dates::Dates,
    table::{Cell, Table},
};
use crate::{
    policy::{Field, Poll},
    reports::bed_trend::{Step, Trend},
    rules::facts::{Audience, BedHistory, Hospital},
    urls::with_query,
    values::{DateRange, FieldId, HospitalId, PollId, Timestamp, Zone},
    web::{
        forms::form_fields,
        paths,
        respond::{Page, PageError},
        visit::Visit,
    },
};

const USUAL_DAYS: u64 = 30;
/// A longer range is shown by week, unless days are asked for.
const MOST_DAYS_UNASKED: i64 = 62;

form_fields! {
    struct BedsQuery { poll, field, zone, hospital, by }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::BEDS_REPORT, web::get().to(show))
        .route("/reports/beds/{table}.csv", web::get().to(download));
}

pub fn path_of(poll: &PollId, hospital: &HospitalId) -> String {
    with_query(
        paths::BEDS_REPORT,
        [(BedsQuery::poll, poll.as_str()), (BedsQuery::hospital, hospital.as_str())],
    )
}

pub fn path_of_field(field: &FieldId) -> String {
    with_query(paths::BEDS_REPORT, [(BedsQuery::field, field.as_str())])
}

#[derive(Template)]
#[template(path = "reports/beds.html")]
struct BedsPage<'a> {
    v: &'a Visit,
    dates: Dates,
    asked: Asked<'a>,
    tables: Vec<Table>,
}

struct Asked<'a> {
    audience: Audience,
    poll: &'a Poll,
    field: &'a Field,
    zone: Option<Zone>,
    hospital: Option<HospitalId>,
    by: Option<Step>,
}

/// A row of links, of which one is chosen.
struct Chips {
    label: &'static str,
    links: Vec<(String, String, bool)>,
}

impl<'a> Asked<'a> {
    fn of(v: &'a Visit) -> Result<Self, PageError> {
        let (audience, query) = (v.staff_reader()?, v.query());
        let query = BedsQuery::of(&query);
        let wanted = query.poll.if_valid().unwrap_or_else(PollId::havbed);
        let poll = v
            .policy()
            .everyday_polls()
            .find(|poll| poll.id == wanted)
            .ok_or_else(|| v.not_found("poll"))?;
        let field = poll.fields.iter().find(|field| field.id.as_str() == query.field.text());
        let field = field.or(poll.fields.first()).ok_or_else(|| v.not_found("field"))?;
        let (zone, hospital) = (query.zone.if_valid(), query.hospital.if_valid());
        // In a small zone, the total less one's own is a neighbor's number.
        let may_see = hospital.as_ref().is_none_or(|id| audience.sees_inside(id))
            && (zone.is_none() || audience == Audience::Region);
        v.only(|_| may_see, "that hospital's staff and the region's staff")?;
        Ok(Self { audience, poll, field, zone, hospital, by: query.by.if_valid() })
    }

    fn query(&self) -> Vec<(&'static str, String)> {
        let parts = [
            (BedsQuery::poll, Some(self.poll.id.to_string())),
            (BedsQuery::field, Some(self.field.id.to_string())),
            (BedsQuery::zone, self.zone.as_ref().map(Zone::to_string)),
            (BedsQuery::hospital, self.hospital.as_ref().map(HospitalId::to_string)),
            (BedsQuery::by, self.by.map(|step| step.to_string())),
        ];
        parts.into_iter().filter_map(|(name, value)| Some((name, value?))).collect()
    }

    fn step(&self, range: DateRange) -> Step {
        self.by.unwrap_or(if range.length() > MOST_DAYS_UNASKED { Step::Week } else { Step::Day })
    }

    fn keeps(&self, hospital: &Hospital) -> bool {
        self.hospital.as_ref().is_none_or(|id| *id == hospital.id)
            && self.zone.as_ref().is_none_or(|zone| hospital.zone.as_ref() == Some(zone))
    }

    fn dates(&self, v: &Visit) -> Dates {
        let mut dates = Dates::within(v, paths::BEDS_REPORT, USUAL_DAYS, BedHistory::MOST_DAYS);
        dates.kept = self.query();
        dates
    }

    async fn tables(
        &self,
        v: &Visit,
        dates: &Dates,
        range: DateRange,
    ) -> Result<Vec<Table>, PageError> {
        let (poll, zone) = (self.poll.id.clone(), v.policy().time_zone);
        let history = v.read_history(move |db| Ok(db.bed_history(&poll, range)?)).await?;
        let mut hospitals = history.names.own();
        hospitals.retain(|hospital| self.keeps(hospital));
        let step = self.step(range);
        let mut spans = step.split(range);
        spans.retain(|span| span.first <= v.now.date(zone));
        let trend =
            |field: &Field| Trend::of(&history, (self.poll, &field.id), &hospitals, &spans, zone);
        let trends: Vec<_> = self.poll.fields.iter().map(|field| (field, trend(field))).collect();
        let name = |hospital: &Hospital| {
            let mut query = self.query();
            query.retain(|(name, _)| ![BedsQuery::zone, BedsQuery::hospital].contains(name));
            query.push((BedsQuery::hospital, hospital.id.to_string()));
            let link =
                Cell::Link(history.names.name(&hospital.id), dates.at(paths::BEDS_REPORT, &query));
            self.audience.sees_inside(&hospital.id).then_some(link)
        };
        let names: Vec<_> = hospitals.iter().map(|hospital| name(hospital)).collect();
        let chosen = trends.iter().find(|(field, _)| *field == self.field);
        let grid = chosen.map(|(field, trend)| bed_tables::grid(field, trend, names, &spans));
        Ok([bed_tables::categories(&trends, &spans, step)].into_iter().chain(grid).collect())
    }
}

impl BedsPage<'_> {
    fn title(&self) -> String {
        let hospital =
            self.asked.hospital.as_ref().map(|id| self.v.facts().hospital_name(id).to_string());
        let place = hospital.or(self.asked.zone.as_ref().map(Zone::label));
        place.map_or_else(|| "Beds".to_owned(), |place| format!("Beds: {place}"))
    }

    /// This report with some of its query left out, and one part put in.
    fn link(&self, without: &[&str], with: Option<(&'static str, String)>) -> String {
        let mut query = self.asked.query();
        query.retain(|(name, _)| !without.contains(name));
        query.extend(with);
        self.dates.at(paths::BEDS_REPORT, &query)
    }

    fn chips(&self) -> Vec<Chips> {
        let Asked { audience, poll, zone, hospital, .. } = &self.asked;
        let place = |label: String, with, is_chosen| {
            (label, self.link(&[BedsQuery::zone, BedsQuery::hospital], with), is_chosen)
        };
        let mut places =
            vec![place("Region".to_owned(), None, zone.is_none() && hospital.is_none())];
        let own = self.v.facts().own_hospitals();
        if *audience == Audience::Region {
            let zones: std::collections::BTreeSet<_> =
                own.filter_map(|each| each.zone.as_ref()).collect();
            places.extend(zones.into_iter().map(|each| {
                place(
                    each.label(),
                    Some((BedsQuery::zone, each.to_string())),
                    zone.as_ref() == Some(each),
                )
            }));
        } else {
            places.extend(own.filter(|each| audience.sees_inside(&each.id)).map(|each| {
                let with = Some((BedsQuery::hospital, each.id.to_string()));
                place(each.label().to_owned(), with, hospital.as_ref() == Some(&each.id))
            }));
        }
        let steps = [(Step::Day, "By day"), (Step::Week, "By week")].map(|(step, label)| {
            let link = self.link(&[BedsQuery::by], Some((BedsQuery::by, step.to_string())));
            (
                label.to_owned(),
                link,
                self.dates.range.is_some_and(|range| self.asked.step(range) == step),
            )
        });
        let polls = self.v.policy().everyday_polls().map(|each| {
            let with = Some((BedsQuery::poll, each.id.to_string()));
            (
                each.label.clone(),
                self.link(&[BedsQuery::poll, BedsQuery::field], with),
                each.id == poll.id,
            )
        });
        let rows = [("Poll", polls.collect()), ("Place", places), ("Step", steps.into())];
        rows.into_iter()
            .filter(|(_, links)| links.len() > 1)
            .map(|(label, links)| Chips { label, links })
            .collect()
    }

    fn field_link(&self, field: &Field) -> String {
        self.link(&[BedsQuery::field], Some((BedsQuery::field, field.id.to_string())))
            + "#categories"
    }

    fn upload_path(&self) -> Option<String> {
        bed_file::path_for(self.v, &self.asked.poll.id)
    }

    fn csv_path(&self, table: &Table) -> String {
        self.dates.at(&format!("/reports/beds/{}.csv", table.id), &self.asked.query())
    }

    fn time(&self, time: &Timestamp) -> String {
        self.v.in_full(*time)
    }
}

async fn show(v: Visit) -> Page {
    let asked = Asked::of(&v)?;
    let dates = asked.dates(&v);
    let (status, tables) = match dates.range {
        Some(range) => (StatusCode::OK, asked.tables(&v, &dates, range).await?),
        None => (StatusCode::UNPROCESSABLE_ENTITY, Vec::new()),
    };
    v.render_as(status, BedsPage { v: &v, dates, asked, tables })
}

async fn download(v: Visit, id: web::Path<String>) -> Page {
    let asked = Asked::of(&v)?;
    let dates = asked.dates(&v);
    let range = dates.required(&v)?;
    let tables = asked.tables(&v, &dates, range).await?;
    let table = tables.iter().find(|table| table.id == *id).ok_or_else(|| v.not_found("table"))?;
    let name = format!("beds-{}-{}-to-{}", table.id, range.first, range.last);
    v.download_csv(&name, table.csv(v.policy().time_zone)).await
}
