//! Where an incident's patients have gone, and the beds that remain.

use askama::Template;

use crate::{
    rules::{
        beds::beds,
        facts::{Hospital, Incident, Load},
    },
    values::{Category, Word},
    web::{
        forms::Form,
        view::{BedsLine, IncidentTotals, number},
        visit::Visit,
    },
};

/// The beds and the loads of one incident.
#[derive(Template)]
#[template(path = "overview/distribution.html")]
pub struct Distribution<'a> {
    v: &'a Visit,
    incident: &'a Incident,
    beds: Vec<(&'a Hospital, BedsLine)>,
    totals: Option<IncidentTotals>,
    /// Those on their way first, and then the newest.
    loads: Vec<&'a Load>,
}

impl askama::filters::HtmlSafe for Distribution<'_> {}

impl<'a> Distribution<'a> {
    pub fn of(v: &'a Visit, incident: &'a Incident) -> Self {
        let facts = v.facts();
        let hospitals = facts.hospitals_by_name();
        let lines = hospitals
            .iter()
            .filter_map(|&each| Some((each, BedsLine::of(v, &beds(facts, each, incident.drill)?))));
        let mut loads: Vec<_> = facts
            .loads
            .iter()
            .filter(|load| facts.shown_under(load) == Some(incident.id))
            .collect();
        loads.sort_by_key(|load| std::cmp::Reverse((load.is_on_the_way(), load.id)));
        let totals = IncidentTotals::of(v, &hospitals, incident.drill);
        Self { v, incident, beds: lines.collect(), totals, loads }
    }

    fn button(&self, load: &Load, verb: &str, label: &str) -> Form {
        self.v.button(format!("/patients/{}/{verb}", load.id), label).about(load.describe())
    }
}
