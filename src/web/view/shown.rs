//! The public statuses in brief. Every page carries them, so that a phone can correct an older no-signal copy.

use std::collections::{BTreeMap, BTreeSet};

use askama::Template;
use serde_json::json;

use super::{Badge, StatusLine, banners::Banner};
use crate::web::visit::Visit;

#[derive(Template)]
#[template(path = "parts/strips.html")]
struct Strips {
    strips: Vec<Banner>,
}

impl Visit {
    /// JSON for `static/js/copy.js`. It is `null` where the board needs a sign-in.
    pub fn public_statuses(&self) -> String {
        let stranger = self.as_stranger();
        if !stranger.may_read_board() {
            return json!(null).to_string();
        }
        let facts = stranger.facts();
        let across = facts.neighbors.values().filter(|said| said.severity().is_some());
        let restricted = facts.postings.iter().filter_map(|posting| posting.hospital.as_ref());
        let mut restricted: BTreeSet<_> = restricted.chain(across.map(|said| &said.id)).collect();
        restricted.extend(facts.unconfirmed().into_iter().map(|each| &each.id));
        restricted.retain(|id| facts.hospital(id).is_some_and(|each| facts.is_listed(each)));
        let statuses: BTreeMap<_, _> = restricted
            .into_iter()
            .map(|id| (id, itertools::join(StatusLine::of_hospital(&stranger, id), "")))
            .collect();
        json!({
            "banners": Strips { strips: stranger.banners() }.to_string(),
            "statuses": statuses,
            "open": Badge::open().to_string(),
            "hospitals": facts.hospitals.iter().filter(|each| facts.is_listed(each)).count(),
        })
        .to_string()
    }
}
