//! The offload report, for the region or for one hospital.

use actix_web::{http::StatusCode, web};
use askama::Template;

use super::{
    dates::Dates,
    offload_chart::OffloadChart,
    offload_tables::{self, Grouped},
    table::{Cell, Table},
};
use crate::{
    reports::offload::{Measure, OffloadTally},
    rules::access::Actor,
    values::{DateRange, HospitalId, Timestamp},
    web::{
        forms::form_fields,
        paths,
        respond::{Page, PageError},
        visit::Visit,
    },
};

form_fields! {
    struct OffloadQuery { hospital, measure }
}

#[derive(Template)]
#[template(path = "reports/offload.html")]
struct OffloadPage<'a> {
    v: &'a Visit,
    dates: Dates,
    asked: Asked,
    figures: Option<Figures>,
}

#[derive(Clone)]
struct Asked {
    hospital: Option<HospitalId>,
    measure: Option<Measure>,
}

struct Figures {
    title: String,
    measure: Measure,
    /// A figure and its label.
    headlines: Vec<(String, &'static str)>,
    parts: Vec<(Option<OffloadChart>, Table)>,
}

impl Asked {
    fn of(visit: &Visit) -> Self {
        let query = visit.query();
        let query = OffloadQuery::of(&query);
        Self { hospital: query.hospital.if_valid(), measure: query.measure.if_valid() }
    }

    fn query(&self) -> Vec<(&'static str, String)> {
        let hospital = self.hospital.iter().map(|id| (OffloadQuery::hospital, id.to_string()));
        hospital
            .chain(self.measure.map(|measure| (OffloadQuery::measure, measure.to_string())))
            .collect()
    }
}

impl Figures {
    async fn read(
        v: &Visit,
        dates: &Dates,
        range: DateRange,
        asked: &Asked,
    ) -> Result<Self, PageError> {
        let (policy, Asked { hospital, measure }) = (v.facts().policy.clone(), asked.clone());
        let (measure, grouped, names) = v
            .read_history(move |db| {
                let mut tally = OffloadTally::default();
                db.stays_during(range.whole(policy.time_zone), |stays| {
                    let wanted = stays
                        .iter()
                        .filter(|stay| hospital.as_ref().is_none_or(|id| *id == stay.hospital));
                    tally.add(wanted, &policy);
                })?;
                let measure = measure.unwrap_or(tally.best_measure());
                Ok((measure, Grouped::of(tally, measure, &policy), db.names()?))
            })
            .await?;
        let link = |id: &HospitalId| {
            let own = Asked { hospital: Some(id.clone()), measure: Some(measure) };
            Cell::Link(names.name(id), dates.at(paths::OFFLOAD_REPORT, &own.query()))
        };
        let offload = &v.policy().offload;
        let standard = (measure == Measure::Offload).then(|| offload.standard_on(range.last));
        let chart = |title, groups| OffloadChart::of(title, groups, standard);
        let [hospitals, months, hours] = offload_tables::tables(&grouped, measure, offload, link);
        let by_month = chart("By month", &grouped.months).filter(|_| grouped.months.len() > 2);
        let mut parts = vec![
            (chart("By hour of arrival", &grouped.hours), hospitals),
            (by_month, months),
            (None, hours),
        ];
        parts.truncate(if grouped.all.transports == 0 { 1 } else { parts.len() });
        let place = asked.hospital.iter().map(|id| format!(" at {}", names.name(id)));
        Ok(Self {
            title: format!("Ambulance {measure}{}", place.collect::<String>()),
            measure,
            headlines: offload_tables::headlines(&grouped.all),
            parts,
        })
    }
}

impl OffloadPage<'_> {
    fn link(&self, path: &str, asked: Asked) -> String {
        self.dates.at(path, &asked.query())
    }

    fn csv_path(&self, table: &Table) -> String {
        let measure = self.figures.as_ref().map(|figures| figures.measure);
        self.link(
            &format!("{}/{}.csv", paths::OFFLOAD_REPORT, table.id),
            Asked { measure, ..self.asked.clone() },
        )
    }

    fn measures(&self) -> [(Measure, &'static str, String); 2] {
        [(Measure::Offload, "Offload"), (Measure::Turnaround, "Turnaround")].map(
            |(measure, label)| {
                (
                    measure,
                    label,
                    self.link(
                        paths::OFFLOAD_REPORT,
                        Asked { measure: Some(measure), ..self.asked.clone() },
                    ),
                )
            },
        )
    }

    fn whole_region(&self) -> Option<String> {
        self.asked.hospital.as_ref()?;
        Some(self.link(paths::OFFLOAD_REPORT, Asked { hospital: None, ..self.asked.clone() }))
    }

    fn may_import(&self) -> bool {
        self.v.is_one_who(Actor::may_import_transports)
    }

    fn method(&self, figures: &Figures) -> String {
        let offload = &self.v.policy().offload;
        let standards = self
            .dates
            .range
            .map(|range| [range.first, range.last].map(|day| offload.standard_on(day)));
        let measure = match (figures.measure, standards) {
            (Measure::Offload, Some([first, last])) if first == last => {
                format!("Offload is from arrival until care is transferred. The standard is {last}.")
            }
            (Measure::Offload, _) => "Offload is from arrival until care is transferred. Each is judged by the standard of its own day.".to_owned(),
            (Measure::Turnaround, _) => "Turnaround is from arrival until the unit is available. It includes restocking, so it is not judged against the offload standard.".to_owned(),
        };
        format!(
            "{measure} Only transports that were sent by a feed, imported or entered here are counted."
        )
    }

    fn time(&self, time: &Timestamp) -> String {
        self.v.in_full(time)
    }
}

pub async fn show(visit: Visit) -> Page {
    visit.region_reader()?;
    let (mut dates, asked) = (Dates::asked_for(&visit, paths::OFFLOAD_REPORT), Asked::of(&visit));
    dates.kept = asked.query();
    let (status, figures) = match dates.range {
        Some(range) => (StatusCode::OK, Some(Figures::read(&visit, &dates, range, &asked).await?)),
        None => (StatusCode::UNPROCESSABLE_ENTITY, None),
    };
    visit.render_as(status, OffloadPage { v: &visit, dates, asked, figures })
}

pub async fn download(visit: Visit, id: web::Path<String>) -> Page {
    visit.region_reader()?;
    let (dates, asked) = (Dates::asked_for(&visit, paths::OFFLOAD_REPORT), Asked::of(&visit));
    let range = dates.required(&visit)?;
    let Figures { measure, parts, .. } = Figures::read(&visit, &dates, range, &asked).await?;
    let (_, table) =
        parts.iter().find(|(_, table)| table.id == *id).ok_or_else(|| visit.not_found("table"))?;
    let place = asked.hospital.map(|id| format!("{id}-")).unwrap_or_default();
    let name = format!("{place}{measure}-{}-{}-to-{}", table.id, range.first, range.last);
    visit.download_csv(&name, table.csv(visit.policy().time_zone)).await
}
