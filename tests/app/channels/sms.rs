use bayboard::outbox::channels::sms::{MAX_LENGTH, fit, fold, length, segments};
use proptest::prelude::*;

#[test]
fn typography_is_folded_and_other_scripts_are_kept() {
    assert_eq!(fold("St.\u{a0}Mary’s — “full”…\t≥2"), "St. Mary's - \"full\"... >=2");
    assert_eq!(fold("Clínica San José, Peñasco\n医院"), "Clinica San José, Peñasco\n医院");
    assert_eq!(fold("Kovačić, Erdős, Йод"), "Kovacic, Erdos, Йод");
}

#[test]
fn segments_are_counted_on_both_sides_of_each_limit() {
    for (unit, times, expected) in [
        ("a", 0, 1),
        ("a", 160, 1),
        ("a", 161, 2),
        ("a", 306, 2),
        ("a", 307, 3),
        ("€", 80, 1),
        ("€", 81, 2),
        ("€", 152, 2),
        ("€", 153, 3),
        ("医", 70, 1),
        ("医", 71, 2),
        ("医", 134, 2),
        ("医", 135, 3),
        ("🚑", 35, 1),
        ("🚑", 36, 2),
        ("🚑", 67, 3),
    ] {
        assert_eq!(segments(&unit.repeat(times)), expected, "{times} of {unit}");
    }
    assert_eq!(segments(&format!("{}’", "a".repeat(70))), 2);
}

#[test]
fn only_the_flexible_part_is_shortened() {
    let x = |times| "x".repeat(times);
    assert_eq!(fit("DRILL ", "St. Mary’s", " DRILL"), "DRILL St. Mary's DRILL");
    assert_eq!(fit("DRILL ", &x(148), " DRILL"), format!("DRILL {} DRILL", x(148)));
    assert_eq!(fit("DRILL ", &x(149), " DRILL"), format!("DRILL {}... DRILL", x(145)));
    assert_eq!(fit("A ", &"医".repeat(100), " Z"), format!("A {}... Z", "医".repeat(63)));
}

#[test]
fn a_text_runs_to_more_segments_rather_than_say_nothing() {
    let words = "Bus crash on Highway 1, about 30 hurt ";
    assert_eq!(
        fit("", words, &"x".repeat(137)),
        format!("Bus crash on Highway...{}", "x".repeat(137))
    );
    let tail = "x".repeat(138);
    assert_eq!(fit("", words, &tail), format!("{words}{tail}"));
    assert_eq!(fit("", &"y".repeat(2000), &tail), format!("{}...{tail}", "y".repeat(1459)));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_text_keeps_its_ends_and_can_be_sent(flexible in ".{0,2000}", tail in "[a-z/]{0,200}") {
        let text = fit("DRILL ", &flexible, &tail);
        prop_assert!(text.starts_with("DRILL ") && text.ends_with(&tail) && length(&text) <= MAX_LENGTH);
    }
}
