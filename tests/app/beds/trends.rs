use bayboard::values::Role;
use serde_json::json;

use super::{ICU, feed, lines, send, set_staffed, supervisor};
use crate::support::{Backend, Region, assert_has, assert_lacks};

crate::on_both_databases![a_day_has_its_last_real_numbers_and_nothing_is_carried_forward];

const DAYS: &str = "from=2026-01-15&to=2026-01-18";

/// Thursday to Sunday: both report, only Cedar, nobody, both.
fn four_days(backend: Backend) -> Region {
    let region = Region::start(backend, "standard");
    let [cedar, dunes] = ["cedar", "dunes"].map(|id| feed(&region, id));
    set_staffed(&supervisor(&region), &[(ICU, "10")]);
    send(&cedar, "cedar", json!({"adult-icu": 9, "decon": 1}));
    send(&dunes, "dunes", json!({"adult-icu": 20}));
    region.wait("9h59m");
    send(&cedar, "cedar", json!({"adult-icu": 5}));
    cedar.write(
        "/hospitals/cedar/reports",
        json!({"poll": "havbed", "counts": {"adult-icu": 7}, "drill": true}),
    );
    region.wait("1m");
    send(&cedar, "cedar", json!({"adult-icu": 4}));
    region.wait("48h");
    set_staffed(&supervisor(&region), &[(ICU, "20")]);
    send(&cedar, "cedar", json!({"adult-icu": 0}));
    send(&dunes, "dunes", json!({"adult-icu": 10}));
    region
}

fn a_day_has_its_last_real_numbers_and_nothing_is_carried_forward(backend: Backend) {
    let region = four_days(backend);
    let read = |role, at| {
        region.api(role, at).get(&format!("/beds?poll=havbed&{DAYS}")).json["days"].clone()
    };
    let days = read(Role::Viewer, None);
    let totals: Vec<_> = (0..4).map(|day| days[day]["totals"]["adult-icu"].clone()).collect();
    assert_eq!(
        json!(totals),
        json!([{"sum": 25, "hospitals": 2}, {"sum": 4, "hospitals": 1}, {"sum": null, "hospitals": 0}, {"sum": 10, "hospitals": 2}])
    );
    let values = |day: usize| &days[day]["hospitals"][0]["values"]["decon"];
    assert_eq!(
        (&days[0]["date"], values(0), values(1)),
        (&json!("2026-01-15"), &json!(1), &json!(null))
    );

    let own = read(Role::ChargeNurse, Some("dunes"));
    assert_eq!(
        (own[0]["hospitals"].as_array().unwrap().len(), &own[0]["hospitals"][0]["id"]),
        (1, &json!("dunes"))
    );
    assert_eq!(own[0]["totals"], days[0]["totals"]);
    let too_long = region.api(Role::Viewer, None).get("/beds?from=2024-01-01&to=2026-01-01");
    assert_has(too_long.problem(422), "400 days");
}

#[test]
fn a_day_that_lacks_a_hospital_is_a_ring_and_no_dip_in_the_line() {
    let region = four_days(Backend::Sqlite);
    let lead = region.coordinator();
    let page = lead.get(&format!("/reports/beds?{DAYS}"));
    let path = |class| page.attribute(&format!(".line-chart:nth-child(2) .plot .{class}"), "d");
    assert_eq!(path("plain"), "M0.0 37.5L0.0 37.5M100.0 75.0L100.0 75.0");
    assert_eq!(path("ring"), "M33.3 90.0h0");
    assert!(lead.get("/overview").has("#trend .plot .ring"));

    let grid =
        |more: &str| lines(&lead, &format!("/reports/beds/grid.csv?field=adult-icu&{DAYS}{more}"));
    assert_eq!(
        grid(""),
        [
            "Hospital,Jan 18,Jan 17,Jan 16,Jan 15",
            "Available,10,,4,25",
            "Hospitals reporting,2 of 3,0 of 3,1 of 3,2 of 3",
            "% occupied,100.0,,60.0,50.0",
            "Bayview General,,,,",
            "Cedar Hill,0,,4,5",
            "Dunes Community,10,,,20",
        ]
    );
    assert_eq!(grid("&by=week")[..2], ["Hospital,Jan 15 to Jan 18", "Available,18"]);
    assert_eq!(grid("&hospital=dunes")[1], "Available,10,,,20");
}

#[test]
fn a_hospital_sees_its_own_rows_and_the_regions_totals() {
    let region = four_days(Backend::Sqlite);
    let her = supervisor(&region);
    let grid = her.get(&format!("/reports/beds?field=adult-icu&{DAYS}")).text("#grid");
    assert_has(&grid, "Available 10 – 4 25");
    assert_has(&grid, "Cedar Hill");
    assert_lacks(&grid, "Dunes");
    for query in ["hospital=dunes", "zone=north"] {
        assert_eq!(her.get(&format!("/reports/beds/grid.csv?{query}")).status, 403);
    }
}
