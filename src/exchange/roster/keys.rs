//! What `Hospital::roster_keys` remembers, as `kind:value`. Keys are stored, so their spelling must not change.

use std::collections::BTreeSet;

use sha2::{Digest, Sha256};

use super::{cells, label::Label, names};
use crate::{rules::facts::Hospital, values::text::slug};

/// A digest of all that identified a row, by which the very same row is known again.
pub(super) const ROW: &str = "row";
/// The id that a coordinator's sheet gave.
pub(super) const SHEET_ID: &str = "id";
pub(super) const HIFLD_NUMBER: &str = "hifld";
pub(super) const CMS_NUMBER: &str = "cms";
pub(super) const STATE_NUMBER: &str = "licence";
pub(super) const NUMBERS: [&str; 4] = [SHEET_ID, HIFLD_NUMBER, CMS_NUMBER, STATE_NUMBER];
pub(super) const NAME: &str = "name";
pub(super) const STREET: &str = "street";
pub(super) const CITY: &str = "city";
pub(super) const COUNTY: &str = "county";
pub(super) const STATE: &str = "state";
pub(super) const ZIP: &str = "zip";
/// Marks a psychiatric, rehabilitation or similar facility, which may rent a floor of another hospital.
pub(super) const OTHER_CARE: &str = "care:other";

pub(super) type Keys = BTreeSet<String>;

pub(super) fn key(kind: &str, value: &str) -> String {
    format!("{kind}:{value}")
}

pub(super) fn values<'a>(keys: &'a Keys, kind: &str) -> impl Iterator<Item = &'a str> + use<'a> {
    let prefix = key(kind, "");
    keys.range(prefix.clone()..).map_while(move |key| key.strip_prefix(&prefix))
}

/// The keys for a row's name and place.
pub(super) fn of_label(label: &Label) -> Keys {
    let mut keys = label.street.as_deref().map(of_address).unwrap_or_default();
    keys.insert(key(NAME, &name_key(&label.name)));
    keys.extend(label.city.as_deref().map(|city| key(CITY, &name_key(city))));
    keys.extend(label.state.as_deref().map(|state| key(STATE, state)));
    keys.extend(label.zip.as_deref().map(|zip| key(ZIP, zip)));
    keys
}

/// What rosters have said, and what the board says now.
pub(super) fn of_hospital(hospital: &Hospital) -> Keys {
    let mut keys = hospital.roster_keys.clone();
    keys.insert(key(NAME, &name_key(&hospital.name)));
    keys.extend(hospital.address.as_deref().map(of_address).unwrap_or_default());
    keys
}

pub(super) fn fingerprint(keys: &Keys) -> String {
    let digest = Sha256::digest(itertools::join(keys, "\n"));
    key(ROW, &itertools::join(digest.iter().take(12).map(|byte| format!("{byte:02x}")), ""))
}

/// The street of an address, and its ZIP code if it ends like "…, CA 94110".
fn of_address(address: &str) -> Keys {
    let words: Vec<_> = address.split([' ', ',']).filter(|word| !word.is_empty()).collect();
    let zip = match words.as_slice() {
        [_, .., state, zip] if state.len() == 2 && zip.len() >= 5 => cells::zip(zip),
        _ => None,
    };
    let street = street_key(address).map(|street| key(STREET, &street));
    street.into_iter().chain(zip.map(|zip| key(ZIP, &zip))).collect()
}

/// "SAINT MARY'S MED CTR, INC" and "St. Marys Medical Center" have the same key.
fn name_key(name: &str) -> String {
    let slug = slug(name);
    let words = slug
        .split('-')
        .filter(|word| !matches!(*word, "the" | "of" | "and" | "at" | "inc" | "llc" | "campus"));
    let words = words.map(|word| match word {
        "saint" => "st",
        "mount" => "mt",
        "fort" => "ft",
        _ => names::expansion(word).unwrap_or(word),
    });
    let key = words.collect::<Vec<_>>().join("-").to_lowercase();
    if key.is_empty() { name.to_lowercase() } else { key }
}

/// "1425 South Main Street, Box 2" is `1425-s-main`. Lists disagree on whether a street is a road or an
/// avenue, or leave that out. An address with no house number identifies nothing.
fn street_key(address: &str) -> Option<String> {
    #[rustfmt::skip]
    const ENDINGS: &[&str] = &[
        "street", "st", "avenue", "ave", "road", "rd", "drive", "dr", "boulevard", "blvd", "way", "lane", "ln",
        "parkway", "pkwy", "place", "pl", "circle", "cir", "court", "ct", "plaza", "plz", "suite", "ste", "po", "box",
    ];
    let slug = slug(address.split(',').next()?);
    let mut words: Vec<&str> = Vec::new();
    for word in slug.split('-') {
        let has_a_name = words.iter().skip(1).any(|word| !matches!(*word, "n" | "s" | "e" | "w"));
        words.push(match word {
            _ if has_a_name && ENDINGS.contains(&word) => break,
            "north" | "south" | "east" | "west" => &word[..1],
            "one" => "1",
            "saint" => "st",
            "highway" => "hwy",
            _ => word,
        });
    }
    (words.len() > 1 && words[0].starts_with(|c: char| c.is_ascii_digit())).then(|| words.join("-"))
}
