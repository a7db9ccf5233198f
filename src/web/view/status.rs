use askama::Template;

use super::Badge;
use crate::{
    policy::Question,
    rules::facts::{Ending, NeighborReport, Posting},
    values::HospitalId,
    web::visit::Visit,
};

/// A status's badge, with until when and why.
#[derive(Template)]
#[template(path = "parts/status.html")]
pub struct StatusLine {
    pub badge: Badge,
    /// What a crew needs at a glance.
    pub brief: String,
    /// The rest, which a phone's board leaves to the hospital's page.
    more: String,
    /// Stands in for the rest, if some patients may still come.
    pub lifted: Option<&'static str>,
    pub is_overdue: bool,
}

impl askama::filters::HtmlSafe for StatusLine {}

fn dotted(parts: impl IntoIterator<Item = Option<String>>) -> String {
    itertools::join(parts.into_iter().flatten().filter(|part| !part.is_empty()), " · ")
}

impl StatusLine {
    pub fn of(visit: &Visit, posting: &Posting) -> Self {
        let start = visit.clock(posting.starts_at);
        let period = match posting.ended_at.or(posting.until).map(|end| visit.clock(end)) {
            Some(end) if posting.stands() => Some(format!("until {end}")),
            Some(end) => Some(format!("{start} to {end}")),
            None => (!posting.begun).then(|| format!("from {start}")),
        };
        let verb = if posting.is_closure() { "reopen" } else { "end" };
        let expected = posting.expected_end.filter(|_| posting.ended_at.is_none());
        let ending = match posting.ending {
            _ if posting.withdrawn_at.is_some() => Some("set in error"),
            Some(Ending::Expired) => Some("expired"),
            Some(Ending::Cancelled) => Some("canceled"),
            Some(_) if !posting.begun => Some("canceled"),
            _ => None,
        };
        let suspension = visit.facts().notable_suspension(posting);
        let lifted = suspension.filter(|_| posting.suspended.is_none()).map(|suspension| {
            match suspension.patient.keys().all(|question| question.as_str() == Question::MCI) {
                true => "suspended for MCI patients",
                false => "suspended for some patients",
            }
        });
        Self {
            badge: Badge::of_posting(posting),
            brief: dotted([
                period,
                expected.map(|end| format!("expected to {verb} {}", visit.clock(end))),
                ending.map(Into::into),
                posting.reason.clone(),
            ]),
            more: dotted([
                posting.note.clone(),
                posting.overridden.as_ref().map(|_| "set without its number".to_owned()),
                posting.stands().then(|| format!("since {start}")),
                suspension.map(|suspension| suspension.because.clone()),
            ]),
            lifted,
            is_overdue: posting.overdue && posting.stands(),
        }
    }

    pub fn details(&self) -> String {
        dotted([Some(self.brief.clone()), Some(self.more.clone())])
    }

    fn of_neighbor(visit: &Visit, said: &NeighborReport) -> Self {
        let old = said.unchanged_since.map(|at| format!("last updated {}", visit.clock(at)));
        let badge = match said.traffic {
            None => Badge::warning(said.label()),
            Some(_) => said
                .severity()
                .map_or_else(Badge::open, |worst| Badge::of_severity(Some(worst), said.label())),
        };
        Self { brief: dotted([Some(said.words()), old]), ..Self::bare(badge) }
    }

    fn bare(badge: Badge) -> Self {
        Self { badge, brief: String::new(), more: String::new(), lifted: None, is_overdue: false }
    }

    /// What a neighbor says, unless that is Open and a status here says otherwise. With no neighbor, "Open" if none is active.
    pub fn beside_postings(visit: &Visit, hospital: &HospitalId) -> Option<Self> {
        let is_restricted = visit.facts().postings_of(hospital).any(Posting::stands);
        match visit.facts().neighbors.get(hospital) {
            Some(said) if said.severity().is_some() || !is_restricted => {
                Some(Self::of_neighbor(visit, said))
            }
            _ => (!is_restricted).then(|| Self::bare(Badge::open())),
        }
    }

    /// The gravest first.
    pub fn of_hospital(visit: &Visit, hospital: &HospitalId) -> Vec<Self> {
        let mut postings: Vec<_> = visit.facts().postings_of(hospital).collect();
        postings.sort_by_key(|posting| {
            std::cmp::Reverse((posting.is_in_force(), posting.begun, posting.severity))
        });
        let own = postings.iter().map(|posting| Self::of(visit, posting));
        let doubt = visit
            .facts()
            .is_unconfirmed(Some(hospital))
            .then(|| Self::bare(Badge::warning("Not confirmed")));
        Self::beside_postings(visit, hospital).into_iter().chain(own).chain(doubt).collect()
    }
}
