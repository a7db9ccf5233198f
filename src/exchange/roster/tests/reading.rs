use super::*;

fn area(state: Option<&str>, counties: &[&str]) -> Filter {
    Filter {
        state: state.map(Into::into),
        counties: counties.iter().map(|&county| county.into()).collect(),
        ..Filter::default()
    }
}

fn reasons(roster: &Roster) -> Vec<String> {
    roster
        .skipped
        .iter()
        .map(|skipped| format!("{} {}: {}", skipped.row, skipped.name, skipped.why))
        .collect()
}

#[test]
fn a_hifld_row_gives_a_hospital() {
    let [alder, memorial, _] = hospitals(HIFLD).try_into().unwrap();
    assert_eq!(
        (alder.id.as_str(), &*alder.name),
        ("alder-cedar-hill", "Alder Foundation Hospital at Cedar Hill")
    );
    assert_eq!(alder.address.as_deref(), Some("12 South Main Street, Elm City, MA 01101"));
    assert_eq!((tags(&alder), alder.phone), ("trauma".into(), None));
    assert_eq!((alder.latitude, alder.longitude), (Some(42.1), Some(-72.5)));
    assert_eq!((tags(&memorial), memorial.latitude), (String::new(), None));
    assert_eq!(memorial.name, "Memorial Hospital (Elm City)");
}

#[test]
fn each_list_skips_what_it_can_tell_is_no_place_for_an_ambulance() {
    let hcai = "OSHPD_ID,FACILITY_NAME,ER_SERVICE_LEVEL_DESC,FACILITY_STATUS_DESC\n\
                10601,ALDER,Emergency - Basic,Open\n10602,BIRCH,Not Applicable,Open\n10603,FIR,None,Suspense";
    for (file, tells, skipped) in [
        (HIFLD, false, ["5 Birch Hospital: closed", "6 Quiet Pines: not acute care (psychiatric)"]),
        (
            CMS,
            true,
            [
                "4 Larch Surgical: no emergency department",
                "5 Quiet Pines: not acute care (psychiatric)",
            ],
        ),
        (hcai, true, ["3 Birch: no emergency department", "4 Fir: closed"]),
        (
            "Name\nPage Memorial\nPage Memorial\nTotal: 2",
            false,
            ["3 Page Memorial: repeats an earlier row", "4 Total: 2: a note, a title or a total"],
        ),
    ] {
        assert_eq!(reasons(&roster(file)), skipped);
        assert_eq!(roster(file).tells_who_has_an_ed, tells);
    }
    assert_eq!(
        read(HIFLD.as_bytes(), &Filter { all: true, ..Filter::default() }).unwrap().entries.len(),
        5
    );
}

#[test]
fn a_coordinators_own_sheet_is_read_as_typed() {
    let file = "Id;Name;Phone;Tags;Zone;Lat;Lon\n\
                AGH;Alder Med Ctr;4135550100;Trauma, Out of county;North Side;42,5;-72,25\n\
                ;Birch Hospital;;stemi stroke";
    let [alder, birch] = hospitals(file).try_into().unwrap();
    assert_eq!(
        (alder.id.as_str(), &*alder.name, &*tags(&alder)),
        ("agh", "Alder Med Ctr", "out-of-county trauma")
    );
    assert_eq!(alder.phone.unwrap().to_string(), "(413) 555-0100");
    assert_eq!(alder.zone.unwrap().as_str(), "north-side");
    assert_eq!((alder.latitude, alder.longitude), (Some(42.5), Some(-72.25)));
    assert_eq!((birch.id.as_str(), &*tags(&birch)), ("birch", "stemi stroke"));
}

#[test]
fn a_trauma_center_for_children_only_is_not_tagged_for_adults() {
    for (level, expected) in [
        ("LEVEL IV", "trauma"),
        ("FALSO", ""),
        ("False", ""),
        ("Nil", ""),
        ("Revoked", ""),
        ("Former Level II", ""),
        ("Level II (suspended)", ""),
        ("\"Level II, suspended\"", ""),
        ("Level III - in process", ""),
        ("\"Level II; expired 3/1/2026\"", ""),
        ("Level II (formerly Level III)", "trauma"),
        ("\"Level II, pediatric pending\"", "trauma"),
        ("II", "trauma"),
        ("2.0", "trauma"),
        ("TRH", "trauma"),
        ("LEVEL I PEDIATRIC", "pediatric-trauma"),
        ("\"Level I, Pediatric\"", "pediatric-trauma"),
        ("LEVEL I. LEVEL II PEDIATRIC", "pediatric-trauma trauma"),
        ("Level I Adult & Pediatric", "pediatric-trauma trauma"),
        ("UNCLASSIFIED", ""),
        ("N", ""),
        ("0", ""),
    ] {
        assert_eq!(
            tags(&hospitals(&format!("Name,Trauma\nAlder,{level}"))[0]),
            expected,
            "{level}"
        );
    }
}

