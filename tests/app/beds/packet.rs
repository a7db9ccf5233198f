use bayboard::{actions::hospitals, rules::facts::Hospital, values::Role};
use serde_json::json;

use super::{ICU, feed, lines, send, set_staffed, supervisor};
use crate::support::{Backend, Region, assert_has, assert_lacks};

crate::on_both_databases![
    the_packet_equals_figures_worked_out_by_hand,
    a_share_leaves_out_the_time_out_of_service
];

fn divert(region: &Region, hospital: &str, length: &str) {
    let desk = region.api(Role::Dispatcher, None);
    let posting = json!({"status": "ed-diversion", "hospital": hospital, "reported_by": "Kim"});
    let id = desk.write("/postings", posting)["id"].clone();
    region.wait(length);
    desk.write(&format!("/postings/{id}/clear"), json!({"reported_by": "Kim"}));
}

/// The hospitals were added at 14:00 on 15 January, so each had 394 hours of it.
fn two_months(backend: Backend) -> Region {
    let region = Region::start(backend, "standard");
    let (desk, cedar) = (region.api(Role::Dispatcher, None), feed(&region, "cedar"));
    let offload = |minutes: &str| {
        let id = desk.write("/transports", json!({"unit": "Medic 1", "hospital": "cedar"}))["id"]
            .clone();
        desk.write(&format!("/transports/{id}/arrive"), "{}");
        region.wait(minutes);
        ["transfer", "clear"]
            .iter()
            .for_each(|step| drop(desk.write(&format!("/transports/{id}/{step}"), "{}")));
    };
    set_staffed(&supervisor(&region), &[(ICU, "10")]);
    send(&cedar, "cedar", json!({"adult-icu": 8}));
    offload("10m");
    divert(&region, "cedar", "30m");
    // Half of this one falls in each month.
    region.wait("392h50m");
    divert(&region, "dunes", "1h");
    ["5m", "60m"].into_iter().for_each(offload);
    desk.write("/rounds", json!({"poll": "havbed"}));
    cedar.write("/hospitals/cedar/reports", json!({"poll": "havbed", "counts": {"adult-icu": 3}}));
    region.wait("1d");
    send(&cedar, "cedar", json!({"adult-icu": 2}));
    region.wait("28d");
    region
}

fn the_packet_equals_figures_worked_out_by_hand(backend: Backend) {
    let region = two_months(backend);
    let lead = region.coordinator();
    let table = |id: &str| lines(&lead, &format!("/reports/packet/{id}.csv"))[1..].to_vec();
    assert_has(lead.get("/reports/packet").text("h1"), "February 2026");
    assert_eq!(
        table("diversion"),
        [
            "All hospitals,0.50,1.00,0.0,0.1",
            "Bayview General,0.00,0.00,0.0,0.0",
            "Cedar Hill,0.00,0.50,0.0,0.1",
            "Dunes Community,0.50,0.50,0.1,0.1",
        ]
    );
    assert_eq!(table("region")[0], "Diversion: hours,0.50,1.00");
    assert_eq!(table("offload")[0], "All hospitals,50.0,100.0,3600,600,2,1");
    assert_eq!(table("poll-havbed")[..2], ["All hospitals,33.3,,3,", "Bayview General,0.0,,1,"]);
    assert_eq!(table("beds"), ["Adult ICU,2.5,8,75.0,20.0,1 of 3,1 of 3"]);
    assert_eq!(lead.get("/reports/packet?month=2026-04").status, 422);
}

#[test]
fn a_hospital_sees_its_own_rows_and_comments_for_the_committee() {
    let region = two_months(Backend::Sqlite);
    let (her, colleague) = (supervisor(&region), region.nurse("cedar"));
    let (page, stale) = (her.get("/reports/packet"), colleague.get("/reports/packet"));
    assert_has(page.text("#diversion"), "All hospitals 0.50 1.00");
    assert_has(page.text("#beds-cedar"), "Adult ICU 2.5 8");
    assert_lacks(page.text("main"), "Dunes");

    page.form("comment-cedar").set("text", "CT was <down>.").submit();
    assert_has(
        stale.form("comment-cedar").set("text", "Flu.").submit().text(".problems"),
        "changed while",
    );
    assert_has(region.coordinator().get("/reports/packet").text("#comments"), "CT was <down>.");
    assert_lacks(region.coordinator().get("/reports/packet?month=2026-01").text("#comments"), "CT");
    assert_lacks(region.nurse("dunes").get("/reports/packet").text("#comments"), "CT");
}

fn a_share_leaves_out_the_time_out_of_service(backend: Backend) {
    let region = Region::start(backend, "standard");
    let id = || "new".parse().unwrap();
    region.wait("12h");
    region.act(|tx| hospitals::add(tx, Hospital::new(id(), "New")));
    divert(&region, "new", "1h");
    region.wait("1h");
    region.act(|tx| hospitals::retire(tx, &id()));
    region.wait("5h");
    region.act(|tx| hospitals::reinstate(tx, &id()));
    region.wait("2h");
    region.act(|tx| hospitals::retire(tx, &id()));
    region.wait("2d");
    let rows = lines(&region.coordinator(), "/reports/statuses.csv?from=2026-01-01&to=2026-01-17");
    assert_has(rows.join("\n"), "New (retired),ED Diversion,1.00,25.0,");
}
