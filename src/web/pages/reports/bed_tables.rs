//! The tables of the Beds report.

use super::table::{Cell, Kind, Table};
use crate::{
    policy::Field,
    reports::bed_trend::{Beds, Step, Total, Trend},
    values::DateRange,
    web::view::{bed_chart, label_of_span},
};

/// A mean keeps one decimal.
pub fn beds(available: Option<f64>) -> Cell {
    available.map_or(Cell::Blank("–"), |beds| Cell::of((beds * 10.0).round() / 10.0))
}

pub fn own_beds(own: Beds) -> Cell {
    match own {
        Beds::NotOffered => Cell::Blank("not offered"),
        _ => beds(own.available()),
    }
}

pub fn reporting(total: &Total) -> Cell {
    Cell::of(format!("{} of {}", total.reporting, total.expected))
}

/// Newest first.
pub fn categories(trends: &[(&Field, Trend)], spans: &[DateRange], step: Step) -> Table {
    let (heading, note) = match step {
        Step::Day => (
            "Day",
            "Each hospital's last number of the day, added up. Nothing is carried forward, so a ring marks a day that lacks a hospital, and is too low. A day that lacks most is a gap.",
        ),
        Step::Week => (
            "Week from",
            "Each hospital's mean over the days that it reported, added up. A ring marks a week that lacks a hospital, and is too low. A week that lacks most is a gap.",
        ),
    };
    let headings = trends
        .iter()
        .flat_map(|(field, _)| [field.label.clone(), format!("{}: hospitals", field.label)]);
    let mut table = Table::new(
        "available",
        "Available in each category",
        "Nothing was reported on these days.",
    )
    .noting(note)
    .with(Kind::Words, [heading])
    .with(Kind::Number, headings);
    if trends.iter().flat_map(|(_, trend)| &trend.totals).all(|total| total.reporting == 0) {
        return table;
    }
    for (at, span) in spans.iter().enumerate().rev() {
        let totals = trends.iter().map(|(_, trend)| &trend.totals[at]);
        let cells = totals.flat_map(|total| [beds(total.available), reporting(total)]);
        table.row([Cell::of(span.first)].into_iter().chain(cells));
    }
    let charts = trends.iter().map(|(field, trend)| bed_chart(&field.label, trend, spans));
    Table { charts: charts.collect(), is_folded: true, ..table }
}

/// `names` has none for a hospital that the reader may not see. The newest day comes first, to be in view.
pub fn grid(field: &Field, trend: &Trend, names: Vec<Option<Cell>>, spans: &[DateRange]) -> Table {
    let mut table = Table::new("grid", format!("{}, by hospital", field.label), "")
        .noting(
            "– means not reported. Occupancy is among the hospitals that keep their staffed beds. A printout has the newest seven columns.",
        )
        .with(Kind::Words, ["Hospital"])
        .with(Kind::Number, spans.iter().rev().map(|span| label_of_span(*span)));
    let of_totals = |label: &str, cell: fn(&Total) -> Cell| {
        [Cell::of(label)].into_iter().chain(trend.totals.iter().rev().map(cell)).collect::<Vec<_>>()
    };
    table.total(of_totals("Available", |total| beds(total.available)));
    table.total(of_totals("Hospitals reporting", reporting));
    if trend.totals.iter().any(|total| total.occupancy.staffed > 0) {
        table.total(of_totals("% occupied", |total| Cell::share(total.occupancy.share())));
    }
    for (name, row) in names.into_iter().zip(&trend.beds) {
        if let Some(name) = name.filter(|_| row.iter().any(|own| *own != Beds::NotAsked)) {
            table.row([name].into_iter().chain(row.iter().rev().map(|own| own_beds(*own))));
        }
    }
    table
}
