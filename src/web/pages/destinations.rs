//! "Where can this patient go?"

use std::collections::BTreeMap;

use actix_web::{http::StatusCode, web};
use askama::Template;
use itertools::Itertools;

use crate::{
    policy::{Answer, Patient, PatientError, Question, Verdict},
    rules::{
        distribution::{Destination, destinations, wanted_first},
        facts::NeighborReport,
    },
    urls::with_query,
    values::{Category, text},
    web::{
        forms::form_fields,
        paths,
        respond::Page,
        view::{Badge, BedsLine},
        visit::Visit,
    },
};

form_fields! {
    /// `incident` says which run of incidents an MCI patient belongs to. No question can have its name.
    struct MciQuery { mci, category, incident = "_incident" }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config.route(paths::DESTINATIONS, web::get().to(show));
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
    /// The question and the answer, as the query has them.
    answer: (String, String),
    category: Option<Category>,
    label: String,
    url: String,
    is_on: bool,
}

async fn show(visit: Visit) -> Page {
    visit.board_reader()?;
    match patient_in_hand(&visit) {
        Ok(patient) => visit.render_public(&visit.path_and_query(), || page_for(&visit, patient)),
        Err(_) => {
            let why = "This link describes a patient in a way that the region's policy does not. Choose again above.";
            let (patient, missing) = (Patient::default(), Some(why.to_owned()));
            let page = DestinationsPage {
                v: &visit,
                patient,
                missing,
                better_address: None,
                destinations: Vec::new(),
            };
            visit.render_as(StatusCode::UNPROCESSABLE_ENTITY, page)
        }
    }
}

fn page_for(v: &Visit, patient: Patient) -> DestinationsPage<'_> {
    let labels = text::list(patient.unanswered(v.policy()).map(|question| &question.label), "and");
    let missing = (!labels.is_empty()).then(|| format!("Choose {labels} to see the hospitals."));
    let destinations = match missing {
        Some(_) => Vec::new(),
        None => destinations(v.facts(), &patient, &wanted_first(&v.snapshot.facts, &patient)),
    };
    DestinationsPage {
        v,
        better_address: better_address(v, &patient),
        patient,
        missing,
        destinations,
    }
}

/// A page left open must not treat its next patient as the casualty of an incident that has closed.
fn patient_in_hand(visit: &Visit) -> Result<Patient, PatientError> {
    let (policy, query) = (visit.policy(), visit.query());
    let pairs = query.under("").filter(|(name, _)| *name != MciQuery::incident);
    let mut answers = Patient::read_answers(policy, pairs)?;
    let is_current =
        |running| MciQuery::of(&query).incident.given().is_none_or(|named| named == running);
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
    visit.url(with_query(paths::DESTINATIONS, pairs.chain([(MciQuery::incident, incident)])))
}

fn better_address(visit: &Visit, patient: &Patient) -> Option<String> {
    let query = visit.query();
    let query = MciQuery::of(&query);
    let says_mci = query.mci.is_checked() || query.category.given().is_some();
    let is_safe = patient.is_mci() && query.incident.given().is_some();
    (says_mci && !is_safe).then(|| address(visit, as_query(patient)))
}

