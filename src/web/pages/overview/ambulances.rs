//! The line at every hospital, for the everyday Overview.

use askama::{Template, filters::HtmlSafe};

use super::everyday::Tile;
use crate::{
    reports::nearest_rank,
    rules::facts::{Ambulances, CountBasis, Line},
    values::{HospitalId, Span, Timestamp},
    web::{view::LineNote, visit::Visit},
};

/// A longer line gets no more marks. The text beside them gives the full count.
const MOST_MARKS: usize = 8;

/// Three cells of a hospital's row.
#[derive(Template)]
#[template(path = "overview/line_cells.html")]
pub struct LineCells<'a> {
    note: LineNote<'a>,
    now: Timestamp,
}

impl HtmlSafe for LineCells<'_> {}

impl<'a> LineCells<'a> {
    pub fn of(v: &'a Visit, hospital: &HospitalId) -> Option<Self> {
        Some(Self { note: v.line_at(hospital)?, now: v.now })
    }

    /// The class of one mark for each ambulance.
    fn marks(&self) -> Vec<&'static str> {
        let line = self.note.line;
        let waiting =
            line.waiting.iter().map(|wait| if wait.is_late(self.now) { "late" } else { "here" });
        waiting.chain(std::iter::repeat_n("coming", line.en_route)).take(MOST_MARKS).collect()
    }

    fn ninetieth(&self) -> String {
        ninetieth_percentile([self.note.line], self.now)
    }
}

fn ninetieth_percentile<'a>(lines: impl IntoIterator<Item = &'a Line>, now: Timestamp) -> String {
    let mut offloads: Vec<_> =
        lines.into_iter().flat_map(|line| line.offloads_of_last_day(now)).collect();
    offloads.sort_unstable();
    nearest_rank(&offloads, 90).map_or("–".to_owned(), Span::in_minutes)
}

pub fn tiles(v: &Visit, all: &Ambulances) -> [Tile; 2] {
    let policy = v.policy();
    let standard = policy.offload.standard_on(v.now.date(policy.time_zone));
    let lines = || v.facts().hospitals.iter().map(|hospital| all.at(&hospital.id));
    let waiting: usize = lines().map(|line| line.waiting.len()).sum();
    let late: usize = lines().map(|line| line.late(v.now)).sum();
    let heard =
        all.feeds.iter().map(|feed| feed.heard_at).min().map(|at| format!("heard {}", v.clock(at)));
    let is_stale = all.basis() == CountBasis::Stale;
    let at_eds = Tile {
        figure: if is_stale { "Unknown".to_owned() } else { waiting.to_string() },
        label: format!("ambulance{} at EDs", if waiting == 1 { "" } else { "s" }),
        flag: if is_stale {
            Some("feed silent".to_owned())
        } else {
            (late > 0).then(|| format!("{late} past {standard}"))
        },
        detail: heard.unwrap_or("entered by hand".to_owned()),
    };
    let offload = Tile {
        figure: ninetieth_percentile(lines(), v.now),
        label: "offload, 90th percentile".to_owned(),
        flag: None,
        detail: format!("24 hours · standard {standard}"),
    };
    [at_eds, offload]
}
