//! "Where can this patient go?"

use actix_web::{http::StatusCode, web};
use askama::Template;

use crate::{
    policy::{Answer, Patient, Question, Verdict},
    rules::verdict::{Destination, destinations},
    urls::with_query,
    values::{Category, text},
    web::{
        respond::Page,
        view::{Badge, BedsLine},
        visit::Visit,
    },
};

pub fn routes(config: &mut web::ServiceConfig) {
    config.route("/destinations", web::get().to(show));
}

#[derive(Template)]
#[template(path = "destinations.html")]
struct DestinationsPage<'a> {
    v: &'a Visit,
    patient: Patient,
    /// Why there are no verdicts.
    missing: Option<String>,
    destinations: Vec<Destination<'a>>,
}

/// One answer, as a link to the same page with it turned on or off.
struct Button {
    id: String,
    label: String,
    url: String,
    is_on: bool,
}

async fn show(visit: Visit) -> Page {
    visit.board_reader()?;
    let (policy, query) = (visit.policy(), visit.query());
    let patient = Patient::read_answers(policy, query.under("")).and_then(|mut answers| {
        // A page left open must not go on treating its patient as the casualty of an incident that has closed.
        answers.retain(|id, _| asked(&visit).any(|question| question.id == *id));
        Patient::partly_described(policy, answers)
    });
    let (status, missing) = match &patient {
        Err(_) => (
            StatusCode::UNPROCESSABLE_ENTITY,
            Some("This link describes a patient in a way that the region's policy does not. Choose again above.".to_owned()),
        ),
        Ok(patient) => {
            let labels =
                text::list(patient.unanswered(policy).map(|question| &question.label), "and");
            (
                StatusCode::OK,
                (!labels.is_empty()).then(|| format!("Choose {labels} to see the hospitals.")),
            )
        }
    };
    let patient = patient.unwrap_or_default();
    let mut destinations =
        if missing.is_none() { destinations(visit.facts(), &patient) } else { Vec::new() };
    destinations.sort_by_key(|destination| destination.judgement.verdict.rank());
    visit.render_as(status, DestinationsPage { v: &visit, patient, missing, destinations })
}

fn asked(visit: &Visit) -> impl Iterator<Item = &Question> {
    let in_an_incident = visit.facts().episode(false).is_some();
    visit
        .policy()
        .questions
        .iter()
        .filter(move |question| in_an_incident || !question.is_built_in())
}

impl DestinationsPage<'_> {
    /// Each question with choices under its label, and then the tick boxes together.
    fn groups(&self) -> Vec<(&str, Vec<Button>)> {
        let with_choices = |built_in| {
            asked(self.v).filter(move |question| question.is_built_in() == built_in).filter_map(
                |question| {
                    let button = |(index, choice): (usize, &String)| {
                        let category =
                            choice.parse::<Category>().ok().filter(|_| question.is_built_in());
                        self.button(
                            question,
                            index,
                            category.map_or(choice.as_str(), |category| category.label()),
                            choice,
                        )
                    };
                    Some((
                        question.label.as_str(),
                        question.choices.as_ref()?.iter().enumerate().map(button).collect(),
                    ))
                },
            )
        };
        let ticks = asked(self.v).filter(|question| question.choices.is_none());
        let ticks: Vec<_> =
            ticks.map(|question| self.button(question, 0, &question.label, "true")).collect();
        let ticks = (!ticks.is_empty()).then_some(("Tap all that apply", ticks));
        with_choices(false).chain(ticks).chain(with_choices(true)).collect()
    }

    fn button(&self, question: &Question, index: usize, label: &str, value: &str) -> Button {
        let is_on = self.patient.answers().get(&question.id) == Some(&question.read(value));
        // A category implies an MCI patient, so it goes when that does.
        let stays = |id: &str| {
            id != question.id.as_str()
                && !(question.id.as_str() == Question::MCI && id == Question::CATEGORY)
        };
        let others = self.patient.answers().iter().filter(|(id, _)| stays(id.as_str())).map(
            |(id, answer)| match answer {
                Answer::Tick(ticked) => (id.as_str(), if *ticked { "true" } else { "" }),
                Answer::Choice(choice) => (id.as_str(), choice.as_str()),
            },
        );
        let url = with_query(
            "/destinations",
            others.chain((!is_on).then_some((question.id.as_str(), value))),
        );
        Button {
            id: format!("answer-{}-{index}", question.id),
            label: label.to_owned(),
            url: self.v.url(url),
            is_on,
        }
    }

    fn headline(&self) -> Option<&'static str> {
        match self.destinations.first()?.judgement.verdict {
            Verdict::Divert => Some(
                "Every suitable hospital asks you to divert. Choose among them, or ask medical control.",
            ),
            Verdict::Unsuitable | Verdict::Closed => {
                Some("No suitable hospital is open. Ask medical control.")
            }
            _ => None,
        }
    }

    fn badge(&self, destination: &Destination) -> Badge {
        Badge::of_verdict(destination.judgement.verdict)
    }

    fn beds(&self, destination: &Destination) -> Option<String> {
        let beds = destination
            .beds
            .as_ref()
            .filter(|_| destination.judgement.verdict != Verdict::Closed)?;
        Some(
            BedsLine::of(self.v, beds)
                .sentence(|category| self.patient.category().is_none_or(|own| own == category)),
        )
    }
}
