//! The tables of the offload report.

use super::{
    range_tables::ALL_HOSPITALS,
    table::{Cell, Kind, Table},
};
use crate::{
    policy::{Offload, Policy},
    reports::offload::{Figures, Measure, OffloadTally},
    values::{HospitalId, Span, text::sort_key},
};

/// One measure's figures. Months and hours have their labels.
pub struct Grouped {
    pub all: Figures,
    hospitals: Vec<(HospitalId, Figures)>,
    pub months: Vec<(String, Figures)>,
    pub hours: Vec<(String, Figures)>,
}

impl Grouped {
    pub fn of(mut tally: OffloadTally, measure: Measure, policy: &Policy) -> Self {
        let hospitals =
            tally.hospitals.into_iter().map(|(id, mut own)| (id, own.figures(measure, policy)));
        let months =
            tally.months.into_iter().map(|(month, own)| (month.format("%b %Y").to_string(), own));
        let hours =
            tally.hours.into_iter().enumerate().map(|(hour, own)| (format!("{hour:02}:00"), own));
        Self {
            all: tally.all.figures(measure, policy),
            hospitals: hospitals.filter(|(_, figures)| figures.transports > 0).collect(),
            months: months.map(|(label, mut own)| (label, own.figures(measure, policy))).collect(),
            hours: hours.map(|(label, mut own)| (label, own.figures(measure, policy))).collect(),
        }
    }
}

pub(super) fn share_within(figures: &Figures) -> Option<f64> {
    let within = figures.judged.filter(|_| figures.transports > 0)?.within_standard;
    Some(within as f64 / figures.transports as f64)
}

pub fn headlines(all: &Figures) -> Vec<(String, &'static str)> {
    let mut figures = vec![
        (Cell::of(all.transports), "transports"),
        (Cell::duration(all.median), "median"),
        (Cell::duration(all.ninetieth_percentile), "90th percentile"),
    ];
    if let Some(judged) = all.judged.filter(|_| all.transports > 0) {
        figures.push((Cell::share(share_within(all)), "within the standard"));
        figures.push((Cell::hours(judged.lost), "ambulance-hours lost"));
    }
    figures.into_iter().map(|(cell, label)| (cell.words(), label)).collect()
}

/// By hospital, by month and by hour. `name` gives a hospital's cell.
pub fn tables(
    grouped: &Grouped,
    measure: Measure,
    offload: &Offload,
    name: impl Fn(&HospitalId) -> Cell,
) -> [Table; 3] {
    let if_empty = match measure {
        Measure::Offload => {
            "No transport on these days has both an arrival and a transfer of care."
        }
        Measure::Turnaround => {
            "No transport on these days has both an arrival and an availability."
        }
    };
    let table = |id, title, first, rows: Vec<(Cell, &Figures)>| {
        let table = Table::new(id, title, if_empty)
            .with(Kind::Words, [first])
            .with(Kind::Number, ["Transports"]);
        let mut table = table.with(Kind::Duration, ["Median", "90th percentile"]);
        if measure == Measure::Offload {
            table = table
                .with(Kind::Percent, ["Within standard"])
                .with(Kind::Number, ["Hours lost", "Provisional"]);
        }
        table = table.with(Kind::Number, bucket_labels(&offload.buckets));
        rows.into_iter().for_each(|(first, figures)| table.row(cells(first, figures)));
        table
    };
    let mut rows: Vec<_> =
        grouped.hospitals.iter().map(|(id, figures)| (name(id), figures)).collect();
    rows.sort_by_cached_key(|(name, _)| sort_key(&name.words()));
    let mut hospitals = table("hospitals", "By hospital", "Hospital", rows);
    if measure == Measure::Offload {
        hospitals = hospitals.noting("Hours lost are the time beyond the standard. Provisional times rest on the hospital's own tap, and are included.");
    }
    if grouped.hospitals.len() > 1 {
        hospitals.total(cells(Cell::of(ALL_HOSPITALS), &grouped.all));
    }
    let [months, hours] = [&grouped.months, &grouped.hours]
        .map(|groups| groups.iter().map(|(label, own)| (Cell::of(label), own)).collect());
    [
        hospitals,
        table("months", "By month", "Month", months),
        table("hours", "By hour of arrival", "Hour", hours),
    ]
}

fn bucket_labels(edges: &[Span]) -> impl Iterator<Item = String> {
    let rest = edges.last().map_or("Any length".to_owned(), |last| format!("Over {last}"));
    let between = edges.windows(2).map(|pair| format!("{} to {}", pair[0], pair[1]));
    edges.first().map(|first| format!("Up to {first}")).into_iter().chain(between).chain([rest])
}

fn cells(first: Cell, figures: &Figures) -> impl Iterator<Item = Cell> {
    let spread = [figures.median, figures.ninetieth_percentile].map(Cell::duration);
    let judged = figures.judged.map(|judged| {
        [Cell::share(share_within(figures)), Cell::hours(judged.lost), Cell::of(judged.provisional)]
    });
    [first, Cell::of(figures.transports)]
        .into_iter()
        .chain(spread)
        .chain(judged.into_iter().flatten())
        .chain(figures.buckets.iter().map(Cell::of))
}
