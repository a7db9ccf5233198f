//! A SQLite database as files: the main one, and those that SQLite and Bayboard keep beside it.
//!
//! Nothing here opens a database that exists. Closing it again would drop the locks that SQLite holds on it.

use std::{
    fs::{self, File},
    io,
    path::{Path, PathBuf},
    time::SystemTime,
};

use super::{StoreError, Stored};
use crate::values::Timestamp;

/// The write-ahead log. While a server runs, and after a crash, the latest changes are only there.
pub(super) const LOG: &str = "-wal";

/// How the name of a folder starts that holds a file still being written.
pub const PARTIAL: &str = ".bayboard-partial-";

/// The file whose name is the database's with `ending` added.
pub(super) fn beside(database: &Path, ending: &str) -> PathBuf {
    let mut name = database.as_os_str().to_owned();
    name.push(ending);
    name.into()
}

/// Where the database is copied before it is upgraded from that format.
pub(super) fn upgrade_copy(database: &Path, format: &str) -> PathBuf {
    beside(database, &format!(".format-{format}.bak"))
}

pub fn delete_upgrade_copies(database: &Path, made_before: Timestamp) -> io::Result<()> {
    for entry in fs::read_dir(folder_of(database))? {
        let path = entry?.path();
        let format = path.file_stem().and_then(|stem| stem.to_str()?.rsplit('-').next());
        let is_one = format
            .is_some_and(|format| upgrade_copy(database, format).file_name() == path.file_name());
        if is_one && path.metadata()?.modified()? < SystemTime::from(made_before.utc()) {
            fs::remove_file(path)?;
        }
    }
    Ok(())
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(".".as_ref())
}

/// A new, empty file that only its owner can read. SQLite gives a database's log the same permissions.
pub(super) fn create_private(path: &Path) -> io::Result<File> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.write(true).create_new(true).open(path)
}

/// A new database under this name would destroy such a log, or be corrupted by it.
pub(super) fn refuse_stray_log(database: &Path) -> Stored<()> {
    let log = beside(database, LOG);
    if fs::metadata(&log).is_ok_and(|log| log.len() > 0) && !database.exists() {
        return Err(StoreError::StrayLog(log));
    }
    Ok(())
}

/// Closes a database, and the files beside it, to other users. Returns what the operator should be told.
#[cfg(unix)]
pub fn make_private(database: &Path) -> Vec<String> {
    let Ok(database) = database.canonicalize() else { return Vec::new() };
    let old_format = beside(&database, ".format-");
    let neighbors = fs::read_dir(folder_of(&database)).into_iter().flatten().flatten();
    let old_copies = neighbors.map(|entry| entry.path()).filter(|path| {
        path.as_os_str().as_encoded_bytes().starts_with(old_format.as_os_str().as_encoded_bytes())
    });
    let own = ["", LOG, "-shm"].map(|ending| beside(&database, ending));
    own.into_iter().chain(old_copies).filter_map(|path| close_to_others(&path)).collect()
}

/// Elsewhere, a file takes its permissions from its folder.
#[cfg(not(unix))]
pub fn make_private(_database: &Path) -> Vec<String> {
    Vec::new()
}

/// Whoever may write the file keeps their access, since the server itself may run as one of them.
#[cfg(unix)]
fn close_to_others(path: &Path) -> Option<String> {
    use std::os::unix::fs::PermissionsExt;
    const OTHERS_READ: u32 = 0o004;
    const OTHERS_WRITE: u32 = 0o002;
    const GROUP_WRITE: u32 = 0o020;

    let file = fs::symlink_metadata(path).ok().filter(fs::Metadata::is_file)?;
    let (mode, name) = (file.permissions().mode(), path.display());
    if mode & OTHERS_WRITE != 0 {
        return Some(format!(
            "Every user of this computer can change {name}. Give it to the server's user, and `chmod 600` it."
        ));
    }
    if mode & OTHERS_READ == 0 {
        return None;
    }
    let closed = mode & if mode & GROUP_WRITE == 0 { 0o700 } else { 0o770 };
    Some(match fs::set_permissions(path, fs::Permissions::from_mode(closed)) {
        Ok(()) => {
            format!("Every user of this computer could read {name}. Its mode is now {closed:o}.")
        }
        Err(error) => format!(
            "Every user of this computer can read {name}, and that could not be changed: {error}. Have its owner `chmod 600` it."
        ),
    })
}
