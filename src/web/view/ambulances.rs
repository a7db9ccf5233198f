//! The line of ambulances at an ED in a few words, and whose ambulances those are.

use std::borrow::Borrow;

use askama::{Template, filters::HtmlSafe};

use crate::{
    rules::facts::{Ambulances, CountBasis, Line, Wait},
    values::{HospitalId, Timestamp, text},
    web::visit::Visit,
};

/// "47 min". The script keeps it current, and marks it once it is past the standard.
#[derive(Template)]
#[template(path = "parts/waited.html")]
pub struct Waited {
    wait: Wait,
    now: Timestamp,
}

/// "5 at ED, 47 min · 1 en route".
#[derive(Template)]
#[template(path = "parts/line.html")]
pub struct LineNote<'a> {
    pub line: &'a Line,
    pub basis: CountBasis,
    /// `None` if nobody is waiting, or if a silent feed leaves that unknown.
    pub longest: Option<Waited>,
}

impl HtmlSafe for Waited {}
impl HtmlSafe for LineNote<'_> {}

impl LineNote<'_> {
    pub fn is_stale(&self) -> bool {
        self.basis == CountBasis::Stale
    }

    /// For tight places, which leave out those that are only en route.
    pub fn is_news(&self) -> bool {
        !self.line.waiting.is_empty()
    }
}

impl Visit {
    /// `None` if the region counts none, or keeps them from this reader.
    pub fn ambulances(&self) -> Option<&Ambulances> {
        self.facts().ambulances.as_deref().filter(|all| all.are_followed())
    }

    pub fn line_at(&self, hospital: impl Borrow<HospitalId>) -> Option<LineNote<'_>> {
        let all = self.ambulances()?;
        let (line, basis) = (all.at(hospital.borrow()), all.basis());
        let longest = line.waiting.first().filter(|_| basis != CountBasis::Stale);
        Some(LineNote { line, basis, longest: longest.map(|&wait| self.waited(wait)) })
    }

    /// Only if somebody is waiting there.
    pub fn wait_at(&self, hospital: impl Borrow<HospitalId>) -> Option<LineNote<'_>> {
        self.line_at(hospital).filter(LineNote::is_news)
    }

    pub fn waited(&self, wait: Wait) -> Waited {
        Waited { wait, now: self.now }
    }

    /// So that one company's feed does not pass for all ambulances.
    pub fn whose_ambulances(&self) -> Option<String> {
        let feeds = &self.ambulances()?.feeds;
        let names = text::list(feeds.iter().map(|feed| &feed.name), "and");
        Some(match feeds.is_empty() {
            true => "Only ambulances that dispatch entered by hand are counted. There may be more."
                .to_owned(),
            false => format!("Ambulances counted: {names}, and any entered by hand."),
        })
    }

    pub fn silent_feeds(&self) -> Option<String> {
        let silent = self.ambulances()?.feeds.iter().filter(|feed| feed.is_silent);
        let each = silent.map(|feed| format!("{} since {}", feed.name, self.clock(feed.heard_at)));
        let each = Some(text::list(each, "or")).filter(|each| !each.is_empty())?;
        Some(format!("No word from {each}. Ambulance counts are stale."))
    }
}
