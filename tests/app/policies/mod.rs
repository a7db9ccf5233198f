//! The policy file, its presets and their scenarios.

mod corrections;
mod large_files;
mod mci_patient;
mod verdicts;

use bayboard::policy::{Policy, decode, differences, presets};

use crate::support::{Backend, Command, assert_has};

const SCENARIOS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/policies/scenarios");

#[test]
fn every_preset_and_the_invented_regions_pass_their_scenarios() {
    let command = Command::on(Backend::Sqlite);
    let invented = ["harbor", "corners", "delta"]
        .map(|name| (format!("{SCENARIOS}/{name}.policy.toml"), name.to_owned()));
    for (policy, name) in
        presets::names().into_iter().map(|name| (name.clone(), name)).chain(invented)
    {
        let file = format!("{SCENARIOS}/{name}.toml");
        let scenarios = std::fs::read_to_string(&file).unwrap().matches("[[scenario]]").count();
        let output = command.run(&["policy", "test", &policy, &file]);
        assert_eq!(
            (output.code, output.out),
            (0, format!("{scenarios} passed, 0 failed\n")),
            "{name}: {}",
            output.err
        );
    }
    assert_eq!(
        std::fs::read_dir(command.database.folder.path()).unwrap().count(),
        0,
        "no database was needed"
    );
}

#[test]
fn every_preset_asks_for_a_medical_directors_review() {
    assert_eq!(presets::names().len(), 6);
    for name in presets::names() {
        assert_has(presets::source(&name).unwrap(), "medical director must review");
    }
}

#[test]
fn a_wrong_expectation_says_what_was_expected_and_what_happened() {
    let command = Command::on(Backend::Sqlite);
    command.file(
        "wrong.toml",
        r#"hospitals = [{ id = "a" }]
[[scenario]]
name = "Wishful"
steps = [
  { post = "yellow", hospital = "a" },
  { verdict = "go", hospital = "a", patient = { priority = "2" } },
  { post = "red", hospital = "a", refused = true },
  { post = "yelow", hospital = "a", refused = true },
  { verdict = "go", hospital = "a" },
  { duties = ["tell-shift-commander"] },
  { shows = {}, hospital = "a" },
  { wait = "1m", hospital = "a" },
  { level = "mci" },
  { level = "mci", drill = true },
]
[[scenario]]
name = "Right"
steps = [{ shows = {}, hospital = "a" }]
"#,
    );
    let output = command.run(&["policy", "test", "carroll-county", "wrong.toml"]);
    assert_eq!(output.code, 1);
    for expected in [
        "FAILED: Wishful\n  wrong.toml:6: { verdict = \"go\"",
        "Expected go, but found divert. Yellow Alert: Take Priority 2 and 3 patients elsewhere.",
        "Expected this to be refused, but it was done.",
        "There is no status `yelow`. Did you mean `yellow`?",
        "`priority` must be answered",
        "Expected tell-shift-commander, but found none.",
        "Expected none, but found red active, yellow active.",
        "`hospital` does not go with `wait`",
        "`drill` disagrees with the open incident",
    ] {
        assert_has(&output.out, expected);
    }
    assert!(output.out.ends_with("1 passed, 1 failed\n"));
}

/// The first six lines of each policy below.
const HEAD: &str =
    "format = 1\nname = \"Test\"\ntime_zone = \"UTC\"\n[[status]]\nid = \"s\"\nlabel = \"S\"\n";

