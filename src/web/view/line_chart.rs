//! Numbers over time, drawn on the server. Each line has its own dashes, so that it reads in print too.

use askama::Template;
use itertools::Itertools;

#[derive(Template)]
#[template(path = "parts/line_chart.html")]
pub struct LineChart {
    /// For somebody who cannot see it. It should point to the table.
    pub description: String,
    /// Each point's place along the axis, from 0 to 1, and its label.
    pub points: Vec<(f64, String)>,
    pub lines: Vec<Line>,
}

impl askama::filters::HtmlSafe for LineChart {}

pub struct Line {
    pub label: String,
    /// Its class in the stylesheet.
    pub style: &'static str,
    /// One for each point. An unknown one leaves a gap.
    pub values: Vec<Option<u32>>,
    /// Its points stand alone, as rings. Nothing joins them, so they cannot be read as a rise or a fall.
    pub is_rings: bool,
}

impl LineChart {
    /// The least round number with room for every value, and a whole half.
    fn top(&self) -> u64 {
        let highest = self.lines.iter().flat_map(|line| line.values.iter().flatten()).max();
        let round =
            (0..10).flat_map(|power| [2, 4, 6, 8, 10].map(|digit| digit * 10_u64.pow(power)));
        round.into_iter().find(|&top| top >= highest.map_or(0, |&n| n.into())).unwrap_or(u64::MAX)
    }

    /// In a box of 100 by 100.
    fn places<'a>(&'a self, line: &'a Line) -> impl Iterator<Item = Option<String>> + 'a {
        let top = self.top() as f64;
        self.points.iter().zip(&line.values).map(move |((x, _), value)| {
            Some(format!("{:.1} {:.1}", x * 100.0, 100.0 - f64::from((*value)?) / top * 100.0))
        })
    }

    /// A stroke of no length is a dot, and stays round however the box is stretched.
    fn dots(&self, line: &Line) -> String {
        self.places(line).flatten().map(|place| format!("M{place}h0")).join("")
    }

    /// Each run starts with a stroke of no length, so that a lone point shows.
    fn path(&self, line: &Line) -> String {
        let runs = self.places(line).chunk_by(Option::is_some);
        let runs = runs.into_iter().map(|(_, run)| run.flatten().collect::<Vec<_>>());
        runs.filter_map(|run| Some(format!("M{}L{}", run.first()?, run.join(" ")))).join("")
    }

    fn ends(&self) -> impl Iterator<Item = &str> {
        self.points.first().into_iter().chain(self.points.last()).map(|(_, label)| label.as_str())
    }
}
