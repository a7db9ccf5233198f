//! The lines that name the hospitals that may not hear an alarm.

use std::cmp::Reverse;

use askama::Template;

use crate::{
    rules::facts::{Hearing, Hospital, Sound, Unreachable},
    web::{paths, view::Reach, visit::Visit},
};

#[derive(Template)]
#[template(path = "overview/unheard.html")]
pub struct Unheard<'a> {
    v: &'a Visit,
    id: &'static str,
    summary: String,
    /// Each with the reason.
    hospitals: Vec<(&'a Hospital, String)>,
}

impl askama::filters::HtmlSafe for Unheard<'_> {}

impl<'a> Unheard<'a> {
    /// Those that have been unreachable for too long, and the others whose screen would not be heard.
    /// A closed hospital is asked for nothing, so it need not hear.
    pub fn both(v: &'a Visit, reach: &Reach, unreachable: &[Unreachable]) -> [Option<Self>; 2] {
        let facts = v.facts();
        let mut hospitals = facts.hospitals_by_name();
        hospitals.retain(|hospital| {
            hospital.is_own()
                && reach.hearing(&hospital.id) != Hearing::Screen(Sound::On)
                && !facts.is_closed(&hospital.id)
        });
        // A line names only the first, which is the one that most recently lost its screen.
        hospitals.sort_by_key(|hospital| match reach.hearing(&hospital.id) {
            Hearing::NoScreenSince(at) => (0, Reverse(Some(at))),
            Hearing::Screen(_) => (1, Reverse(None)),
            Hearing::NoScreen => (2, Reverse(None)),
        });
        let (mut long, mut others) = (Vec::new(), Vec::new());
        for hospital in hospitals {
            let since =
                unreachable.iter().find(|each| each.id == hospital.id).map(|each| each.since);
            match since.filter(|&since| v.now - since >= Unreachable::TOO_LONG) {
                Some(since) => long.push((
                    hospital,
                    format!("no sound and nobody on shift to message, since {}", v.clock(since)),
                )),
                None => others.push((hospital, reach.screen(v, &hospital.id))),
            }
        }
        [
            Self::of(v, "unreachable", "Nobody reachable for an hour at", long),
            Self::of(v, "unheard", "Alarm may not be heard at", others),
        ]
    }

    fn of(
        v: &'a Visit,
        id: &'static str,
        lead: &str,
        hospitals: Vec<(&'a Hospital, String)>,
    ) -> Option<Self> {
        let ((first, why), others) = hospitals.split_first()?;
        let summary = match others.len() {
            0 => format!("{lead} {}: {why}", first.label()),
            more => format!("{lead} {} and {more} more", first.label()),
        };
        Some(Self { v, id, summary, hospitals })
    }
}
