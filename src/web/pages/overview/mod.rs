//! Running the region: incidents, polls and patients.

mod chase;
mod distribution;
mod incidents;
mod loads;
mod polls;
mod reach;
mod sender;
mod suggestion;
mod unheard;

use actix_web::web;
use askama::Template;
use chase::ChaseList;
use distribution::Distribution;
use reach::Reach;
use sender::Sender;
use unheard::Unheard;

use super::postings::Panel;
use crate::{
    rules::facts::{DutyList, Entry, Incident, Update},
    values::IncidentId,
    web::{forms::Form, respond::Page, view::ToDo, visit::Visit},
};

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route("/overview", web::get().to(show))
        .configure(incidents::routes)
        .configure(polls::routes)
        .configure(sender::routes)
        .configure(loads::routes);
}

#[derive(Template)]
#[template(path = "overview/page.html")]
struct OverviewPage<'a> {
    v: &'a Visit,
    unheard: Option<Unheard<'a>>,
    /// Real ones first.
    incidents: Vec<IncidentSection<'a>>,
    /// Rounds that belong to no incident.
    rounds: Vec<ChaseList<'a>>,
    overdue: Panel,
    duties: ToDo<'a>,
    /// `None` for those who only look.
    declare: Option<Form>,
    start_poll: Option<Form>,
}

struct IncidentSection<'a> {
    incident: &'a Incident,
    rounds: Vec<ChaseList<'a>>,
    distribution: Distribution<'a>,
    sender: Sender<'a>,
    /// Each line, with the hospitals that have not ticked it.
    checklist: Vec<(&'a str, Vec<&'a str>)>,
    updates: Vec<&'a Update>,
    timeline: Vec<&'a Entry>,
    controls: Option<incidents::Controls>,
}

async fn show(visit: Visit) -> Page {
    let (v, facts) = (&visit, visit.facts());
    v.region_reader()?;
    let reach = Reach::read(v).await?;
    let duties = ToDo::at_a_glance(v, DutyList::Coordinators).await?;
    let rounds = |incident: Option<IncidentId>| -> Vec<_> {
        let mut own: Vec<_> =
            facts.rounds_to_watch().filter(|open| open.round.incident == incident).collect();
        own.sort_by_key(|open| !open.round.poll.is_mci());
        own.into_iter().map(|open| ChaseList::of(v, open, &reach)).collect()
    };
    let incidents = facts.incidents.iter().map(|incident| IncidentSection {
        incident,
        rounds: rounds(Some(incident.id)),
        distribution: Distribution::of(v, incident),
        sender: Sender::of(v, incident),
        checklist: checklist(v, incident),
        updates: facts.updates.iter().filter(|update| update.incident == incident.id).collect(),
        timeline: facts.timeline.iter().filter(|entry| entry.belongs_to(incident)).collect(),
        controls: v.runs_the_region().then(|| incidents::Controls::of(v, incident)),
    });
    v.render(OverviewPage {
        v,
        unheard: Unheard::of(v, &reach),
        incidents: incidents.collect(),
        rounds: rounds(None),
        overdue: Panel::of_region(v, |posting| posting.overdue),
        duties,
        declare: v.runs_the_region().then(|| incidents::declare_form(v)),
        start_poll: v.runs_the_region().then(|| polls::start_form(v, None)),
    })
}

fn checklist<'a>(visit: &'a Visit, incident: &Incident) -> Vec<(&'a str, Vec<&'a str>)> {
    let facts = visit.facts();
    let hospitals = facts.hospitals_by_name();
    let missing = |line: &str| {
        let ticks =
            facts.ticks.iter().filter(|tick| tick.incident == incident.id && tick.line == line);
        let done: std::collections::BTreeSet<_> = ticks.map(|tick| &tick.hospital).collect();
        hospitals
            .iter()
            .filter(|hospital| !done.contains(&hospital.id))
            .map(|hospital| hospital.name.as_str())
            .collect()
    };
    facts.policy.checklist(&incident.level).into_iter().map(|line| (line, missing(line))).collect()
}

impl OverviewPage<'_> {
    fn recent(&self) -> Vec<&Entry> {
        self.v.facts().timeline.iter().filter(|entry| !entry.drill).take(12).collect()
    }
}