#[test]
fn ids_depend_on_neither_the_order_nor_the_filter() {
    assert_eq!(
        ids(&hospitals(HIFLD)),
        ["alder-cedar-hill", "memorial-elm-city", "memorial-fir-lake"]
    );
    let mut lines: Vec<_> = HIFLD.lines().collect();
    lines[1..].reverse();
    assert_eq!(
        ids(&hospitals(&lines.join("\n"))),
        ["memorial-fir-lake", "memorial-elm-city", "alder-cedar-hill"]
    );

    let vermont = read(HIFLD.as_bytes(), &area(Some("Vermont"), &[])).unwrap();
    assert_eq!(vermont.entries[0].hospital.id.as_str(), "memorial-fir-lake");
    assert_eq!(vermont.skipped.iter().filter(|skipped| skipped.why.is_elsewhere()).count(), 4);
}

#[test]
fn any_name_gets_an_id_of_its_own() {
    let file = format!(
        "Name\nMercy Hospital\nMercy Medical Center\n医院\nThe Hospital\n{}",
        "x".repeat(200)
    );
    let expected =
        ["mercy-hospital", "mercy-medical-center", "hospital", "the-hospital", &"x".repeat(64)];
    assert_eq!(ids(&hospitals(&file)), expected);
}

#[test]
fn a_county_is_found_however_it_is_spelt() {
    assert_eq!(
        read(HIFLD.as_bytes(), &area(None, &["saint marys county"])).unwrap().entries.len(),
        2
    );
}

