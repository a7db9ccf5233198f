//! The after-action report.

use actix_web::web;
use askama::Template;

use super::{
    incident_tables,
    table::{Cell, Table},
};
use crate::{
    exchange::csv::Csv,
    rules::facts::Incident,
    store::Db,
    values::Timestamp,
    web::{
        respond::{Page, PageError},
        visit::Visit,
    },
};

/// The CSV that has every table, one under another.
const WHOLE_REPORT: &str = "report";

#[derive(Template)]
#[template(path = "reports/incident.html")]
struct IncidentPage<'a> {
    v: &'a Visit,
    title: String,
    incident: Incident,
    tables: Vec<Table>,
}

impl IncidentPage<'_> {
    fn csv_path(&self, table: &Table) -> String {
        format!("/reports/incidents/{}/{}.csv", self.incident.id, table.id)
    }

    fn whole_csv_path(&self) -> String {
        format!("/reports/incidents/{}/{WHOLE_REPORT}.csv", self.incident.id)
    }

    /// To the second, and with the date only if that is not the day it was declared.
    fn time(&self, time: &Timestamp) -> String {
        let zone = self.v.policy().time_zone;
        let day = |time: &Timestamp| time.date(zone);
        let same_day = day(time) == day(&self.incident.opened_at);
        time.shown_as(if same_day { "%H:%M:%S" } else { "%b %-d %H:%M:%S" }, zone)
    }
}

async fn read(visit: &Visit, id: &str) -> Result<(Incident, Vec<Table>), PageError> {
    visit.region_reader()?;
    let id = id.parse().map_err(|_| visit.not_found("incident"))?;
    let (policy, now) = (visit.facts().policy.clone(), visit.now);
    let query = move |db: &mut Db| {
        Ok(db.after_action(id)?.map(|records| {
            let tables = incident_tables::all(&records, &policy, now);
            (records.incident, tables)
        }))
    };
    let found = match visit.facts().incident(id) {
        Some(_) => visit.read_open_incident(query).await?,
        None => visit.read_history(query).await?,
    };
    found.ok_or_else(|| visit.not_found("incident"))
}

pub async fn show(visit: Visit, id: web::Path<String>) -> Page {
    let (incident, tables) = read(&visit, &id).await?;
    visit.render(IncidentPage { v: &visit, title: incident.title(), incident, tables })
}

pub async fn download(visit: Visit, path: web::Path<(String, String)>) -> Page {
    let (id, wanted) = path.into_inner();
    let ((incident, tables), zone) = (read(&visit, &id).await?, visit.policy().time_zone);
    let title = incident.title();
    // Every row names the incident, so that one copied out of a drill still says DRILL.
    let add_rows = |csv: &mut Csv, table: &Table| {
        table.csv_rows(zone).for_each(|row| csv.row([title.clone()].into_iter().chain(row)));
    };
    let headings = |table: &Table| -> Vec<_> {
        ["Incident".to_owned()].into_iter().chain(table.csv_headings(zone)).collect()
    };
    let csv = if wanted == WHOLE_REPORT {
        let mut csv = Csv::new(["After-action report", &title]);
        for (fact, value) in incident_tables::facts(&incident, zone) {
            csv.row([fact, &value]);
        }
        for table in &tables {
            csv.row(["", ""]);
            csv.row([&table.title]);
            csv.row(headings(table));
            add_rows(&mut csv, table);
        }
        csv
    } else {
        let table = tables.iter().find(|table| table.id == wanted);
        let table = table.ok_or_else(|| visit.not_found("table"))?;
        let mut csv = Csv::new(headings(table));
        add_rows(&mut csv, table);
        csv
    };
    let kind = if incident.drill { "DRILL" } else { "incident" };
    visit.download_csv(&format!("{kind}-{}-{wanted}", incident.id), csv).await
}
