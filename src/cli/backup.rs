use std::path::{Path, PathBuf};

use super::{Database, Outcome, say};
use crate::store::{self, BackupFile, Location, Log};

#[derive(clap::Args)]
pub struct Args {
    /// The backup, which is a SQLite file
    file: PathBuf,
}

pub fn backup(database: &Database, Args { file }: &Args) -> Outcome {
    if file.exists() {
        return Err(format!(
            "{} already exists. Give a new name: a backup never replaces a file",
            file.display()
        )
        .into());
    }
    let rows = store::back_up(&database.location()?, file)?;
    database.make_private()?;
    say(format_args!("Copied and checked {rows} rows into {}.", file.display()));
    Ok(())
}

pub fn restore(database: &Database, Args { file }: &Args) -> Outcome {
    let (target, name) = (database.location()?, file.display());
    if matches!(&target, Location::File(path) if is_same_file(path, file)) {
        return Err(format!(
            "{name} already holds a region, and cannot be restored into itself. Name a new file with --database"
        )
        .into());
    }
    let backup = BackupFile::open(file).map_err(|error| format!("{name} {error}"))?;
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
    Ok(())
}

fn is_same_file(one: &Path, other: &Path) -> bool {
    one.canonicalize().is_ok_and(|one| other.canonicalize().is_ok_and(|other| one == other))
}
