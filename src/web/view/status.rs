use askama::Template;

use super::Badge;
use crate::{
    rules::facts::{Ending, Posting},
    values::HospitalId,
    web::visit::Visit,
};

/// A posting's badge, with since when, until when and why.
#[derive(Template)]
#[template(path = "parts/status.html")]
pub struct StatusLine {
    pub badge: Badge,
    pub details: String,
    is_overdue: bool,
}

impl askama::filters::HtmlSafe for StatusLine {}

impl StatusLine {
    pub fn of(visit: &Visit, posting: &Posting) -> Self {
        let start = visit.clock(posting.starts_at);
        let period = match posting.ended_at.or(posting.until) {
            Some(end) => format!("{start} to {}", visit.clock(end)),
            None if posting.begun => format!("since {start}"),
            None => format!("from {start}"),
        };
        let verb = if posting.is_closure() { "reopen" } else { "end" };
        let expected = posting.expected_end.filter(|_| posting.ended_at.is_none());
        let ending = match posting.ending {
            _ if posting.withdrawn_at.is_some() => Some("posted in error"),
            Some(Ending::Expired) => Some("ran out"),
            Some(Ending::Cancelled) => Some("cancelled"),
            _ => None,
        };
        let lifted = visit.facts().notable_suspension(posting);
        let details = [
            Some(period),
            expected.map(|end| format!("expected to {verb} {}", visit.clock(end))),
            ending.map(Into::into),
        ]
        .into_iter()
        .chain([posting.reason.clone(), posting.note.clone()])
        .flatten()
        .chain(lifted.map(|suspension| suspension.because.clone()));
        Self {
            badge: Badge::of_posting(posting),
            details: itertools::join(details, " · "),
            is_overdue: posting.overdue && posting.stands(),
        }
    }

    /// The gravest first, and "Open" if nothing stands.
    pub fn of_hospital(visit: &Visit, hospital: &HospitalId) -> Vec<Self> {
        let mut postings: Vec<_> = visit.facts().postings_of(hospital).collect();
        postings.sort_by_key(|posting| {
            std::cmp::Reverse((posting.is_in_force(), posting.begun, posting.severity))
        });
        let open = (!postings.iter().any(|posting| posting.stands())).then(|| Self {
            badge: Badge::open(),
            details: String::new(),
            is_overdue: false,
        });
        open.into_iter().chain(postings.iter().map(|posting| Self::of(visit, posting))).collect()
    }
}
