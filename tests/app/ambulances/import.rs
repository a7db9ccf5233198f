use bayboard::values::Role;
use serde_json::json;

use super::Fed;
use crate::{
    settings::upload,
    support::{Backend, Command, Page, Person, assert_has, eventually},
};

crate::on_both_databases!(
    the_browser_previews_and_then_imports_once,
    the_person_can_say_where_and_how_dates_are_written,
    a_record_outranks_the_feed_and_counts_once,
    the_command_counts_what_it_leaves_out_and_repeats_nothing,
);

const PATH: &str = "/reports/offload/import";
const PATIENT: [&str; 4] = ["Zzyzx", "1961-07-04", "chest pain", "PCR-778899"];
const SHEET: &str = "Unit,Patient,Born,Hospital,Arrived,Care transferred,Available,Complaint
M1,Zzyzx,1961-07-04,Cedar Hill,01/02/2026 10:00,01/02/2026 10:20,01/02/2026 10:40,chest pain
M2,Zzyzx,1961-07-04,cedar,01/02/2026 11:00,01/02/2026 11:40,,chest pain
M3,Zzyzx,1961-07-04,cedar,,,01/02/2026 12:00,chest pain
M4,Zzyzx,1961-07-04,cedar,01/02/2026 13:00,01/02/2026 12:00,,chest pain
M5,Zzyzx,1961-07-04,cedar,01/02/2026 13:00,01/04/2026 13:00,,chest pain
M6,Zzyzx,1961-07-04,Far Away,01/02/2026 13:00,01/02/2026 13:10,,chest pain
M7,Zzyzx,1961-07-04,cedar,Zzyzx,01/02/2026 13:10,,chest pain";

/// An invented record, which reaches Cedar Hill at 13:01 and transfers care at that time.
fn record(transferred: &str) -> String {
    format!(
        r#"<EMSDataSet xmlns="http://www.nemsis.org"><Header><PatientCareReport>
        <eRecord><eRecord.01>PCR-778899</eRecord.01></eRecord>
        <eResponse><eResponse.01>A1</eResponse.01><eResponse.05>2205001</eResponse.05><eResponse.14>Medic 4</eResponse.14></eResponse>
        <eTimes><eTimes.11>2026-01-15T13:01:00-08:00</eTimes.11><eTimes.12>2026-01-15T{transferred}:00-08:00</eTimes.12></eTimes>
        <ePatient><ePatient.02>Zzyzx</ePatient.02><ePatient.17>1961-07-04</ePatient.17></ePatient>
        <eNarrative><eNarrative.01>chest pain</eNarrative.01></eNarrative>
        <eDisposition><eDisposition.01>Cedar Hill</eDisposition.01><eDisposition.21>4221003</eDisposition.21></eDisposition>
        </PatientCareReport></Header></EMSDataSet>"#
    )
}

fn finished(person: &Person, started: &Page) -> String {
    eventually("the import is finished", || {
        person.get(&started.path).text("h1") == "The import is finished"
    });
    person.get(&started.path).text("#so-far")
}

fn the_browser_previews_and_then_imports_once(backend: Backend) {
    let fed = Fed::start(backend, "standard");
    let coordinator = fed.region.coordinator();
    let preview = upload(&coordinator, PATH, &[], SHEET);
    for line in [
        "arrival from “Arrived”",
        "Dates were read month first, as in the US.",
        "Left out 1: no arrival (row 4).",
        "No hospital is known as “Far Away”",
    ] {
        assert_has(preview.text("#findings"), line);
    }
    assert_has(preview.text("#confirm"), "Would add 2 transports");
    assert_eq!(fed.figures("offload")["transports"], 0);

    let confirm = preview.form("confirm");
    let (first, second) = (confirm.submit(), confirm.submit());
    assert_eq!(first.path, second.path);
    assert_has(
        finished(&coordinator, &second),
        "Added 2 transports, and updated 0 known from elsewhere. 0 already",
    );
    assert_eq!((&fed.figures("offload")["p90_s"], fed.line("cedar")), (&json!(2400), [0, 0]));
    assert_has(
        upload(&coordinator, PATH, &[], SHEET).text("#confirm"),
        "Would add 0 transports, and update 0",
    );
    assert_has(
        fed.region.person(Role::Admin, None).get("/settings/feeds").text("main"),
        "Far Away",
    );
    assert_has(upload(&coordinator, PATH, &[], "").error_for("file"), "The file is empty");
}

