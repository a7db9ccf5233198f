//! The public hospital lists, which are not part of this repository.

use std::{collections::BTreeSet, path::Path};

use bayboard::{
    exchange::roster::{self, Filter, Merge, Roster},
    rules::facts::Hospital,
};

/// Each file, its rows, how many are kept, and how many of those are in San Francisco.
const FILES: [(&str, usize, usize, Option<usize>); 8] = [
    ("hifld_2019_4counties.csv", 51, 37, Some(14)),
    ("hifld_2019_MD.csv", 72, 54, None),
    ("hifld_2019_national.csv", 7581, 5583, Some(14)),
    ("cms_2025_4counties.csv", 36, 26, Some(9)),
    ("cms_2026_zeros-stripped_4counties.csv", 36, 26, Some(9)),
    ("cms_2025_MD.csv", 56, 41, None),
    ("cms_2025_MD.xlsx", 56, 41, None),
    ("hcai_2020_Sacramento.csv", 201, 8, None),
];

fn read(file: &str, county: Option<&str>) -> Roster {
    let data = std::env::var_os("BAYBOARD_TEST_DATA").expect("BAYBOARD_TEST_DATA is set");
    let bytes = std::fs::read(Path::new(&data).join("rosters").join(file)).expect(file);
    let filter =
        Filter { counties: county.into_iter().map(Into::into).collect(), ..Filter::default() };
    roster::read(&bytes, &filter).expect(file)
}

fn import(board: &[Hospital], file: &str, county: Option<&str>) -> Merge {
    roster::merge(board, read(file, county).entries)
}

#[test]
#[ignore = "needs the public rosters; set BAYBOARD_TEST_DATA"]
fn each_list_keeps_its_emergency_hospitals() {
    for (file, rows, kept, in_san_francisco) in FILES {
        let roster = read(file, None);
        assert_eq!(
            (
                roster.entries.len() + roster.skipped.len() + roster.to_decide.len(),
                roster.entries.len()
            ),
            (rows, kept),
            "{file}"
        );
        if let Some(kept) = in_san_francisco {
            assert_eq!(read(file, Some("San Francisco")).entries.len(), kept, "{file}");
        }
    }
}

#[test]
#[ignore = "needs the public rosters; set BAYBOARD_TEST_DATA"]
fn each_list_gives_distinct_hospitals_and_changes_nothing_the_second_time() {
    for (file, _, kept, _) in FILES {
        let board = import(&[], file, None).added;
        let ids: BTreeSet<_> = board.iter().map(|hospital| &hospital.id).collect();
        let names: BTreeSet<_> = board.iter().map(|hospital| &hospital.name).collect();
        assert_eq!(
            (ids.len(), names.len(), import(&board, file, None).unchanged.len()),
            (kept, kept, kept),
            "{file}"
        );
    }
}

#[test]
#[ignore = "needs the public rosters; set BAYBOARD_TEST_DATA"]
fn another_edition_or_format_adds_nothing() {
    for (first, second) in [
        ("cms_2025_4counties.csv", "cms_2026_zeros-stripped_4counties.csv"),
        ("cms_2025_MD.csv", "cms_2025_MD.xlsx"),
        ("hifld_2019_4counties.csv", "hcai_2020_Sacramento.csv"),
    ] {
        assert_eq!(import(&import(&[], first, None).added, second, None).added, [], "{second}");
    }
}

#[test]
#[ignore = "needs the public rosters; set BAYBOARD_TEST_DATA"]
fn cms_gives_san_francisco_its_phones_and_one_new_campus() {
    let board = import(&[], "hifld_2019_4counties.csv", Some("San Francisco")).added;
    assert!(board.iter().any(|hospital| hospital.id.as_str() == "ucsf-mission-bay"));

    let merge = import(&board, "cms_2025_4counties.csv", Some("San Francisco"));
    let added: Vec<_> = merge.added.iter().map(|hospital| hospital.id.as_str()).collect();
    assert_eq!(added, ["california-pacific-van-ness"]);
    assert_eq!(merge.changed.iter().filter(|changed| changed.hospital.phone.is_some()).count(), 8);
}

#[test]
#[ignore = "needs the public rosters; set BAYBOARD_TEST_DATA"]
fn the_national_list_has_22_trauma_centers_of_another_type() {
    assert_eq!(read("hifld_2019_national.csv", None).to_decide.len(), 22);
}
