//! Limits on what people type, and the joining of words into sentences.

use std::{borrow::Borrow, fmt::Display};

use icu_normalizer::DecomposingNormalizerBorrowed;
use icu_properties::{CodePointSetData, props::DefaultIgnorableCodePoint};

pub const MAX_NAME: usize = 200;
pub const MAX_NOTE: usize = 2000;

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum TextError {
    #[error("must be {0} characters or fewer")]
    TooLong(usize),
    #[error("must not contain control characters")]
    Control,
}

/// One line, with its white space folded. Blank is `None`.
pub fn name(typed: &str) -> Result<Option<String>, TextError> {
    checked(typed.split_whitespace().collect::<Vec<_>>().join(" "), MAX_NAME)
}

/// Any number of lines. Blank is `None`.
pub fn note(typed: &str) -> Result<Option<String>, TextError> {
    checked(typed.trim().replace("\r\n", "\n"), MAX_NOTE)
}

fn checked(text: String, limit: usize) -> Result<Option<String>, TextError> {
    if text.chars().count() > limit {
        Err(TextError::TooLong(limit))
    } else if text.chars().any(|c| c.is_control() && !c.is_whitespace()) {
        Err(TextError::Control)
    } else {
        Ok(Some(text).filter(|text| !text.chars().all(|c| c.is_whitespace() || is_invisible(c))))
    }
}

/// Whether it draws nothing, though it is no space. A Braille blank is not among Unicode's own.
pub fn is_invisible(letter: char) -> bool {
    !letter.is_ascii()
        && (CodePointSetData::new::<DefaultIgnorableCodePoint>().contains(letter)
            || letter == '\u{2800}')
}

/// For putting names in order, with no regard for case, and accented letters among their plain ones.
pub fn sort_key(name: &str) -> String {
    if name.is_ascii() {
        return name.to_ascii_lowercase();
    }
    let plain =
        [("ø", "o"), ("ł", "l"), ("đ", "d"), ("æ", "ae"), ("œ", "oe"), ("ß", "ss"), ("ʻ", "")];
    let name =
        plain.iter().fold(name.to_lowercase(), |name, (own, plain)| name.replace(own, plain));
    DecomposingNormalizerBorrowed::new_nfd()
        .normalize(&name)
        .replace(|c| ('\u{300}'..='\u{36f}').contains(&c), "")
}

/// "a, b and c", or with another last word.
pub fn list<T: ToString>(items: impl IntoIterator<Item = T>, last_word: &str) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} {last_word} {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// The first `most` lines and, if there are others, one like "And 3 more" that starts with `lead`.
pub fn first_lines(
    lines: impl IntoIterator<Item = String>,
    most: usize,
    lead: &str,
) -> Vec<String> {
    let mut lines = lines.into_iter().fuse();
    let mut first: Vec<_> = lines.by_ref().take(most).collect();
    let more = lines.count();
    first.extend((more > 0).then(|| format!("{lead} {more} more")));
    first
}

/// "1 hospital", "2 hospitals".
pub fn plural<N: Display>(number: N, noun: &str) -> String {
    let number = number.to_string();
    format!("{number} {noun}{}", if number == "1" { "" } else { "s" })
}

/// "DRILL: Stadium". Whatever belongs to a drill is marked, so that nobody takes it for real.
pub fn marked(drill: impl Borrow<bool>, words: impl Display) -> String {
    format!("{}{words}", if *drill.borrow() { "DRILL: " } else { "" })
}

/// A sentence as the journal keeps it.
pub fn without_period(sentence: &str) -> &str {
    sentence.strip_suffix('.').unwrap_or(sentence)
}

/// Messages put `backticks` around what was typed, as terminals and the API expect. Pages use quotation marks.
pub fn with_quotation_marks(message: &str) -> String {
    let mut marks = ["“", "”"].into_iter().cycle();
    let mut parts = message.split('`');
    let first = parts.next().unwrap_or_default().to_owned();
    parts.fold(first, |text, part| text + marks.next().unwrap_or_default() + part)
}

/// A label for an id that has none: `out-of-county` reads "Out of county".
pub fn label_from_id(id: &str) -> String {
    let words = id.replace(['-', '_'], " ");
    let mut letters = words.chars();
    letters.next().map(|first| first.to_uppercase().chain(letters).collect()).unwrap_or_default()
}

/// What to say after "there is no such thing": the likely meaning, or else the choices.
pub fn suggest<T: ToString>(wrong: &str, known: impl IntoIterator<Item = T>) -> String {
    let known: Vec<String> = known.into_iter().map(|word| word.to_string()).collect();
    let likeness = |word: &str| strsim::jaro_winkler(&wrong.to_lowercase(), &word.to_lowercase());
    let nearest = known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    match nearest {
        Some(word) if likeness(word) > 0.8 => format!("Did you mean `{word}`?"),
        Some(_) => {
            format!("Use {}.", list(known.iter().take(30).map(|word| format!("`{word}`")), "or"))
        }
        None => "There are none yet.".to_owned(),
    }
}

/// Lower-case words joined by hyphens, without accents or punctuation: "St. José's" is `st-joses`.
pub fn slug(text: &str) -> String {
    let decomposed =
        (!text.is_ascii()).then(|| DecomposingNormalizerBorrowed::new_nfd().normalize(text));
    let mut slug = String::with_capacity(text.len());
    for c in decomposed.as_deref().unwrap_or(text).chars() {
        match c {
            '\'' | '’' | 'ʻ' | '\u{300}'..='\u{36f}' => {}
            _ if c.is_ascii_alphanumeric() => slug.push(c.to_ascii_lowercase()),
            _ if c.is_alphanumeric() => slug.extend(c.to_lowercase()),
            _ if slug.is_empty() || slug.ends_with('-') => {}
            _ => slug.push('-'),
        }
    }
    if slug.ends_with('-') {
        slug.pop();
    }
    slug
}

/// Enough of a long text to recognize it in a message.
pub fn excerpt(text: &str) -> String {
    let mut letters = text.chars().map(|c| if c.is_control() { ' ' } else { c });
    let start: String = letters.by_ref().take(80).collect();
    if letters.next().is_some() { start + "…" } else { start }
}
