//! One incident as a hospital sees it: patients and the checklist.

use actix_web::web;

use crate::{
    actions::{
        alarms,
        patients::{self, NewLoad},
    },
    rules::facts::{ChecklistItem, Hospital, Incident},
    values::{Category, HospitalId, IncidentId, Word, text},
    web::{
        forms::{Done, Field, Form, Look, Submission, form_fields},
        pages::triage_tags,
        paths,
        respond::Page,
        view::{LoadRow, ShortList},
        visit::Visit,
    },
};

form_fields! {
    struct ChecklistForm { line, done }
    struct WalkInForm { tags }
}

pub struct IncidentCard<'a> {
    pub incident: &'a Incident,
    pub checklist: Vec<(Option<&'a ChecklistItem>, Form)>,
    pub coming: ShortList,
    pub patients_coming: u32,
    pub here: Vec<LoadRow<'a>>,
    pub walk_in: Form,
}

impl<'a> IncidentCard<'a> {
    pub fn all(v: &'a Visit, hospital: &Hospital) -> Vec<Self> {
        v.facts().incidents.iter().map(|incident| Self::of(v, hospital, incident)).collect()
    }

    /// A description that the banner has no room for.
    pub fn long_description(&self) -> Option<&str> {
        self.incident.description.as_deref().filter(|words| text::excerpt(words) != *words)
    }

    pub fn lines_done(&self) -> usize {
        self.checklist.iter().filter(|(item, _)| item.is_some()).count()
    }

    fn of(v: &'a Visit, hospital: &Hospital, incident: &'a Incident) -> Self {
        let facts = v.facts();
        let checklist = facts
            .policy
            .checklist(&incident.level)
            .into_iter()
            .filter(|_| incident.alerts(hospital))
            .enumerate()
            .map(|(index, line)| {
                let item = facts.ticks.iter().find(|t| {
                    t.incident == incident.id && t.hospital == hospital.id && t.line == line
                });
                let path = paths::checklist(&hospital.id, incident.id);
                let form =
                    v.form(format!("item-{}-{index}", incident.id), path, line).look(Look::Quiet);
                (
                    item,
                    form.about(if item.is_some() { "(done)" } else { "(to do)" })
                        .hide(ChecklistForm::line, line)
                        .hide(ChecklistForm::done, item.is_none()),
                )
            });
        let loads = facts
            .loads_of(&hospital.id, incident.drill)
            .filter(|load| facts.shown_under(load) == Some(incident.id));
        let (coming, here): (Vec<_>, Vec<_>) = loads.partition(|load| load.is_on_the_way());
        Self {
            incident,
            checklist: checklist.collect(),
            patients_coming: coming.iter().map(|load| load.counts.total()).sum(),
            coming: ShortList::new(format!("coming-{}", incident.id), 6, "None has been entered.")
                .with(coming.into_iter().map(|load| LoadRow::at_its_hospital(v, load))),
            here: here.into_iter().map(|load| LoadRow::at_its_hospital(v, load)).collect(),
            walk_in: walk_in_form(v, &hospital.id, incident.id),
        }
    }
}

pub async fn check_line(submission: Submission, path: web::Path<(HospitalId, IncidentId)>) -> Page {
    submission
        .press(move |tx, typed| {
            let sent = ChecklistForm::of(typed);
            alarms::check_line(tx, path.1, &path.0, sent.line.text(), sent.done.is_checked())?;
            let done = Done::saying(if sent.done.is_checked() { "Checked." } else { "Unchecked." });
            Ok(done.marked(tx.situation().incident(path.1).is_some_and(|incident| incident.drill)))
        })
        .await
}

fn walk_in_form(visit: &Visit, hospital: &HospitalId, incident: IncidentId) -> Form {
    let form = visit.form(
        format!("walk-in-{incident}"),
        paths::walk_ins(hospital, incident),
        "Record walk-ins",
    );
    form.fields(Category::ALL.iter().copied().map(Field::triage))
        .field(triage_tags::field(WalkInForm::tags).optional())
        .signed_at_station(visit)
}

pub async fn walk_in(submission: Submission, path: web::Path<(HospitalId, IncidentId)>) -> Page {
    let (hospital, incident) = path.clone();
    let form = |visit: &Visit, _: &_| walk_in_form(visit, &hospital, incident);
    submission
        .act(form, move |tx, typed| {
            let new = NewLoad {
                walk_in: Some(true),
                tags: Some(triage_tags::read(WalkInForm::of(typed).tags)?),
                acknowledge: Some(typed.is_acknowledged()),
                ..NewLoad::of(path.0.clone(), typed.triage()?)
            };
            let load = patients::place(tx, incident, new)?;
            Ok(Done::saying(format!("Recorded: {} walked in.", load.counts)).marked(load.drill))
        })
        .await
}
