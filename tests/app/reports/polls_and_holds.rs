use bayboard::actions::hospitals;
use serde_json::json;

use super::Desk;
use crate::support::Backend;

crate::on_both_databases!(
    compliance_counts_only_answers_that_were_owed,
    a_hospital_retired_before_its_deadline_owed_nothing,
    a_hold_over_midnight_is_split_in_hours_and_whole_in_length,
);

fn compliance_counts_only_answers_that_were_owed(backend: Backend) {
    let desk = Desk::open(backend);
    let start = || desk.make("/rounds", json!({"poll": "mci"}));
    let answer = |hospital| desk.report(hospital, "mci", json!({"minor": 1}));
    // Bayview answers in 2 min, Cedar on the deadline, and Dunes never.
    start();
    desk.wait("2m");
    answer("bayview");
    desk.wait("13m");
    answer("cedar");
    desk.wait("1h");
    answer("bayview");
    // Bayview answers in 4 min, Cedar a second late, and Dunes never.
    start();
    desk.wait("4m");
    answer("bayview");
    desk.wait("11m1s");
    answer("cedar");
    // Bayview answers in 9 min, and the others are excused.
    let cut_short = start();
    desk.wait("9m");
    answer("bayview");
    desk.act("rounds", cut_short, "close");
    desk.declare("Exercise", "small", true);
    desk.wait("1h");
    // All are still waiting.
    start();

    assert_eq!(
        desk.rows("/reports/polls.csv"),
        [
            "Bayview General,ED bed poll,100.0,3,0,0,1,240,540",
            "Cedar Hill,ED bed poll,50.0,1,1,0,2,900,901",
            "Dunes Community,ED bed poll,0.0,0,0,2,2,,",
            "All hospitals,ED bed poll,57.1,4,1,2,5,540,901",
        ]
    );
    assert!(desk.rows("/reports/polls.csv?to=2026-01-14").is_empty());
}

fn a_hospital_retired_before_its_deadline_owed_nothing(backend: Backend) {
    let desk = Desk::open(backend);
    desk.make("/rounds", json!({"poll": "mci", "hospitals": ["dunes"]}));
    desk.region.act(|tx| hospitals::retire(tx, &"dunes".parse().unwrap()));
    desk.wait("1h");
    assert_eq!(
        desk.rows("/reports/polls.csv")[0],
        "Dunes Community (retired),ED bed poll,,0,0,0,1,,"
    );
}

fn a_hold_over_midnight_is_split_in_hours_and_whole_in_length(backend: Backend) {
    let desk = Desk::open(backend);
    let send =
        |unit, hospital| desk.make("/transports", json!({"unit": unit, "hospital": hospital}));
    let (short, never_held) = (send("Medic 1", "cedar"), send("Medic 2", "bayview"));
    desk.act("transports", short, "hold");
    desk.wait("30m");
    desk.act("transports", short, "clear");
    desk.act("transports", never_held, "clear");
    desk.wait("8h30m");
    desk.act("transports", send("Medic 3", "cedar"), "hold");
    desk.wait("3h");

    let on = |day| desk.rows(&format!("/reports/holds.csv?from={day}&to={day}"));
    assert_eq!(
        on("2026-01-15"),
        ["Cedar Hill,2,1.50,6300,10800,10800,1", "All hospitals,2,1.50,6300,10800,10800,1"]
    );
    assert_eq!(on("2026-01-16")[0], "Cedar Hill,1,2.00,10800,10800,10800,1");
}
