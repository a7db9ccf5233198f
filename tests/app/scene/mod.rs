//! A whole scene, across the county line, and finding each patient afterwards.

mod after_action;
mod en_route;
mod feeds;
mod invented;
mod limits;
mod mutual_aid;
mod neighbors;
mod proposal;
mod tags;

use bayboard::{actions::hospitals, rules::facts::Hospital};
use serde_json::{Value, json};

use crate::support::{Api, Region};

/// A hospital of Ridge County, whose code there is like `R-RIDGE`.
pub fn add_mutual_aid(region: &Region, id: &str, name: &str) {
    let hospital = Hospital {
        mutual_aid: Some("Ridge County".to_owned()),
        codes: [format!("R-{id}").to_uppercase().parse().unwrap()].into(),
        ..Hospital::new(id.parse().unwrap(), name)
    };
    region.act(|tx| hospitals::add(tx, hospital));
}

fn triage([immediate, delayed, minor]: [u32; 3]) -> Value {
    json!({ "immediate": immediate, "delayed": delayed, "minor": minor })
}

fn answer(api: &Api, hospital: &str, beds: [u32; 3]) {
    let report = json!({ "poll": "mci", "counts": triage(beds), "reported_by": "ED" });
    api.write(&format!("/hospitals/{hospital}/reports"), report);
}

fn close_hospital(api: &Api, hospital: &str) {
    let until = "2026-01-16T06:00:00Z";
    api.write("/postings", json!({ "status": "internal-disaster", "hospital": hospital, "expected_end": until, "reported_by": "ED" }));
}

fn ids(list: &Value) -> Vec<&str> {
    list.as_array().unwrap().iter().map(|each| each["id"].as_str().unwrap()).collect()
}
