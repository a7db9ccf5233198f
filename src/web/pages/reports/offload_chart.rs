//! The median and the 90th percentile as bars. Positions are percentages, so it fits any width.

use askama::{Template, filters::HtmlSafe};

use crate::{reports::offload::Figures, values::Span};

const MOST_LABELS: usize = 6;
const GRID_LINES: i64 = 4;

#[derive(Template)]
#[template(path = "reports/offload_chart.html")]
pub struct OffloadChart {
    title: &'static str,
    bars: Vec<Bar>,
    /// The time at the top.
    top: Span,
    standard: Option<Span>,
}

impl HtmlSafe for OffloadChart {}

struct Bar {
    label: String,
    is_labeled: bool,
    x: f64,
    width: f64,
    median: Span,
    ninetieth: Span,
}

impl OffloadChart {
    /// `None` if there is nothing to draw.
    pub fn of(
        title: &'static str,
        groups: &[(String, Figures)],
        standard: Option<Span>,
    ) -> Option<Self> {
        let highest =
            groups.iter().filter_map(|(_, figures)| figures.ninetieth_percentile).max()?;
        let highest = highest.max(standard.unwrap_or_default()).whole_seconds();
        // Each line of the grid is at a multiple of five minutes.
        let top = Span::minutes((highest / (GRID_LINES * 300) + 1) * GRID_LINES * 5);
        let slot = 100.0 / groups.len() as f64;
        let bars = groups.iter().enumerate().map(|(n, (label, figures))| Bar {
            label: label.clone(),
            is_labeled: n % groups.len().div_ceil(MOST_LABELS) == 0,
            x: slot * (n as f64 + 0.15),
            width: slot * 0.7,
            median: figures.median.unwrap_or_default(),
            ninetieth: figures.ninetieth_percentile.unwrap_or_default(),
        });
        Some(Self { title, bars: bars.collect(), top, standard })
    }

    /// From the top.
    fn y(&self, time: &Span) -> f64 {
        100.0 - 100.0 * time.whole_seconds() as f64 / self.top.whole_seconds() as f64
    }

    fn grid(&self) -> impl Iterator<Item = Span> {
        (0..=GRID_LINES).map(|line| Span::seconds(self.top.whole_seconds() * line / GRID_LINES))
    }
}