#[test]
fn a_filter_that_cannot_work_says_what_is_there() {
    for (file, filter, message) in [
        (HIFLD, area(Some("NY"), &[]), "No row is in the state `NY`. The file has MA and VT."),
        (
            HIFLD,
            area(Some("ma"), &["Ornage"]),
            "The file has ORANGE and ST. MARY'S. Did you mean `ORANGE`?",
        ),
        (HIFLD, area(None, &["Orange"]), "`Orange` in MA and VT. Choose a state too"),
        (
            "Name,Phone\nAlder,",
            area(None, &["Orange"]),
            "no county column, only `Name` and `Phone`",
        ),
    ] {
        let error = read(file.as_bytes(), &filter).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn a_doubtful_row_is_refused_by_number() {
    for (file, message) in [
        ("Name,Phone\n,413-555-0100", "Row 2 has no name"),
        ("Where,What\nAlder,Hospital\nBirch,Clinic", "No column is headed `Name`"),
        ("City,Type\nAsh,Hospital\nElm,Clinic", "No column is headed `Name`"),
        ("10601,Alder,Hospital\n10602,Birch,Clinic", "No column is headed `Name`"),
        ("Name,Tags\nAlder,burn\nAlder,stroke", "Rows 2 and 3 are both `Alder`, but differ"),
        ("Id,Name\na,Alder\na,Birch", "Rows 2 and 3 are both `a`, but differ"),
    ] {
        let error = read(file.as_bytes(), &Filter::default()).unwrap_err().to_string();
        assert!(error.starts_with(message), "{error}");
    }
}

#[test]
fn a_bad_optional_cell_costs_only_itself() {
    for (file, warning) in [
        ("Name,Phone\n\nAlder,ask", "Row 3: Phone `ask` must be one phone number"),
        ("Name,Phone\nAlder,4.13556E+09", "Row 2: Phone `4.13556E+09` was shortened"),
        ("Name,Lat,Lon\nAlder,-122.4,37.7", "Row 2: Lat `-122.4` must be degrees from -90 to 90"),
        ("Name,Lat,Lon\nAlder,N/A,-122.4", "Row 2: Lon `-122.4` has no latitude"),
        ("Name,Zone\nAlder,北", "Row 2: Zone `北` must be a few words"),
    ] {
        let Roster { entries, warnings, .. } = roster(file);
        assert!(warnings.0[0].starts_with(warning), "{warnings:?}");
        let Hospital { name, phone, longitude, zone, .. } = &entries[0].hospital;
        assert_eq!((name.as_str(), phone, longitude, zone), ("Alder", &None, &None, &None));
    }
}

#[test]
fn a_row_that_contradicts_itself_waits_for_a_person() {
    for file in [
        "Name,Has ED\nAlder,maybe",
        "Name,Has ED,Trauma\nAlder,No,Level I",
        "Name,Has ED,Type\nAlder,Yes,Rehabilitation",
        "Name,Trauma,Type\nAlder,II,Tier B",
    ] {
        let undecided = roster(file);
        assert_eq!((undecided.entries.len(), undecided.to_decide.len()), (0, 1), "{file}");
        let filter = Filter { rows: [2].into(), ..Filter::default() };
        assert_eq!(read(file.as_bytes(), &filter).unwrap().entries.len(), 1, "{file}");
    }
}

#[test]
fn only_clear_hospitals_are_kept_until_types_are_chosen() {
    let file = "Site,Category\nAlder,General Acute Care\nBirch,Tier B\nCedar,Tier B\nDune,Animal Hospital\nElm,Acute Care";
    let kinds = roster(file)
        .kinds
        .into_iter()
        .map(|kind| format!("{} {} {}", kind.rows, kind.name, kind.is_kept));
    assert_eq!(
        kinds.collect::<Vec<_>>(),
        [
            "2 Tier B false",
            "1 Acute Care true",
            "1 Animal Hospital false",
            "1 General Acute Care true"
        ]
    );
    let choosing = |kind: &str| {
        read(file.as_bytes(), &Filter { kinds: Some(vec![kind.into()]), ..Filter::default() })
    };
    assert_eq!(
        choosing("tier b").unwrap().entries.iter().map(|entry| entry.row).collect::<Vec<_>>(),
        [3, 4]
    );
    assert!(
        choosing("Tier C").unwrap_err().to_string().starts_with("No row is in the type `Tier C`")
    );
}

#[test]
fn the_words_of_a_type_a_status_or_an_ed_column_decide() {
    for (heading, kept, skipped) in [
        ("Facility Category", "Non-Federal Hospital", "Non-Acute Hospital"),
        ("Type", "Freestanding Emergency Department", "Emergency Medical Services"),
        ("Hospital Type", "Level III", "Surgical Hospital"),
        ("License status", "Active", "Expired"),
        ("24hr ED?", "Y", "N"),
    ] {
        assert_eq!(
            ids(&hospitals(&format!("Name,{heading}\nAlder,{kept}\nBirch,{skipped}"))),
            ["alder"],
            "{heading}"
        );
    }
}

#[test]
fn unknown_headings_are_read_from_their_words_and_values() {
    let file = "Where,Main line,ER direct line,Fax,Stroke Designation,Cath Lab,Open?\n\
                Alder Hospital,415-555-0100,415-555-0110,415-555-0120,Comprehensive,✓,Y\n\
                Birch Medical Center,415-555-0101,415-555-0111,415-555-0121,No,,Y\n\
                Cedar Hospital,415-555-0102,415-555-0112,415-555-0122,Primary,✓,N";
    let [alder, birch] = hospitals(file).try_into().unwrap();
    assert_eq!((tags(&alder), tags(&birch)), ("cath-lab stroke".into(), String::new()));
    assert_eq!(alder.phone.unwrap().to_string(), "415-555-0110");
}

#[test]
fn too_many_hospitals_are_refused() {
    let names = (0..=crate::rules::facts::MAX_HOSPITALS).map(|number| format!("Alder {number}"));
    let file = format!("Name\n{}", itertools::join(names, "\n"));
    assert_eq!(read(file.as_bytes(), &Filter::default()), Err(RosterError::TooManyHospitals));
}

#[test]
fn progress_runs_from_none_to_all() {
    let mut calls = Vec::new();
    understand(HIFLD.as_bytes(), &Filter::default(), &Default::default(), &mut |done, all| {
        calls.push((done, all))
    })
    .outcome
    .unwrap();
    assert_eq!(calls, [(0, 5), (5, 5)]);
}
