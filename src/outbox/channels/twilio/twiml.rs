//! The XML that tells Twilio what to say. Over-long words are cut, so that the call still goes out.

use quick_xml::escape::escape;

use crate::outbox::channels::one_line;

/// Twilio's limit on the script sent with a call.
pub const MAX_LENGTH: usize = 4000;

/// Says `words` and "Press 1 to acknowledge", twice. A key press is posted to `action_url`, which must be absolute.
pub fn press_one(words: &str, action_url: &str) -> String {
    let action = escape(action_url);
    let start =
        format!(r#"<Response><Gather numDigits="1" timeout="10" action="{action}"><Say loop="2">"#);
    let end =
        " Press 1 to acknowledge.</Say></Gather><Say>No key was pressed. Goodbye.</Say></Response>";
    enclose(&start, words, end)
}

/// Says `words` and hangs up.
pub fn say(words: &str) -> String {
    enclose("<Response><Say>", words, "</Say></Response>")
}

/// Escapes one character at a time, so that a cut never falls inside an entity. Counts bytes, to be safe however
/// Twilio counts characters.
fn enclose(start: &str, words: &str, end: &str) -> String {
    let mut xml = start.to_owned();
    let mut buffer = [0; 4];
    let allowed_in_xml = |c: &char| !matches!(c, '\u{fffe}' | '\u{ffff}');
    for c in one_line(words).chars().filter(allowed_in_xml) {
        let escaped = escape(&*c.encode_utf8(&mut buffer));
        if xml.len() + escaped.len() + end.len() > MAX_LENGTH {
            break;
        }
        xml.push_str(&escaped);
    }
    xml + end
}
