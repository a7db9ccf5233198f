use std::{
    io::Write,
    path::{Path, PathBuf},
};

use super::{Database, Outcome, read_file, say};
use crate::{
    actions::{
        App,
        region::{self, Written},
    },
    policy::{Correction, MAX_POLICY_BYTES, decode, presets},
    rules::{access::Actor, facts::PolicyVersion},
    scenario,
    store::Stored,
    values::text::{self, plural},
};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Print a preset or, with no name, the region's own policy
    Show { preset: Option<String> },
    /// Check a preset or a policy file. Needs no database
    Check { policy: String },
    /// Play a file of scenarios against a policy. Needs no database
    Test { policy: String, scenarios: PathBuf },
    /// Make a policy the region's own, and say what changes
    Apply {
        policy: String,
        /// Only say what would change
        #[arg(long, env = "BAYBOARD_DRY_RUN")]
        dry_run: bool,
    },
    /// Take the corrections made to the region's preset, keeping the region's own edits
    Update {
        /// Only say what would change
        #[arg(long, env = "BAYBOARD_DRY_RUN")]
        dry_run: bool,
        /// Change no rule, and stop offering these corrections
        #[arg(long, env = "BAYBOARD_DECLINE")]
        decline: bool,
    },
}

pub fn run(database: &Database, command: Command) -> Outcome {
    match command {
        Command::Show { preset: Some(name) } => {
            say(presets::source(&name).ok_or_else(|| no_such_preset(&name))?.trim_end())
        }
        Command::Show { preset: None } => {
            let current = |db: &mut crate::store::Db| -> Stored<_> {
                db.region()?.policy.map_or(Ok(None), |id| db.find::<PolicyVersion>(&id))
            };
            let app = database.open().map_err(|error| {
                format!("{error}. The presets are: {}", presets::names().join(", "))
            })?;
            app.store.read(current)?.into_iter().for_each(|version| say(version.source.trim_end()));
            // Not on standard output, which is usually being saved as a file.
            if let Some(notice) = correction_notice(&app)? {
                let _ = writeln!(std::io::stderr(), "{notice}");
            }
        }
        Command::Check { policy } => check(&load(&policy)?),
        Command::Test { policy, scenarios } => test(&load(&policy)?, &scenarios)?,
        Command::Apply { policy, dry_run } => apply(database, &load(&policy)?, dry_run)?,
        Command::Update { dry_run, decline } => update(database, dry_run, decline)?,
    }
    Ok(())
}

/// A preset by name, or else a file.
pub fn load(policy: &str) -> Outcome<Written> {
    let source = match presets::source(policy) {
        Some(source) => source,
        None if Path::new(policy).exists() || policy.contains(['.', '/']) => {
            read_text(Path::new(policy))?
        }
        None => return Err(no_such_preset(policy).into()),
    };
    Ok(Written::parse(policy, source)?)
}

fn read_text(path: &Path) -> Outcome<String> {
    match read_file(path, MAX_POLICY_BYTES)? {
        bytes if bytes.len() > MAX_POLICY_BYTES => {
            Err(format!("{} is larger than the limit of 1 MB", path.display()).into())
        }
        bytes => Ok(decode(&bytes)),
    }
}

fn no_such_preset(name: &str) -> String {
    format!("there is no preset or file `{name}`. {}", text::suggest(name, presets::names()))
}

fn check(written: &Written) {
    let policy = &written.policy;
    let statuses = format!(
        "{} {}",
        policy.statuses.len(),
        if policy.statuses.len() == 1 { "status" } else { "statuses" }
    );
    let sizes =
        [statuses, plural(policy.levels.len(), "level"), plural(policy.polls.len(), "poll")];
    say(format_args!("{} is valid: {}.", policy.name, text::list(sizes, "and")));
    for (what, names) in [
        ("hospital tags", itertools::join(policy.tags_in_use(), ", ")),
        ("contact groups", itertools::join(policy.contact_groups(), ", ")),
    ] {
        if !names.is_empty() {
            say(format_args!("It uses these {what}: {names}."));
        }
    }
    warn_about(written);
}

pub fn warn_about(written: &Written) {
    written.policy.warnings().iter().for_each(|warning| say(format_args!("Warning: {warning}")));
    if let Some(correction) = Correction::for_policy(written.source()) {
        say(format_args!(
            "Warning: this policy comes from the preset `{}`, which has since been corrected. In a \
             region that uses it, `bayboard policy update --dry-run` shows what would change.",
            correction.preset
        ));
    }
}

/// What to tell the operator of a region whose preset has been corrected.
pub fn correction_notice(app: &App) -> Outcome<Option<String>> {
    Ok(app.store.read(region::correction)?.map(|(_, correction)| {
        format!(
            "The preset `{}` has been corrected since this region's policy was made from it. Review \
             the change under Settings, or with `bayboard policy update --dry-run`.",
            correction.preset
        )
    }))
}

fn test(written: &Written, scenarios: &Path) -> Outcome {
    let outcomes =
        scenario::run(written, &scenarios.display().to_string(), &read_text(scenarios)?)?;
    let failed: Vec<_> = outcomes.iter().filter(|outcome| !outcome.failures.is_empty()).collect();
    for outcome in &failed {
        say(format_args!("FAILED: {}", outcome.scenario));
        outcome.failures.iter().for_each(|failure| say(format_args!("  {failure}")));
    }
    say(format_args!("{} passed, {} failed", outcomes.len() - failed.len(), failed.len()));
    if failed.is_empty() { Ok(()) } else { Err(super::AlreadySaid.into()) }
}

fn apply(database: &Database, written: &Written, dry_run: bool) -> Outcome {
    let changes = database.write(|tx| {
        if dry_run { region::preview(tx, written) } else { region::apply(tx, written) }
    })?;
    warn_about(written);
    say_changes(&changes, dry_run);
    Ok(())
}

fn update(database: &Database, dry_run: bool, decline: bool) -> Outcome {
    let app = database.open()?;
    let Some((compared, correction)) = app.store.read(region::correction)? else {
        say("There is no correction for this region's policy.");
        return Ok(());
    };
    let source = if decline { correction.decline() } else { corrected(&correction) };
    let source = source.ok_or("the region's policy cannot be compared with its preset")?;
    let written = Written::parse("the corrected policy", source)?;
    let changes = app.write(&Actor::cli(), |tx| match dry_run {
        true => region::preview(tx, &written),
        false => region::apply_over(tx, Some(compared), &written),
    })?;
    say_changes(&changes, dry_run);
    Ok(())
}

/// Says what the correction is, and which parts of it the region's own edits keep out.
fn corrected(correction: &Correction) -> Option<String> {
    let corrected = correction.apply()?;
    say(format_args!("The preset `{}` has been corrected:", correction.preset));
    correction.fixes.iter().for_each(|fix| say(format_args!("  {fix}")));
    if !corrected.left_out.is_empty() {
        say(format_args!(
            "These parts are left out, because of this region's own edits. Compare with \
             `bayboard policy show {}`, and make them by hand:",
            correction.preset
        ));
        corrected.left_out.iter().for_each(|part| say(format_args!("  {part}")));
    }
    Some(corrected.source)
}

fn say_changes(changes: &[String], dry_run: bool) {
    changes.iter().for_each(say);
    say(match (changes.is_empty(), dry_run) {
        (true, _) => "No rule changes.",
        (false, true) => "Nothing was applied.",
        (false, false) => "Applied.",
    });
}
