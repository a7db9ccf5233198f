//! Lists with the headings and layouts of real exports, and invented rows, through the command line.

use std::io::Write;

use serde_json::{Value, json};

use crate::support::{Backend, Command, assert_has};

fn region() -> Command {
    let bayboard = Command::on(Backend::Sqlite);
    bayboard.ok("init --policy standard");
    bayboard
}

fn import(bayboard: &Command, what: &str, file: &str, options: &str) -> String {
    let path = format!("{}/tests/fixtures/lists/{file}", env!("CARGO_MANIFEST_DIR"));
    bayboard.file("list", std::fs::read(path).unwrap());
    bayboard.ok(format!("{what} import list {options}").trim())
}

/// These fields of each, with bars between.
fn listed(bayboard: &Command, what: &str, fields: &str) -> Vec<String> {
    fn words(value: &Value) -> String {
        match value {
            Value::Array(items) => itertools::join(items.iter().map(words), " "),
            Value::Bool(yes) => yes.to_string(),
            other => other.as_str().unwrap_or_default().to_owned(),
        }
    }
    let all: Vec<Value> =
        serde_json::from_str(&bayboard.ok(&format!("{what} list --json"))).unwrap();
    all.iter()
        .map(|each| itertools::join(fields.split(' ').map(|field| words(&each[field])), "|"))
        .collect()
}

#[test]
fn each_hospital_list_gives_its_hospitals() {
    #[rustfmt::skip]
    let cases: &[(&str, &str, &[&str], &str)] = &[
        ("roster-trauma-center-mistyped.csv", "name", &[], "2 rows to decide on"),
        ("roster-trauma-slash-pediatric.csv", "id tags", &["alder|pediatric-trauma trauma", "birch-childrens|pediatric-trauma"], ""),
        ("roster-california-ems.csv", "id phone tags", &["alder|(415) 555-0100|stroke trauma"], "not kept  Morgue"),
        ("roster-new-york.csv", "id", &["alder"], "row 3: Birch High School"),
        ("roster-texas.csv", "id", &["alder"], "no emergency department"),
        ("roster-nhs.csv", "name address", &["Alder Royal Infirmary|1 Elm Road, Elmton, ZZ1 1ZZ"], ""),
        ("roster-new-york-shared-name.csv", "name phone", &["Alder Medical Center|(518) 555-0100"], ""),
        ("roster-one-bad-phone.csv", "phone", &["02 5550 0100", ""], "Row 3: Phone number `131000`"),
        ("roster-accent-order.csv", "id", &["alder", "emile-roux", "fir", "zeta"], ""),
        ("roster-florida.csv", "id", &["doctors-memorial-elm", "doctors-memorial-oak"], ""),
        ("roster-australia.csv", "address phone", &["10 Elm Street, Elmvale, NSW 2000|02 5550 0100", "22 Oak Avenue, Oakvale, VIC 3000|"], "Row 3: Phone number"),
        ("roster-tick-columns.csv", "tags", &["stemi stroke trauma", "burn stemi stroke"], ""),
        ("roster-merged-county.xlsx", "id zone", &["alder-general|north", "birch|north", "cedar-hill|south", "dogwood|south"], ""),
        ("roster-merged-sections.xlsx", "id", &["alder-general", "birch"], "Out of county"),
        ("roster-two-row-heading.xlsx", "phone tags", &["415-555-0110|stemi trauma", "415-555-0120|stroke"], ""),
        ("roster.ods", "name phone tags", &["Alder General|415-555-0100|trauma", "Birch Medical|415-555-0101|"], ""),
        ("roster-merged.xls", "id zone phone", &["alder|north|(415) 555-0100", "birch|north|415-555-0101"], ""),
    ];
    for (file, fields, expected, said) in cases {
        let bayboard = region();
        assert_has(import(&bayboard, "hospitals", file, ""), said);
        assert_eq!(listed(&bayboard, "hospitals", fields), *expected, "{file}");
        assert_has(import(&bayboard, "hospitals", file, ""), "Added 0 hospitals.\nChanged 0;");
    }
}

#[test]
fn a_merged_county_and_a_decided_row_are_kept() {
    let bayboard = region();
    assert_has(
        import(&bayboard, "hospitals", "roster-merged-county.xlsx", "--county Elm --dry-run"),
        "Would add 2",
    );
    import(&bayboard, "hospitals", "roster-trauma-center-mistyped.csv", "--keep-row 2");
    assert_eq!(listed(&bayboard, "hospitals", "id tags"), ["alder-university|trauma"]);
    assert_has(
        bayboard.fails("hospitals import list --keep-row 4"),
        "row 4 is not one to decide on",
    );
}

fn with_two_hospitals() -> Command {
    let bayboard = region();
    bayboard.ok("hospitals add alder --name Alder");
    bayboard.ok("hospitals add birch --name Birch");
    bayboard
}

