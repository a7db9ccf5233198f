//! The Overview of one incident.

use std::collections::BTreeSet;

use askama::Template;

use super::{bed_table::BedTable, incidents::Controls, needs_you::NeedsYou, sender::Sender};
use crate::{
    rules::facts::{Entry, Hospital, Incident, Load},
    values::text,
    web::{
        pages::notices::IncidentMessages,
        paths,
        view::{LoadRow, Reach, ShortList},
        visit::Visit,
    },
};

#[derive(Template)]
#[template(path = "overview/incident.html")]
pub struct IncidentPage<'a> {
    v: &'a Visit,
    incident: &'a Incident,
    /// `None` for those who only look.
    controls: Option<Controls>,
    sender: Sender<'a>,
    table: BedTable<'a>,
    alerted: Vec<&'a Hospital>,
    en_route: Vec<&'a Load>,
    /// Those who have arrived or were undone, newest first.
    settled: Vec<&'a Load>,
    messages: IncidentMessages<'a>,
    needs_you: NeedsYou,
    timeline: Vec<&'a Entry>,
}

impl<'a> IncidentPage<'a> {
    pub fn of(
        v: &'a Visit,
        incident: &'a Incident,
        reach: &Reach,
        needs_you: NeedsYou,
        messages: IncidentMessages<'a>,
    ) -> Self {
        let facts = v.facts();
        let loads = facts.loads.iter().chain(&facts.undone_loads);
        let own = loads.filter(|load| facts.shown_under(load) == Some(incident.id));
        let (mut en_route, mut settled): (Vec<_>, Vec<_>) =
            own.partition(|load| load.is_on_the_way());
        // Patients who may be going nowhere must not be folded away.
        en_route
            .sort_by_key(|load| (!load.left_behind && !facts.is_closed(&load.hospital), load.id));
        settled.sort_by_key(|load| std::cmp::Reverse(load.id));
        let sender = Sender::of(v, incident);
        Self {
            v,
            incident,
            controls: v.runs_the_region().then(|| Controls::of(v, incident)),
            table: BedTable::of(v, incident, &sender, reach),
            sender,
            alerted: facts.hospitals_that(|each| incident.alerts(each)),
            en_route,
            settled,
            messages,
            needs_you,
            timeline: facts.timeline.iter().filter(|entry| entry.belongs_to(incident)).collect(),
        }
    }

    fn en_route_list(&self) -> ShortList {
        let rows = self.en_route.iter().map(|load| LoadRow::of(self.v, load));
        ShortList::new(format!("loads-{}-rows", self.incident.id), 3, "Nobody is en route.")
            .with(rows)
    }

    /// "12 patients in 6 units".
    fn en_route_summary(&self) -> String {
        let patients: u32 = self.en_route.iter().map(|load| load.counts.total()).sum();
        let units: BTreeSet<_> = self.en_route.iter().map(|load| load.transport).collect();
        format!("{} in {}", text::plural(patients, "patient"), text::plural(units.len(), "unit"))
    }

    /// Each line, with the hospitals that have not checked it.
    fn checklist(&self) -> Vec<(&str, Vec<&str>)> {
        let facts = self.v.facts();
        let hospitals = &self.alerted;
        let missing = |line: &str| {
            let items = facts
                .ticks
                .iter()
                .filter(|item| item.incident == self.incident.id && item.line == line);
            let done: BTreeSet<_> = items.map(|item| &item.hospital).collect();
            hospitals
                .iter()
                .filter(|each| !done.contains(&each.id))
                .map(|each| each.label())
                .collect()
        };
        facts
            .policy
            .checklist(&self.incident.level)
            .into_iter()
            .map(|line| (line, missing(line)))
            .collect()
    }
}