fn as_query(patient: &Patient) -> impl Iterator<Item = (&str, &str)> {
    patient.answers().iter().map(|(id, answer)| match answer {
        Answer::Checkbox(is_checked) => (id.as_str(), if *is_checked { "true" } else { "" }),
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
    /// Each of the region's questions with choices, and then its checkboxes together with an incident's questions.
    fn groups(&self) -> Vec<(Option<&str>, Vec<Button>)> {
        let buttons = |question: &Question| match &question.choices {
            None => vec![self.button(question, 0, &question.label, "true")],
            Some(choices) => {
                let button = |(index, choice): (usize, &String)| {
                    self.button(question, index, choice, choice)
                };
                choices.iter().enumerate().map(button).collect()
            }
        };
        let (built_in, own): (Vec<_>, Vec<_>) = asked(self.v).partition(|each| each.is_built_in());
        let (checkboxes, with_choices): (Vec<_>, Vec<_>) =
            own.into_iter().partition(|each| each.choices.is_none());
        let labeled =
            with_choices.into_iter().map(|each| (Some(each.label.as_str()), buttons(each)));
        let together = checkboxes.into_iter().chain(built_in).flat_map(buttons).collect();
        labeled
            .chain([(None, together)])
            .filter(|(_, buttons): &(_, Vec<_>)| !buttons.is_empty())
            .collect()
    }

    fn button(&self, question: &Question, index: usize, label: &str, value: &str) -> Button {
        let category = value.parse::<Category>().ok().filter(|_| question.is_built_in());
        let is_on = self.patient.answers().get(&question.id) == Some(&question.read(value));
        // A category implies an MCI patient, so it goes when that does.
        let stays = |id: &str| {
            id != question.id.as_str()
                && !(question.id.as_str() == Question::MCI && id == Question::CATEGORY)
        };
        let others = as_query(&self.patient).filter(|(id, _)| stays(id));
        Button {
            id: format!("answer-{}-{index}", question.id),
            answer: (question.id.to_string(), value.to_owned()),
            category,
            label: category.map_or(label, |category| category.word()).to_owned(),
            url: address(self.v, others.chain((!is_on).then_some((question.id.as_str(), value)))),
            is_on,
        }
    }

    /// "Nearest first" moves a hospital only among those that have the same number here.
    fn tier(&self, destination: &Destination) -> usize {
        let tier = destination.judgement.tier();
        self.destinations.partition_point(|other| other.judgement.tier() < tier)
    }

    fn those(&self, wanted: fn(Verdict) -> bool) -> Vec<&Destination<'_>> {
        self.on_the_board().filter(|each| wanted(each.judgement.verdict)).collect()
    }

    fn on_the_board(&self) -> impl Iterator<Item = &Destination<'_>> {
        self.destinations.iter().filter(|each| self.v.facts().is_on_the_board(each.hospital))
    }

    /// Each neighbor's feed, with its hospitals. Those of the wrong kind are folded away with the region's.
    fn neighbors(&self) -> Vec<(&NeighborReport, Vec<&Destination<'_>>)> {
        let facts = self.v.facts();
        let mut groups = BTreeMap::new();
        for each in
            self.destinations.iter().filter(|each| each.judgement.verdict != Verdict::Unsuitable)
        {
            if let Some(feed) = facts
                .neighbors
                .get(&each.hospital.id)
                .filter(|_| !facts.is_on_the_board(each.hospital))
            {
                groups.entry(&feed.neighbor).or_insert((feed, Vec::new())).1.push(each);
            }
        }
        groups.into_values().collect()
    }

    fn can_go(&self) -> Vec<&Destination<'_>> {
        self.those(|verdict| !verdict.turns_away())
    }

    fn must_not_go(&self) -> Vec<&Destination<'_>> {
        self.those(|verdict| verdict.turns_away() && verdict != Verdict::Unsuitable)
    }

    fn wrong_kind(&self) -> Vec<&Destination<'_>> {
        self.destinations
            .iter()
            .filter(|each| each.judgement.verdict == Verdict::Unsuitable)
            .collect()
    }

    /// "5 more: Not a STEMI receiving center".
    fn why_folded(&self) -> String {
        let folded = self.wrong_kind();
        match folded.iter().map(|each| each.judgement.headline()).all_equal_value() {
            Ok(reason) => format!("{} more: {reason}", folded.len()),
            Err(_) => format!("{} more cannot take this kind of patient", folded.len()),
        }
    }

    fn headline(&self) -> Option<&'static str> {
        match self.on_the_board().next()?.judgement.verdict {
            Verdict::Divert => Some(
                "Every hospital for this patient asks you to divert. Choose among them, or ask medical control.",
            ),
            Verdict::Unsuitable | Verdict::Closed => {
                Some("No hospital for this patient is open. Ask medical control.")
            }
            _ => None,
        }
    }

    fn badge(&self, destination: &Destination) -> Option<Badge> {
        let said = self.v.facts().neighbors.get(&destination.hospital.id);
        if said.is_some_and(|said| said.traffic.is_none())
            && !destination.judgement.verdict.turns_away()
        {
            return Some(Badge::warning(NeighborReport::UNKNOWN));
        }
        Some(destination.judgement.verdict)
            .filter(|&verdict| verdict != Verdict::Unsuitable)
            .map(Badge::of_verdict)
    }

    fn beds(&self, destination: &Destination) -> Option<String> {
        let beds = destination.beds.as_ref().filter(|_| {
            self.patient.is_mci() && destination.judgement.verdict <= Verdict::Divert
        })?;
        Some(
            BedsLine::of(self.v, beds)
                .sentence(|category| self.patient.category().is_none_or(|own| own == category)),
        )
    }
}
