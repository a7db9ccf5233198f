//! Nightly backups, each proved by restoring it.

use std::{
    error::Error,
    fs,
    path::{Path, PathBuf},
    sync::atomic::{AtomicBool, Ordering},
    thread,
};

use chrono::{NaiveDate, NaiveDateTime, NaiveTime};

use crate::{
    actions::{ActionResult, App, chores},
    rules::facts::{Chore, ChoreKind},
    store::{self, BackupFile, Db, Location},
    values::{Span, TimeZone, Timestamp},
};

/// Local time.
const NIGHTLY_AT: NaiveTime = NaiveTime::from_hms_opt(2, 30, 0).expect("a time of day");
/// What a backup must leave free, so that it is never why an answer cannot be saved.
pub const FLOOR: u64 = 500_000_000;
/// The backup, a copy to check, and what is restored from that.
const COPIES_AT_ONCE: u64 = 3;
/// However short of room the disk is.
const ALWAYS_KEPT: usize = 2;
const LONGEST: Span = Span::hours(1);
const STAMP: &str = "%Y-%m-%dT%H%MZ";

pub struct Backups {
    pub folder: PathBuf,
    /// How each file's name starts. Nothing else in the folder is ever deleted.
    prefix: String,
    pub kept: usize,
    floor: u64,
    has_started: AtomicBool,
}

pub fn megabytes(bytes: u64) -> String {
    format!("{:.1} MB", bytes as f64 / 1e6)
}

/// The room on the disk that the folder is on, or would be made on.
pub fn free_space(folder: &Path) -> std::io::Result<u64> {
    fs4::available_space(folder.ancestors().find(|path| path.exists()).unwrap_or(".".as_ref()))
}

impl Backups {
    /// Beside a SQLite file, unless a folder is given. With none, PostgreSQL is left to its own tools.
    pub fn of(database: &Location, folder: Option<PathBuf>, kept: usize) -> Option<Self> {
        let file = if let Location::File(path) = database { Some(path) } else { None };
        let name = file
            .and_then(|path| path.file_stem())
            .map_or("bayboard".into(), |stem| stem.to_string_lossy());
        let folder =
            folder.or_else(|| Some(store::folder_of(file?).join(format!("{name}-backups"))))?;
        Some(Self {
            folder,
            prefix: format!("{name}-"),
            kept,
            floor: FLOOR,
            has_started: AtomicBool::new(false),
        })
    }

    pub fn leaving_free(self, floor: u64) -> Self {
        Self { floor, ..self }
    }

    /// Makes one if it is time to, and no other instance is.
    pub fn step(&self, app: &App) -> ActionResult<()> {
        let (now, region) = (app.clock.now(), app.store.read(Db::region)?);
        // An empty database in place of a lost one must not push that one's backups out.
        if region.policy.is_none() {
            return Ok(());
        }
        let last_night = last_night(now, app.store.read(|db| app.policy(db, &region))?.time_zone);
        // Whoever has just restarted the server may have mended what was wrong, or named another folder.
        let is_starting = !self.has_started.swap(true, Ordering::Relaxed);
        let is_due = |chore: &Chore| {
            let is_owed = chore.done_at.is_none_or(|at| at < last_night) || chore.failure.is_some();
            let is_old = || self.files().last().is_none_or(|(at, _)| now - *at >= Span::days(1));
            if is_starting { is_owed || is_old() } else { is_owed && !chore.is_backing_off(now) }
        };
        if !chores::take(app, ChoreKind::Backup, LONGEST, is_due)? {
            return Ok(());
        }
        let make = || {
            self.make(app, now).map_err(|error| format!("in {}, {error}", self.folder.display()))
        };
        // On a thread of its own, because the allocators keep what the copying took until the thread ends.
        let outcome = thread::scope(|scope| scope.spawn(make).join());
        let outcome =
            outcome.unwrap_or(Err("it stopped with an error, which is in the log".to_owned()));
        chores::finish(app, ChoreKind::Backup, outcome)
    }

