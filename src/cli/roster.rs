//! `hospitals import`.

use std::{collections::BTreeMap, io::IsTerminal, path::PathBuf};

use super::{Database, Outcome, describe::describe, read_file, say};
use crate::{
    actions::hospitals,
    exchange::{
        roster::{self, Filter, Merge, Skipped},
        sheet,
    },
    rules::{access::Actor, facts::Situation, readiness::readiness},
    values::text::plural,
};

/// More names than this are counted and not listed.
const LISTED: usize = 100;

#[derive(clap::Args)]
pub struct Import {
    file: PathBuf,
    /// Only this state, like CA
    #[arg(long, env = "BAYBOARD_STATE")]
    state: Option<String>,
    /// Only this county. Can be repeated
    #[arg(long, env = "BAYBOARD_COUNTY")]
    county: Vec<String>,
    /// Also keep closed facilities, and those with no ED or no acute care
    #[arg(long, env = "BAYBOARD_ALL")]
    all: bool,
    /// Only say what would change
    #[arg(long, env = "BAYBOARD_DRY_RUN")]
    dry_run: bool,
}

pub fn import(database: &Database, args: Import) -> Outcome {
    let app = database.open()?;
    let filter = Filter { state: args.state, counties: args.county, all: args.all };
    let read = roster::read_with_progress(
        &read_file(&args.file, sheet::MAX_BYTES)?,
        &filter,
        &mut progress,
    );
    let roster = read.map_err(|error| format!("{}: {error}", args.file.display()))?;
    let (merge, after) = app.write(&Actor::cli(), |tx| {
        let merge = roster::merge(&hospitals::including_retired(tx)?, roster.entries);
        let changed = || merge.changed.iter().map(|changed| changed.hospital.clone());
        let mut after = tx.situation().clone();
        after.hospitals.retain(|hospital| !changed().any(|changed| changed.id == hospital.id));
        after.hospitals.extend(
            merge
                .added
                .iter()
                .cloned()
                .chain(changed().filter(|hospital| hospital.retired_at.is_none())),
        );
        if !args.dry_run {
            hospitals::import(tx, merge.added.clone(), changed().collect())?;
        }
        Ok((merge, after))
    })?;
    report(&merge, &roster.skipped, args.dry_run);
    advise(&after, roster.tells_who_has_an_ed);
    Ok(())
}

fn progress(done: usize, total: usize) {
    const EVERY: usize = 2000;
    if total > EVERY && (done.is_multiple_of(EVERY) || done == total) {
        eprint!(
            "Read {done} of {total} rows{}",
            if std::io::stderr().is_terminal() && done < total { '\r' } else { '\n' }
        );
    }
}

fn some_of(lines: Vec<String>) {
    lines.iter().take(LISTED).for_each(|line| say(format_args!("  {line}")));
    if lines.len() > LISTED {
        say(format_args!("  and {} more", lines.len() - LISTED));
    }
}

fn report(merge: &Merge, skipped: &[Skipped], dry_run: bool) {
    say(format_args!(
        "{} {}.",
        if dry_run { "Would add" } else { "Added" },
        plural(merge.added.len(), "hospital")
    ));
    some_of(merge.added.iter().map(describe).collect());
    say(format_args!(
        "{} {}; {} already as in the file.",
        if dry_run { "Would change" } else { "Changed" },
        merge.changed.len(),
        merge.unchanged.len()
    ));
    some_of(
        merge
            .changed
            .iter()
            .map(|changed| format!("{}: {}", changed.hospital.id, changed.what))
            .collect(),
    );
    let mut reasons: BTreeMap<_, Vec<_>> = BTreeMap::new();
    skipped.iter().for_each(|row| {
        reasons.entry(&row.why).or_default().push(format!("row {}: {}", row.row, row.name))
    });
    for (why, rows) in reasons {
        say(format_args!("Skipped {}: {why}.", rows.len()));
        if !why.is_elsewhere() {
            some_of(rows);
        }
    }
}

fn advise(situation: &Situation, tells_who_has_an_ed: bool) {
    let missing = readiness(situation, &[], &[], &[]);
    say("\nBefore going live:");
    say(match tells_who_has_an_ed {
        true => {
            "- The file says who has an emergency department. Check that each receives your ambulances."
        }
        false => {
            "- The file does not say who has an emergency department. Retire those with none: `bayboard hospitals retire ID`."
        }
    });
    if !missing.without_phone.is_empty() {
        let ids = itertools::join(
            missing.without_phone.iter().take(LISTED).map(|hospital| &hospital.id),
            ", ",
        );
        say(format_args!(
            "- No phone for {}: {ids}. Add the ED's: `bayboard hospitals edit ID --phone NUMBER`.",
            missing.without_phone.len()
        ));
    }
    if !missing.unused_tags.is_empty() {
        let tags = itertools::join(&missing.unused_tags, ", ");
        say(format_args!(
            "- The policy uses tags that no hospital has: {tags}. Set them: `bayboard hospitals edit ID --tag TAG`."
        ));
    }
}
