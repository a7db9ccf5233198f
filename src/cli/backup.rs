use std::path::PathBuf;

use super::{Database, Outcome, say};
use crate::{
    rules::facts::User,
    store::{self, Db, Location, Store, Stored},
};

#[derive(clap::Args)]
pub struct Args {
    /// The backup, which is a SQLite file
    file: PathBuf,
}

pub fn backup(database: &Database, Args { file }: &Args) -> Outcome {
    let source = database.open()?;
    if file.exists() {
        return Err(format!(
            "{} already exists. Give a new name: a backup never replaces a file",
            file.display()
        )
        .into());
    }
    // Written beside its place and then moved, so that a file with this name is always whole.
    let beside =
        file.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(".".as_ref());
    let folder = tempfile::tempdir_in(beside)
        .map_err(|error| format!("cannot write in {}: {error}", beside.display()))?;
    let partial = folder.path().join("backup.db");
    let target = Store::open(&Location::File(partial.clone()))?;
    let rows = store::copy(&source.store, &target)?;
    target.checkpoint()?;
    drop(target);
    std::fs::rename(partial, file)?;
    say(format_args!("Copied and checked {rows} rows into {}.", file.display()));
    Ok(())
}

pub fn restore(database: &Database, Args { file }: &Args) -> Outcome {
    // Opening migrates, and the backup itself must stay as it is.
    let folder = tempfile::tempdir()?;
    let working_copy = folder.path().join("backup.db");
    let copied = std::fs::File::open(file).and_then(|mut backup| {
        std::io::copy(&mut backup, &mut std::fs::File::create(&working_copy)?)
    });
    copied.map_err(|error| format!("cannot read {}: {error}", file.display()))?;
    let not_a_backup = |why: String| format!("{} is not a Bayboard backup: {why}", file.display());
    let source = Store::open(&Location::File(working_copy))
        .map_err(|error| not_a_backup(error.to_string()))?;
    if source.read(is_empty)? {
        return Err(not_a_backup("it holds no region".to_owned()).into());
    }
    let target = database.open_or_create()?.store;
    if !target.read(is_empty)? {
        return Err(format!(
            "{} already holds a region. Restore into an empty database",
            database.location()?
        )
        .into());
    }
    say(format_args!("Restored and checked {} rows.", store::copy(&source, &target)?));
    Ok(())
}

fn is_empty(db: &mut Db) -> Stored<bool> {
    Ok(db.region()?.policy.is_none() && db.all::<User>()?.is_empty())
}
