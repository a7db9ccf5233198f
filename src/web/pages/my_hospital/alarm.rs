//! The alarm, which sounds until somebody acknowledges it.

use actix_web::web;

use crate::{
    actions::alarms,
    rules::{attention::Alarm, facts::Hospital},
    values::{HospitalId, text},
    web::{
        forms::{Done, Form, Look, Submission},
        respond::Page,
        visit::Visit,
    },
};

pub struct AlarmPanel {
    pub headline: String,
    pub lines: Vec<String>,
    pub drill: bool,
    pub form: Form,
}

impl AlarmPanel {
    pub fn of(visit: &Visit, hospital: &Hospital, alarm: Alarm) -> Self {
        let incidents = alarm
            .incidents
            .iter()
            .map(|incident| format!("{}: {}", incident.level_label, incident.name));
        let polls = alarm
            .asks
            .iter()
            .map(|(round, ask)| format!("{}: answer by {}", round.label, visit.clock(ask.due_at)));
        let mut lines = incidents.chain(polls);
        let headline = text::marked(alarm.drill, lines.next().unwrap_or_default());
        let form = acknowledge_form(visit, &hospital.id)
            .hide("drill", alarm.drill)
            .hide("seen", alarm.raised_at);
        Self {
            headline,
            lines: lines.chain([hospital.name.clone()]).collect(),
            drill: alarm.drill,
            form,
        }
    }
}

fn acknowledge_form(visit: &Visit, hospital: &HospitalId) -> Form {
    let form = visit.form(
        format!("alarm-{hospital}"),
        format!("/hospitals/{hospital}/acknowledge"),
        "Acknowledge",
    );
    form.look(Look::Row).signed_at_station(visit)
}

pub async fn acknowledge(submission: Submission, id: web::Path<HospitalId>) -> Page {
    let hospital = id.clone();
    let form = |visit: &Visit, _: &_| acknowledge_form(visit, &hospital);
    submission
        .act(form, move |tx, typed| {
            alarms::acknowledge(tx, &id, typed.is_ticked("drill"), typed.chosen("seen")?)?;
            Ok(Done::saying("Acknowledged."))
        })
        .await
}
