use bayboard::values::Role;
use serde_json::json;

use super::{add_mutual_aid, answer, close_hospital};
use crate::{
    on_both_databases,
    support::{Backend, Region},
};

on_both_databases!(the_report_has_mutual_aid_messages_closures_and_beds_over_time);

fn the_report_has_mutual_aid_messages_closures_and_beds_over_time(backend: Backend) {
    let region = Region::start(backend, "standard");
    add_mutual_aid(&region, "ridge", "Ridge General");
    let api = region.api(Role::Coordinator, None);
    close_hospital(&api, "dunes");
    api.write("/incidents", json!({ "name": "Ferry", "level": "level-1" }));
    region.wait("1m");
    answer(&api, "bayview", [4, 5, 6]);
    api.write("/incidents/1/hospitals", json!({ "hospitals": ["ridge"] }));
    api.write("/notices", json!({ "text": "Any burn beds?", "incident": 1 }));
    region.wait("1m");
    close_hospital(&api, "cedar");
    answer(&api, "ridge", [1, 1, 1]);
    region
        .api(Role::ChargeNurse, Some("ridge"))
        .write("/notices/1/replies", json!({ "text": "Two", "hospital": "ridge" }));
    api.write(
        "/incidents/1/patients",
        json!({ "hospital": "bayview", "counts": { "immediate": 3 } }),
    );
    api.write("/incidents/1/patients", json!({ "hospital": "ridge", "counts": { "minor": 1 } }));
    region.wait("1m");
    api.write("/patients/1/arrive", "{}");
    answer(&api, "bayview", [2, 5, 6]);
    region.wait("1m");
    api.write("/incidents/1/close", "{}");

    let coordinator = region.coordinator();
    let rows = |table: &str| {
        let csv = coordinator.get(&format!("/reports/incidents/1/{table}.csv")).body;
        csv.lines()
            .skip(1)
            .map(|line| line.replace("Ferry,", "").replace("2026-01-15 ", ""))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        rows("alarms")[1..3],
        ["Cedar Hill,14:00:00,,Closed", "Dunes Community,14:00:00,,Closed"]
    );
    assert_eq!(rows("mutual-aid"), ["Ridge General,Ridge County,14:01:00,60,0,0,1,1"]);
    assert_eq!(
        rows("messages"),
        [
            "14:01:00,coordinator,4 hospitals,Any burn beds?,1 of 4",
            "14:02:00,Ridge General,The region,Reply: Two,"
        ]
    );
    assert_eq!(
        rows("beds"),
        [
            "14:00:00,,,,0,0,0",
            "14:01:00,4,5,6,1,0,0",
            "14:02:00,2,6,6,2,4,0",
            "14:03:00,3,6,6,2,4,3",
            "14:04:00,3,6,6,2,4,3"
        ]
    );
    let chart = coordinator.get("/reports/incidents/1").attribute(".plot .immediate", "d");
    assert_eq!(chart, "M25.0 33.3L25.0 33.3 50.0 66.7 75.0 50.0 100.0 50.0");
}
