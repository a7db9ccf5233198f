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
        let restricted: BTreeSet<_> =
            facts.postings.iter().filter_map(|posting| posting.hospital.as_ref()).collect();
        let statuses: BTreeMap<_, _> = restricted
            .into_iter()
            .map(|id| (id, itertools::join(StatusLine::of_hospital(&stranger, id), "")))
            .collect();
        json!({
            "banners": Strips { strips: stranger.banners() }.to_string(),
            "statuses": statuses,
            "open": Badge::open().to_string(),
            "hospitals": facts.hospitals.len(),
        })
        .to_string()
    }
}
