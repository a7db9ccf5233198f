//! For tests that go through every page: regions at the extremes, and a walk along the links.

use std::collections::BTreeSet;

use bayboard::{
    actions::{
        hospitals,
        region::{self, Written},
    },
    demo::{self, Size},
    policy::presets,
    rules::facts::Hospital,
    values::Role,
};
use serde_json::json;

use super::{Backend, Region};

const LONG_NAME: &str =
    "Saint Bartholomew of the Invented Valley Regional Medical Center and Children's Institute";
const UNBROKEN_NAME: &str = "Llanfairpwllgwyngyllgogerychwyrndrobwllllantysiliogogogoch";

impl Region {
    /// A policy, and nothing else.
    pub fn without_hospitals() -> Self {
        let empty = Self::empty(Backend::Sqlite, |_| {});
        let written = Written::parse("policy", presets::source("standard").unwrap()).unwrap();
        empty.act(|tx| region::found(tx, &written));
        empty
    }

    /// The demo's incident among that many hospitals, with 400 staff and 40 transports.
    pub fn of_a_real_size(hospitals: usize) -> Self {
        let region = Self::empty(Backend::Sqlite, |options| options.demo = true);
        demo::populate_large(
            &region.site.app,
            Size {
                hospitals,
                days: 3,
                has_neighbors: hospitals == Size::LARGE.hospitals,
                ..Size::LARGE
            },
        )
        .unwrap();
        region.site.live.step();
        region
    }

    /// 150 hospitals in an incident, with names that are too long for their places.
    pub fn crowded() -> Self {
        let region = Self::start(Backend::Sqlite, "standard");
        let more = (4..=150).map(|number| {
            let name = match number {
                4 => LONG_NAME.to_owned(),
                5 => UNBROKEN_NAME.to_owned(),
                _ => format!("St. José's {number}"),
            };
            Hospital::new(format!("h{number}").parse().unwrap(), name)
        });
        region.act(|tx| hospitals::import(tx, more.collect(), Vec::new()));
        let api = region.api(Role::Coordinator, None);
        api.write(
            "/incidents",
            json!({ "name": LONG_NAME, "level": "level-1", "location": UNBROKEN_NAME }),
        );
        for id in ["h4", "h5"] {
            let status = json!({ "status": "ed-diversion", "hospital": id, "note": UNBROKEN_NAME, "reported_by": UNBROKEN_NAME });
            api.write("/postings", status);
            api.write(
                "/incidents/1/patients",
                json!({ "hospital": id, "counts": { "minor": 1 }, "unit": format!("{}{id}", &UNBROKEN_NAME[..40]) }),
            );
        }
        api.write(
            "/transports",
            json!({ "unit": &UNBROKEN_NAME[..40], "hospital": "h5", "acknowledge": true }),
        );
        region
    }
}

/// Visits one page of each shape that links lead to. `visit` answers with the links of the page.
pub fn walk(start: &str, seen: &mut BTreeSet<String>, mut visit: impl FnMut(&str) -> Vec<String>) {
    let mut to_visit = visit(start);
    while let Some(link) = to_visit.pop() {
        let is_a_page = link.starts_with('/')
            && ![".csv", "/file", "/api/"].iter().any(|part| link.contains(part));
        if is_a_page && seen.insert(shape(&link)) {
            to_visit.extend(visit(&link));
        }
    }
}

/// Pages that differ only in which thing they are about have one shape.
fn shape(link: &str) -> String {
    let parts: Vec<_> = link.split(['?', '#']).next().unwrap().split('/').collect();
    let part = |pair: &[&str]| match *pair {
        ["hospitals", word] if !["new", "import"].contains(&word) => "/*".to_owned(),
        [_, number] if number.parse::<u32>().is_ok() => "/*".to_owned(),
        _ => format!("/{}", pair[1]),
    };
    parts.windows(2).map(part).collect()
}
