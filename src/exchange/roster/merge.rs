//! What an import adds and changes.

use std::collections::{BTreeMap, HashSet};

use super::{
    Entry,
    keys::{Keys, key},
    label, matching,
};
use crate::{
    rules::facts::Hospital,
    values::{HospitalId, Phone, Zone, text},
};

/// Hospitals that the roster does not mention are in none of these lists.
#[derive(Debug, Default, Clone, PartialEq)]
pub struct Merge {
    pub added: Vec<Hospital>,
    pub changed: Vec<Changed>,
    pub unchanged: Vec<Hospital>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Changed {
    pub hospital: Hospital,
    /// For example, "added phone and tag trauma".
    pub what: String,
}

/// `existing` includes retired hospitals, which stay retired.
pub fn merge(existing: &[Hospital], entries: Vec<Entry>) -> Merge {
    let pairs = matching::pair(existing, &entries);
    let mut matched: BTreeMap<usize, Hospital> = BTreeMap::new();
    let mut new = Vec::new();
    for (entry, pair) in entries.into_iter().zip(pairs) {
        match pair {
            Some(index) => {
                take_in(matched.entry(index).or_insert_with(|| existing[index].clone()), &entry)
            }
            None => new.push(entry),
        }
    }
    let mut merge = Merge { added: add(existing, new), ..Merge::default() };
    for (index, hospital) in matched {
        if hospital == existing[index] {
            merge.unchanged.push(hospital);
        } else {
            merge.changed.push(Changed { what: describe(&existing[index], &hospital), hospital });
        }
    }
    merge
}

/// The id that an import would give a new hospital of this name.
pub fn id_for(name: &str, existing: &[Hospital]) -> HospitalId {
    let label = label::Label { name: name.to_owned(), ..label::Label::default() };
    let mut taken = existing.iter().map(|hospital| hospital.id.to_string()).collect();
    label::distinct_ids(&[label.ids()], &mut taken)
        .pop()
        .unwrap_or_else(|| HospitalId::built_in("hospital"))
}

fn add(existing: &[Hospital], entries: Vec<Entry>) -> Vec<Hospital> {
    let choices = |first: String, others: Vec<String>| [vec![first], others].concat();
    let ids: Vec<_> = entries
        .iter()
        .map(|entry| choices(entry.hospital.id.to_string(), entry.label.ids()))
        .collect();
    let names: Vec<_> = entries
        .iter()
        .map(|entry| choices(entry.hospital.name.clone(), entry.label.names()))
        .collect();
    let mut taken_ids: HashSet<_> =
        existing.iter().map(|hospital| hospital.id.to_string()).collect();
    let mut taken_names: HashSet<_> =
        existing.iter().map(|hospital| hospital.name.to_lowercase()).collect();
    let labels = label::distinct_ids(&ids, &mut taken_ids)
        .into_iter()
        .zip(label::distinct_names(&names, &mut taken_names));
    let build = |(entry, (id, name)): (&Entry, _)| {
        let mut hospital = Hospital::new(id, name);
        take_in(&mut hospital, entry);
        hospital
    };
    entries.iter().zip(labels).map(build).collect()
}

/// Each value is offered once and then remembered, so that what somebody removes does not come back.
fn take_in(hospital: &mut Hospital, entry: &Entry) {
    let (listed, keys) = (&entry.hospital, &mut hospital.roster_keys);
    let corrects = entry.from_own_sheet;
    offer(keys, &mut hospital.phone, &listed.phone, corrects, |phone: &Phone| {
        key("gave-phone", &phone.dial().unwrap_or_else(|| phone.to_string()))
    });
    offer(keys, &mut hospital.zone, &listed.zone, corrects, |zone: &Zone| {
        key("gave-zone", zone.as_str())
    });
    offer(keys, &mut hospital.address, &listed.address, false, |_| key("gave", "address"));
    let mut position = hospital.latitude.zip(hospital.longitude);
    if offer(keys, &mut position, &listed.latitude.zip(listed.longitude), false, |_| {
        key("gave", "position")
    }) {
        (hospital.latitude, hospital.longitude) = position.unzip();
    }
    hospital.tags.extend(
        listed.tags.iter().filter(|tag| keys.insert(key("gave-tag", tag.as_str()))).cloned(),
    );
    keys.extend(listed.roster_keys.iter().cloned());
}

/// Fills a blank or, if the list `corrects`, replaces what an earlier list gave. Says whether it did.
fn offer<T: Clone>(
    keys: &mut Keys,
    held: &mut Option<T>,
    listed: &Option<T>,
    corrects: bool,
    key_of: impl Fn(&T) -> String,
) -> bool {
    let Some(listed) = listed else { return false };
    let is_open = held.as_ref().is_none_or(|held| corrects && keys.contains(&key_of(held)));
    let is_taken = keys.insert(key_of(listed)) && is_open;
    if is_taken {
        *held = Some(listed.clone());
    }
    is_taken
}

fn describe(before: &Hospital, after: &Hospital) -> String {
    let fields = [
        ("phone", before.phone != after.phone, before.phone.is_some()),
        ("address", before.address != after.address, before.address.is_some()),
        ("position", before.latitude != after.latitude, before.latitude.is_some()),
        ("zone", before.zone != after.zone, before.zone.is_some()),
    ];
    let named = |had: bool| {
        fields
            .iter()
            .filter(move |field| field.1 && field.2 == had)
            .map(|(name, ..)| (*name).to_owned())
    };
    let tags = after.tags.difference(&before.tags).map(|tag| format!("tag {tag}"));
    let parts = [
        ("added", text::list(named(false).chain(tags), "and")),
        ("changed", text::list(named(true), "and")),
    ];
    let parts = parts
        .iter()
        .filter(|(_, list)| !list.is_empty())
        .map(|(verb, list)| format!("{verb} {list}"));
    Some(itertools::join(parts, "; "))
        .filter(|what| !what.is_empty())
        .unwrap_or_else(|| "linked to this list".to_owned())
}
