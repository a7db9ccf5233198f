use bayboard::actions::hospitals;
use serde_json::json;

use super::Desk;
use crate::support::{Backend, assert_has};

crate::on_both_databases!(
    overlaps_count_once_and_periods_are_cut_at_midnight_and_now,
    suspended_time_is_apart_and_a_drill_suspends_nothing,
    days_of_23_and_25_hours,
    errors_and_plans_are_left_out_and_retired_hospitals_are_not,
);

fn on(desk: &Desk, day: &str) -> Vec<String> {
    let rows = desk.rows(&format!("/reports/statuses.csv?from={day}&to={day}"));
    rows.into_iter().filter(|row| !row.contains(",None,0.00,")).collect()
}

fn overlaps_count_once_and_periods_are_cut_at_midnight_and_now(backend: Backend) {
    let desk = Desk::open(backend);
    let full = desk.post("cedar", "full");
    desk.wait("2h");
    desk.post("cedar", "no-ct");
    desk.wait("1h");
    desk.end(full, "clear");
    // Phoned in as from 16:30, half an hour before the first one ended.
    let again = json!({"hospital": "cedar", "status": "full", "reported_by": "Kim", "received_at": "2026-01-16T00:30:00Z"});
    let again = desk.make("/postings", again);
    desk.wait("10h");
    desk.end(again, "clear");
    desk.wait("3h");

    assert_eq!(
        on(&desk, "2026-01-15"),
        [
            "Cedar Hill,Full,10.00,100.0,0.00,2",
            "Cedar Hill,No CT,8.00,80.0,0.00,1",
            "Cedar Hill,Any status,10.00,100.0,0.00,3",
        ]
    );
    assert_eq!(
        on(&desk, "2026-01-16"),
        [
            "Cedar Hill,Full,3.00,50.0,0.00,1",
            "Cedar Hill,No CT,6.00,100.0,0.00,1",
            "Cedar Hill,Any status,6.00,100.0,0.00,2",
        ]
    );
    assert!(on(&desk, "2026-01-14").is_empty());
    let tomorrow = desk.rows("/reports/statuses.csv?from=2026-01-17&to=2026-01-17");
    assert_eq!(tomorrow[1], "Cedar Hill,None,0.00,,0.00,0");
}

fn suspended_time_is_apart_and_a_drill_suspends_nothing(backend: Backend) {
    let desk = Desk::open(backend);
    desk.post("cedar", "full");
    let drill = desk.declare("Exercise", "large", true);
    desk.wait("1h");
    desk.act("incidents", drill, "close");
    let real = desk.declare("Ferry", "large", false);
    desk.wait("3h");
    desk.act("incidents", real, "close");
    desk.wait("5h");
    desk.declare("Bridge", "large", false);
    desk.wait("3h");

    assert_eq!(on(&desk, "2026-01-15"), ["Cedar Hill,Full,6.00,60.0,4.00,1"]);
    assert_eq!(on(&desk, "2026-01-16"), ["Cedar Hill,Full,0.00,0.0,2.00,1"]);
    let reader = desk.reader();
    let page = reader.get("/reports?from=2026-01-15&to=2026-01-15");
    assert_eq!(page.attribute("#chart svg[role]", "aria-label"), "Active 6 h, suspended 4 h");
    let first_bar = ["x", "width"].map(|name| page.attribute("#chart g.divert rect", name));
    assert_eq!(first_bar, ["58.33%", "4.17%"]);
    assert_eq!(page.attribute("#chart g.suspended rect", "width"), "12.50%");
}

fn days_of_23_and_25_hours(backend: Backend) {
    let desk = Desk::open(backend);
    desk.post("cedar", "full");
    desk.wait("300d");
    assert_eq!(on(&desk, "2026-03-08"), ["Cedar Hill,Full,23.00,100.0,0.00,1"]);
    assert_eq!(on(&desk, "2026-11-01"), ["Cedar Hill,Full,25.00,100.0,0.00,1"]);
    let march = desk.reader().get("/reports?from=2026-03-01&to=2026-03-31").text("#covers");
    assert_has(march, "743.00 hours.");
}

fn errors_and_plans_are_left_out_and_retired_hospitals_are_not(backend: Backend) {
    let desk = Desk::open(backend);
    let (running, ended) = (desk.post("bayview", "shut"), desk.post("cedar", "full"));
    desk.post("dunes", "no-ct");
    let plan = json!({"hospital": "cedar", "status": "no-ct", "reported_by": "Kim", "starts_at": "2026-01-16T04:00:00Z"});
    let plan = desk.make("/postings", plan);
    desk.wait("3h");
    desk.end(running, "withdraw");
    desk.end(ended, "clear");
    desk.end(ended, "withdraw");
    desk.end(plan, "clear");
    desk.region.act(|tx| hospitals::retire(tx, &"dunes".parse().unwrap()));
    desk.wait("12h");

    assert_eq!(on(&desk, "2026-01-15"), ["Dunes Community (retired),No CT,3.00,100.0,0.00,1"]);
}
