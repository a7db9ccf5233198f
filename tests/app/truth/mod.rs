//! What a person does is what is stored, and what is shown is true.

mod bed_counts;
mod counting_model;
mod crossed_edits;
mod en_route;
mod forgotten;
mod read_out;
mod saved;
mod take_back;

use bayboard::values::Role;
use serde_json::{Value, json};

use crate::support::{Api, Backend, Filled, Person, Region};

const COUNTS: &str = "Send bed counts";

/// An incident at level 1, and a dispatcher's token.
fn in_an_incident(backend: Backend, policy: &str) -> (Region, Api) {
    let region = Region::start(backend, policy);
    let api = region.api(Role::Dispatcher, None);
    api.write("/incidents", json!({ "name": "Ferry", "level": "level-1" }));
    (region, api)
}

fn counts_form(nurse: &Person) -> Filled<'_> {
    nurse.get("/my-hospital").form_with(COUNTS)
}

fn values(form: &Filled) -> String {
    ["immediate", "delayed", "minor"].map(|each| form.value(&format!("counts.{each}"))).join("/")
}

/// Sends patients of the first incident.
fn send(api: &Api, hospital: &str, counts: Value, unit: Option<&str>) {
    api.write(
        "/incidents/1/patients",
        json!({ "hospital": hospital, "counts": counts, "unit": unit }),
    );
}

/// Sets a status as the hospital's charge nurse.
fn set_status(region: &Region, hospital: &str, mut posting: Value) -> Value {
    posting["hospital"] = json!(hospital);
    region.api(Role::ChargeNurse, Some(hospital)).write("/postings", posting)
}

/// The open duties' wording, oldest first.
fn to_say(api: &Api) -> Vec<String> {
    let duties = api.get("/duties").json;
    let wordings =
        duties["duties"].as_array().unwrap().iter().filter_map(|duty| duty["say"].as_str());
    wordings.map(str::to_owned).collect()
}
