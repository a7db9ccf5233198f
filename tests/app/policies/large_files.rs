//! What is said about a file with very many mistakes, or very long ones.

use bayboard::policy::Policy;

use super::HEAD;
use crate::support::{Backend, Command, assert_has};

const LONGEST_LINE: usize = 900;

fn refusal(rest: &str) -> String {
    let source = format!("{HEAD}severity = \"divert\"\n{rest}\n");
    Policy::parse("ours.toml", &source).unwrap_err().to_string()
}

#[test]
fn the_first_hundred_mistakes_are_reported_and_the_rest_are_mentioned() {
    let lifting = |count| {
        let ids = "\"nothing\",\n".repeat(count);
        refusal(&format!("[[suspension]]\nbecause = \"\"\nlifts = [\n{ids}]"))
    };
    assert_eq!(lifting(100).lines().count(), 100);
    let many = lifting(5000);
    let lines: Vec<_> = many.lines().collect();
    assert_eq!(lines.len(), 101);
    assert_has(lines[99], "ours.toml:110: `nothing` is not a hospital status");
    assert_has(lines[100], "There are more mistakes");
}

#[test]
fn a_mistake_that_quotes_something_very_long_is_short_and_still_says_the_fix() {
    let long = "é".repeat(200_000);
    let choices: Vec<_> = (0..20_000).map(|number| number.to_string()).collect();
    let question = "[[question]]\nid = \"q\"\nlabel = \"Q\"\nchoices";
    let need = "[[need]]\nneeds = \"burn\"\nverdict = \"consult\"\nbecause = \"\"";
    let duty = "[[duty]]\nid = \"d\"\nlabel = \"D\"\nfor = \"dispatcher\"\non = [\"posted\"]";
    for (mistake, says) in [
        (format!("\"{long}\" = 1"), "is not a key that can go here"),
        (format!("scope = \"{long}\""), "is not a value that can go here"),
        (format!("reasons = \"{long}\""), "Write a list in square brackets"),
        (format!("meaning = \"{long}"), "Correct `meaning = "),
        (format!("expires_after = \"{long}\""), "Write it like \"90s\""),
        (format!("only_during = [\"{long}\"]"), "is not a level"),
        (format!("{duty}\nsay = \"{{{long}}}\""), "cannot be filled in"),
        (format!("{question} = [\"{long}\", \"{long}\"]"), "is used twice"),
        (
            format!("{question} = {choices:?}\n{need}\npatient = {{ q = \"x\" }}"),
            "\"29\" or another of its choices",
        ),
    ] {
        let refusal = refusal(&mistake);
        assert!(refusal.lines().all(|line| line.chars().count() < LONGEST_LINE), "{says}");
        assert_has(refusal, says);
    }
}

#[test]
fn a_scenario_stops_at_its_hundredth_failure_and_each_is_short() {
    let long = "x".repeat(100_000);
    let steps = "{ clear = \"nothing\" },\n".repeat(500);
    let command = Command::on(Backend::Sqlite);
    command.file(
        "wrong.toml",
        format!("[[scenario]]\nname = \"{long}\"\nsteps = [\n{{ close = \"{long}\" }},\n{steps}]"),
    );
    let said = command.run(&["policy", "test", "standard", "wrong.toml"]).out;
    assert!(said.lines().all(|line| line.chars().count() < LONGEST_LINE));
    assert_eq!(said.matches("wrong.toml:").count(), 100);
    assert_has(&said, "wrong.toml:103: { clear = \"nothing\" }");
    assert!(said.ends_with("0 passed, 1 failed\n"));
}
