//! One incident as a hospital sees it: updates, patients and the checklist.

use actix_web::web;

use crate::{
    actions::{
        alarms,
        patients::{self, NewLoad},
    },
    rules::facts::{ChecklistItem, Hospital, Incident, Load, Update},
    values::{Category, HospitalId, IncidentId, Word},
    web::{
        forms::{Done, Field, Form, Look, Submission},
        respond::Page,
        visit::Visit,
    },
};

pub struct IncidentCard<'a> {
    pub incident: &'a Incident,
    pub updates: Vec<&'a Update>,
    pub checklist: Vec<(Option<&'a ChecklistItem>, Form)>,
    pub coming: Vec<(&'a Load, Form)>,
    /// Each with a button for if it was a mistake.
    pub here: Vec<(&'a Load, Form)>,
    pub walk_in: Form,
}

impl<'a> IncidentCard<'a> {
    pub fn all(v: &'a Visit, hospital: &Hospital) -> Vec<Self> {
        v.facts().incidents.iter().map(|incident| Self::of(v, hospital, incident)).collect()
    }

    fn of(v: &'a Visit, hospital: &Hospital, incident: &'a Incident) -> Self {
        let facts = v.facts();
        let checklist =
            facts.policy.checklist(&incident.level).into_iter().enumerate().map(|(index, line)| {
                let tick = facts.ticks.iter().find(|t| {
                    t.incident == incident.id && t.hospital == hospital.id && t.line == line
                });
                let path = format!("/hospitals/{}/checklist/{}", hospital.id, incident.id);
                let form =
                    v.form(format!("tick-{}-{index}", incident.id), path, line).look(Look::Quiet);
                (
                    tick,
                    form.about(if tick.is_some() { "(done)" } else { "(to do)" })
                        .hide("line", line)
                        .hide("done", tick.is_none()),
                )
            });
        let loads = facts
            .loads_of(&hospital.id, incident.drill)
            .filter(|load| facts.shown_under(load) == Some(incident.id));
        let (coming, here): (Vec<_>, Vec<_>) = loads.partition(|load| load.is_on_the_way());
        let mistake = |load: &Load| match load.walk_in {
            true => v.load_button(load, "withdraw", "Undo"),
            false => v.load_button(load, "not-arrived", "Not arrived"),
        };
        Self {
            incident,
            updates: facts.updates.iter().filter(|update| update.incident == incident.id).collect(),
            checklist: checklist.collect(),
            coming: coming
                .into_iter()
                .map(|load| (load, v.load_button(load, "arrive", "Arrived").look(Look::Prompt)))
                .collect(),
            here: here.into_iter().map(|load| (load, mistake(load))).collect(),
            walk_in: walk_in_form(v, &hospital.id, incident.id),
        }
    }
}

pub async fn tick(submission: Submission, path: web::Path<(HospitalId, IncidentId)>) -> Page {
    submission
        .press(move |tx, typed| {
            alarms::tick(tx, path.1, &path.0, typed.text("line"), typed.is_ticked("done"))?;
            Ok(Done::saying(if typed.is_ticked("done") { "Ticked." } else { "Unticked." }))
        })
        .await
}

fn walk_in_form(visit: &Visit, hospital: &HospitalId, incident: IncidentId) -> Form {
    let form = visit.form(
        format!("walk-in-{incident}"),
        format!("/hospitals/{hospital}/walk-ins/{incident}"),
        "Record walk-ins",
    );
    form.fields(Category::ALL.iter().copied().map(Field::triage)).signed_at_station(visit)
}

pub async fn walk_in(submission: Submission, path: web::Path<(HospitalId, IncidentId)>) -> Page {
    let (hospital, incident) = path.clone();
    let form = |visit: &Visit, _: &_| walk_in_form(visit, &hospital, incident);
    submission
        .act(form, move |tx, typed| {
            let load = patients::place(
                tx,
                incident,
                NewLoad { walk_in: Some(true), ..NewLoad::of(path.0.clone(), typed.triage()?) },
            )?;
            Ok(Done::saying(format!("Recorded: {} walked in.", load.counts)))
        })
        .await
}
