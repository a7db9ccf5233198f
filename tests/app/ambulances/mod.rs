//! The line of ambulances at each ED: the feed, the screens, the import and the report.

mod any_order;
mod feed;
mod import;
mod numbers;
mod public_files;
mod report;
mod screens;

use bayboard::values::{Role, Span, Timestamp};
use serde_json::{Value, json};

use crate::support::{Api, Backend, Region};

/// A region, and a dispatch system's client.
pub struct Fed {
    pub region: Region,
    pub api: Api,
}

impl Fed {
    pub fn start(backend: Backend, policy: &str) -> Self {
        let region = Region::start(backend, policy);
        Self { api: region.api(Role::Dispatcher, None), region }
    }

    pub fn ago(&self, minutes: i64) -> Timestamp {
        self.region.site.app.clock.now() - Span::minutes(minutes)
    }

    /// A row with its times in minutes ago: en route, arrived, care transferred and available.
    pub fn row(&self, unit: &str, hospital: &str, minutes_ago: &[i64]) -> Value {
        let mut row = json!({ "key": format!("key-{unit}"), "unit": unit, "hospital": hospital });
        for (field, &minutes) in
            ["en_route_at", "arrived_at", "transferred_at", "available_at"].iter().zip(minutes_ago)
        {
            row[field] = json!(self.ago(minutes));
        }
        row
    }

    /// Every row must be accepted. It promises to call every ten minutes.
    #[track_caller]
    pub fn send(&self, rows: &[Value]) {
        let answer = self.api.write("/ambulances", json!({ "heartbeat": 600, "transports": rows }));
        assert_eq!(answer, json!({ "accepted": rows.len(), "rejected": [] }));
    }

    /// How many are en route, and how many are waiting.
    pub fn line(&self, hospital: &str) -> [i64; 2] {
        let line = &self.region.public_api().hospital(hospital)["ambulances"];
        ["en_route", "waiting"].map(|field| line[field].as_i64().unwrap())
    }

    /// The whole region's, over all of January.
    pub fn figures(&self, measure: &str) -> Value {
        self.api.get("/offload?from=2026-01-01&to=2026-01-31").json["all"][measure].clone()
    }
}