#[test]
fn each_mistake_names_its_line_and_its_fix() {
    let divert = "severity = \"divert\"\n";
    let duty = "severity = \"divert\"\n[[duty]]\nid = \"d\"\nlabel = \"D\"\nfor = \"dispatcher\"\n";
    let closed = "severity = \"closed\"\n";
    for (start, mistake, line, says) in [
        (divert, "expires_afer = \"2h\"", 8, "Did you mean `expires_after`?"),
        ("", "severity = \"divret\"", 7, "Did you mean `divert`?"),
        ("", "", 4, "needs `severity`"),
        (divert, "expires_after = \"two hours\"", 8, "Write it like \"90s\""),
        (divert, "expires_after = 120", 8, "Write text in quotes"),
        (divert, "expires_after = \"0s\"", 8, "must be longer than 0s"),
        (divert, "meaning = “Full”", 8, "curly quotes"),
        (divert, "reasons = \"Full\"", 8, "a list in square brackets"),
        (divert, "cool_down = \"1h\"", 8, "without `expires_after`"),
        (divert, "cancels = [\"s\"]", 8, "needs `scope = \"zone\"`"),
        (divert, "scope = \"zone\"", 7, "`severity` cannot be used on a region or zone status"),
        (divert, "only_during = [\"s\"]", 8, "`s` is not a level, or a region or zone status"),
        (
            divert,
            "rules = [\n{ patient = { mcl = true }, verdict = \"go\", because = \"\" }]",
            9,
            "Did you mean `mci`?",
        ),
        (
            divert,
            "rules = [{ patient = { category = \"red\" }, verdict = \"go\", because = \"\" }]",
            8,
            "must be \"immediate\"",
        ),
        (
            divert,
            "[[status]]\nid = \"s\"\nlabel = \"T\"\nseverity = \"partial\"",
            9,
            "`s` is used twice",
        ),
        (divert, "[[status]]\nid = \"Big Red\"", 9, "lower-case letters, digits and hyphens"),
        (closed, "expires_after = \"2h\"", 8, "until a person ends it"),
        (closed, "[[suspension]]\nlifts = [\"s\"]\nbecause = \"\"", 9, "only a person can end"),
        (
            closed,
            "[[status]]\nid = \"z\"\nlabel = \"Z\"\nscope = \"zone\"\ncancels = [\"s\"]",
            12,
            "only a person can end",
        ),
        (divert, "[[poll]]\nid = \"burns\"\nlabel = \"Burns\"", 8, "so it needs `fields`"),
        (
            divert,
            "[[poll]]\nid = \"mci\"\nfields = [{ id = \"x\", label = \"X\" }]",
            10,
            "are fixed",
        ),
        (divert, "[[poll]]\nid = \"havbed\"\ndaily_at = \"8am\"", 10, "like \"08:00\""),
        (
            divert,
            "[[level]]\nid = \"one\"\nlabel = \"1\"\nincludes = \"one\"",
            11,
            "not an earlier level",
        ),
        (
            divert,
            "[[level]]\nid = \"one\"\nlabel = \"1\"\npolls = [\"havebed\"]",
            11,
            "Did you mean `havbed`?",
        ),
        (divert, "[[poll]]\nid = \"havbed\"\ndaily_at = [\"08:00\", 20]", 10, "or a list of them"),
        (divert, "[[poll]]\nid = \"havbed\"\ndaily_at = []", 10, "like \"08:00\""),
        (divert, "[[poll]]\nid = \"havbed\"\npublic = \"no\"", 10, "true or false"),
        (divert, "[offload]\nforget_after = \"0s\"", 9, "must be longer than 0s"),
        (
            divert,
            "[[need]]\npatient = {}\nneeds = \"burn\"\nverdict = \"go\"\nbecause = \"\"",
            11,
            "\"caution\", \"consult\" or \"unsuitable\"",
        ),
        (duty, "on = [\"long\"]", 12, "Add `over"),
        (duty, "on = [\"posted\"]\nsend = true", 13, "needs both `say` and `contacts`"),
        (duty, "on = [\"posted\"]\nsay = \"{hospitl} is full\"", 13, "Did you mean `hospital`?"),
    ] {
        let error = Policy::parse("ours.toml", &format!("{HEAD}{start}{mistake}\n"))
            .expect_err(mistake)
            .to_string();
        assert!(
            error.starts_with(&format!("ours.toml:{line}: ")) && error.contains(says),
            "{mistake}\n{error}"
        );
    }
    let error = Policy::parse(
        "ours.toml",
        &format!("{HEAD}{divert}").replace("UTC", "America/Los Angeles"),
    )
    .unwrap_err();
    assert_has(
        error.to_string(),
        "ours.toml:3: `America/Los Angeles` is not a time zone. Did you mean `America/Los_Angeles`?",
    );
}

#[test]
fn a_policy_reads_the_same_however_notepad_saved_it() {
    let source = presets::source("standard").unwrap().replace("My region", "Doña Ana County");
    let windows = source.replace('\n', "\r\n");
    let utf16 =
        [0xFF, 0xFE].into_iter().chain(windows.encode_utf16().flat_map(u16::to_le_bytes)).collect();
    for bytes in [
        format!("\u{feff}{windows}").into_bytes(),
        encoding_rs::WINDOWS_1252.encode(&windows).0.to_vec(),
        utf16,
        source.replace(" = ", "\u{a0}=\u{a0}").into_bytes(),
    ] {
        assert_eq!(
            Policy::parse("ours.toml", &decode(&bytes)),
            Policy::parse("ours.toml", &source)
        );
    }
}

