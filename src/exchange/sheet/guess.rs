//! What a column is, from the words of its heading and from its values.

use itertools::Itertools;

use super::cell::looks_like_a_phone;
use crate::values::{Email, Word, text::slug};

const LONGEST_HEADING: usize = 100;
/// Words that say nothing about what a column holds.
const FILLER: &[&str] =
    &["the", "of", "or", "s", "1", "required", "optional", "read", "only", "value", "primary"];

/// The fields of one kind of list.
pub trait Column: Word + Copy + PartialEq + 'static {
    /// A list has at least one of these.
    const ESSENTIAL: &'static [Self];
    /// The essential headings, for a message.
    const WANTED: &'static str;

    fn guide(self) -> Guide;

    /// The part of a heading's spelling that says which column it is.
    fn core(spelling: &str) -> &str {
        spelling
    }

    /// Whether a preview may show values of a column that is not used.
    fn may_show(_heading: &[String], _value: &str) -> bool {
        true
    }
}

/// How to recognize one field. In its lists of words, a final `*` stands for any ending.
#[derive(Clone, Copy)]
pub struct Guide {
    pub label: &'static str,
    /// Whole headings that are this field whatever their values, best first, as lower-case letters and digits.
    pub spellings: &'static [&'static str],
    /// Otherwise a heading needs a word from each of these lists, and values that fit.
    pub words: &'static [&'static [&'static str]],
    /// If given, the only other words that it may have.
    pub beside: Option<&'static [&'static str]>,
    pub never: &'static [&'static str],
    /// These decide between two columns that could both be it.
    pub better: &'static [&'static str],
    pub worse: &'static [&'static str],
    pub fits: Option<fn(&str) -> bool>,
    /// If given, it is enough that values pass this under a heading with the right words.
    pub suits: Option<fn(&str) -> bool>,
    pub by_values: ByValues,
    pub most_words: usize,
    /// Whether several columns can be this at once.
    pub repeats: bool,
}

/// What follows if a column's values fit a field, and its heading says nothing.
#[derive(Clone, Copy, PartialEq)]
pub enum ByValues {
    Nothing,
    /// It is pointed out, as it is also when another column is taken in its place.
    Mention,
    Take,
    TakeOrMention,
}

impl Guide {
    pub const fn of(label: &'static str, spellings: &'static [&'static str]) -> Self {
        let (never, better, worse) = (&[], &[], &[]);
        Self {
            label,
            spellings,
            words: &[],
            beside: None,
            never,
            better,
            worse,
            fits: None,
            suits: None,
            by_values: ByValues::Nothing,
            most_words: usize::MAX,
            repeats: false,
        }
    }

    fn is_named_by(&self, heading: &[String]) -> bool {
        let is_allowed = |word: &String| {
            let lists = self.words.iter().copied().chain(self.beside).chain([
                FILLER,
                self.better,
                self.worse,
            ]);
            self.beside.is_none()
                || lists.into_iter().any(|list| has_word(std::slice::from_ref(word), list))
        };
        !self.words.is_empty()
            && self.words.iter().all(|list| has_word(heading, list))
            && !has_word(heading, self.never)
            && heading.iter().all(is_allowed)
    }
}

/// "ED_Phone2" and "edPhone 2" are both ed, phone and 2.
pub fn words_of(text: &str) -> Vec<String> {
    let mut spaced = String::with_capacity(text.len() + 4);
    for (before, letter) in std::iter::once(' ').chain(text.chars()).tuple_windows() {
        let is_new_word = before.is_lowercase() && letter.is_uppercase()
            || before.is_ascii_digit() != letter.is_ascii_digit();
        spaced.extend(is_new_word.then_some(' ').into_iter().chain([letter]));
    }
    slug(&spaced).split('-').filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

pub fn has_word(words: &[String], wanted: &[&str]) -> bool {
    let is = |word: &String, wanted: &str| {
        wanted.strip_suffix('*').map_or(word == wanted, |stem| word.starts_with(stem))
    };
    words.iter().cartesian_product(wanted).any(|(word, wanted)| is(word, wanted))
}

/// One column's heading, ready to be compared.
pub(super) struct Heading {
    pub words: Vec<String>,
    /// "Phone No. (optional)" and "PHONE_NO" have the same.
    spelling: String,
}

impl Heading {
    pub fn of(text: &str) -> Self {
        let words = if text.len() > LONGEST_HEADING { Vec::new() } else { words_of(text) };
        let spelling =
            words.concat().trim_end_matches("optional").trim_end_matches("required").to_owned();
        Self { words, spelling }
    }

    fn spells<C: Column>(&self, guide: &Guide) -> Option<usize> {
        let core = C::core(&self.spelling);
        guide.spellings.iter().position(|known| *known == core)
    }

    /// The fields that it could be, before any value has been seen.
    pub fn fields<C: Column>(&self) -> impl Iterator<Item = C> {
        C::ALL.iter().copied().filter(|field| {
            let guide = field.guide();
            self.spells::<C>(&guide).is_some() || guide.is_named_by(&self.words)
        })
    }
}

/// A column's heading as it is written, and some of its values.
pub(super) struct Evidence<'a> {
    pub name: &'a str,
    pub heading: Heading,
    pub values: Vec<&'a str>,
}

impl Evidence<'_> {
    /// In percent of its values. `None` if it has none.
    fn share(&self, fits: fn(&str) -> bool) -> Option<usize> {
        (100 * self.values.iter().filter(|value| fits(value)).count())
            .checked_div(self.values.len())
    }