    fn make(&self, app: &App, now: Timestamp) -> Result<String, Box<dyn Error>> {
        let mut folder = fs::DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut folder, 0o700);
        folder.recursive(true).create(&self.folder)?;
        let scratch = self.folder.join(format!("{}{}work", store::PARTIAL, self.prefix));
        // A server that was killed halfway left this.
        if scratch.exists() {
            fs::remove_dir_all(&scratch)?;
        }
        self.make_room(COPIES_AT_ONCE * app.store.read(Db::size_in_bytes)?)?;
        folder.create(&scratch)?;
        let path = self.folder.join(format!("{}{}.db", self.prefix, now.utc().format(STAMP)));
        let made = make_and_prove(app, &scratch, &path, now);
        fs::remove_dir_all(&scratch)?;
        let rows = made?;
        // By their dates, except the new one: a clock that was once ahead must not cost it its place.
        for (_, old) in
            self.files().iter().rev().filter(|(_, each)| *each != path).skip(self.kept - 1)
        {
            fs::remove_file(old)?;
        }
        if let Location::File(database) = app.store.location() {
            // They would otherwise keep redacted text and triage tags for good.
            let nights = u16::try_from(self.kept).unwrap_or(u16::MAX);
            store::delete_upgrade_copies(database, now - Span::days(nights.into()))?;
        }
        Ok(format!(
            "{}, {}, proved by restoring its {rows} rows",
            path.display(),
            megabytes(fs::metadata(&path)?.len())
        ))
    }

    /// Deletes the oldest backups, but only if that would be enough.
    fn make_room(&self, needed: u64) -> Result<(), Box<dyn Error>> {
        let (free, files) = (free_space(&self.folder)?, self.files());
        let (mut short, mut doomed) = ((needed + self.floor).saturating_sub(free), Vec::new());
        for (_, path) in &files[..files.len().saturating_sub(ALWAYS_KEPT)] {
            if short > 0 {
                short = short.saturating_sub(fs::metadata(path)?.len());
                doomed.push(path);
            }
        }
        if short > 0 {
            let [free, needed, floor] = [free, needed, self.floor].map(megabytes);
            return Err(format!("only {free} is free. A backup needs {needed} while it is proved, and leaves {floor}").into());
        }
        Ok(doomed.into_iter().try_for_each(fs::remove_file)?)
    }

    /// Oldest first.
    pub fn files(&self) -> Vec<(Timestamp, PathBuf)> {
        let dated = |path: PathBuf| {
            let stamp =
                path.file_name()?.to_str()?.strip_prefix(&self.prefix)?.strip_suffix(".db")?;
            Some((NaiveDateTime::parse_from_str(stamp, STAMP).ok()?.and_utc().into(), path))
        };
        let all = fs::read_dir(&self.folder).into_iter().flatten().flatten();
        itertools::sorted(all.filter_map(|entry| dated(entry.path()))).collect()
    }
}

/// The file gets its name only once it has been restored, as `bayboard restore` would.
fn make_and_prove(
    app: &App,
    scratch: &Path,
    path: &Path,
    now: Timestamp,
) -> Result<u64, Box<dyn Error>> {
    let unproved = scratch.join("backup.db");
    let rows = store::back_up(app.store.location(), &unproved, now)?;
    let opened =
        BackupFile::open(&unproved, scratch).map_err(|error| format!("the new backup {error}"))?;
    let restored = store::copy(&opened.store, &Location::File(scratch.join("restored.db")))?;
    if restored != rows {
        return Err(
            format!("the new backup has {rows} rows, and {restored} could be restored").into()
        );
    }
    fs::rename(unproved, path)?;
    Ok(rows)
}

fn last_night(now: Timestamp, zone: TimeZone) -> Timestamp {
    let days = std::iter::successors(Some(now.date(zone)), NaiveDate::pred_opt).take(2);
    days.map(|day| Timestamp::on_day(day, NIGHTLY_AT, zone)).find(|&at| at <= now).unwrap_or(now)
}

// Elsewhere, a file with nothing in it may still take its whole length.
#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn the_oldest_backups_make_room_but_never_the_newest_two() {
        // Files with nothing in them, so large that what else happens on the disk does not matter.
        const EACH: u64 = 100 << 30;
        let folder = tempfile::tempdir().unwrap();
        let backups = Backups::of(&Location::Memory, Some(folder.path().into()), 14).unwrap();
        for day in 1..=4 {
            let path = folder.path().join(format!("bayboard-2026-01-0{day}T1030Z.db"));
            fs::File::create(path).unwrap().set_len(EACH).unwrap();
        }
        let free = free_space(folder.path()).unwrap();
        let left_after = |short| (backups.make_room(free + short).is_ok(), backups.files().len());
        assert_eq!([5 * EACH / 2, EACH / 2].map(left_after), [(false, 4), (true, 3)]);
        assert_eq!(backups.files()[0].0, "2026-01-02T10:30:00Z".parse().unwrap());
    }
}
