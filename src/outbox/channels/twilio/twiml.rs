//! The XML that tells Twilio what to say. Over-long words are cut, so that the call still goes out.

use quick_xml::escape::escape;

use crate::outbox::channels::one_line;

/// Twilio's limit on the script sent with a call.
pub const MAX_LENGTH: usize = 4000;

/// A drill's words begin and end with this, wherever the listener hangs up.
fn drill_marks(drill: bool) -> (&'static str, &'static str) {
    if drill { ("DRILL. ", " DRILL.") } else { ("", "") }
}

/// Says `words` and "Press 1 to acknowledge", twice. A key press is posted to `action_url`, which must be absolute.
pub fn press_one(words: &str, drill: bool, action_url: &str) -> String {
    let (action, (before, after)) = (escape(action_url), drill_marks(drill));
    let start = format!(
        r#"<Response><Gather numDigits="1" timeout="10" action="{action}"><Say loop="2">{before}"#
    );
    let end = format!(
        " Press 1 to acknowledge.{after}</Say></Gather><Say>No key was pressed. Goodbye.{after}</Say></Response>"
    );
    enclose(&start, words, &end)
}

/// Says `words` twice, and hangs up.
pub fn say_twice(words: &str, drill: bool) -> String {
    let (before, after) = drill_marks(drill);
    enclose(
        &format!(r#"<Response><Say loop="2">{before}"#),
        words,
        &format!("{after}</Say></Response>"),
    )
}

/// Says `words` and hangs up.
pub fn say(words: &str, drill: bool) -> String {
    enclose("<Response><Say>", words, &format!("{}</Say></Response>", drill_marks(drill).1))
}

/// The answer to a text. With no words, nothing is sent.
pub fn text_back(words: Option<&str>) -> String {
    words.map_or("<Response/>".to_owned(), |words| {
        enclose("<Response><Message>", words, "</Message></Response>")
    })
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
