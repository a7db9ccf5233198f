//! Where an incident's patients have gone, and the beds that remain.

use askama::Template;

use crate::{
    rules::{
        beds::beds,
        facts::{Hospital, Incident, Load},
    },
    values::{Category, Word},
    web::{
        view::{BedsLine, IncidentTotals, LoadRow, number},
        visit::Visit,
    },
};

/// The beds and the loads of one incident.
#[derive(Template)]
#[template(path = "overview/distribution.html")]
pub struct Distribution<'a> {
    incident: &'a Incident,
    beds: Vec<(&'a Hospital, BedsLine)>,
    totals: Option<IncidentTotals>,
    /// Those en route first, and then the newest.
    loads: Vec<LoadRow<'a>>,
    undone: Vec<LoadRow<'a>>,
}

impl askama::filters::HtmlSafe for Distribution<'_> {}

impl<'a> Distribution<'a> {
    pub fn of(v: &'a Visit, incident: &'a Incident) -> Self {
        let facts = v.facts();
        let hospitals = facts.hospitals_by_name();
        let lines = hospitals
            .iter()
            .filter_map(|&each| Some((each, BedsLine::of(v, &beds(facts, each, incident.drill)?))));
        let rows = |loads: &'a [Load]| {
            let own = loads.iter().filter(|load| facts.shown_under(load) == Some(incident.id));
            let mut rows: Vec<_> = own.map(|load| LoadRow { v, load }).collect();
            rows.sort_by_key(|row| std::cmp::Reverse((row.load.is_on_the_way(), row.load.id)));
            rows
        };
        let totals = IncidentTotals::of(v, &hospitals, incident.drill);
        let (loads, undone) = (rows(&facts.loads), rows(&facts.undone_loads));
        Self { incident, beds: lines.collect(), totals, loads, undone }
    }
}
