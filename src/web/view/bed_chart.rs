//! One kind of bed over time. A day that lacks a hospital is a ring off the line, never a dip in it.

use super::{Line, LineChart};
use crate::{reports::bed_trend::Trend, values::DateRange};

pub fn label_of_span(span: DateRange) -> String {
    let [first, last] = [span.first, span.last].map(|day| day.format("%b %-d"));
    if span.length() == 1 { first.to_string() } else { format!("{first} to {last}") }
}

pub fn bed_chart(label: &str, trend: &Trend, spans: &[DateRange]) -> LineChart {
    let values = |short: bool| {
        // With most hospitals missing, even a ring would look like a collapse.
        let own = trend.totals.iter().zip(&trend.missing).map(|(total, &missing)| {
            total.available.filter(|_| (missing > 0) == short && missing <= total.reporting)
        });
        own.map(|beds| beds.map(|beds| beds.round() as u32)).collect::<Vec<_>>()
    };
    let line =
        Line { label: label.to_owned(), style: "plain", values: values(false), is_rings: false };
    let label_of_rings = "Fewer hospitals reported".to_owned();
    let rings =
        Line { label: label_of_rings, style: "plain", values: values(true), is_rings: true };
    let rings = Some(rings).filter(|rings| rings.values.iter().any(Option::is_some));
    let along = |at: usize| at as f64 / spans.len().saturating_sub(1).max(1) as f64;
    LineChart {
        description: format!("{label} available over time. The Beds report has the table."),
        points: spans
            .iter()
            .enumerate()
            .map(|(at, span)| (along(at), label_of_span(*span)))
            .collect(),
        lines: [line].into_iter().chain(rings).collect(),
    }
}
