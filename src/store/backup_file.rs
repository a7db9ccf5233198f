//! Opens a backup, or a crashed database, to restore from. The files themselves are only ever read.

use std::{
    fs::{self, File},
    io::{self, Read},
    path::{Path, PathBuf},
    time::SystemTime,
};

use diesel::{prelude::*, sql_types::Text};
use tempfile::TempDir;

use super::{
    Location, Store, StoreError,
    copy::holds_a_region,
    files::{self, LOG},
};

/// The database, and the two kinds of file in which SQLite may have left part of it.
const PARTS: [&str; 3] = ["", LOG, "-journal"];
const SIGNATURE: &[u8] = b"SQLite format 3\0";
const LOG_SIGNATURE: &[u8] = &[0x37, 0x7f, 0x06];
const HEADER_BYTES: usize = 100;
const LOG_HEADER_BYTES: u64 = 32;
/// Before each page in the log.
const FRAME_HEADER_BYTES: u64 = 24;

/// Each reads on from the name of the file.
#[derive(Debug, thiserror::Error)]
pub enum BackupError {
    #[error("cannot be read: {0}")]
    Unreadable(#[from] io::Error),
    #[error(
        "changed while it was being read. If a server is using it, run `bayboard backup` first"
    )]
    InUse,
    #[error("is not a Bayboard backup: {0}")]
    NotABackup(&'static str),
    #[error("is damaged: {0}")]
    Damaged(String),
    #[error("cannot be opened: {0}")]
    Store(#[from] StoreError),
}

/// What lay in the `-wal` file beside the database.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Log {
    Empty,
    Whole,
    /// A crash in the middle of a write leaves this, and so does a copy that was interrupted.
    CutShort,
}

/// A checked working copy, in this release's format.
pub struct BackupFile {
    pub store: Store,
    pub log: Log,
    _folder: TempDir,
}

impl BackupFile {
    /// The working copy is made within `scratch`.
    pub fn open(path: &Path, scratch: &Path) -> Result<Self, BackupError> {
        let folder = tempfile::tempdir_in(scratch)?;
        let working_copy = folder.path().join("backup.db");
        // SQLite keeps the log beside the real file, and not beside a link to it.
        copy_parts(&path.canonicalize().unwrap_or_else(|_| path.to_owned()), &working_copy)?;
        let log = check_lengths(&working_copy)?;
        check_structure(&working_copy)?;
        let store = Store::open(&Location::File(working_copy))?;
        if !store.read(holds_a_region)? {
            return Err(BackupError::NotABackup("it holds no region"));
        }
        Ok(Self { store, log, _folder: folder })
    }
}

fn copy_parts(from: &Path, to: &Path) -> Result<(), BackupError> {
    let stamp = |path: PathBuf| -> Option<(u64, SystemTime)> {
        let file = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
        Some((file.len(), file.modified().ok()?))
    };
    let stamps = || PARTS.map(|ending| stamp(files::beside(from, ending)));
    let before = stamps();
    for ending in PARTS {
        let mut part = match File::open(files::beside(from, ending)) {
            Ok(part) => part,
            Err(error) if ending.is_empty() => return Err(error.into()),
            Err(error) if error.kind() == io::ErrorKind::NotFound => continue,
            Err(error) => {
                return Err(io::Error::other(format!("its {ending} file: {error}")).into());
            }
        };
        io::copy(&mut part, &mut files::create_private(&files::beside(to, ending))?)?;
    }
    if stamps() == before { Ok(()) } else { Err(BackupError::InUse) }
}

/// SQLite reads the missing end of a page as zeros, and skips a log that it does not recognize.
fn check_lengths(database: &Path) -> Result<Log, BackupError> {
    let (length, header) = length_and_header(database)?;
    if !header.starts_with(SIGNATURE) {
        return Err(BackupError::NotABackup("it is not a SQLite file"));
    }
    let page = match u16::from_be_bytes([header[16], header[17]]) {
        1 => 1 << 16,
        size => u64::from(size),
    };
    let pages = u64::from(u32::from_be_bytes([header[28], header[29], header[30], header[31]]));
    let log = check_log(&files::beside(database, LOG), page)?;
    // Whole pages can be missing after a crash, if the log has them.
    if !length.is_multiple_of(page) || (log == Log::Empty && length < pages * page) {
        return Err(BackupError::Damaged(format!(
            "it has {length} bytes, and should have {}. Copy it again, or use another backup",
            pages * page
        )));
    }
    Ok(log)
}

fn check_log(log: &Path, page: u64) -> Result<Log, BackupError> {
    if !log.exists() {
        return Ok(Log::Empty);
    }
    match length_and_header(log)? {
        (0, _) => Ok(Log::Empty),
        (_, header) if !header.starts_with(LOG_SIGNATURE) => Err(BackupError::Damaged(format!(
            "its {LOG} file, which holds its latest changes, is not a SQLite log"
        ))),
        (length, _) if length % (FRAME_HEADER_BYTES + page) == LOG_HEADER_BYTES => Ok(Log::Whole),
        _ => Ok(Log::CutShort),
    }
}

/// The header of a shorter file is filled up with zeros.
fn length_and_header(path: &Path) -> io::Result<(u64, [u8; HEADER_BYTES])> {
    let (file, mut header) = (File::open(path)?, [0; HEADER_BYTES]);
    (&file).chain(io::repeat(0)).read_exact(&mut header)?;
    Ok((file.metadata()?.len(), header))
}

/// A damaged table can read as one with fewer rows, which a comparison with its copy would not notice.
fn check_structure(database: &Path) -> Result<(), BackupError> {
    #[derive(QueryableByName)]
    struct Finding {
        #[diesel(sql_type = Text)]
        integrity_check: String,
    }
    let damaged = |why: &dyn ToString| BackupError::Damaged(why.to_string().replace('\n', " "));
    let mut sqlite = SqliteConnection::establish(&database.to_string_lossy())
        .map_err(|error| damaged(&error))?;
    match diesel::sql_query("PRAGMA integrity_check(1)").get_result::<Finding>(&mut sqlite) {
        Ok(finding) if finding.integrity_check == "ok" => Ok(()),
        Ok(finding) => Err(damaged(&finding.integrity_check)),
        Err(error) => Err(damaged(&error)),
    }
}
