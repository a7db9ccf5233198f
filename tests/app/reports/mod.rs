//! Figures over history, and files for other systems.

mod after_action;
mod description;
mod have;
mod long_history;
mod pages;
mod polls_and_holds;
mod statuses;
mod turns;

use bayboard::values::Role;
use serde_json::{Value, json};

use crate::support::{Api, Backend, Person, Region};

/// Invented, with no time limits on statuses, so that a test decides when each one ends.
const POLICY: &str = r#"
format = 1
name = "Test region"
time_zone = "America/Los_Angeles"
offload = { public = true }

[[status]]
id = "full"
label = "Full"
severity = "divert"

[[status]]
id = "no-ct"
label = "No CT"
severity = "partial"

[[status]]
id = "shut"
label = "Shut"
severity = "closed"

[[level]]
id = "small"
label = "Small MCI"
polls = ["mci"]

[[level]]
id = "large"
label = "Large MCI"
polls = ["mci"]

[[suspension]]
during = ["large"]
lifts = ["full"]
because = "Everyone takes patients."
"#;

/// A region at 14:00 on 15 January 2026, whose dispatcher makes the history.
struct Desk {
    region: Region,
    api: Api,
}

impl Desk {
    fn open(backend: Backend) -> Self {
        let region = Region::start(backend, POLICY);
        Self { api: region.api(Role::Dispatcher, None), region }
    }

    fn wait(&self, duration: &str) {
        self.region.wait(duration);
    }

    /// The id of what was made.
    #[track_caller]
    fn make(&self, path: &str, body: Value) -> i64 {
        self.api.write(path, body)["id"].as_i64().unwrap()
    }

    #[track_caller]
    fn act(&self, things: &str, id: i64, verb: &str) {
        self.api.write(&format!("/{things}/{id}/{verb}"), "{}");
    }

    #[track_caller]
    fn post(&self, hospital: &str, status: &str) -> i64 {
        self.make(
            "/postings",
            json!({"hospital": hospital, "status": status, "reported_by": "Kim"}),
        )
    }

    #[track_caller]
    fn end(&self, posting: i64, verb: &str) {
        self.api.write(&format!("/postings/{posting}/{verb}"), json!({"reported_by": "Kim"}));
    }

    #[track_caller]
    fn declare(&self, name: &str, level: &str, drill: bool) -> i64 {
        self.make("/incidents", json!({"name": name, "level": level, "drill": drill}))
    }

    #[track_caller]
    fn report(&self, hospital: &str, poll: &str, counts: Value) {
        let body = json!({"poll": poll, "counts": counts, "reported_by": "Kim"});
        self.api.write(&format!("/hospitals/{hospital}/reports"), body);
    }

    fn reader(&self) -> Person {
        self.region.person(Role::Viewer, None)
    }

    /// A CSV's lines after its first.
    #[track_caller]
    fn rows(&self, path: &str) -> Vec<String> {
        let reader = self.reader();
        let file = reader.get(path);
        assert_eq!(file.header("content-type"), "text/csv; charset=utf-8", "{path}");
        file.body.lines().skip(1).map(str::to_owned).collect()
    }
}
