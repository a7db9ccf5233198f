use bayboard::values::Role;
use serde_json::json;

use super::Fed;
use crate::support::{Backend, assert_has, assert_lacks};

crate::on_both_databases!(
    the_figures_are_by_nearest_rank_with_edges_included,
    turnaround_is_never_judged,
    each_day_is_local_and_has_its_own_standard,
);

/// Cedar Hill's offloads took 10, 20, 30, 31 and 200 minutes from 09:00, and Dunes's one took 61 from 10:00.
fn with_history(backend: Backend) -> Fed {
    let fed = Fed::start(backend, "standard");
    let row = |hospital, since: i64, took: i64| {
        fed.row(&format!("M{took}"), hospital, &[since, since, since - took, since - took - 10])
    };
    fed.send(&[10, 20, 30, 31, 200].map(|took| row("cedar", 300, took)));
    fed.send(&[row("dunes", 240, 61)]);
    fed
}

fn the_figures_are_by_nearest_rank_with_edges_included(backend: Backend) {
    let fed = with_history(backend);
    let expected = json!({"transports": 6, "median_s": 1800, "p90_s": 12_000, "within_standard": 3,
        "buckets": [2, 2, 1, 0, 1], "lost_s": (1 + 170 + 31) * 60, "provisional": 0});
    assert_eq!(fed.figures("offload"), expected);
    let own = fed
        .region
        .api(Role::ChargeNurse, Some("dunes"))
        .get("/offload?from=2026-01-15&to=2026-01-15")
        .json;
    assert_eq!(own["hospitals"].as_array().unwrap().len(), 1);
    assert_eq!(own["hospitals"][0]["offload"]["median_s"], 3660);
    assert_has(fed.api.get("/offload?from=2026-01-15").problem(422), "`to` must be a date");

    let viewer = fed.region.person(Role::Viewer, None);
    let page = viewer.get("/reports").follow("Ambulance offload");
    assert_eq!(
        page.text("#hospitals .sum"),
        "All hospitals 6 30 min 3 h 20 min 50.0% 3.37 0 2 2 1 0 1"
    );
    assert_has(page.text("#hours"), "10:00 1 1 h 1 min");
    assert_has(page.text(".bars"), "09:00: median 30 min, 90th percentile 3 h 20 min");
    assert_has(page.follow("CSV of By month").body, "Jan 2026,6,1800,12000,50.0,3.37,0,2,2,1,0,1");
    let cedar = page.follow("Cedar Hill");
    assert_has(cedar.follow("30 days").text("#months"), "Jan 2026 5 30 min");
}

fn turnaround_is_never_judged(backend: Backend) {
    let fed = Fed::start(backend, "standard");
    fed.send(&[json!({"key": "1", "unit": "M1", "hospital": "cedar", "arrived_at": fed.ago(60), "available_at": fed.ago(15)})]);
    assert_eq!(fed.figures("offload")["transports"], 0);
    let figures = fed.figures("turnaround");
    assert_eq!(
        [&figures["median_s"], &figures["within_standard"], &figures["lost_s"]],
        [&json!(2700), &json!(null), &json!(null)]
    );
    let coordinator = fed.region.coordinator();
    let page = coordinator.get("/reports/offload");
    assert_eq!(page.text("h1"), "Ambulance turnaround");
    ["#tiles", "#hospitals", ".bars"]
        .iter()
        .for_each(|part| assert_lacks(page.text(part), "standard"));
}

fn each_day_is_local_and_has_its_own_standard(backend: Backend) {
    let fed = Fed::start(backend, &super::numbers::DELTA.replace("2026-07-01", "2026-01-15"));
    // Midnight in Chicago was 16 hours ago. Each took 25 minutes.
    fed.send(
        &[961, 960]
            .map(|since| fed.row(&format!("M{since}"), "cedar", &[since, since, since - 25])),
    );
    let on = |day| {
        let figures = &fed.api.get(&format!("/offload?from={day}&to={day}")).json["all"]["offload"];
        ["transports", "within_standard"].map(|field| figures[field].as_i64().unwrap())
    };
    assert_eq!((on("2026-01-14"), on("2026-01-15")), ([1, 1], [1, 0]));
}
