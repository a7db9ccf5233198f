//! What would change if one policy replaced another, in words that a medical director can approve from.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::{
    Policy,
    describe::{Detail, Labels, Table},
    shortened,
};

pub fn differences(old: &Policy, new: &Policy) -> Vec<String> {
    let labels = Labels::of([old, new]);
    let general = changes(&labels.general(old), &labels.general(new));
    let mut lines: Vec<_> = general.iter().map(|change| format!("Changes {change}")).collect();
    for ((kind, old), (_, new)) in labels.tables(old).into_iter().zip(labels.tables(new)) {
        lines.extend(table_changes(kind.name, &old, &new));
        let named = |table: &'_ Table| (table.key.clone(), table.name.clone());
        let order = reordering(old.iter().map(named), new.iter().map(named));
        let order = order.filter(|_| kind.is_ordered);
        lines
            .extend(order.map(|order| format!("Changes the order of the {}s, {order}", kind.name)));
    }
    lines.iter().map(|line| shortened(line)).collect()
}

/// Each item under its key and, since keys can repeat, the number of earlier items with that key.
fn numbered<T>(items: impl Iterator<Item = (String, T)>) -> Vec<((String, usize), T)> {
    let mut seen = BTreeMap::<String, usize>::new();
    let number = |(key, item): (String, T)| {
        let count = seen.entry(key.clone()).and_modify(|count| *count += 1).or_default();
        ((key, *count), item)
    };
    items.map(number).collect()
}

/// What is only in the old list, and then each new item with the old one that it replaces.
fn paired<'a, T>(old: &'a [T], new: &'a [T], key: fn(&T) -> &String) -> Vec<[Option<&'a T>; 2]> {
    let keyed = |items: &'a [T]| numbered(items.iter().map(|item| (key(item).clone(), item)));
    let mut unmatched: BTreeMap<_, _> = keyed(old).into_iter().collect();
    let kept: Vec<_> =
        keyed(new).into_iter().map(|(key, item)| [unmatched.remove(&key), Some(item)]).collect();
    unmatched.into_values().map(|gone| [Some(gone), None]).chain(kept).collect()
}

/// A table with no id is known by its condition or, if that is what changed, by its wording.
fn paired_tables<'a>(old: &'a [Table], new: &'a [Table]) -> Vec<[Option<&'a Table>; 2]> {
    let mut pairs = paired(old, new, |table| &table.key);
    let is_gone = |pair: &mut [Option<&Table>; 2]| pair[1].is_none();
    let mut gone =
        pairs.extract_if(.., is_gone).filter_map(|[old, _]| old).into_group_map_by(|old| &old.name);
    for [old, new] in pairs.iter_mut().filter(|[old, _]| old.is_none()) {
        *old = new.filter(|new| !new.has_an_id).and_then(|new| gone.get_mut(&new.name)?.pop());
    }
    let gone = gone.into_values().flatten().sorted_by_key(|old| &old.key);
    gone.map(|old| [Some(old), None]).chain(pairs).collect()
}

fn table_changes(kind: &str, old: &[Table], new: &[Table]) -> Vec<String> {
    let whole = |verb: &str, table: &Table| {
        let details = || table.details.iter().map(|each| format!("{}: {}", each.what, each.value));
        let line = |details| format!("{verb} the {kind} `{}`, with {details}", table.name);
        let all = line(details().join("; "));
        // A line that is cut short would hide part of what is being approved.
        if shortened(&all) == all { vec![all] } else { details().map(line).collect() }
    };
    let lines = paired_tables(old, new).into_iter().flat_map(|pair| match pair {
        [Some(old), Some(new)] => (changes(&old.details, &new.details).iter())
            .map(|change| format!("Changes the {kind} `{}`: {change}", new.name))
            .collect(),
        [Some(old), None] => whole("Removes", old),
        [None, new] => new.iter().flat_map(|new| whole("Adds", new)).collect(),
    });
    lines.collect()
}

/// Like "the time limit, from 2 h to 30 min".
fn changes(old: &[Detail], new: &[Detail]) -> Vec<String> {
    let changed = paired(old, new, |detail| &detail.what).into_iter().filter_map(|pair| {
        let [from, to] = pair.map(|detail| detail.map_or("none", |detail| &detail.value));
        let what = &pair[0].or(pair[1])?.what;
        (from != to).then(|| format!("the {what}, from {from} to {to}"))
    });
    // The first rule that fits a patient decides, so their order is a change too.
    let named = |detail: &Detail| (detail.what.clone(), detail.what.clone());
    let rules = |all: &[Detail]| all.iter().filter(|each| each.is_rule).map(named).collect_vec();
    let order = reordering(rules(old).into_iter(), rules(new).into_iter());
    changed.chain(order.map(|order| format!("the order of its rules, {order}"))).collect()
}

/// "from a, b to b, a", if the keys that both lists have come in another order.
fn reordering(
    old: impl Iterator<Item = (String, String)>,
    new: impl Iterator<Item = (String, String)>,
) -> Option<String> {
    let (old, new) = (numbered(old), numbered(new));
    let shared = |these: &[((String, usize), String)], others: &[((String, usize), String)]| {
        let others: BTreeMap<_, _> = others.iter().cloned().collect();
        these.iter().filter(|(key, _)| others.contains_key(key)).cloned().unzip()
    };
    let ((old_keys, from), (new_keys, to)): ((Vec<_>, Vec<_>), (Vec<_>, Vec<_>)) =
        (shared(&old, &new), shared(&new, &old));
    (old_keys != new_keys).then(|| format!("from {} to {}", from.join(", "), to.join(", ")))
}
