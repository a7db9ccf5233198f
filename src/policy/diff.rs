//! What would change if one policy replaced another, in words.

use std::{
    collections::{BTreeMap, BTreeSet},
    fmt::Debug,
};

use super::{Policy, Poll, Status};
use crate::values::Span;

/// The keys of a table that differ.
macro_rules! changed_keys {
    ($old:ident, $new:ident: $($key:ident),+) => {
        [$((stringify!($key), $old.$key != $new.$key)),+]
            .into_iter()
            .filter(|(_, differs)| *differs)
            .map(|(key, _)| format!("`{}`", key.replace("owner", "for")))
            .collect::<Vec<_>>()
    };
}

pub fn differences(old: &Policy, new: &Policy) -> Vec<String> {
    let mut lines = Vec::new();
    for (what, old, new) in [
        ("name", &*old.name, &*new.name),
        ("time zone", old.time_zone.name(), new.time_zone.name()),
    ] {
        if old != new {
            lines.push(format!("Changes the {what} from {old} to {new}"));
        }
    }
    let timers = timer_changes(&[
        ("warn_before", Some(old.warn_before), Some(new.warn_before)),
        ("quiet_after", Some(old.quiet_after), Some(new.quiet_after)),
        ("look_ahead", Some(old.look_ahead), Some(new.look_ahead)),
        ("forget_after", Some(old.forget_after), Some(new.forget_after)),
    ]);
    let top = changed_keys!(old, new: source, notice, tags);
    lines.extend(top.iter().chain(&timers).map(|key| format!("Changes {key}")));

    let mut tables = Tables(&mut lines);
    tables.compare(
        "question",
        &old.questions,
        &new.questions,
        |q| q.id.to_string(),
        |a, b| changed_keys!(a, b: label, choices),
    );
    tables.compare("status", &old.statuses, &new.statuses, |s| s.id.to_string(), status_changes);
    tables.compare("poll", &old.polls, &new.polls, |p| p.id.to_string(), poll_changes);
    tables.compare(
        "level",
        &old.levels,
        &new.levels,
        |l| l.id.to_string(),
        |a, b| changed_keys!(a, b: label, meaning, victims_from, checklist, includes, polls),
    );
    tables.compare(
        "duty",
        &old.duties,
        &new.duties,
        |d| d.id.to_string(),
        |a, b| {
            let lapses = (a.lapses() != b.lapses()).then(|| "`lapses`".to_owned());
            changed_keys!(a, b: label, owner, on, over, statuses, tag, say, contacts, send)
                .into_iter()
                .chain(lapses)
                .collect()
        },
    );
    tables.compare_unnamed("suspension", &old.suspensions, &new.suspensions, |s| s.because.clone());
    tables.compare_unnamed("need", &old.needs, &new.needs, |need| need.because.clone());
    tables.compare_unnamed("allocation", &old.allocations, &new.allocations, |allocation| {
        let who =
            allocation.tag.as_ref().map_or("any hospital".to_owned(), |tag| format!("`{tag}`"));
        format!("{who} takes {}", itertools::join(&allocation.options, ", or "))
    });
    let kept = |from: &Policy, to: &Policy| -> Vec<_> {
        let others: BTreeSet<_> = to.levels.iter().map(|level| &level.id).collect();
        from.levels.iter().map(|level| level.id.clone()).filter(|id| others.contains(id)).collect()
    };
    if kept(old, new) != kept(new, old) {
        lines.push("Changes the order of the levels".to_owned());
    }
    lines.iter().map(|line| super::shortened(line)).collect()
}

fn status_changes(old: &Status, new: &Status) -> Vec<String> {
    let timers = timer_changes(&[
        ("review_every", old.review_every, new.review_every),
        ("expires_after", old.expires_after, new.expires_after),
        ("cool_down", old.cool_down, new.cool_down),
        ("daily_limit", old.daily_limit, new.daily_limit),
    ]);
    let others = changed_keys!(old, new: label, meaning, scope, severity, rules, tag, set_by, authorized_by, reasons,
        needs_expected_end, renewable, only_during, briefing, starts_when, cancels);
    [timers, others].concat()
}

fn poll_changes(old: &Poll, new: &Poll) -> Vec<String> {
    let timers = timer_changes(&[
        ("window", Some(old.window), Some(new.window)),
        ("stale_after", Some(old.stale_after), Some(new.stale_after)),
        ("refresh_every", old.refresh_every, new.refresh_every),
    ]);
    let others = changed_keys!(old, new: label, fields, answered_by, remind_after, daily_at, tag);
    let public = (old.public != new.public)
        .then(|| format!("`public` from {} to {}", old.public, new.public));
    timers.into_iter().chain(others).chain(public).collect()
}

fn timer_changes(timers: &[(&str, Option<Span>, Option<Span>)]) -> Vec<String> {
    let show = |span: &Option<Span>| span.map_or("none".to_owned(), |span| span.to_string());
    let changed = timers.iter().filter(|(_, old, new)| old != new);
    changed.map(|(key, old, new)| format!("`{key}` from {} to {}", show(old), show(new))).collect()
}

struct Tables<'a>(&'a mut Vec<String>);

impl Tables<'_> {
    fn compare<T>(
        &mut self,
        kind: &str,
        old: &[T],
        new: &[T],
        id: fn(&T) -> String,
        changes: fn(&T, &T) -> Vec<String>,
    ) {
        let before: BTreeMap<_, _> = old.iter().map(|table| (id(table), table)).collect();
        let kept: BTreeSet<_> = new.iter().map(id).collect();
        for removed in old.iter().filter(|old| !kept.contains(&id(old))) {
            self.0.push(format!("Removes the {kind} `{}`", id(removed)));
        }
        for table in new {
            match before.get(&id(table)).map(|old| changes(old, table)) {
                None => self.0.push(format!("Adds the {kind} `{}`", id(table))),
                Some(keys) if keys.is_empty() => {}
                Some(keys) => {
                    self.0.push(format!("Changes the {kind} `{}`: {}", id(table), keys.join(", ")))
                }
            }
        }
    }

    fn compare_unnamed<T: PartialEq + Debug>(
        &mut self,
        kind: &str,
        old: &[T],
        new: &[T],
        describe: fn(&T) -> String,
    ) {
        let before = self.0.len();
        let only_in = |these: &[T], others: &[T]| -> Vec<_> {
            // These tables have no id and no order, so all that one says is its key.
            let key = |table: &T| format!("{table:?}");
            let others: BTreeSet<_> = others.iter().map(key).collect();
            these.iter().filter(|table| !others.contains(&key(table))).map(describe).collect()
        };
        let (gone, come) = (only_in(old, new), only_in(new, old));
        let [was, is] = [&gone, &come].map(BTreeSet::from_iter);
        let removed = gone.iter().filter(|words| !is.contains(words));
        self.0.extend(removed.map(|words| format!("Removes the {kind}: {words}")));
        self.0.extend(come.iter().map(|words| {
            format!("{} the {kind}: {words}", if was.contains(words) { "Changes" } else { "Adds" })
        }));
        if self.0.len() == before && old != new {
            self.0.push(format!("Changes the order of the {kind}s"));
        }
    }
}
