//! Narrowing the board to a zone or a tag.

use std::collections::BTreeSet;

use crate::{
    rules::facts::Hospital,
    urls::with_query,
    values::{Tag, Zone},
    web::{forms::form_fields, paths, visit::Visit},
};

form_fields! {
    struct FilterQuery { zone, tag }
}

#[derive(Default)]
pub struct Filter {
    zone: Option<Zone>,
    tag: Option<Tag>,
}

pub struct Chip {
    pub label: String,
    pub url: String,
    pub is_on: bool,
}

impl Filter {
    pub fn of(visit: &Visit) -> Self {
        let query = visit.query();
        let query = FilterQuery::of(&query);
        Self { zone: query.zone.if_valid(), tag: query.tag.if_valid() }
    }

    pub fn keeps(&self, hospital: &Hospital) -> bool {
        hospital.matches(self.tag.as_ref()) && (self.zone.is_none() || hospital.zone == self.zone)
    }

    pub fn is_on(&self) -> bool {
        self.zone.is_some() || self.tag.is_some()
    }

    /// "Trauma hospitals, North zone".
    pub fn describe(&self, visit: &Visit) -> String {
        let kind = self.tag.as_ref().map_or("All".to_owned(), |tag| visit.policy().tag_label(tag));
        let zone = self.zone.iter().map(Zone::label);
        itertools::join([format!("{kind} hospitals")].into_iter().chain(zone), ", ")
    }

    pub fn wall_url(&self, visit: &Visit) -> String {
        visit.url(self.address(paths::WALL))
    }

    pub fn address(&self, path: &str) -> String {
        address(path, self.zone.as_ref(), self.tag.as_ref())
    }

    pub fn chips(&self, visit: &Visit) -> Vec<Chip> {
        let facts = visit.facts();
        let chip = |label, zone: Option<&Zone>, tag: Option<&Tag>, is_on| Chip {
            label,
            url: visit.url(address(visit.path(), zone, tag)),
            is_on,
        };
        let hospitals = facts.on_the_board();
        let tags: BTreeSet<_> = hospitals.iter().flat_map(|hospital| &hospital.tags).collect();
        // A phone shows only the first few, so those that decide a destination come first.
        let (mut tags, decisive) = (Vec::from_iter(tags), facts.policy.tags_in_use());
        tags.sort_by_key(|tag| !decisive.contains(tag));
        let by_tag = tags.into_iter().map(|tag| {
            let is_on = self.tag.as_ref() == Some(tag);
            chip(
                facts.policy.tag_label(tag),
                self.zone.as_ref(),
                Some(tag).filter(|_| !is_on),
                is_on,
            )
        });
        let by_zone = facts.zones().into_iter().map(|zone| {
            let is_on = self.zone.as_ref() == Some(zone);
            chip(zone.label(), Some(zone).filter(|_| !is_on), self.tag.as_ref(), is_on)
        });
        [chip(format!("All {}", hospitals.len()), None, None, !self.is_on())]
            .into_iter()
            .chain(by_tag)
            .chain(by_zone)
            .collect()
    }
}

fn address(path: &str, zone: Option<&Zone>, tag: Option<&Tag>) -> String {
    let (zone, tag) = (zone.map_or("", Zone::as_str), tag.map_or("", Tag::as_str));
    with_query(path, [(FilterQuery::zone, zone), (FilterQuery::tag, tag)])
}
