//! Keeping texts short. Each segment is billed, and waits its turn at about one a second.

use icu_normalizer::DecomposingNormalizerBorrowed;

/// Twilio's limit on a whole text.
pub const MAX_LENGTH: usize = 1600;

/// Cut any shorter than this, a text says too little to be worth the saving.
const FEWEST_KEPT: usize = 20;
/// Anything longer with no space in it is cut where it must be.
const LONGEST_WORD: usize = 20;
const GSM_SINGLE: usize = 160;

const GSM_BASIC: &str = "@£$¥èéùìòÇ\nØø\rÅåΔ_ΦΓΛΩΠΨΣΘΞÆæßÉ !\"#¤%&'()*+,-./0123456789:;<=>?\
                         ¡ABCDEFGHIJKLMNOPQRSTUVWXYZÄÖÑÜ§¿abcdefghijklmnopqrstuvwxyzäöñüà";
const GSM_EXTENDED: &str = "^{}\\[]~|€\u{c}";

const LOOKALIKES: &[(&str, &str)] = &[
    ("‘’‚‛′`´ʻʼ‹›", "'"),
    ("“”„‟″«»", "\""),
    ("‐‑‒–—―−•·", "-"),
    ("…", "..."),
    ("×", "x"),
    ("→", "->"),
    ("≤", "<="),
    ("≥", ">="),
    ("\u{ad}\u{200b}\u{2060}\u{feff}", ""),
];

/// Swaps typographic marks and accents for their GSM-7 lookalikes, since a single one would cut a segment
/// from 160 characters to 70. Other scripts are left alone.
pub fn fold(text: &str) -> String {
    let mut folded = String::with_capacity(text.len());
    for c in text.chars() {
        match LOOKALIKES.iter().find(|(fancy, _)| fancy.contains(c)) {
            Some((_, plain)) => folded.push_str(plain),
            None if c != '\n' && (c.is_whitespace() || c.is_control()) => folded.push(' '),
            None => folded.push(without_accent(c).filter(|_| gsm_width(c).is_none()).unwrap_or(c)),
        }
    }
    folded
}

fn without_accent(letter: char) -> Option<char> {
    let mut parts = DecomposingNormalizerBorrowed::new_nfd().normalize_iter([letter].into_iter());
    parts.next().filter(char::is_ascii_alphabetic)
}

/// The length as [`MAX_LENGTH`] counts it.
pub fn length(text: &str) -> usize {
    text.encode_utf16().count()
}

pub fn segments(text: &str) -> usize {
    let (widths, single, split) = match text.chars().map(gsm_width).collect::<Option<Vec<_>>>() {
        Some(widths) => (widths, GSM_SINGLE, 153),
        None => (text.chars().map(char::len_utf16).collect(), 70, 67),
    };
    if widths.iter().sum::<usize>() <= single {
        return 1;
    }
    // A character two units wide is never divided between segments.
    let (mut count, mut used) = (1, 0);
    for width in widths {
        if used + width > split {
            (count, used) = (count + 1, 0);
        }
        used += width;
    }
    count
}

fn gsm_width(c: char) -> Option<usize> {
    if GSM_BASIC.contains(c) { Some(1) } else { GSM_EXTENDED.contains(c).then_some(2) }
}

/// As many of a name's first words as fit, and only letters that keep a text to GSM-7, if it has any.
pub fn shortened_name(name: &str, most: usize) -> String {
    let folded = fold(name);
    let plain: String = folded.chars().filter(|&c| gsm_width(c).is_some()).collect();
    let name = if plain.contains(char::is_alphanumeric) { plain } else { folded };
    let name = super::one_line(&name);
    let Some((limit, next)) = name.char_indices().nth(most) else { return name };
    let start = &name[..limit];
    start.rsplit_once(' ').filter(|_| next != ' ').map_or(start, |(words, _)| words).to_owned()
}

/// Folds the three parts and joins them with nothing between, shortening only the middle to reach one segment.
/// Where that would leave too little of it, the text takes as many segments as it needs, up to [`MAX_LENGTH`].
pub fn fit(prefix: &str, flexible_text: &str, fixed_tail: &str) -> String {
    let (prefix, flexible, tail) = (fold(prefix), fold(flexible_text), fold(fixed_tail));
    let whole = format!("{prefix}{flexible}{tail}");
    if segments(&whole) == 1 {
        return whole;
    }
    let cuts = |fewest: usize, most: usize| {
        // Part of a number or of a word would be read as a whole one.
        let is_between_words = |&end: &usize| {
            let before = flexible[..end].rsplit(char::is_whitespace).next().unwrap_or_default();
            flexible[end..].starts_with(char::is_whitespace)
                || before.chars().count() > LONGEST_WORD
        };
        let ends = flexible.char_indices().map(|(end, _)| end).take(most).skip(fewest);
        let ends: Vec<usize> = ends.filter(is_between_words).collect();
        ends.into_iter().rev().map(|end| {
            format!(
                "{prefix}{}...{tail}",
                flexible[..end].trim_end_matches([' ', '\n', '.', ',', ':'])
            )
        })
    };
    match cuts(FEWEST_KEPT, GSM_SINGLE).find(|text| segments(text) == 1) {
        Some(text) => text,
        None if length(&whole) <= MAX_LENGTH => whole,
        None => cuts(0, MAX_LENGTH).find(|text| length(text) <= MAX_LENGTH).unwrap_or(whole),
    }
}
