//! A hospital's tags, from each kind of column that gives some.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::{
    Warnings, cells,
    columns::{Field, Record},
};
use crate::{
    exchange::sheet::{has_word, is_yes_or_no, words_of, yes_or_no},
    values::{
        Tag,
        text::{excerpt, slug},
    },
};

pub(super) fn of(record: Record<'_>, warnings: &mut Warnings) -> BTreeSet<Tag> {
    let mut tags = designated(record);
    let listed =
        record.each(Field::Tags).flat_map(|(_, cell)| cells::items(cell)).flat_map(split_at_spaces);
    tags.extend(
        listed.filter_map(|tag| warnings.or_blank(cells::id(record, Field::Tags, tag).map(Some))),
    );
    for (heading, cell) in record.each(Field::Tick) {
        match yes_or_no(cell).or_else(|| is_a_level(cell).then(|| is_designation(&slug(cell)))) {
            Some(is_ticked) => tags.extend(named_by(heading).filter(|_| is_ticked)),
            None => warnings.add(
                record.row.number,
                format!("{heading} `{}` is neither yes nor no, so it gives no tag", excerpt(cell)),
            ),
        }
    }
    tags
}

/// "STEMI Receiving Center" gives `stemi`.
fn named_by(heading: &str) -> Option<Tag> {
    #[rustfmt::skip]
    const FILLER: &[&str] = &[
        "has", "is", "center*", "centre*", "ctr", "receiving", "capab*", "designat*", "level", "certified", "specialt*",
        "service*", "flag", "facility",
    ];
    let words =
        words_of(heading).into_iter().filter(|word| !has_word(std::slice::from_ref(word), FILLER));
    let usual = |word: String| match word.as_str() {
        "peds" | "pediatrics" => "pediatric".to_owned(),
        "burns" => "burn".to_owned(),
        _ => word,
    };
    itertools::join(words.map(usual), "-").try_into().ok()
}

/// Whether it says yes or no, or which level of center a hospital is.
pub(super) fn is_a_level(value: &str) -> bool {
    #[rustfmt::skip]
    const LEVELS: &[&str] = &[
        "level", "i", "ii", "iii", "iv", "v", "1", "2", "3", "4", "5", "primary", "comprehensive", "thrombectomy",
        "psc", "csc", "tsc", "ready", "receiving", "certified", "verified", "designated", "adult", "pediatric", "yes",
    ];
    let words = words_of(value);
    is_yes_or_no(value)
        || has_word(&words, LEVELS) && value.bytes().filter(u8::is_ascii_digit).count() < 3
}

/// Those that make it a center for something, from trauma levels or a list of designations.
pub(super) fn designated(record: Record<'_>) -> BTreeSet<Tag> {
    let cell = |field| record.get(field).unwrap_or_default();
    let mut tags = trauma_tags(cell(Field::Trauma));
    tags.extend(
        (!trauma_tags(cell(Field::PediatricTrauma)).is_empty())
            .then(|| Tag::built_in("pediatric-trauma")),
    );
    let items =
        record.each(Field::Designations).flat_map(|(_, cell)| cell.split([',', ';', '|', '\n']));
    for item in items.filter(|item| is_designation(&slug(item))) {
        let words = words_of(item);
        match has_word(&words, &["trauma"]) {
            true => tags.extend(trauma_tags(item)),
            false => tags.extend(
                ["stemi", "stroke", "burn", "pediatric"]
                    .into_iter()
                    .filter(|tag| has_word(&words, &[tag]))
                    .map(Tag::built_in),
            ),
        }
    }
    tags
}

/// "trauma stemi" is two tags, but "out of county" is one.
fn split_at_spaces(item: &str) -> Vec<&str> {
    const USUAL: &[&str] = &[
        "trauma",
        "stemi",
        "stroke",
        "burn",
        "burns",
        "pediatric",
        "peds",
        "ob",
        "cardiac",
        "psych",
    ];
    let words: Vec<_> =
        item.split_whitespace().filter(|word| !matches!(*word, "and" | "&" | "+")).collect();
    let stands_alone =
        |word: &&str| USUAL.contains(&slug(word).as_str()) || slug(word).contains('-');
    if words.iter().all(stands_alone) && slug(item) != "pediatric-trauma" {
        words
    } else {
        vec![item]
    }
}

/// A center for children only does not get `trauma`, which would send adults to it.
fn trauma_tags(written: &str) -> BTreeSet<Tag> {
    // A tick has no letters to make a slug of.
    let written = if yes_or_no(written) == Some(true) { "yes" } else { written };
    let written = written.split("(formerly").next().unwrap_or(written);
    let levels: Vec<_> = written
        .split(['.', ',', ';', '/', '&'])
        .map(slug)
        .coalesce(with_its_remark)
        .filter(|level| is_designation(level))
        .collect();
    let is_pediatric =
        |level: &String| level.split('-').any(|word| word.starts_with("ped") || word == "rptc");
    // "Level I, Level II Pediatric" is two designations, as is "Level I / Pediatric". "Level I, Pediatric" is one.
    let only_qualifies = !written.contains(['/', '&'])
        && levels.iter().any(|level| is_pediatric(level) && !level.contains('-'));
    let adults = levels
        .iter()
        .any(|level| level.contains("adult") || !(is_pediatric(level) || only_qualifies));
    let children = levels.iter().any(is_pediatric);
    [adults.then_some("trauma"), children.then_some("pediatric-trauma")]
        .into_iter()
        .flatten()
        .map(Tag::built_in)
        .collect()
}

/// In "Level II, expired 3/1/2026", all that follows the comma is about the level before it.
fn with_its_remark(part: String, next: String) -> Result<String, (String, String)> {
    const OF_A_LEVEL: &[&str] = &["level", "ped*", "adult", "i", "ii", "iii", "iv", "v"];
    if has_lapsed(&next) && !has_word(&words_of(&next), OF_A_LEVEL) {
        Ok(next)
    } else if has_lapsed(&part) && next.chars().all(|c| c.is_ascii_digit()) {
        Ok(part)
    } else {
        Err((part, next))
    }
}

/// States have many codes for a level, so this knows the ways of saying "none".
fn is_designation(level: &str) -> bool {
    const DENIALS: &[&str] = &["no", "not", "non", "none", "nil", "unclassified", "undesignated"];
    let is_denied = has_word(&words_of(level), DENIALS) || has_lapsed(level);
    yes_or_no(level).unwrap_or(
        level.trim_matches('0').len() > 1 && !is_denied
            || matches!(level, "i" | "v" | "2" | "3" | "4" | "5"),
    )
}

/// Or has not yet been granted.
fn has_lapsed(level: &str) -> bool {
    const NOT_NOW: &[&str] =
        &["pending", "pursu*", "process", "applied", "applicant", "former*", "withdrawn"];
    let words = words_of(level);
    has_word(&words, NOT_NOW) || has_word(&words, super::suitability::CLOSED)
}
