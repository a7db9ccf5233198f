use bayboard::outbox::channels::twilio::twiml;

use super::AWKWARD_NAME;

#[test]
fn a_call_asks_for_a_key_press() {
    assert_eq!(
        twiml::press_one("Bed poll.", false, "https://board.test/key?a=1&b=\"2\""),
        "<Response><Gather numDigits=\"1\" timeout=\"10\" action=\"https://board.test/key?a=1&amp;b=&quot;2&quot;\">\
         <Say loop=\"2\">Bed poll. Press 1 to acknowledge.</Say></Gather>\
         <Say>No key was pressed. Goodbye.</Say></Response>"
    );
}

#[test]
fn a_name_with_line_breaks_or_markup_stays_text() {
    let escaped = "St. Mary&apos;s Bcc: eve@example.org &lt;/Say&gt;&lt;b&gt;&quot;A&amp;E&quot;&lt;/b&gt; \\ José";
    assert_eq!(
        twiml::say(AWKWARD_NAME, false),
        format!("<Response><Say>{escaped}</Say></Response>")
    );
    assert!(
        twiml::press_one(AWKWARD_NAME, false, "https://board.test/")
            .contains(&format!(">{escaped} Press 1"))
    );
}

#[test]
fn characters_that_xml_forbids_are_left_out() {
    assert_eq!(twiml::say("a\0b\u{ffff}", false), "<Response><Say>a b</Say></Response>");
}

#[test]
fn long_words_are_cut_between_entities_and_the_prompt_is_kept() {
    let script = twiml::press_one(&"&".repeat(5000), false, "https://board.test/");
    assert!((3996..=4000).contains(&script.len()));
    assert!(script.contains("&amp; Press 1 to acknowledge."));
}