fn the_person_can_say_where_and_how_dates_are_written(backend: Backend) {
    let fed = Fed::start(backend, "standard");
    let coordinator = fed.region.coordinator();
    let preview =
        upload(&coordinator, PATH, &[], "Arrived;Available\n02/01/2026 10:00;02/01/2026 10:30");
    assert_has(preview.text("#findings"), "The file names no hospital.");
    assert!(!preview.has("#confirm"));
    let preview = preview.form("choices").set("hospital", "dunes").submit();
    assert_has(preview.text("#findings"), "Left out 1: in the future");
    let preview = preview.form("choices").set("dates", "dmy").submit();
    assert_has(
        preview.text("#findings"),
        "day first, as you chose. Arrivals are from Jan 2, 2026 10:00",
    );
    finished(&coordinator, &preview.press("Import"));
    assert_eq!(fed.figures("turnaround")["median_s"], 1800);
}

fn a_record_outranks_the_feed_and_counts_once(backend: Backend) {
    let fed = Fed::start(backend, "standard");
    let (coordinator, rows) =
        (fed.region.coordinator(), [fed.row("M4", "cedar", &[70, 60, 50, 20])]);
    fed.send(&rows);
    let offload =
        || ["transports", "median_s"].map(|field| fed.figures("offload")[field].as_i64().unwrap());
    for (transferred, seconds) in [("13:21", 1200), ("13:26", 1500)] {
        let started = upload(&coordinator, PATH, &[], record(transferred)).press("Import");
        assert_has(finished(&coordinator, &started), "Added 0 transports, and updated 1");
        fed.send(&rows);
        assert_eq!(offload(), [1, seconds]);
    }
}

fn the_command_counts_what_it_leaves_out_and_repeats_nothing(backend: Backend) {
    let command = Command::on(backend);
    command.ok("init --policy standard");
    command.run(&["hospitals", "add", "cedar", "--name", "Cedar Hill", "--code", "070033"]);
    assert_has(command.ok("hospitals list --json"), "070033");
    command.file("a.csv", SHEET);
    command.file("b.xml", record("13:21"));
    assert_has(command.ok("offloads import a.csv --dry-run"), "Would add 2 transports");
    let first = command.ok("offloads import a.csv b.xml");
    for line in [
        "1: no arrival (row 4)",
        "1: backwards (row 5)",
        "1: over 24 hours (row 6)",
        "cannot be read (row 8)",
        "Added 2 transports",
        "Added 1 transport",
    ] {
        assert_has(&first, line);
    }
    assert_has(
        command.ok("offloads import a.csv"),
        "Added 0 transports, and updated 0 known from elsewhere. 2 already",
    );
    assert_has(command.fails("offloads import a.csv --hospital ceder"), "Did you mean `cedar`?");

    command.file("headless.csv", SHEET.split_once('\n').unwrap().1);
    command.file("cut.xml", &record("13:21")[..560]);
    let failed = command.fails("offloads import headless.csv missing.csv cut.xml");
    ["headless.csv: No column gives", "missing.csv: ", "cut.xml: The XML is damaged"]
        .iter()
        .for_each(|line| assert_has(&failed, line));

    command.ok("backup copy.db");
    let files =
        std::fs::read_dir(command.database.folder.path()).unwrap().map(|file| file.unwrap().path());
    let stored = files
        .filter(|path| path.to_string_lossy().contains(".db"))
        .flat_map(|path| std::fs::read(path).unwrap());
    let everything =
        String::from_utf8_lossy(&stored.collect::<Vec<_>>()).into_owned() + &first + &failed;
    assert!(everything.contains("Medic 4"));
    assert_eq!(PATIENT.map(|detail| everything.contains(detail)), [false; 4]);
}
