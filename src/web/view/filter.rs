//! Narrowing the board to a zone or a tag.

use std::collections::BTreeSet;

use crate::{
    rules::facts::Hospital,
    urls::with_query,
    values::{Tag, Zone},
    web::visit::Visit,
};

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
        Self { zone: query.text("zone").parse().ok(), tag: query.text("tag").parse().ok() }
    }

    pub fn keeps(&self, hospital: &Hospital) -> bool {
        hospital.matches(self.tag.as_ref()) && (self.zone.is_none() || hospital.zone == self.zone)
    }

    pub fn is_on(&self) -> bool {
        self.zone.is_some() || self.tag.is_some()
    }

    pub fn chips(&self, visit: &Visit) -> Vec<Chip> {
        let facts = visit.facts();
        let chip = |label, zone: Option<&Zone>, tag: Option<&Tag>, is_on| {
            let query =
                [("zone", zone.map_or("", Zone::as_str)), ("tag", tag.map_or("", Tag::as_str))];
            Chip { label, url: visit.url(with_query(visit.path(), query)), is_on }
        };
        let tags: BTreeSet<_> =
            facts.hospitals.iter().flat_map(|hospital| &hospital.tags).collect();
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
        [chip(format!("All {}", facts.hospitals.len()), None, None, !self.is_on())]
            .into_iter()
            .chain(by_tag)
            .chain(by_zone)
            .collect()
    }
}
