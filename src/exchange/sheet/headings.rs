//! Finding the row, or the two rows, that head a list.

use std::{
    cmp::Reverse,
    collections::{BTreeMap, BTreeSet},
};

use super::{Choices, Column, Row, guess::Heading, layout};
use crate::values::text::{excerpt, slug};

pub(super) const SEARCH_ROWS: usize = 100;
/// Any further to the right are ignored.
pub(super) const MOST_COLUMNS: usize = 1000;

/// What a row scores with only its essential heading known.
const ONE_KNOWN: usize = 3;

pub(super) struct Headings {
    /// The index of their row, or of the lower one.
    pub last: usize,
    /// By position. No two have the same slug.
    pub names: BTreeMap<usize, String>,
    /// How many of them mean something. 0 if they are only the likeliest row.
    pub known: usize,
}

/// The first row with the most known headings. Failing that, the first wide row of words.
pub(super) fn find<C: Column>(rows: &[Row], choices: &Choices) -> Option<Headings> {
    let rows = &rows[..rows.len().min(SEARCH_ROWS)];
    let single = rows.iter().enumerate().map(|(index, row)| (index, row.cells.clone()));
    let double = rows
        .windows(2)
        .zip(1..)
        .filter_map(|(pair, index)| Some((index, joined(&pair[0], &pair[1])?)));
    let judged = single.chain(double).map(|(last, cells)| {
        let names = distinct(cells);
        let known = count_known::<C>(&names, choices);
        // "Alder, Hospital" under a row of words is data, whatever those words are.
        let is_headed_by =
            |above: &Row| above.cells.len() >= names.len().max(2) && !above.filled().any(is_data);
        let is_data_too = known == ONE_KNOWN && rows[..last].iter().any(is_headed_by);
        Headings { last, known: if is_data_too { 0 } else { known }, names }
    });
    // Of equals the first is taken, so one row before two.
    let best = judged.min_by_key(|each| Reverse(each.known)).filter(|best| best.known > 0);
    best.or_else(|| {
        let (last, row) =
            rows.iter().enumerate().take(10).min_by_key(|(_, row)| Reverse(row.cells.len()))?;
        Some(Headings { last, names: distinct(row.cells.clone()), known: 0 })
    })
}

fn count_known<C: Column>(names: &BTreeMap<usize, String>, choices: &Choices) -> usize {
    let corrections = choices.for_headings::<C>(&layout::id_of::<C>(names.values()));
    let fields = names.values().map(|name| match corrections.get(&slug(name)) {
        Some(chosen) => C::ALL.iter().copied().filter(|field| field.as_str() == chosen).collect(),
        None => Heading::of(name).fields().collect::<Vec<C>>(),
    });
    let fields: Vec<_> = fields.filter(|fields| !fields.is_empty()).collect();
    let has_essential = fields.iter().flatten().any(|field| C::ESSENTIAL.contains(field));
    // A row of data can have the word "Hospital" in it.
    let has_data = names.values().any(|name| is_data(name));
    match (has_essential, has_data) {
        (true, false) => 2 * fields.len() + 1,
        (false, false) if fields.len() > 1 => ONE_KNOWN,
        (true, true) if fields.len() > 2 => fields.len(),
        _ => 0,
    }
}

pub(super) fn is_data(cell: &str) -> bool {
    cell.parse::<f64>().is_ok()
        || cell.contains('@')
        || cell.bytes().filter(u8::is_ascii_digit).count() > 5
}

/// "Phone" over "Main" and "ED" gives "Phone Main" and "Phone ED". `None` unless some heading above covers two below.
fn joined(above: &Row, below: &Row) -> Option<Vec<(usize, String)>> {
    let is_grouped = below.own_cells().any(|(at, _)| above.cell(*at).is_empty());
    if above.cells.len() < 2
        || below.number != above.number + 1
        || !is_grouped
        || below.filled().any(is_data)
    {
        return None;
    }
    let mut names: BTreeMap<_, _> = above.cells.iter().take(MOST_COLUMNS).cloned().collect();
    for (at, name) in below.own_cells().take(MOST_COLUMNS) {
        let group = above.cells[..above.cells.partition_point(|(start, _)| start <= at)].last();
        names.insert(
            *at,
            group.map_or(name.clone(), |(_, group)| format!("{} {name}", excerpt(group))),
        );
    }
    Some(names.into_iter().collect())
}

fn distinct(cells: Vec<(usize, String)>) -> BTreeMap<usize, String> {
    let mut taken = BTreeSet::new();
    let named = cells.into_iter().take(MOST_COLUMNS).map(|(at, text)| {
        let text = excerpt(&itertools::join(text.split_whitespace(), " "));
        let is_new = !slug(&text).is_empty() && taken.insert(slug(&text));
        (at, if is_new { text } else { format!("{text} ({})", unnamed(at).to_lowercase()) })
    });
    named.collect()
}

pub(super) fn unnamed(position: usize) -> String {
    format!("Column {}", position + 1)
}