#[test]
fn a_built_in_poll_keeps_the_keys_that_a_policy_does_not_give() {
    let policy = Policy::parse(
        "ours.toml",
        &format!("{HEAD}severity = \"divert\"\n[[poll]]\nid = \"havbed\"\nwindow = \"4h\""),
    )
    .unwrap();
    let changes = differences(&Policy::defaults(), &policy);
    let expected = [
        "Changes the name, from Bayboard to Test",
        "Adds the status `S`, with label: `S`; scope: hospital; severity: divert; hospitals: all hospitals; roles that set it: Charge nurse, House supervisor, Dispatcher, Coordinator; need for an expected end: no; right to renew it: yes",
        "Changes the poll `Inpatient beds (HavBed)`: the time to answer, from 2 h to 4 h",
    ];
    assert_eq!(changes, expected);
}

#[test]
fn a_change_to_what_is_public_or_to_a_time_limit_is_named() {
    let head = "format = 1\nname = \"Bayboard\"\ntime_zone = \"UTC\"\nlook_ahead = \"1h\"\n";
    let tables = "[offload]\nforget_after = \"6h\"\n[[poll]]\nid = \"havbed\"\npublic = false";
    let policy = Policy::parse("ours.toml", &format!("{head}{tables}")).unwrap();
    let expected = [
        "Changes the time ahead that crews see a planned status, from 30 min to 1 h",
        "Changes the time until a transport with no news is set aside, from 8 h to 6 h",
        "Changes the poll `Inpatient beds (HavBed)`: the readers, from anyone to the hospital and the region",
    ];
    assert_eq!(differences(&Policy::defaults(), &policy), expected);
}

#[test]
fn the_walk_throughs_policy_passes_its_scenario() {
    let guide = include_str!("../../../docs/writing-a-policy.md");
    let blocks: Vec<_> =
        guide.split("```toml").skip(1).map(|rest| rest.split("```").next().unwrap()).collect();
    let (scenarios, policy) = blocks.split_last().unwrap();
    let command = Command::on(Backend::Sqlite);
    command.file("ours.toml", policy.concat());
    command.file("ours-scenarios.toml", scenarios);
    assert_eq!(command.ok("policy test ours.toml ours-scenarios.toml"), "1 passed, 0 failed\n");
}

#[test]
fn a_changed_rule_is_given_in_words_with_its_old_and_new_verdict() {
    let source = presets::source("standard").unwrap();
    let changes = |old: &str, new: &str| {
        let [old, new] = [source.clone(), source.replacen(old, new, 1)]
            .map(|text| Policy::parse("ours.toml", &text).unwrap());
        differences(&old, &new)
    };
    assert_eq!(
        changes(
            r#"tag = "trauma", verdict = "caution", because = "The ED is saturated, but the trauma center still takes critical trauma.""#,
            r#"tag = "trauma", verdict = "divert", because = "Full.""#
        ),
        [
            "Changes the status `ED Diversion`: the rule for `Critical trauma` at hospitals tagged Trauma, from Go, with caution (`The ED is saturated, but the trauma center still takes critical trauma.`) to Divert (`Full.`)"
        ]
    );
    assert_eq!(
        changes("immediate = 4, delayed = 4", "immediate = 6, delayed = 4"),
        [
            "Changes the allocation `hospitals tagged Trauma`: the planned patients, from 4 Immediate, 4 Delayed, 6 Minor to 6 Immediate, 4 Delayed, 6 Minor"
        ]
    );
    assert_eq!(
        changes(r#"["level-2", "level-3", "system-overload"]"#, r#"["level-3"]"#),
        [
            "Changes the suspension `ED Diversion is suspended for all patients.`: the condition, from any patient during Level 2 MCI, Level 3 MCI or System overload to any patient during Level 3 MCI"
        ]
    );
    assert_eq!(changes("Critical trauma", "Major trauma").len(), 1, "a label changes no rule");
    let rules: Vec<_> = source.lines().filter(|line| line.contains("is saturated, but")).collect();
    let swapped = changes(&rules[..2].join("\n"), &format!("{}\n{}", rules[1], rules[0]));
    crate::support::assert_has(
        swapped.concat(),
        "the order of its rules, from rule for `Critical trauma`",
    );
}

#[test]
fn an_unclosed_quote_is_called_that() {
    for line in [
        r#"meaning = "Full"#,
        r#"meaning = Full""#,
        r#"meaning = "Full”"#,
        r#"reasons = ["No CT, "No MRI"]"#,
        "meaning = 'Full",
    ] {
        let problems =
            Policy::parse("ours.toml", &format!("{HEAD}{line}\nseverity = \"divert\"\n"))
                .unwrap_err();
        assert_eq!(problems.found[0].line, HEAD.lines().count() + 1, "{problems}");
        crate::support::assert_has(problems.to_string(), "A quotation mark is missing.");
    }
}
