//! "Where can this patient go?"

use actix_web::{http::StatusCode, web};
use askama::Template;

use crate::{
    policy::{Answer, Patient, PatientError, Question, Verdict},
    rules::distribution::{Destination, destinations, wanted_first},
    urls::with_query,
    values::{Category, text},
    web::{
        respond::Page,
        view::{Badge, BedsLine},
        visit::Visit,
    },
};

/// Says which run of incidents an address's MCI patient belongs to. No question can have this id.
const INCIDENT: &str = "_incident";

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
    /// The address that the page should move to, if its own could outlive its incident.
    better_address: Option<String>,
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
    let policy = visit.policy();
    let patient = patient_in_hand(&visit);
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
    let better_address = patient.as_ref().ok().and_then(|patient| better_address(&visit, patient));
    let patient = patient.unwrap_or_default();
    let destinations = match missing {
        Some(_) => Vec::new(),
        None => {
            destinations(visit.facts(), &patient, &wanted_first(&visit.snapshot.facts, &patient))
        }
    };
    let page = DestinationsPage { v: &visit, patient, missing, better_address, destinations };
    visit.render_as(status, page)
}

/// A page left open must not treat its next patient as the casualty of an incident that has closed.
fn patient_in_hand(visit: &Visit) -> Result<Patient, PatientError> {
    let (policy, query) = (visit.policy(), visit.query());
    let pairs = query.under("").filter(|(name, _)| *name != INCIDENT);
    let mut answers = Patient::read_answers(policy, pairs)?;
    let is_current = |running| query.given(INCIDENT).is_none_or(|named| named == running);
    if !running_incident(visit).is_some_and(is_current) {
        answers.retain(|id, _| ![Question::MCI, Question::CATEGORY].contains(&id.as_str()));
    }
    Patient::partly_described(policy, answers)
}

fn running_incident(visit: &Visit) -> Option<String> {
    visit.facts().episode(false).map(|id| id.to_string())
}

/// An address with an MCI patient in it names the incident, so that it means nothing in the next one.
fn address<'a>(visit: &Visit, answers: impl Iterator<Item = (&'a str, &'a str)>) -> String {
    let pairs: Vec<_> = answers.filter(|(_, value)| !value.is_empty()).collect();
    let is_mci = pairs.iter().any(|(id, _)| [Question::MCI, Question::CATEGORY].contains(id));
    let incident = running_incident(visit).filter(|_| is_mci).unwrap_or_default();
    let pairs = pairs.into_iter().map(|(id, value)| (id, value.to_owned()));
    visit.url(with_query("/destinations", pairs.chain([(INCIDENT, incident)])))
}

fn better_address(visit: &Visit, patient: &Patient) -> Option<String> {
    let query = visit.query();
    let says_mci = query.is_ticked(Question::MCI) || query.given(Question::CATEGORY).is_some();
    let is_safe = patient.is_mci() && query.given(INCIDENT).is_some();
    (says_mci && !is_safe).then(|| address(visit, as_query(patient)))
}

fn as_query(patient: &Patient) -> impl Iterator<Item = (&str, &str)> {
    patient.answers().iter().map(|(id, answer)| match answer {
        Answer::Checkbox(ticked) => (id.as_str(), if *ticked { "true" } else { "" }),
        Answer::Choice(choice) => (id.as_str(), choice.as_str()),
    })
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
        let others = as_query(&self.patient).filter(|(id, _)| stays(id));
        Button {
            id: format!("answer-{}-{index}", question.id),
            label: label.to_owned(),
            url: address(self.v, others.chain((!is_on).then_some((question.id.as_str(), value)))),
            is_on,
        }
    }

    /// "Nearest first" moves a hospital only among those that have the same number here.
    fn tier(&self, destination: &Destination) -> usize {
        let tier = destination.judgement.tier();
        self.destinations.partition_point(|other| other.judgement.tier() < tier)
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
