//! Ids and names that tell hospitals apart.

use std::collections::{HashMap, HashSet};

use crate::values::{
    HospitalId, MAX_ID_LENGTH,
    text::{MAX_NAME, slug},
};

#[rustfmt::skip]
const FILLER: &[&str] = &[
    "and", "at", "campus", "care", "center", "centers", "dba", "for", "foundation", "health", "healthcare",
    "hospital", "hospitals", "inc", "llc", "lp", "medical", "of", "system", "the",
];
const SHORT_ID_WORDS: usize = 4;

/// What a row calls a hospital, and where it says it is.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Default)]
pub(super) struct Label {
    pub name: String,
    pub street: Option<String>,
    pub city: Option<String>,
    pub state: Option<String>,
    pub zip: Option<String>,
    pub county: Option<String>,
}

impl Label {
    pub fn address(&self) -> Option<String> {
        let region = joined([self.state.as_deref(), self.zip.as_deref()], " ");
        let address = joined([self.street.as_deref(), self.city.as_deref(), Some(&region)], ", ");
        (self.street.is_some() || self.city.is_some()).then(|| shortened(&address, MAX_NAME))
    }

    fn town(&self) -> Option<String> {
        self.city.clone().or_else(|| self.county.clone())
    }

    /// Possible ids, best first.
    pub fn ids(&self) -> Vec<String> {
        let whole = ascii_slug(&self.name);
        let mut words: Vec<_> =
            whole.split('-').filter(|word| !word.is_empty() && !FILLER.contains(word)).collect();
        if words.is_empty() {
            words.push(if whole.is_empty() { "hospital" } else { &whole });
        }
        let short = words[..words.len().min(SHORT_ID_WORDS)].join("-");
        let with = |id: &str, place: &Option<String>| match place.as_deref().map(ascii_slug) {
            Some(place) if !place.is_empty() && !id.ends_with(&place) => format!("{id}-{place}"),
            _ => id.to_owned(),
        };
        let (in_city, on_street) = (with(&short, &self.town()), with(&short, &self.street));
        let in_state = with(&in_city, &self.state);
        let whole = if whole.is_empty() { short.clone() } else { whole.clone() };
        let ids = [short, words.join("-"), in_city, in_state, on_street, whole];
        ids.iter().map(|id| shortened(id, MAX_ID_LENGTH).trim_end_matches('-').to_owned()).collect()
    }

    /// Possible names, best first.
    pub fn names(&self) -> Vec<String> {
        let town = self.town();
        let (street, city, state) =
            (self.street.as_deref(), town.as_deref(), self.state.as_deref());
        let places = [[None, None], [city, None], [city, state], [street, city]];
        places.map(|place| qualified(&self.name, &joined(place, ", "))).into()
    }
}

fn joined<const N: usize>(parts: [Option<&str>; N], separator: &str) -> String {
    parts.into_iter().flatten().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(separator)
}

fn shortened(text: &str, length: usize) -> String {
    text.chars().take(length).collect()
}

fn ascii_slug(text: &str) -> String {
    slug(&slug(text).replace(|c: char| !c.is_ascii(), ""))
}

fn qualified(name: &str, place: &str) -> String {
    let suffix = if place.is_empty() {
        String::new()
    } else {
        format!(" ({})", shortened(place, MAX_NAME / 2))
    };
    shortened(name, MAX_NAME - suffix.chars().count()) + &suffix
}

/// Gives each hospital one of its possible ids, and marks it as taken.
pub(super) fn distinct_ids(
    choices: &[Vec<String>],
    taken: &mut HashSet<String>,
) -> Vec<HospitalId> {
    let numbered = |id: &str, number| {
        format!("{}-{number}", shortened(id, MAX_ID_LENGTH - 8).trim_end_matches('-'))
    };
    let ids = distinct(choices, taken, numbered).into_iter();
    ids.map(|id| id.try_into().unwrap_or_else(|_| HospitalId::built_in("hospital"))).collect()
}

/// The same for names. `taken` is in lower case.
pub(super) fn distinct_names(choices: &[Vec<String>], taken: &mut HashSet<String>) -> Vec<String> {
    distinct(choices, taken, |name, number| qualified(name, &number.to_string()))
}

/// A choice that two hospitals share goes to neither, so that the order of the rows does not matter.
fn distinct(
    choices: &[Vec<String>],
    taken: &mut HashSet<String>,
    numbered: impl Fn(&str, usize) -> String,
) -> Vec<String> {
    let mut chosen = vec![String::new(); choices.len()];
    let mut waiting: Vec<usize> = (0..choices.len()).collect();
    for rank in 0..choices.iter().map(Vec::len).max().unwrap_or(0) {
        let mut demand: HashMap<String, usize> = HashMap::new();
        for choice in waiting.iter().filter_map(|&index| choices[index].get(rank)) {
            *demand.entry(slug(choice)).or_default() += 1;
        }
        waiting.retain(|&index| match choices[index].get(rank) {
            Some(choice)
                if demand.get(&slug(choice)) == Some(&1) && taken.insert(choice.to_lowercase()) =>
            {
                chosen[index].clone_from(choice);
                false
            }
            _ => true,
        });
    }
    waiting.sort_by_key(|&index| &choices[index]);
    let mut last_numbers: HashMap<&str, usize> = HashMap::new();
    for index in waiting {
        let best = choices[index].first().map_or("", String::as_str);
        let number = last_numbers.entry(best).or_default();
        chosen[index] = loop {
            *number += 1;
            let choice = if *number == 1 { best.to_owned() } else { numbered(best, *number) };
            if taken.insert(choice.to_lowercase()) {
                break choice;
            }
        };
    }
    chosen
}
