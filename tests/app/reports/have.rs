use std::process::Command;

use bayboard::{
    actions::{hospitals, region},
    rules::facts::Hospital,
    values::Role,
};
use serde_json::json;

use super::Desk;
use crate::support::{Backend, Region, assert_has, assert_lacks};

crate::on_both_databases!(
    zero_is_sent_and_blank_planned_and_stale_numbers_are_not,
    traffic_follows_the_worst_status_in_force,
    it_is_as_private_as_the_board,
);

fn document(desk: &Desk) -> String {
    let crew = desk.region.stranger();
    let file = crew.get("/api/v1/have.xml");
    assert_eq!((file.status, file.header("content-type")), (200, "application/xml"));
    file.body
}

/// One hospital's element, without the indentation.
fn hospital(desk: &Desk, id: &str) -> String {
    let all: String = document(desk).lines().map(str::trim).collect();
    let own = format!("OrganisationID=\"{id}\"");
    all.split("<Hospital>").find(|part| part.contains(&own)).unwrap().to_owned()
}

fn zero_is_sent_and_blank_planned_and_stale_numbers_are_not(backend: Backend) {
    let desk = Desk::open(backend);
    desk.report(
        "cedar",
        "havbed",
        json!({"adult-icu": 0, "pediatric-icu": null, "ventilators": 6}),
    );
    let id = desk.declare("Ferry", "small", false);
    desk.report("cedar", "mci", json!({"immediate": 3, "minor": 0}));
    let load = json!({"hospital": "cedar", "counts": {"immediate": 1}});
    desk.make(&format!("/incidents/{id}/patients"), load);

    let cedar = hospital(&desk, "cedar");
    assert_has(&cedar, "<BedType>AdultICU</BedType><Capacity><AvailableCount>0<");
    assert_has(&cedar, "<ResourcesInformationText>Ventilators: 6.");
    assert_has(&cedar, "Red</TriageCodeValue><TriageCountQuantity>2<");
    assert_has(&cedar, "Green</TriageCodeValue><TriageCountQuantity>0<");
    assert_lacks(&cedar, "PediatricICU");
    assert_lacks(&cedar, "Yellow");
    assert_lacks(hospital(&desk, "bayview"), "Capacity");

    desk.wait("2h");
    assert_lacks(hospital(&desk, "cedar"), "EMSCapacity");
    assert_has(hospital(&desk, "cedar"), "AdultICU");
    desk.wait("22h");
    let cedar = hospital(&desk, "cedar");
    assert_lacks(&cedar, "Capacity");
    assert_lacks(&cedar, "Ventilators");
    assert_has(&cedar, "left out as stale. Reported at 2026-01-15T22:00:00Z.");
    assert_has(&cedar, "<LastUpdateTime>2026-01-15T22:00:00Z<");
}

fn traffic_follows_the_worst_status_in_force(backend: Backend) {
    let desk = Desk::open(backend);
    assert_has(hospital(&desk, "cedar"), "<EMSTrafficStatus>Normal<");
    desk.post("cedar", "no-ct");
    desk.post("cedar", "full");
    assert_has(hospital(&desk, "cedar"), "Closed</EMSTrafficStatus><EMSTrafficReason>No CT; Full<");
    desk.declare("Ferry", "large", false);
    let cedar = hospital(&desk, "cedar");
    assert_has(&cedar, "Advisory</EMSTrafficStatus><EMSTrafficReason>No CT<");
    assert_has(&cedar, "Suspended: Full");
}

fn it_is_as_private_as_the_board(backend: Backend) {
    let desk = Desk::open(backend);
    let closure = json!({"hospital": "cedar", "status": "shut", "reason": "Threat", "note": "Police", "reported_by": "Kim"});
    desk.make("/postings", closure);
    desk.declare("Exercise", "small", true);
    let invented =
        json!({"poll": "havbed", "drill": true, "counts": {"decon": 777}, "reported_by": "Kim"});
    desk.make("/hospitals/bayview/reports", invented);
    let signed_in = desk.reader().get("/api/v1/have.xml").body;
    assert_eq!(signed_in, document(&desk));
    for secret in ["Threat", "Police", "Kim", "777"] {
        assert_lacks(&signed_in, secret);
    }

    desk.region.act(|tx| region::set_board_access(tx, true));
    desk.region.public_api().get("/have.xml").problem(401);
    assert_eq!(desk.api.get("/have.xml").status, 200);
}

#[test]
fn with_no_hospital_there_is_no_document() {
    Region::empty(Backend::Sqlite, |_| {}).public_api().get("/have.xml").problem(404);
}

#[test]
#[ignore = "needs xmllint and the OASIS schema; set BAYBOARD_TEST_DATA"]
fn it_is_valid_against_the_oasis_schema() {
    let data = std::env::var("BAYBOARD_TEST_DATA").expect("BAYBOARD_TEST_DATA names a folder");
    let desk = Desk::open(Backend::Sqlite);
    let file = desk.region.database.folder.path().join("have.xml");
    let validate = || {
        std::fs::write(&file, document(&desk)).unwrap();
        let schema = format!("{data}/edxl-have-1.0/have.xsd");
        let mut xmllint = Command::new("xmllint");
        let output = xmllint.args(["--nonet", "--noout", "--schema", &schema]).arg(&file).output();
        let output = output.unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    };
    let awkward = Hospital {
        address: Some("1 A & B Street".to_owned()),
        ..Hospital::new("awkward".parse().unwrap(), "Peña & <Sons> ]]> \u{ffff}")
    };
    desk.region.act(|tx| hospitals::add(tx, awkward));
    validate();
    assert_has(hospital(&desk, "awkward"), "Peña &amp; &lt;Sons&gt;");

    desk.post("cedar", "full");
    desk.post("cedar", "no-ct");
    desk.post("dunes", "shut");
    desk.declare("Ferry", "large", false);
    desk.report("cedar", "mci", json!({"immediate": 3, "delayed": 0, "minor": 1}));
    let every_field = json!({
        "adult-med-surg": 1, "adult-icu": 0, "pediatric-med-surg": 2, "pediatric-icu": 3,
        "negative-flow-isolation": 4, "operating-room": 5, "decon": 6, "ventilators": 7,
    });
    desk.report("cedar", "havbed", every_field);
    let now = desk.region.site.app.clock.now();
    let trip = json!({"key": "1", "unit": "M1", "hospital": "cedar", "arrived_at": now, "transferred_at": now});
    desk.region.api(Role::Dispatcher, None).write("/ambulances", json!({"transports": [trip]}));
    assert_has(hospital(&desk, "cedar"), "</EMSCapacity><EMSAmbulanceStatus>");
    validate();
    desk.wait("25h");
    validate();
}
