use bayboard::actions::alarms;
use serde_json::json;

use super::Desk;
use crate::support::{Backend, assert_has, assert_lacks};

crate::on_both_databases!(
    an_incident_from_alarm_to_close,
    an_answer_after_the_close_is_kept_and_late,
    a_drill_is_marked_everywhere_and_stays_out_of_the_real_report,
);

fn an_incident_from_alarm_to_close(backend: Backend) {
    let desk = Desk::open(backend);
    desk.post("dunes", "no-ct");
    desk.wait("1h");
    let id = desk.declare("Ferry", "small", false);
    let place = |body| desk.make(&format!("/incidents/{id}/patients"), body);
    desk.wait("40s");
    let now = desk.region.site.app.clock.now();
    desk.region.act(|tx| alarms::acknowledge(tx, &"bayview".parse().unwrap(), false, now));
    desk.wait("2m20s");
    desk.report("bayview", "mci", json!({"immediate": 4, "delayed": 0}));
    desk.post("cedar", "full");
    let arrives =
        place(json!({"hospital": "bayview", "counts": {"immediate": 2}, "unit": "Medic 4"}));
    let redirected = place(json!({"hospital": "bayview", "counts": {"immediate": 1}}));
    let mistake = place(json!({"hospital": "dunes", "counts": {"minor": 9}}));
    desk.wait("17m");
    desk.report("cedar", "mci", json!({"immediate": 1, "delayed": 2, "minor": 5}));
    desk.act("patients", arrives, "arrive");
    desk.act("patients", mistake, "withdraw");
    let to_cedar = json!({"hospital": "cedar", "acknowledge": true});
    desk.api.write(&format!("/patients/{redirected}/redirect"), to_cedar);
    place(json!({"hospital": "cedar", "counts": {"minor": 3}, "walk_in": true}));
    desk.report("bayview", "mci", json!({"immediate": 2}));
    desk.wait("10m");
    desk.act("incidents", id, "close");
    desk.wait("1m");
    desk.post("bayview", "shut");

    let table = |name| desk.rows(&format!("/reports/incidents/{id}/{name}.csv"));
    let alarms = table("alarms");
    assert_has(&alarms[0], "Ferry,Bayview General,2026-01-15 15:00:00,40,Acknowledged by");
    assert_eq!(alarms[1], "Ferry,Cedar Hill,2026-01-15 15:00:00,1200,Answered");
    assert_eq!(alarms[2], "Ferry,Dunes Community,2026-01-15 15:00:00,,Not acknowledged");
    let window = "2026-01-15 15:00:00,2026-01-15 15:15:00";
    assert_eq!(
        table("answers"),
        [
            format!("Ferry,Bayview General,ED bed poll,On time,{window},40,180"),
            format!("Ferry,Cedar Hill,ED bed poll,Late,{window},1200,1200"),
            format!("Ferry,Dunes Community,ED bed poll,No answer,{window},,"),
        ]
    );
    assert_eq!(
        table("patients"),
        [
            "Ferry,Bayview General,2,0,0,2,0,0",
            "Ferry,Cedar Hill,1,0,3,4,3,1",
            "Ferry,All hospitals,3,0,3,6,3,1",
        ]
    );
    assert_eq!(
        table("counts-mci"),
        [
            "Ferry,Bayview General,2026-01-15 15:03:00,4,0,,\"dispatcher, from Kim\"",
            "Ferry,Bayview General,2026-01-15 15:20:00,2,,,\"dispatcher, from Kim\"",
            "Ferry,Cedar Hill,2026-01-15 15:20:00,1,2,5,\"dispatcher, from Kim\"",
        ]
    );

    let reader = desk.reader();
    let page = reader.get("/reports").follow("Ferry");
    assert_has(page.text("#summary"), "2026-01-15 15:30:00 PST, after 30 min");
    assert_has(page.text("#counts-mci tbody tr"), "15:03:00 4 0 not reported");
    let timeline = page.text("#timeline");
    assert_has(&timeline, "Full");
    assert_lacks(&timeline, "No CT");
    assert_lacks(&timeline, "Shut");
    assert_lacks(page.text("main"), "DRILL");
    let whole = page.follow("Whole report as CSV").body;
    for title in page.texts("main h2") {
        assert_has(&whole, &format!("\r\n{title}\r\n"));
    }
}

fn an_answer_after_the_close_is_kept_and_late(backend: Backend) {
    let desk = Desk::open(backend);
    let id = desk.declare("Ferry", "small", false);
    desk.wait("20m");
    desk.act("incidents", id, "close");
    desk.wait("1m");
    let late = json!({"poll": "mci", "round": 1, "counts": {"minor": 7}, "reported_by": "Kim"});
    desk.make("/hospitals/bayview/reports", late);

    assert_has(
        &desk.rows("/reports/incidents/1/answers.csv")[0],
        "Bayview General,ED bed poll,Late",
    );
    assert_has(&desk.rows("/reports/incidents/1/counts-mci.csv")[0], "14:21:00,,,7,");
}

fn a_drill_is_marked_everywhere_and_stays_out_of_the_real_report(backend: Backend) {
    let desk = Desk::open(backend);
    let (real, drill) =
        (desk.declare("Ferry", "small", false), desk.declare("Exercise", "small", true));
    let invented =
        json!({"poll": "mci", "drill": true, "counts": {"minor": 777}, "reported_by": "Kim"});
    desk.make("/hospitals/cedar/reports", invented);

    let reader = desk.reader();
    assert_eq!(reader.get("/reports").texts("#incidents tbody th"), ["DRILL: Exercise", "Ferry"]);
    let page = reader.get(&format!("/reports/incidents/{drill}"));
    assert_eq!(page.text("h1"), "DRILL: Exercise");
    assert_has(page.text("#summary"), "still open");
    assert_has(page.text("#counts-mci"), "777");
    for table in ["alarms", "answers", "counts-mci", "timeline"] {
        let rows = desk.rows(&format!("/reports/incidents/{drill}/{table}.csv"));
        assert!(!rows.is_empty() && rows.iter().all(|row| row.starts_with("DRILL: ")), "{rows:?}");
    }
    assert_has(page.follow("Whole report as CSV").header("content-disposition"), "DRILL");
    assert_lacks(reader.get(&format!("/reports/incidents/{real}")).text("main"), "777");
}
