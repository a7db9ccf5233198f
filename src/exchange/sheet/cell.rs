//! The text of one cell.

use icu_normalizer::ComposingNormalizerBorrowed;

use super::{has_word, words_of};
use crate::values::{Phone, text::is_invisible};

/// Undoes what typing and pasting do to text.
pub(super) fn clean(raw: &str) -> String {
    let plain = raw.bytes().any(|b| !(b' '..=b'~').contains(&b)).then(|| plain(raw));
    let text = plain.as_deref().unwrap_or(raw).trim();
    // Spreadsheet programs take `="0123"` and `'0123` to mean "text, not a number or a formula".
    let quoted =
        text.trim_start_matches('=').strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    let marked = text
        .strip_prefix('\'')
        .filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit() || "+-(".contains(c)));
    quoted.filter(|inside| !inside.contains('"')).or(marked).unwrap_or(text).trim().to_owned()
}

fn plain(raw: &str) -> String {
    let letters = raw.chars().filter_map(|letter| match letter {
        // Some scripts are spelled with these two.
        '\u{200c}' | '\u{200d}' => Some(letter),
        _ if is_invisible(letter) => None,
        '‘' | '’' => Some('\''),
        '‐' | '‑' | '–' | '—' | '−' => Some('-'),
        // An escape stays, to be refused with what it introduces.
        '\n' | '\r' | '\t' | '\u{1b}' => Some(letter),
        _ if letter.is_control() || letter.is_whitespace() => Some(' '),
        _ => Some(letter),
    });
    ComposingNormalizerBorrowed::new_nfc().normalize(&letters.collect::<String>()).into_owned()
}

/// A tick, or one of the words that spreadsheet programs write for true and false.
pub fn yes_or_no(text: &str) -> Option<bool> {
    match text.to_lowercase().as_str() {
        "yes" | "y" | "x" | "t" | "true" | "1" | "1.0" | "✓" | "✔" | "☑" | "☒" | "verdadero"
        | "wahr" | "vrai" => Some(true),
        "no" | "n" | "f" | "false" | "0" | "0.0" | "☐" | "falso" | "falsch" | "faux" => {
            Some(false)
        }
        _ => None,
    }
}

pub fn is_yes_or_no(text: &str) -> bool {
    yes_or_no(text).is_some()
}

/// Other numbers are as long, so it must be written like a phone number, or be a North American one.
pub fn looks_like_a_phone(text: &str) -> bool {
    let Ok(phone) = text.parse::<Phone>() else { return false };
    let digits = text.bytes().filter(u8::is_ascii_digit).count();
    let is_grouped =
        text.split(|c: char| !c.is_ascii_digit()).filter(|group| !group.is_empty()).count() > 2;
    let is_local = text.starts_with('0') && is_grouped && !text.contains(['-', '/', ':']);
    digits >= 10 && (is_local || phone.e164().is_ok() && (is_grouped || !text.contains(['.', ','])))
}

/// Whether a cell only says that there is no value.
pub fn is_placeholder(text: &str) -> bool {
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

/// Enough for a column that is headed as one.
pub fn could_be_a_phone(text: &str) -> bool {
    text.bytes().filter(u8::is_ascii_digit).count() >= 6
}

pub fn has_letters(text: &str) -> bool {
    text.contains(char::is_alphabetic) && !text.contains('@')
}

pub fn looks_like_a_hospital(text: &str) -> bool {
    let words = words_of(text);
    words.len() > 1
        && has_word(
            &words,
            &[
                "hosp*",
                "medical",
                "health*",
                "infirmary",
                "memorial",
                "general",
                "regional",
                "center",
                "centre",
            ],
        )
}
