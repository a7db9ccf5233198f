//! A region on a preset that has since been corrected.

use std::{io::Read, process::Stdio};

use bayboard::{
    policy::{Correction, Policy, differences, presets, renamed},
    values::Role,
};

use crate::support::{Backend, Command, Region, Served, assert_has, assert_lacks};

fn first_revision(name: &str) -> String {
    presets::Revision { name: name.to_owned(), revision: 1 }.superseded_source().unwrap()
}

fn parse(source: &str) -> Policy {
    Policy::parse("ours.toml", source).unwrap()
}

/// As a region that has tidied its file might have it: nothing in it names the preset.
fn disguised(source: &str) -> String {
    let kept = source.lines().filter(|line| !line.starts_with('#') && !line.starts_with("source"));
    kept.map(|line| format!("{line}\n")).collect()
}

#[test]
fn every_earlier_revision_is_recognized_and_corrected_to_todays_preset() {
    let mut corrected = 0;
    for name in presets::names() {
        let today = presets::source(&name).unwrap();
        assert!(Correction::for_policy(&today).is_none(), "{name} is up to date");
        for revision in 1..parse(&today).preset.unwrap().revision {
            let old =
                presets::Revision { name: name.clone(), revision }.superseded_source().unwrap();
            for (own, expected) in [(disguised(&old), disguised(&today)), (old, today.clone())] {
                let correction = Correction::for_policy(&own).unwrap();
                assert!(correction.preset == name && !correction.fixes.is_empty());
                let result = correction.apply().unwrap();
                assert_eq!((parse(&result.source), result.left_out), (parse(&expected), vec![]));
                assert!(Correction::for_policy(&result.source).is_none());
            }
            corrected += 1;
        }
    }
    assert_eq!(corrected, 4);
}

#[test]
fn no_correction_is_offered_for_a_regions_own_policy_or_an_uncorrected_preset() {
    let unmarked = |name| disguised(&presets::source(name).unwrap()).replace("preset =", "# ");
    for source in [
        include_str!("../../../policies/scenarios/harbor.policy.toml"),
        include_str!("../../../policies/scenarios/corners.policy.toml"),
        &unmarked("sacramento"),
        &unmarked("clearfield-county"),
    ] {
        assert!(Correction::for_policy(source).is_none(), "{source}");
    }
}

#[test]
fn a_regions_edits_stay_and_what_they_keep_out_is_named() {
    let own = first_revision("san-francisco")
        .replace("severity = \"divert\"", "severity = \"divert\"\n# Agreed in March.\nrules = []")
        .replace("id = \"level-zero\"", "id = \"code-zero\"")
        .replace("victims_from = 6", "victims_from = 10");
    let corrected = Correction::for_policy(&own).unwrap().apply().unwrap();
    assert_eq!(
        corrected.left_out,
        [
            "Change `rules` in the status `diversion`: you have your own, which stays.",
            "Add the duty `announce-level-zero`: `level-zero` is not a status in this policy.",
            "Add the duty `announce-level-zero-ended`: `level-zero` is not a status in this policy.",
        ]
    );
    assert_has(&corrected.source, "# Agreed in March.\nrules = []");
    let changes = differences(&parse(&own), &parse(&corrected.source));
    let kinds: Vec<_> = changes.iter().map(|change| change.split(" `").next().unwrap()).collect();
    let others: Vec<_> = kinds.into_iter().filter(|kind| *kind != "Changes the level").collect();
    assert_eq!(
        others,
        ["Adds the question", "Adds the need", "Adds the need", "Changes the allocation"]
    );
}

#[test]
fn a_regions_own_threshold_keeps_out_none_of_the_corrections() {
    let own = first_revision("standard")
        + "[[threshold]]\nid = \"ours\"\nlabel = \"Ours\"\nwaiting = \"1h\"\nat_least = 2\n";
    let corrected = Correction::for_policy(&own).unwrap().apply().unwrap();
    assert_eq!(corrected.left_out, [""; 0]);
    assert_eq!(parse(&corrected.source).thresholds.len(), 2);
}

#[test]
fn a_review_cuts_nothing_out_of_a_status_that_is_added() {
    let added = parse(&presets::source("carroll-county").unwrap());
    let lines = differences(&Policy::defaults(), &added);
    let yellow: Vec<_> =
        lines.iter().filter(|line| line.contains("status `Yellow Alert`")).collect();
    assert_has(itertools::join(&yellow, " "), "severity");
    yellow.iter().for_each(|line| assert_lacks(line, "…"));
}

