//! Choosing where an ambulance goes, and sending it.

use actix_web::web;
use askama::Template;

use super::{loads::outcome, suggestion::describe};
use crate::{
    actions::{
        ActionResult, Tx,
        patients::{self, NewLoad},
    },
    policy::{Answers, Patient, Policy},
    rules::{
        distribution::{self, Suggestion},
        facts::Incident,
    },
    urls::with_query,
    values::{Category, Count, IncidentId, Triage, Word},
    web::{
        forms::{Choice, Direction, Field, Form, FormData, Submission},
        respond::{Page, see_other},
        view::{Badge, StatusLine},
        visit::Visit,
    },
};

pub fn routes(config: &mut web::ServiceConfig) {
    config.route("/incidents/{id}/patients", web::post().to(send));
}

#[derive(Template)]
#[template(path = "overview/send.html")]
pub struct Sender<'a> {
    v: &'a Visit,
    incident: &'a Incident,
    /// What is in hand.
    query: FormData,
    form: Form,
    load: Triage,
    suggestions: Vec<Suggestion<'a>>,
}

impl askama::filters::HtmlSafe for Sender<'_> {}

impl<'a> Sender<'a> {
    pub fn of(v: &'a Visit, incident: &'a Incident) -> Self {
        let query = Some(v.query())
            .filter(|query| query.text("incident") == incident.id.to_string())
            .unwrap_or_default();
        let load = query.triage().unwrap_or_default();
        let patient = answers(v.policy(), &query)
            .ok()
            .and_then(|answers| Patient::partly_described(v.policy(), answers).ok());
        let suggestions = match load.total() {
            0 => Vec::new(),
            _ => distribution::suggestions(v.facts(), incident, load, &patient.unwrap_or_default()),
        };
        Self {
            v,
            incident,
            form: send_form(v, incident.id).prefilled(&query),
            query,
            load,
            suggestions,
        }
    }

    /// "41 of 60 placed".
    fn placed(&self) -> String {
        let of = self.incident.victims.map(|victims| format!(" of {victims}")).unwrap_or_default();
        format!("{}{of} placed", distribution::placed(self.v.facts(), self.incident))
    }

    /// The usual loads, one tap each: the label, the address and whether it is the one in hand.
    fn shortcuts(&self) -> Vec<(String, String, bool)> {
        let shortcut = |&category: &Category| {
            // Only the numbers change: the unit and the patients' needs stay.
            let mut query = self.query.clone().with("incident", [self.incident.id]);
            query.0.retain(|(name, _)| !name.starts_with("counts."));
            let query = query.with(&format!("counts.{category}"), [1]).0;
            let is_on = self.load.total() == 1 && self.load[category] > Count::ZERO;
            (format!("1 {}", category.word()), self.v.url(with_query("/overview", query)), is_on)
        };
        Category::ALL.iter().map(shortcut).collect()
    }

    fn badge(&self, suggestion: &Suggestion) -> Badge {
        Badge::of_verdict(suggestion.judgement.verdict)
    }

    fn statuses(&self, suggestion: &Suggestion) -> Vec<Badge> {
        let standing =
            self.v.facts().postings_of(&suggestion.hospital.id).filter(|posting| posting.stands());
        standing.map(|posting| StatusLine::of(self.v, posting).badge).collect()
    }

    fn details(&self, suggestion: &Suggestion) -> Vec<String> {
        describe(self.v, suggestion, self.load)
    }
}

fn answers(policy: &Policy, typed: &FormData) -> ActionResult<Answers> {
    let pairs = typed.under("patient.").chain(typed.all("ticks").map(|id| (id, "true")));
    Ok(Patient::read_answers(policy, pairs)?)
}

fn send_form(visit: &Visit, id: IncidentId) -> Form {
    let questions = || visit.policy().questions.iter().filter(|question| !question.is_built_in());
    let ticks: Vec<_> = questions()
        .filter(|q| q.choices.is_none())
        .map(|question| Choice::new(&question.id, &question.label))
        .collect();
    let choices = questions().filter_map(|question| {
        let choices = question.choices.as_ref()?.iter().map(|choice| Choice::new(choice, choice));
        Some(Field::select(format!("patient.{}", question.id), &question.label, choices).optional())
    });
    let form = visit
        .form(format!("send-{id}"), format!("/incidents/{id}/patients"), "Send")
        .titled("Send an ambulance");
    form.hide("incident", id)
        .fields(Category::ALL.iter().copied().map(Field::triage))
        .fields((!ticks.is_empty()).then(|| Field::ticks("ticks", "Patients", ticks).optional()))
        .fields(choices)
        .fields([
            Field::text("unit", "Unit").tucked(),
            Field::text("eta", "Arrival time").hint("Like 14:50, or 10m.").tucked(),
        ])
}

async fn send(submission: Submission, id: web::Path<IncidentId>) -> Page {
    let id = *id;
    // Without the script, the form is sent with no hospital to get suggestions for what it holds.
    if submission.typed.given("hospital").is_none() && submission.visit.runs_the_region() {
        let fields = submission.typed.under("").filter(|(name, _)| !name.starts_with('_'));
        return Ok(see_other(&submission.visit.url(with_query("/overview", fields))));
    }
    let action = move |tx: &mut Tx, typed: &FormData| {
        let new = NewLoad {
            unit: typed.given("unit"),
            eta: typed.time("eta", Direction::Around(tx.now()), tx.policy().time_zone)?,
            patient: Some(answers(&tx.policy(), typed)?),
            acknowledge: Some(typed.is_acknowledged()),
            ..NewLoad::of(typed.chosen("hospital")?, typed.triage()?)
        };
        let load = patients::place(tx, id, new)?;
        Ok(outcome(tx, &load, "sent to"))
    };
    let form = |visit: &Visit, typed: &FormData| {
        send_form(visit, id).offering_instead(redirect_link(visit, id, typed))
    };
    submission.act(form, action).await
}

/// Where to redirect the patients that the unit is already taking elsewhere.
fn redirect_link(visit: &Visit, id: IncidentId, typed: &FormData) -> Option<(String, String)> {
    let (facts, unit, to) =
        (visit.facts(), typed.text("unit").to_lowercase(), typed.text("hospital"));
    let drill = facts.incident(id)?.drill;
    let load = facts.loads.iter().rfind(|load| {
        let is_in_it =
            !load.left_behind && load.unit.as_ref().is_some_and(|name| name.to_lowercase() == unit);
        is_in_it && load.drill == drill && load.is_on_the_way() && load.hospital.as_str() != to
    })?;
    let path = with_query(&format!("/patients/{}/redirect", load.id), [("hospital", to)]);
    Some((format!("Redirect {} instead", load.describe()), visit.url(path)))
}
