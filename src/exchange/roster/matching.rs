//! Which hospital on the board a row is about. A doubtful row matches none: a duplicate is easy to see
//! and retire, but two hospitals taken for one would send ambulances to the wrong door.

use std::collections::{BTreeSet, HashMap};

use super::{
    Entry,
    keys::{
        self, CITY, COUNTY, Keys, NAME, NUMBERS, OTHER_CARE, ROW, SHEET_ID, STATE, STREET, ZIP,
        key, values,
    },
};
use crate::rules::facts::Hospital;

/// A clue that more hospitals share says nothing, and would be slow to follow.
const MOST_SHARING_A_CLUE: usize = 100;

/// What a row and a hospital can have in common, as evidence that they are the same.
#[derive(Clone, Copy)]
enum Evidence {
    Row,
    Id,
    NumberAndName,
    Number,
    NameAndStreet,
    AddressAndFirstWord,
    Address,
    Name,
}

impl Evidence {
    const STRONGEST_FIRST: [Self; 8] = [
        Self::Row,
        Self::Id,
        Self::NumberAndName,
        Self::Number,
        Self::NameAndStreet,
        Self::AddressAndFirstWord,
        Self::Address,
        Self::Name,
    ];

    /// What the two must have in common. Comparing only those keeps a national list quick.
    fn clues(self, keys: &Keys) -> Vec<String> {
        let one = |kind: &str| values(keys, kind).map(|value| key(kind, value)).collect::<Vec<_>>();
        let both = |firsts: Vec<String>, kind: &str| {
            firsts
                .iter()
                .flat_map(|first| values(keys, kind).map(move |second| key(first, second)))
                .collect()
        };
        let numbers = || NUMBERS.into_iter().flat_map(one).collect();
        match self {
            Self::Row => one(ROW),
            Self::Id => one(SHEET_ID),
            Self::NumberAndName => both(numbers(), NAME),
            Self::Number => numbers(),
            Self::NameAndStreet => both(one(NAME), STREET),
            Self::AddressAndFirstWord | Self::Address => both(one(STREET), ZIP),
            Self::Name => one(NAME),
        }
    }

    fn holds(self, row: &Keys, known: &Keys) -> bool {
        let agree = |kind| agreement(row, known, kind);
        let numbered_apart = || NUMBERS.into_iter().any(|kind| agree(kind) == Some(false));
        match self {
            Self::Row => true,
            Self::Id => agree(NAME) == Some(true) || !are_apart(row, known),
            // One licence can cover several campuses, and two lists can use the same number.
            Self::NumberAndName | Self::NameAndStreet => !are_apart(row, known),
            Self::Number => {
                agree(STREET) == Some(true) || agree(STREET).is_none() && !are_apart(row, known)
            }
            Self::AddressAndFirstWord => {
                first_words_agree(row, known) && Self::Address.holds(row, known)
            }
            Self::Address => !numbered_apart() && specialty(row) == specialty(known),
            Self::Name => !numbered_apart() && !are_apart(row, known),
        }
    }
}

/// `None` if either does not say.
fn agreement(a: &Keys, b: &Keys, kind: &str) -> Option<bool> {
    values(a, kind).next().and(values(b, kind).next())?;
    Some(values(a, kind).any(|value| b.contains(&key(kind, value))))
}

/// Either a ZIP code or a city is enough to agree on, as large hospitals have a ZIP code of their own.
fn are_apart(a: &Keys, b: &Keys) -> bool {
    let same_town = agreement(a, b, ZIP).max(agreement(a, b, CITY));
    agreement(a, b, STATE) == Some(false)
        || same_town.or_else(|| agreement(a, b, STREET)) == Some(false)
        || agreement(a, b, COUNTY) == Some(false)
            && agreement(a, b, ZIP).max(agreement(a, b, STREET)) != Some(true)
}

fn first_words_agree(a: &Keys, b: &Keys) -> bool {
    values(a, NAME).any(|a| values(b, NAME).any(|b| a.split('-').next() == b.split('-').next()))
}

/// What sets a hospital apart from another in the same building.
fn specialty(keys: &Keys) -> (bool, [bool; 5]) {
    let named = |stem| values(keys, NAME).any(|name| name.contains(stem));
    (keys.contains(OTHER_CARE), ["child", "women", "psych", "behavioral", "specialty"].map(named))
}

/// For each entry, the index of its hospital.
pub(super) fn pair(existing: &[Hospital], entries: &[Entry]) -> Vec<Option<usize>> {
    let known: Vec<Keys> = existing.iter().map(keys::of_hospital).collect();
    let mut pairs = vec![None; entries.len()];
    let mut free: BTreeSet<usize> = (0..existing.len()).collect();
    for evidence in Evidence::STRONGEST_FIRST {
        let mut by_clue: HashMap<String, Vec<usize>> = HashMap::new();
        for &hospital in &free {
            let clues = match evidence {
                Evidence::Id => vec![key(SHEET_ID, existing[hospital].id.as_str())],
                _ => evidence.clues(&known[hospital]),
            };
            clues.into_iter().for_each(|clue| by_clue.entry(clue).or_default().push(hospital));
        }
        by_clue.retain(|_, hospitals| hospitals.len() <= MOST_SHARING_A_CLUE);
        let mut claims: HashMap<usize, Vec<usize>> = HashMap::new();
        for (index, entry) in
            entries.iter().enumerate().filter(|(index, _)| pairs[*index].is_none())
        {
            let row = &entry.hospital.roster_keys;
            let clues = evidence.clues(row);
            let candidates = clues.iter().filter_map(|clue| by_clue.get(clue)).flatten().copied();
            let mut likely = candidates.filter(|&hospital| evidence.holds(row, &known[hospital]));
            if let Some(hospital) = likely.next()
                && likely.all(|other| other == hospital)
            {
                claims.entry(hospital).or_default().push(index);
            }
        }
        for (hospital, claimants) in claims {
            // Two spellings that were each matched to this hospital before are both still about it.
            if claimants.len() == 1 || matches!(evidence, Evidence::Row) {
                claimants.into_iter().for_each(|index| pairs[index] = Some(hospital));
                free.remove(&hospital);
            }
        }
    }
    pairs
}