#[test]
fn a_policy_with_its_tables_written_inline_is_corrected() {
    let mut own: toml_edit::DocumentMut = first_revision("contra-costa").parse().unwrap();
    let needs = own.remove("need").unwrap().into_value().unwrap();
    own.insert("need", needs.into());
    let corrected = Correction::for_policy(&own.to_string()).unwrap().apply().unwrap();
    assert_eq!(parse(&corrected.source), parse(&presets::source("contra-costa").unwrap()));
}

fn region_on_the_first_carroll_preset() -> Region {
    let edited = first_revision("carroll-county").replace("\"Child\"", "\"Under 15\"");
    let own = renamed(&edited, "Harbor County", "America/Chicago".parse().unwrap()).unwrap();
    Region::start(Backend::Sqlite, &own)
}

fn verdict_for_trauma_at_cedar(region: &Region) -> serde_json::Value {
    let reply = region.public_api().get("/destinations?priority=2&trauma=true");
    reply.json["hospitals"][1]["verdict"].clone()
}

#[test]
fn an_administrator_is_told_reviews_and_applies() {
    let region = region_on_the_first_carroll_preset();
    let admin = region.person(Role::Admin, None);
    assert_has(admin.get("/settings/policy").text("main"), "has been corrected");
    assert_lacks(region.coordinator().get("/overview").text("body"), "corrected");
    let review = admin.get("/home").follow("Review the correction");
    assert_has(review.text("main"), "got Go at hospitals that are not one");
    assert_has(review.text("main"), "Adds the need “Not a trauma center.”");
    assert_eq!(verdict_for_trauma_at_cedar(&region), "go");

    review.press("Apply this policy").flash();
    assert_eq!(verdict_for_trauma_at_cedar(&region), "unsuitable");
    let board = region.public_api().get("/board").json;
    assert_eq!(board["region"]["name"], "Harbor County");
    assert_eq!(board["region"]["time_zone"], "America/Chicago");
    assert_has(region.stranger().get("/destinations").text("main"), "Under 15");
    assert_lacks(admin.get("/settings").text("main"), "corrected");
}

#[test]
fn an_administrator_can_keep_the_regions_rules() {
    let region = region_on_the_first_carroll_preset();
    let admin = region.person(Role::Admin, None);
    admin.get("/settings/policy/correction").press("Keep our rules").flash();
    assert_eq!(verdict_for_trauma_at_cedar(&region), "go");
    assert_lacks(admin.get("/settings").text("main"), "corrected");
    assert_has(admin.get("/settings/policy/correction").text("main"), "There is no correction");
}

#[test]
fn a_review_warns_of_a_need_that_no_hospital_meets() {
    let region = Region::start(Backend::Sqlite, "standard");
    let admin = region.person(Role::Admin, None);
    let policy =
        presets::source("standard").unwrap().replace("needs = \"stroke\"", "needs = \"burn\"");
    let review = admin.get("/settings/policy").form("policy").set("source", &policy).submit();
    assert_has(review.text("#rows-warnings"), "No hospital is tagged Burn");
}

#[test]
fn an_operator_is_told_and_updates_from_the_command_line() {
    let command = Command::on(Backend::Sqlite);
    command.file("ours.toml", first_revision("standard").replace("My region", "Harbor County"));
    assert_has(command.ok("init --policy ours.toml"), "has since been corrected");
    let notice = "The preset `standard` has been corrected";
    let shown = command.run(&["policy", "show"]);
    assert_has(shown.err, notice);
    assert_lacks(shown.out, notice);

    let mut serve = command.process(&["serve", "--listen", "127.0.0.1:0"]);
    let mut served = Served::start(serve.stderr(Stdio::piped()));
    let (mut stderr, mut log) = (served.child.stderr.take().unwrap(), String::new());
    drop(served);
    stderr.read_to_string(&mut log).unwrap();
    assert_has(log, notice);

    assert_has(
        command.ok("policy update --dry-run"),
        "Adds the duty `Announce the system overload by radio`",
    );
    assert!(command.ok("policy update").ends_with("Applied.\n"));
    let expected = presets::source("standard").unwrap().replace("My region", "Harbor County");
    assert_eq!(command.ok("policy show"), expected);
    assert_has(command.ok("policy update"), "There is no correction");

    command.ok("policy apply ours.toml");
    assert_eq!(command.ok("policy update --decline"), "No rule changes.\n");
    assert_eq!(command.run(&["policy", "show"]).err, "");
}
