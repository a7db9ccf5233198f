use std::path::{Path, PathBuf};

use super::{Database, Outcome, say};
use crate::{
    actions::restored,
    clock::Clock,
    store::{self, BackupFile, Location, Log},
};

#[derive(clap::Args)]
pub struct Args {
    /// The backup, which is a SQLite file
    file: PathBuf,
}

#[derive(clap::Args)]
pub struct Restore {
    /// The backup, which is a SQLite file
    file: PathBuf,
    /// The server was stopped before the backup, as for a move. No hospital need confirm its status
    #[arg(long, env = "BAYBOARD_NOTHING_LOST")]
    nothing_lost: bool,
}

pub fn backup(database: &Database, Args { file }: &Args) -> Outcome {
    if file.exists() {
        return Err(format!(
            "{} already exists. Give a new name: a backup never replaces a file",
            file.display()
        )
        .into());
    }
    let rows = store::back_up(&database.location()?, file, Clock::system().now())?;
    database.make_private()?;
    say(format_args!("Copied and checked {rows} rows into {}.", file.display()));
    Ok(())
}

pub fn restore(database: &Database, Restore { file, nothing_lost }: &Restore) -> Outcome {
    let (target, name) = (database.location()?, file.display());
    if matches!(&target, Location::File(path) if is_same_file(path, file)) {
        return Err(format!(
            "{name} already holds a region, and cannot be restored into itself. Name a new file with --database"
        )
        .into());
    }
    let backup =
        BackupFile::open(file, &std::env::temp_dir()).map_err(|error| format!("{name} {error}"))?;
    backup.store.write(if *nothing_lost { restored::unmark } else { restored::mark })?;
    let rows = store::copy(&backup.store, &target)
        .map_err(|error| format!("nothing was restored into {target}: {error}"))?;
    database.make_private()?;
    say(format_args!("Restored and checked {rows} rows."));
    match backup.log {
        Log::Empty => {}
        Log::Whole => say(format_args!("They include the latest changes, from {name}-wal.")),
        Log::CutShort => say(format_args!(
            "They include the changes in {name}-wal, which ends partway through one. A crash leaves it so, and that change was never confirmed. If this is a copy, compare its size with the original's."
        )),
    }
    if !nothing_lost {
        say(
            "The board will say that statuses date from the backup, until each hospital confirms its own.",
        );
    }
    Ok(())
}

fn is_same_file(one: &Path, other: &Path) -> bool {
    one.canonicalize().is_ok_and(|one| other.canonicalize().is_ok_and(|other| one == other))
}
