//! `hospitals import`.

use std::{collections::BTreeMap, io::IsTerminal, path::PathBuf};

use super::{
    Database, Outcome,
    columns::{Columns, LISTED, list, some_of},
    describe::describe,
    read_file, say,
};
use crate::{
    actions::{column_choices, hospitals},
    exchange::{
        roster::{self, Filter, Merge, Roster, Skipped},
        sheet,
    },
    rules::{access::Actor, facts::Situation, readiness::readiness},
    values::text::plural,
};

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
    /// Keep this type of facility, in place of those that are clearly hospitals. Can be repeated
    #[arg(long, env = "BAYBOARD_KIND")]
    kind: Vec<String>,
    /// Keep this row, of those that are named to decide on. Can be repeated
    #[arg(long, env = "BAYBOARD_KEEP_ROW", value_name = "NUMBER", value_delimiter = ',')]
    keep_row: Vec<usize>,
    #[command(flatten)]
    columns: Columns,
    /// Only say what would change
    #[arg(long, env = "BAYBOARD_DRY_RUN")]
    dry_run: bool,
}

pub fn import(database: &Database, args: Import) -> Outcome {
    let app = database.open()?;
    let kinds = Some(args.kind).filter(|kinds| !kinds.is_empty());
    let filter = Filter {
        state: args.state,
        counties: args.county,
        all: args.all,
        kinds,
        rows: args.keep_row.into_iter().collect(),
    };
    let file = read_file(&args.file, sheet::MAX_BYTES)?;
    let read = args
        .columns
        .read(&app, |choices| roster::understand(&file, &filter, choices, &mut progress));
    let (layout, mut roster) = read.map_err(|error| format!("{}: {error}", args.file.display()))?;
    if let Some(row) =
        filter.rows.iter().find(|&&row| roster.to_decide.iter().all(|each| each.row != row))
    {
        return Err(format!(
            "--keep-row: row {row} is not one to decide on. Use --kind or --all to keep others"
        )
        .into());
    }
    let entries = std::mem::take(&mut roster.entries);
    let (merge, after) = app.write(&Actor::cli(), |tx| {
        let merge = roster::merge(&hospitals::including_retired(tx)?, entries);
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
            column_choices::remember(tx, layout.corrections())?;
        }
        Ok((merge, after))
    })?;
    report(&merge, &roster.skipped, args.dry_run);
    ask(&roster, &filter);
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

/// What a person should look at.
fn ask(roster: &Roster, filter: &Filter) {
    let kinds = roster.kinds.iter().map(|kind| {
        format!(
            "{:>6}  {:8}  {}",
            kind.rows,
            if kind.is_kept || filter.all { "kept" } else { "not kept" },
            kind.name
        )
    });
    list("\nTypes of facility. To keep others, name each with --kind:", &kinds.collect::<Vec<_>>());
    let open = roster.to_decide.iter().filter(|each| !filter.rows.contains(&each.row));
    let open: Vec<_> =
        open.map(|each| format!("row {}: {}: {}", each.row, each.name, each.why)).collect();
    list(
        format_args!(
            "\n{} to decide on, and not added. To add one, use --keep-row NUMBER:",
            plural(open.len(), "row")
        ),
        &open,
    );
    list(format_args!("\n{}:", plural(roster.warnings.0.len(), "warning")), &roster.warnings.0);
}

fn report(merge: &Merge, skipped: &[Skipped], dry_run: bool) {
    say(format_args!(
        "{} {}.",
        if dry_run { "Would add" } else { "Added" },
        plural(merge.added.len(), "hospital")
    ));
    some_of(&merge.added.iter().map(describe).collect::<Vec<_>>());
    say(format_args!(
        "{} {}; {} already as in the file.",
        if dry_run { "Would change" } else { "Changed" },
        merge.changed.len(),
        merge.unchanged.len()
    ));
    some_of(
        &merge
            .changed
            .iter()
            .map(|changed| format!("{}: {}", changed.hospital.id, changed.what))
            .collect::<Vec<_>>(),
    );
    let mut reasons: BTreeMap<_, Vec<_>> = BTreeMap::new();
    skipped.iter().for_each(|row| {
        reasons.entry(&row.why).or_default().push(format!("row {}: {}", row.row, row.name))
    });
    for (why, rows) in reasons {
        say(format_args!("Skipped {}: {why}.", rows.len()));
        if !why.is_elsewhere() {
            some_of(&rows);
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