#[test]
fn each_staff_list_gives_its_people() {
    const ANA: &str = "Ana Rivera|arivera@alder.example|+14155550111";
    #[rustfmt::skip]
    let cases: &[(&str, &str, &[&str], &str)] = &[
        ("people-google-contacts.csv", "name email phone", &[ANA], ""),
        ("people-entra.csv", "name email phone", &[ANA], "inactive.\n  row 3: Sam Lee"),
        ("people-entra-template.csv", "name email phone", &[ANA], "`Office phone [telephoneNumber]` is not used"),
        ("people-same-local-part.csv", "username hospitals", &["jim.smith|birch", "jsmith|alder"], ""),
        ("people-row-per-hospital.csv", "username hospitals", &["arivera|alder birch"], ""),
        ("people-phones.csv", "phone", &["", "+447400123456", "+6581234567", ""], "2 warnings"),
        ("people-everbridge.csv", "name email phone", &[ANA, "Sam Lee|slee@birch.example|+14155550112"], ""),
        ("people-merged-hospital.xlsx", "hospitals", &["alder", "alder"], ""),
    ];
    for (file, fields, expected, said) in cases {
        let bayboard = with_two_hospitals();
        assert_has(import(&bayboard, "users", file, ""), said);
        assert_eq!(listed(&bayboard, "users", fields), *expected, "{file}");
        assert_has(import(&bayboard, "users", file, ""), "Added 0 accounts");
    }
}

#[test]
fn options_fill_in_what_a_staff_list_leaves_out() {
    let bayboard = with_two_hospitals();
    let import = |rows: &str, options: &str| {
        bayboard.file("list", format!("Name,Day,Night\n{rows}"));
        bayboard
            .ok(format!("users import list --role charge-nurse --hospital birch {options}").trim())
    };
    assert_has(
        import("Ana,415-555-0100,415-555-0110", "--dry-run --column Day=ignore"),
        "Day    not used",
    );
    assert_has(
        import("Ana,415-555-0100,415-555-0110", "--dry-run"),
        "Warning: `Night` is not used",
    );
    import("Ana,415-555-0100,415-555-0110", "--column Night=mobile");
    assert_has(import("Bo,415-555-0101,415-555-0111", ""), "leaves out 1 account");
    assert_eq!(
        listed(&bayboard, "users", "phone active"),
        ["+14155550110|true", "+14155550111|true"]
    );
    import("Bo,415-555-0101,415-555-0111", "--disable-missing");
    let all: Value = serde_json::from_str(&bayboard.ok("users list --json")).unwrap();
    let ana = json!({ "username": "ana", "name": "Ana", "email": null, "phone": "+14155550110", "roles": ["charge-nurse"], "hospitals": ["birch"], "active": false, "last_sign_in": null });
    assert_eq!(all[0], ana);
    assert_has(
        bayboard.fails("users import list --column Nite=phone"),
        "No column is headed `nite`",
    );
    assert_has(
        bayboard.fails("users import list --column Night=pager"),
        "cannot be taken for `pager`",
    );
}

#[test]
fn a_transport_files_columns_are_shown_without_its_patients() {
    let bayboard = with_two_hospitals();
    bayboard.file("trips", "Patient,DOB,Rig,Hospital,T4,T5\nPat Secret,1950-02-03 01:00,M1,alder,2026-01-05 10:00,2026-01-05 10:20");
    assert_has(bayboard.fails("offloads import trips"), "No column gives the time of arrival");
    let said = bayboard
        .ok("offloads import trips --column T4=arrived --column T5=transferred --column Rig=unit");
    assert_has(&said, "arrived           2026-01-05 10:00");
    assert!(!said.contains("Secret") && !said.contains("1950"), "{said}");
    assert_has(bayboard.ok("offloads import trips"), "unit from `Rig`");
}

#[test]
fn a_name_of_invisible_characters_is_blank() {
    let bayboard = region();
    for name in ["\u{200b}\u{200d}", "\u{3164}", "\u{2800}\u{feff}"] {
        assert_has(
            bayboard.fails(&format!("hospitals add ghost --name {name}")),
            "must be filled in",
        );
        bayboard.file("list", format!("Name,Phone\n{name},415-555-0100"));
        assert_has(bayboard.fails("hospitals import list"), "Row 2 has no name");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn twelve_million_unused_strings_are_refused_under_a_1_gb_cap() {
    let whole = include_bytes!("../fixtures/lists/roster-merged-county.xlsx");
    let mut source = zip::ZipArchive::new(std::io::Cursor::new(whole)).unwrap();
    let mut workbook = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for index in 0..source.len() {
        let part = source.by_index(index).unwrap();
        if !part.name_raw().ends_with(b"sharedStrings.xml") {
            workbook.raw_copy_file(part).unwrap();
        }
    }
    workbook
        .start_file(
            "xl/sharedStrings.xml",
            zip::write::SimpleFileOptions::default().compression_level(Some(1)),
        )
        .unwrap();
    let thousand = "<si><t/></si>".repeat(1000);
    let parts = ["<sst>"]
        .into_iter()
        .chain(std::iter::repeat_n(thousand.as_str(), 12_000))
        .chain(["</sst>"]);
    parts.for_each(|part| workbook.write_all(part.as_bytes()).unwrap());

    let bayboard = region();
    bayboard.file("list", workbook.finish().unwrap().into_inner());
    let command = bayboard.process(&[]);
    let mut capped = std::process::Command::new("sh");
    capped
        .args(["-c", "ulimit -v 1048576 && exec \"$0\" hospitals import list"])
        .arg(command.get_program());
    capped.envs(command.get_envs().filter_map(|(name, value)| Some((name, value?))));
    let output = capped.current_dir(command.get_current_dir().unwrap()).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert_has(String::from_utf8_lossy(&output.stderr), "far more pieces of text");
}