    /// Whether its values alone say that it is this. A first row that fits too is no heading.
    pub fn looks_like(&self, guide: &Guide) -> bool {
        guide.fits.is_some_and(|fits| self.share(fits) >= Some(80) && !fits(self.name))
    }

    /// How sure it is that this column is that field. `None` if it is not.
    fn score<C: Column>(&self, field: C) -> Option<usize> {
        let (guide, words) = (field.guide(), &self.heading.words);
        let share = guide.fits.map_or(self.share(|_| true), |fits| self.share(fits));
        let suiting = || guide.suits.map_or(share, |suits| self.share(suits));
        let is_taken_by_values =
            matches!(guide.by_values, ByValues::Take | ByValues::TakeOrMention);
        let base = match self.heading.spells::<C>(&guide) {
            // An empty column gives way to one that has what is wanted.
            Some(_) if share.is_none() && is_taken_by_values => return Some(1),
            Some(place) => 1000 - place,
            None if words.len() > guide.most_words => return None,
            None if guide.is_named_by(words) && suiting() >= Some(50) => 600 + suiting()?,
            None if is_taken_by_values
                && self.looks_like(&guide)
                && !has_word(words, guide.never) =>
            {
                300 + share?
            }
            None => return None,
        };
        Some(
            base + 500 * usize::from(has_word(words, guide.better))
                - 100 * usize::from(has_word(words, guide.worse)),
        )
    }

    /// A column of email addresses or phone numbers is nothing else, whatever its heading.
    fn rules_out(&self, guide: &Guide) -> bool {
        let is_email: fn(&str) -> bool = |value| value.parse::<Email>().is_ok();
        let is_phone: fn(&str) -> bool =
            |value| value.contains(['-', '(', ' ']) && looks_like_a_phone(value);
        let is_plainly = |kind| self.share(kind) >= Some(80);
        (is_plainly(is_email) || is_plainly(is_phone))
            && guide.suits.or(guide.fits).is_none_or(|fits| self.share(fits) < Some(50))
    }
}

/// The field of each column. `chosen` gives what a person has said of some, which nothing overrules.
pub(super) fn assign<C: Column>(
    columns: &[Evidence],
    chosen: &[Option<Option<C>>],
) -> Vec<Option<C>> {
    let mut fields: Vec<Option<C>> = chosen.iter().map(|choice| choice.flatten()).collect();
    let open = columns.iter().enumerate().filter(|(index, _)| chosen[*index].is_none());
    let scored = open.cartesian_product(C::ALL).filter_map(|((index, column), &field)| {
        Some((column.score(field).filter(|_| !column.rules_out(&field.guide()))?, index, field))
    });
    for (_, index, field) in scored.sorted_by_key(|(score, ..)| std::cmp::Reverse(*score)) {
        if fields[index].is_none() && (field.guide().repeats || !fields.contains(&Some(field))) {
            fields[index] = Some(field);
        }
    }
    fields
}
