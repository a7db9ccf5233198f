//! Bed counts from feeds and files, staffed beds, and what is made of them over time.

mod feeds;
mod files;
mod packet;
mod staffed;
mod state;
mod trends;

use bayboard::values::Role;
use serde_json::{Value, json};

use crate::support::{Api, Page, Person, Region};

const ICU: &str = "counts.adult-icu";
const FORM: &str = "counts-cedar-havbed";

fn feed(region: &Region, hospital: &str) -> Api {
    region.api(Role::HouseSupervisor, Some(hospital))
}

#[track_caller]
fn send(feed: &Api, hospital: &str, counts: Value) -> Value {
    let report = json!({ "poll": "havbed", "counts": counts, "partial": true });
    feed.write(&format!("/hospitals/{hospital}/reports"), report)
}

fn on_the_board(region: &Region, hospital: &str) -> Value {
    region.public_api().hospital(hospital)["counts"]["havbed"].clone()
}

fn supervisor(region: &Region) -> Person {
    region.person(Role::HouseSupervisor, Some("cedar"))
}

fn set_staffed<'a>(person: &'a Person, beds: &[(&str, &str)]) -> Page<'a> {
    let page = person.get("/hospitals/cedar/staffed-beds");
    beds.iter().fold(page.form("staffed"), |form, (name, beds)| form.set(name, beds)).submit()
}

/// A CSV's lines, with its headings.
#[track_caller]
fn lines(person: &Person, path: &str) -> Vec<String> {
    let file = person.get(path);
    assert_eq!(file.status, 200, "{path}");
    file.body.trim_start_matches('\u{feff}').lines().map(str::to_owned).collect()
}
