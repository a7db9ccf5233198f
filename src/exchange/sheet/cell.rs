//! The text of one cell.

use icu_normalizer::ComposingNormalizerBorrowed;

/// Undoes what saving and pasting do to text.
pub(super) fn clean(raw: &str) -> String {
    let repaired = raw.bytes().any(|b| !(b' '..=b'~').contains(&b)).then(|| repair(raw));
    let text = repaired.as_deref().unwrap_or(raw).trim();
    // Spreadsheet programs take `="0123"` and `'0123` to mean "text, not a number or a formula".
    let formula = text.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"'));
    let marked = text
        .strip_prefix('\'')
        .filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit() || "+-(".contains(c)));
    formula.or(marked).unwrap_or(text).trim().to_owned()
}

fn repair(raw: &str) -> String {
    // UTF-8 that was opened as Windows-1252 and saved again: "JosÃ©".
    let (bytes, _, unmappable) = encoding_rs::WINDOWS_1252.encode(raw);
    let garbled = !unmappable && raw.contains(['Ã', 'Â', 'â', 'ï']);
    let text = str::from_utf8(&bytes).ok().filter(|_| garbled).unwrap_or(raw);
    let invisible = [
        '\u{feff}', '\u{ad}', '\u{200b}', '\u{200e}', '\u{200f}', '\u{202a}', '\u{202c}',
        '\u{202d}', '\u{2060}',
    ];
    let text =
        text.replace(invisible, "").replace(['\u{a0}', '\u{202f}'], " ").replace(['‘', '’'], "'");
    // Word leaves control characters for its hyphens. An escape stays, to be refused with what it introduces.
    let text = text.replace(|c: char| c.is_control() && !c.is_whitespace() && c != '\u{1b}', " ");
    let text = text.replace(['‐', '‑', '–', '—', '−'], "-");
    ComposingNormalizerBorrowed::new_nfc().normalize(&text).into_owned()
}

/// Whether a cell only says that there is no value.
pub(super) fn is_placeholder(text: &str) -> bool {
    const WORDS: &[&str] = &[
        "not available",
        "not applicable",
        "n/a",
        "#n/a",
        "na",
        "nan",
        "null",
        "\\n",
        "none",
        "unknown",
        "tbd",
        "-",
        "--",
        "?",
    ];
    let minus_999 = text.strip_prefix("-999");
    minus_999.is_some_and(|rest| {
        rest.is_empty()
            || rest.strip_prefix(['.', ',']).is_some_and(|zeros| zeros.bytes().all(|b| b == b'0'))
    }) || WORDS.iter().any(|word| word.eq_ignore_ascii_case(text))
}
