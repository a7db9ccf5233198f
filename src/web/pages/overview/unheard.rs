//! The one line that names the hospitals that may not hear an alarm.

use std::cmp::Reverse;

use askama::Template;

use super::reach::Reach;
use crate::{
    rules::facts::{Hearing, Hospital, Sound},
    web::visit::Visit,
};

#[derive(Template)]
#[template(path = "overview/unheard.html")]
pub struct Unheard<'a> {
    summary: String,
    /// Each with the reason.
    hospitals: Vec<(&'a Hospital, String)>,
}

impl askama::filters::HtmlSafe for Unheard<'_> {}

impl<'a> Unheard<'a> {
    /// `None` while every hospital would hear. A closed one is asked for nothing, so it need not.
    pub fn of(visit: &'a Visit, reach: &Reach) -> Option<Self> {
        let facts = visit.facts();
        let mut hospitals = facts.hospitals_by_name();
        hospitals.retain(|hospital| {
            reach.hearing(&hospital.id) != Hearing::Screen(Sound::On)
                && !facts.is_closed(&hospital.id)
        });
        // The line names only the first, which is the one that most recently lost its screen.
        hospitals.sort_by_key(|hospital| match reach.hearing(&hospital.id) {
            Hearing::NoScreenSince(at) => (0, Reverse(Some(at))),
            Hearing::Screen(_) => (1, Reverse(None)),
            Hearing::NoScreen => (2, Reverse(None)),
        });
        let hospitals: Vec<_> =
            hospitals.into_iter().map(|each| (each, reach.screen(visit, &each.id))).collect();
        let ((first, why), others) = hospitals.split_first()?;
        let summary = match others.len() {
            0 => format!("Alarm may not be heard at {}: {why}", first.label()),
            more => format!("Alarm may not be heard at {} and {more} more", first.label()),
        };
        Some(Self { summary, hospitals })
    }
}
